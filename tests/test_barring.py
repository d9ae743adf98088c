"""Call barring on the modem: both directions, every kind of modem and every way in."""

import pytest

from bed import NUMBER, OTHER_NUMBER, Exit, refused, wait_until
from bed.mm_dialer import Dialer
from bed.sip import identity, simservs
from bed.steps import wait_for_store
from bed.terminal import Terminal

MODEMS = ["qmi", "at", "modemmanager"]
ABROAD = "+12025550101"
CALL_BACK_S = 2 * 3600


def rule(name, conditions=""):
    return (f'<cp:rule id="{name}"><cp:conditions>{conditions}</cp:conditions>'
            "<cp:actions><allow>false</allow></cp:actions></cp:rule>")


def party(number):
    return identity(f"tel:{number}")


def document(outgoing="", incoming=""):
    return simservs(*(
        f"<{way}-communication-barring><cp:ruleset>{rules}</cp:ruleset>"
        f"</{way}-communication-barring>"
        for way, rules in (("incoming", incoming), ("outgoing", outgoing)) if rules))


@pytest.fixture
def make_barred(make_bed):
    """A bed with that text in its document `rules`, an AT port `port` and ModemManager's API."""
    def make(text, modem="qmi", rules=(), **options):
        bed = make_bed(modem=modem, start=False, **options)
        bed.rules, bed.port = bed.dir / "rules.xml", bed.dir / "tty"
        bed.rules.write_text(text)
        bed.configure({"barring": {"rules": bed.rules}, "at-port": {"path": bed.port},
                       "policy": {"country-code": 44, "waits": 3600}})
        bed.start_sim(rules)
        bed.start_daemon()
        return bed

    return make


def barred_rows(client):
    return [(row["kind"], row["number"], row["detail"]) for row in client.history()
            if row.get("reason") == "barred" for _ in range(row["count"])]


def ring(bed, client, caller):
    """A caller rings and, unless turned away, gives up. Returns the call's history row."""
    def rows():
        return [row for row in client.history() if row["kind"] == "incoming"]

    def ringing():
        return client.calls(State="incoming")

    seen, releases = len(rows()), len(bed.sim.events("release"))
    bed.sim.command(f"incoming {caller}")
    wait_until(lambda: rows()[seen:] or ringing(), "the call to be judged")
    if ringing():
        bed.sim.command("hangup")
    bed.sim.wait_for("release", releases + 1)
    return wait_until(lambda: rows()[seen:], "its row")[0]


@pytest.mark.parametrize("modem", MODEMS)
def test_no_way_in_reaches_a_barred_number(make_barred, modem):
    bed = make_barred(document(rule("office", party(NUMBER))), modem)
    client = bed.client()
    assert client.check("01632 960001") == (False, "barred", 0)
    assert client.explain(NUMBER)["rule"] == "office"
    assert "rule office" in bed.ctl("dial", NUMBER, "--retry", expect=Exit.BARRED).stderr
    for ask in (client.dial, client.acquire):
        with refused("Barred") as caught:
            ask(f"#31#{NUMBER}", manual=True)
        assert str(bed.rules) in caught.value.message
    with refused("Barred"):
        Dialer(bed).dial(NUMBER)
    dials = [f"ATD{NUMBER};", *([f"ATD{NUMBER}"] if modem == "at" else [])]
    with Terminal(bed.port) as terminal:
        for dial in dials:
            assert terminal.command(dial) == ["ERROR"]
            assert "rule office" in terminal.command("AT+CEER")[0]

    assert [row[1:] for row in barred_rows(client)] == [(NUMBER, "rule office")] * (4 + len(dials))
    assert client.explain(NUMBER)["failures"] == 0
    client.dial(OTHER_NUMBER).wait_for(State="active")
    assert len(bed.sim.setups()) == 1


@pytest.mark.parametrize("modem", MODEMS)
def test_nobody_sees_a_barred_or_anonymous_caller(make_barred, modem):
    bed = make_barred(document(incoming=rule("pest", party(NUMBER)) + rule("acr", "<anonymous/>")),
                      modem)
    client, dialer = bed.client(), Dialer(bed)
    for listener in (client, dialer.client):
        listener.listen()
    dialer.modems()
    with Terminal(bed.port) as terminal:
        assert terminal.command("AT+CLIP=1" if modem == "at" else "AT") == ["OK"]
        for caller in (NUMBER, "withheld", NUMBER):
            assert ring(bed, client, caller)["result"] == "refused"
        assert terminal.command("AT") == ["OK"]
        assert not client.calls() and not dialer.client.signals("CallAdded")
        assert barred_rows(client) == [("incoming", NUMBER, "rule pest"),
                                       ("incoming", "", "rule acr"),
                                       ("incoming", NUMBER, "rule pest")]

        assert ring(bed, client, OTHER_NUMBER)["result"] == "failed"
        heard = terminal.lines_until("NO CARRIER")
        assert heard[0] == "RING" and NUMBER not in "".join(heard)
        assert modem != "at" or OTHER_NUMBER in heard[1]
    assert ring(bed, client, "unavailable")["result"] == "failed"
    assert len(client.history()) == 5


@pytest.mark.parametrize("modem", ["qmi", "at"])
def test_conditions_follow_the_modem_and_the_call(make_barred, modem):
    bed = make_barred(document(rule("abroad", "<international/>") + rule("away", "<roaming/>")
                               + rule("no-video", "<media>video</media>")), modem)
    client = bed.client()
    assert client.explain(ABROAD)["rule"] == "abroad"
    assert client.check(NUMBER)[0] and client.check("01632960001")[0]
    with refused("Barred"):
        client.acquire(NUMBER, sip=True, video=True)
    bed.sim.command("coverage roaming")
    client.wait_for(ModemRoaming=True)
    assert not client.check(NUMBER)[0]
    client.dial("112").wait_for(State="active")

    assert client["Problems"] == []
    bed.configure({"barring": {"rules": bed.rules}})
    bed.restart_daemon()
    [problem] = client["Problems"]
    assert "set country-code" in problem


def test_a_changed_document_ends_a_series_and_a_bad_one_changes_nothing(make_barred):
    bed = make_barred(document(), rules=["default 17"])
    client = bed.client()
    series = client.dial(NUMBER, retry=True)
    series.wait_for(Reason="too-soon")
    bed.rules.write_text(document(rule("office", party(NUMBER)) + rule("odd", "<cp:sphere/>")))
    assert "rule office" in series.wait_for(State="ended", Reason="barred")["Message"]
    assert barred_rows(client) == [("automatic", NUMBER, "rule office")]
    assert ["sphere" in problem for problem in client["Problems"]] == [True]

    bed.rules.write_text("<simservs>\n<")
    wait_until(lambda: "last good" in bed.ctl("status").stdout, "the problem")
    assert not client.check(NUMBER)[0] and client.check(OTHER_NUMBER)[0]

    bed.restart_daemon()
    assert f"{bed.rules}:" in client["Problems"][0]
    assert "is mended" in bed.ctl("dial", OTHER_NUMBER, "--manual", expect=Exit.BARRED).stderr
    assert ring(bed, client, OTHER_NUMBER)["detail"] == "the rule document is bad"
    assert client.check("112")[0]
    bed.rules.write_text(document())
    client.wait_for(Problems=[])
    assert client.check(OTHER_NUMBER)[0]


def test_the_call_back_gets_through_after_an_emergency_call(make_bed):
    bed = make_bed()
    client = bed.client()
    (bed.state_dir / "simservs.xml").write_text(document(rule("none"), rule("nobody")))
    wait_until(lambda: not client.check(NUMBER)[0], "the document")
    assert ring(bed, client, NUMBER)["result"] == "refused"

    permit = client.acquire("112")
    assert ring(bed, client, "withheld")["result"] == "failed"
    permit.report(True)
    wait_for_store(client)
    bed.reboot()
    assert ring(bed, client, NUMBER)["result"] == "failed"
    assert not client.check(NUMBER)[0]

    bed.reboot(uptime=CALL_BACK_S + 1)
    assert ring(bed, client, NUMBER)["result"] == "refused"


def test_another_programs_barred_call_is_hung_up(make_barred):
    bed = make_barred(document(), rules=["default ring"])
    client = bed.client()
    client.dial(NUMBER).wait_for(State="ringing")
    bed.stop_daemon(kill=True)
    bed.rules.write_text(document(rule("office", party(NUMBER))))
    bed.start_daemon()
    bed.sim.wait_for("release")
    assert wait_until(lambda: barred_rows(client), "its row") == [
        ("observed", NUMBER, "rule office")]
