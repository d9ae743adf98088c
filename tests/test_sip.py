"""autocall-sipd as a proxy, as a barring server and behind the gate, with scripted peers."""

import random
import re
import signal
import time
from pathlib import Path

import pytest

from bed import NUMBER, OTHER_NUMBER, PATIENT, numbers, wait_until
from bed.line import uri
from bed.sip import (ANONYMOUS, HOST, OVERRIDE, SIPD, diversion, free_port, identity, incoming,
                     outgoing, simservs)

DOMAIN = '<cp:identity><cp:many domain="example.net"/></cp:identity>'
HIDDEN = {"P_Asserted_Identity": f"<tel:{OTHER_NUMBER}>", "Privacy": "id"}
VIDEO = ("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"
         "m=video 9 RTP/AVP 31\r\n")


def assert_history(bed, expected):
    def attempts():
        return [(row["number"], row["result"], row.get("cause"))
                for row in client.history() if row["result"] != "refused"]

    client = bed.client()
    wait_until(lambda: len(attempts()) >= len(expected), "the reports")
    assert attempts() == expected


@pytest.mark.parametrize("tcp", [False, True], ids=["udp", "tcp"])
def test_a_call_with_repeated_and_forked_answers(make_line, tcp):
    line = make_line(tcp=tcp)
    caller, callee = line.caller, line.callee
    sent, arrived = line.invite(body=VIDEO, X_Own="kept")
    assert (arrived["Max-Forwards"], arrived["X-Own"], arrived.body) == ("69", "kept", VIDEO)
    assert line.sipd.address in arrived.all("Via")[0]
    assert line.sipd.address in arrived["Record-Route"]
    caller.expect(100)
    caller.send(sent)
    callee.respond(arrived, 180)
    assert line.sipd.address not in caller.expect(180)["Via"]

    first = callee.respond(arrived, 200)
    answer = caller.expect(200)
    callee.send(first)
    assert caller.expect(200, again=True)["Record-Route"] == answer["Record-Route"]
    callee.respond(arrived, 200, tag="fork")
    assert "tag=fork" in caller.expect(200)["To"]
    caller.in_dialog("ACK", answer, 1)
    assert callee.expect("ACK")["Route"] == ""

    callee.respond(line.exchange(caller.in_dialog("BYE", answer)), 200)
    assert caller.expect(200)["CSeq"] == "2 BYE"


@pytest.mark.parametrize("tcp", [False, True], ids=["udp", "tcp"])
def test_cancel(make_line, tcp):
    line = make_line(tcp=tcp)
    for rings_first in (True, False):
        sent, arrived = line.invite()
        if rings_first:
            line.callee.respond(arrived, 180)
            line.caller.expect(180)
        line.caller.cancel(sent)
        assert line.caller.expect(200)["CSeq"] == "1 CANCEL"
        if not rings_first:
            line.callee.respond(arrived, 100)
        cancel = line.callee.expect("CANCEL")
        assert cancel.all("Via") == arrived.all("Via")[:1]
        line.callee.respond(cancel, 200)
        line.fail(sent, arrived, 487)

    sent, arrived = line.invite()
    line.callee.respond(arrived, 100)
    line.caller.cancel(sent)
    line.caller.expect(200)
    line.callee.respond(line.callee.expect("CANCEL"), 200)
    line.callee.respond(arrived, 200)
    assert line.caller.expect(200)["CSeq"] == "1 INVITE"
    line.caller.request("CANCEL", uri(NUMBER))
    line.caller.expect(481)


def test_routes(make_line):
    line = make_line()
    other = line.peer()
    own = f"<sip:{line.sipd.address};lr>"
    line.caller.request("MESSAGE", uri("a"), Route=f"{own}, <sip:{other.address};lr>")
    loose = other.expect("MESSAGE")
    assert (loose.uri, loose["Route"]) == (uri("a"), f"<sip:{other.address};lr>")
    line.caller.request("MESSAGE", uri("a"), Route=f"{own}, <sip:{other.address}>")
    strict = other.expect("MESSAGE")
    assert (strict.uri, strict["Route"]) == (f"sip:{other.address}", f"<{uri('a')}>")
    assert line.passes(Route=own, Max_Forwards=None)["Max-Forwards"] == "70"

    arrived, _ = line.answered()
    line.callee.in_dialog("BYE", arrived)
    line.caller.respond(line.caller.expect("BYE"), 200)
    line.callee.expect(200)


def test_requests_that_go_no_further(make_line):
    line = make_line()
    line.refused(483, Max_Forwards=0)
    line.refused(416, "mailto:a@example.org")
    assert line.refused(420, Proxy_Require="magic")["Unsupported"] == "magic"
    line.refused(400, P_Asserted_Identity="<<")
    line.refused(400, Privacy="none\r\nPrivacy: id")
    line.refused(400, Max_Forwards="many")
    for junk in (b"\0\xff" * 300, b"INVITE\r\n\r\n", b"SIP/2.0 200 OK\r\n\r\n"):
        line.caller.send(junk)
    line.caller.request("INVITE", uri(NUMBER), CSeq="one INVITE")
    line.caller.expect(400)
    line.caller.request("OPTIONS", f"sip:{line.sipd.address}")
    line.caller.expect(200)

    stranger = line.peer(host="127.0.0.2")
    for target in (uri(NUMBER), uri(112)):
        stranger.expect_failure(stranger.request("INVITE", target), 403)
    line.assert_nothing_else_passed()


def test_served_users_and_their_rules(make_line):
    line = make_line(users={
        NUMBER: simservs(incoming(ANONYMOUS)),
        "door@example.org": simservs(outgoing()),
        "picky@example.org": simservs(incoming(identity(f"tel:{OTHER_NUMBER}"))),
        "blind@example.org": simservs(incoming("<media>video</media>")),
        "police@example.org": simservs(incoming(ANONYMOUS), OVERRIDE),
        "aloof@example.org": simservs(incoming(DOMAIN), outgoing(DOMAIN)),
        "broken@example.org": "<simservs",
    })
    orig = f"<sip:{line.sipd.address};lr;orig>"
    for privacy in ("id", "HEADER", "session; user", "critical"):
        line.refused(433, **{**HIDDEN, "Privacy": privacy})
    line.refused(433, uri("any"), P_Served_User=f"<tel:{NUMBER}>;sescase=term", **HIDDEN)
    line.passes(**{**HIDDEN, "Privacy": "none"})
    line.passes(Privacy="id")
    line.passes(uri("police"), **HIDDEN)
    line.passes(uri("..%2F" + NUMBER), **HIDDEN)
    line.refused(433, To=f"<{uri(NUMBER)}>;tag=made-up", **HIDDEN)

    line.refused(603, uri("picky"), P_Asserted_Identity=f'"A, B" <{uri("a")}>, tel:{OTHER_NUMBER}')
    line.refused(603, uri("picky"), From=f"<{uri(OTHER_NUMBER)}>;tag=1")
    line.passes(uri("picky"))
    foreign = f"sip:{OTHER_NUMBER}@Example.NET"
    line.refused(603, uri("aloof"), P_Asserted_Identity=f"<{foreign}>")
    line.refused(603, foreign, Route=orig, From=f"<{uri('aloof')}>;tag=1")
    line.passes(uri("aloof"))
    line.refused(603, uri("blind"), body=VIDEO)
    line.refused(603, uri("blind"), Content_Type="multipart/mixed;boundary=b",
                 body=f"--b\r\nContent-Type: application/sdp\r\n\r\n{VIDEO}\r\n--b--\r\n")
    line.passes(uri("blind"))
    assert "bad" in line.refused(603, uri("broken"))["Warning"]

    line.refused(603, Route=orig)
    line.refused(603, P_Served_User=f"<{uri('door')}>;sescase=orig", **HIDDEN)
    line.passes(Route=orig, **HIDDEN)
    for emergency in (uri(112), "tel:911", "urn:service:sos.fire"):
        assert line.passes(emergency, Route=orig).uri == emergency
        line.passes(emergency, Route=orig, From=f"<{uri('broken')}>;tag=1", Date="never",
                    P_Asserted_Identity="<<")
    line.sipd.process.wait_until(lambda: "+44…001" in line.sipd.process.log, "the log")
    assert NUMBER[3:] not in line.sipd.process.log


def test_mangled_requests_do_no_harm(make_line):
    line = make_line(users={NUMBER: simservs(incoming("<media>text</media>"), diversion(uri("b")))})
    parts = {"P_Asserted_Identity": f'"A" <{uri("a")}>, tel:{OTHER_NUMBER}', "Privacy": "id;user",
             "P_Served_User": f"<tel:{NUMBER}>;sescase=term", "Reason": "Q.850;cause=1",
             "From": f'"A" <{uri("a")}>;tag=1', "To": f"<{uri(NUMBER)}>", "CSeq": "1 INVITE",
             "Max_Forwards": "70", "uri": f"{uri(NUMBER)};user=phone",
             "History_Info": f"<{uri('a')}?Reason=SIP%3Bcause%3D302>;index=1",
             "Content_Type": 'multipart/mixed;boundary="b"',
             "body": f"--b\r\nContent-Type: application/sdp\r\n\r\n{VIDEO}\r\n--b--\r\n"}
    noise = ["", "\0", "\r\n ", "é", "--b", "\r\n--b\r\n", "x" * 300, *'<>"\\,;:@%=?[ ']
    rng, mangler, prober = random.Random(4), line.peer(), line.peer()
    for _ in range(300):
        name = rng.choice([*parts, "body", "body"])
        text = parts[name]
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(noise) + text[at + rng.choice((0, 1, 5, 99)):]
        mangler.request("INVITE", **{**parts, name: text})
        prober.request("OPTIONS", f"sip:{line.sipd.address}")
        prober.expect(200)


def test_diversion_and_voicemail(make_line):
    port = free_port()
    line = make_line(voicemail=f"sip:box@{HOST}:{port}", users={
        NUMBER: simservs(incoming(ANONYMOUS), diversion(uri("second"))),
        "second@example.org": simservs(diversion(f"tel:{OTHER_NUMBER}")),
        "loop@example.org": simservs(diversion(uri("loop"))),
        "mean@example.org": simservs(diversion(uri("x")), outgoing(identity(uri("x")))),
        "sly@example.org": simservs(diversion("sips:x@example.org")),
    })
    arrived = line.passes()
    assert arrived.uri == f"tel:{OTHER_NUMBER}"
    assert arrived["History-Info"] == (
        f"<{uri(NUMBER)}>;index=1, <{uri('second')};cause=302>;index=1.1;mp=1, "
        f"<tel:{OTHER_NUMBER};cause=302>;index=1.1.1;mp=1.1")
    earlier = [f"<{uri(i)};cause=302>;index=1{'.1' * i}" for i in range(1, 6)]
    line.passes(uri("second"), History_Info=", ".join(earlier[:4]))
    line.refused(480, uri("second"), History_Info=", ".join(earlier))
    assert "Too many diversions" in line.refused(480, uri("loop"))["Warning"]
    line.refused(603, uri("mean"))
    line.refused(480, uri("sly"))

    box = line.peer(port=port)
    line.caller.request("INVITE", uri(NUMBER), **HIDDEN)
    box.respond(box.expect("INVITE"), 200)
    line.caller.in_dialog("ACK", line.caller.expect(200), 1)
    box.expect("ACK")
    line.assert_nothing_else_passed()


def test_overload_spares_emergency_calls_and_calls_under_way(make_line):
    line = make_line(max_transactions=16)
    _, answer = line.answered()
    for _ in range(16):
        line.caller.request("OPTIONS", f"sip:{line.sipd.address}")
        line.caller.receive()
    assert line.refused(503)["Retry-After"] == "5"

    branches = []
    for _ in range(12):
        sent, arrived = line.invite(uri(112))
        line.callee.respond(arrived, 180)
        line.caller.expect(180)
        branches.append(arrived.all("Via")[0])
    assert "-sl-" not in branches[0] and "-sl-" in branches[-1]
    assert line.exchange(line.caller.cancel(sent)).all("Via")[0] == branches[-1]
    line.callee.respond(line.exchange(line.caller.in_dialog("BYE", answer)), 200)
    line.caller.expect(200)


def test_failures_are_reported_with_their_cause(make_bed, make_line):
    bed = make_bed(modem="none", config=PATIENT)
    line = make_line(bed, gate=True)
    table = {486: 17, 600: 17, 480: 18, 400: 41, 481: 41, 500: 41, 503: 41, 404: 1, 485: 1, 604: 1,
             410: 22, 484: 28, 502: 38, 403: 21, 603: 21, 408: 102, 504: 102, 488: None}
    expected = []
    for number, (status, cause) in zip(numbers(len(table)), table.items()):
        line.passes(uri(number), status)
        expected.append((number, "failed", cause))
    line.fail(*line.invite(), 480, Reason='SIP;cause=200, Q.850;cause=34;text="full"')
    assert_history(bed, [*expected, (NUMBER, "failed", 34)])


def test_the_gate(make_bed, make_line):
    bed = make_bed(modem="none", config=PATIENT)
    line = make_line(bed, gate=True)
    arrived, answer = line.answered()
    line.passes()
    assert 3000 < int(line.refused(503, "tel:01632-960001")["Retry-After"]) <= 3601

    line.refused(503, P_Served_User=f"<{uri(NUMBER)}>;sescase=term")
    line.refused(503, To=answer["To"])
    line.refused(503, To=answer["To"], From=answer["From"], Route=answer["Record-Route"])
    for route in (answer["Record-Route"], arrived["Record-Route"]):
        line.refused(503, To=f"<{uri(NUMBER)}>;tag=made-up", From=answer["From"],
                     Call_ID=answer["Call-ID"], Route=route)
    line.refused(484, "sip:example.org")

    again = line.caller.in_dialog("INVITE", answer)
    line.fail(again, line.exchange(again), 488)
    line.callee.in_dialog("INVITE", arrived)
    line.caller.respond(line.caller.expect("INVITE"), 200)
    line.callee.expect(200)
    line.callee.request("INVITE", uri(NUMBER), Route=f"<sip:{line.caller.address};lr>")
    line.caller.respond(line.caller.expect("INVITE"), 200)
    line.callee.expect(200)

    nobody = f"<sip:{HOST}:{free_port()};lr;transport=tcp>"
    line.refused(503, uri(OTHER_NUMBER), Route=nobody)
    for _ in range(2):
        line.passes(uri(112))
    assert_history(bed, [(NUMBER, "answered", None), (NUMBER, "failed", 17),
                         (OTHER_NUMBER, "not-sent", None), *[("112", "failed", 17)] * 2])


def test_access_barring_has_its_own_timer_for_video(make_bed, make_line):
    bed = make_bed(modem="none")
    line = make_line(bed, gate=True)
    bed.client().call("SetSsac", "ssss", "video", "p00", "s512", "11111")
    refusal = line.refused(503, body=VIDEO)
    assert "access-barred" in refusal["Warning"]
    assert 300 < int(refusal["Retry-After"]) < 670
    line.passes()


def test_the_blacklist_and_the_services_own_barring(make_bed, make_line):
    bed = make_bed(modem="none", start=False, speed=50)
    rules = bed.dir / "simservs.xml"
    rules.write_text(simservs(outgoing(identity(f"tel:{OTHER_NUMBER}"))))
    bed.configure({"barring": {"rules": rules}})
    bed.start_daemon(modem_state=None)
    line = make_line(bed, gate=True)
    root = bed.client()
    line.passes(status=404)
    wait_until(lambda: root.history() and root.explain(NUMBER)["allowed"], "the wait to end")
    line.passes(status=404)
    assert "blacklisted" in line.refused(403)["Warning"]
    line.refused(603, uri(OTHER_NUMBER))
    line.assert_nothing_else_passed()


def test_a_challenge_and_its_answer_are_one_attempt(make_bed, make_line):
    bed = make_bed(modem="none", config=PATIENT)
    line = make_line(bed, gate=True)

    def dial(number, sequence):
        return {"target": uri(number), "Call_ID": number, "CSeq": f"{sequence} INVITE",
                "Authorization": 'Digest username="door"' if sequence > 1 else None}

    for sequence, status in enumerate((407, 401, 486), 1):
        line.passes(status=status, **dial(NUMBER, sequence))
    line.refused(503, **dial(NUMBER, 4))

    line.passes(status=401, **dial(OTHER_NUMBER, 1))
    line.refused(503, **{**dial(OTHER_NUMBER, 2), "Authorization": None})
    for sequence in (3, 4, 5):
        line.passes(status=401, **dial(OTHER_NUMBER, sequence))
    line.refused(503, **dial(OTHER_NUMBER, 6))
    assert_history(bed, [(NUMBER, "failed", 17), (OTHER_NUMBER, "failed", 21)])


def test_without_autocalld_only_emergency_calls_go(make_bed, make_line):
    bed = make_bed(modem="none")
    line = make_line(bed, gate=True)
    line.answered()

    bed.daemon.send_signal(signal.SIGSTOP)
    waiting = line.caller.request("INVITE", uri(OTHER_NUMBER))
    line.passes(uri(112))
    line.caller.cancel(waiting)
    line.caller.expect(200)
    line.caller.expect_failure(waiting, 487)
    bed.daemon.send_signal(signal.SIGCONT)
    root = bed.client()
    wait_until(lambda: {(row["number"], row["result"]) for row in root.history()} == {
        (NUMBER, "answered"), (OTHER_NUMBER, "not-sent"), ("112", "failed")}, "the late reports")

    bed.stop_daemon()
    assert line.refused(503)["Retry-After"] == "5"
    line.passes(uri(112))
    bed.start_daemon(modem_state=None)
    line.answered()
    wait_until(lambda: len(root.history()) == 4, "the report")
    bed.restart_bus()
    line.answered()


@pytest.mark.long
def test_timers(make_bed, make_line):
    bed = make_bed(modem="none", speed=15)
    line = make_line(bed, gate=True, env=bed.clock.env)
    ringing, arrived = line.invite()
    started = bed.clock.now()
    line.callee.respond(arrived, 180)
    line.caller.expect(180)
    # These never wait for a permit, so a slow disk cannot upset them on this fast clock.
    line.passes(uri(911), 407)
    line.caller.expect_failure(line.invite(uri(112))[0], 408)

    line.callee.respond(line.callee.expect("CANCEL"), 200)
    assert bed.clock.now() - started > 180
    line.caller.expect_failure(ringing, 408)
    assert_history(bed, [(NUMBER, "failed", 19), ("911", "failed", 21), ("112", "not-sent", None)])


def test_a_restart_ends_ringing_calls_and_keeps_answered_ones(make_bed, make_line):
    bed = make_bed(modem="none")
    line = make_line(bed, gate=True)
    _, answer = line.answered()
    _, arrived = line.invite(uri(OTHER_NUMBER))
    line.callee.respond(arrived, 180)
    line.caller.expect(180)
    _, urgent = line.invite(uri(112))
    line.callee.respond(urgent, 180)
    line.caller.expect(180)
    line.sipd.process.send_signal(signal.SIGTERM)
    assert line.sipd.process.wait() == 0
    line.callee.expect("CANCEL")
    line.caller.expect(503)
    assert_history(bed, [(NUMBER, "answered", None), (OTHER_NUMBER, "failed", None),
                         ("112", "failed", None)])

    line.sipd.start()
    line.callee.respond(urgent, 200)
    assert line.caller.expect(200)["Call-ID"] == urgent["Call-ID"]
    line.callee.respond(line.exchange(line.caller.in_dialog("BYE", answer)), 200)
    line.caller.expect(200)


def test_it_sleeps_when_idle(make_line):
    def switches():
        return [re.findall(r"ctxt_switches:\s*(\d+)", status.read_text())
                for status in Path(f"/proc/{line.sipd.process.pid}/task").glob("*/status")]

    def slept():
        before = switches()
        time.sleep(2)
        return before and switches() == before

    line = make_line(gate=True, users={NUMBER: simservs()})
    wait_until(slept, "two seconds without a wake-up")


def test_the_command_line(make_bed, make_line):
    bed = make_bed(start=False)
    assert "--config" in bed.run(SIPD, "--help").stdout
    assert bed.run(SIPD, "--version").stdout.startswith("autocall-sipd ")
    assert "--help" in bed.run(SIPD, "--bad", expect=2).stderr
    assert "cannot read" in bed.run(SIPD, "--config", bed.dir / "missing", expect=2).stderr

    line = make_line(bed, trusted="everyone", voicemail="box", next_hop="0.0.0.0:5070")
    for problem in ("is not an IP address or network", "is not a SIP URI", "machine's own address"):
        line.sipd.process.wait_until(lambda: problem in line.sipd.process.log, problem)
    line.refused(404, f"sip:{NUMBER}@{line.sipd.address}")
    line.passes(f"sip:{NUMBER}@{line.callee.address}")
    taken = bed.run(SIPD, "--config", line.sipd.config_file, expect=1)
    assert f"cannot listen on {line.sipd.address}" in taken.stderr
