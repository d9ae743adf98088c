"""ModemManager's API in front of the gate: the real mmcli, and a plain D-Bus client."""

import json
import os
import signal
import sys

from bed import NUMBER, OTHER_NUMBER, PATIENT, SOURCE, numbers, refused, wait_until
from bed.bus import GRANT_TO_ALL, grant_to_visitor
from bed.client import NAME, vardict
from bed.mm_dialer import MODEM, Dialer
from bed.modemmanager import NAME as MM, ROOT

LOGIND = "org.freedesktop.login1"
OWN_NAME = {"modemmanager": {"own-name": True}}
LIMIT = 32

UNKNOWN, DIALING, RINGING_OUT, RINGING_IN, ACTIVE, TERMINATED = 0, 1, 2, 3, 4, 7
STARTED, ACCEPTED, HUNG_UP, REFUSED_OR_BUSY, ERROR = 1, 3, 4, 5, 6


def add_logind_bus_policy(bed):
    config = bed.dir / "bus.conf"
    policy = f'<policy user="root"><allow own="{LOGIND}"/><allow send_destination="{LOGIND}"/>'
    config.write_text(config.read_text().replace("</busconfig>", f"{policy}</policy></busconfig>"))
    bed.client().call_bus("ReloadConfig")


class Logind:
    def __init__(self, bed):
        self.file = bed.dir / "logind.json"
        self.place_this_process()
        add_logind_bus_policy(bed)
        self.process = bed.spawn(
            "logind", [sys.executable, SOURCE / "tests/logind_stand_in.py", self.file])
        client = bed.client()
        self.process.wait_until(lambda: client.has_owner(LOGIND), "its bus name")

    def place_this_process(self, **facts):
        self.file.write_text(json.dumps({"pid": os.getpid(), "belongs_to": "session",
                                         "active": True, "remote": False, "seat": "seat0",
                                         **facts}))


def test_mmcli_lists_dials_follows_hangs_up_and_is_refused_readably(make_bed):
    bed = make_bed(config={**OWN_NAME, **PATIENT},
                   rules=[f"number {NUMBER} ring", f"number {OTHER_NUMBER} busy"])
    # The bed's bus has ModemManager's policy too, which must shut nobody out.
    bed.ctl("status", user="dialer")

    def mmcli(*args, **options):
        return bed.run("mmcli", *args, user="dialer", **options)

    def create(number):
        return mmcli("-m", "0", f"--voice-create-call=number={number}").stdout.split()[-1]

    def wait_for(path, state):
        def read():
            return json.loads(mmcli("-J", "-o", path).stdout)["call"]["properties"]
        wait_until(lambda: read()["state"] == state, state)
        return read()

    assert json.loads(mmcli("-J", "-L").stdout) == {"modem-list": [MODEM]}
    assert json.loads(mmcli("-J", "-m", "any").stdout)["modem"]["generic"]["state"] == "registered"
    assert "autocalld" in mmcli("-m", "0").stdout
    assert "emergency only: no" in mmcli("-m", "0", "--voice-status").stdout
    mmcli("-m", "0", "--enable")
    call = create(NUMBER)
    mmcli("-o", call, "--start")
    assert wait_for(call, "ringing-out")["number"] == NUMBER
    bed.sim.command("pickup")
    wait_for(call, "active")
    assert f"{call} outgoing (active)" in mmcli("-m", "0", "--voice-list-calls").stdout
    mmcli("-o", call, "--send-dtmf=5")
    bed.sim.wait_for("tone", tone="5")
    mmcli("-o", call, "--hangup")
    bed.sim.wait_for("release", by="device")
    wait_for(call, "terminated")
    mmcli("-m", "0", f"--voice-delete-call={call}")
    assert call not in mmcli("-m", "0", "--voice-list-calls").stdout

    call = create(OTHER_NUMBER)
    mmcli("-o", call, "--start")
    assert wait_for(call, "terminated")["state-reason"] == "refused-or-busy"
    refusal = mmcli("-o", create(OTHER_NUMBER), "--start", expect=1).stderr
    assert "TooSoon: too soon after the last attempt (user busy, cause 17)" in refusal
    assert "repeat 1 of 10 may go in" in refusal
    assert len(bed.sim.setups(OTHER_NUMBER)) == 1
    assert [(row["kind"], row["result"], row["caller"]) for row in bed.ctl_json("history")] == [
        ("automatic", result, "dialer") for result in ("answered", "failed", "refused")]


def test_a_client_that_only_changes_its_destination(make_bed):
    bed = make_bed(config=PATIENT,
                   rules=[f"number {OTHER_NUMBER} busy answer"])
    dialer = Dialer(bed, "dialer")
    dialer.client.listen()
    assert not dialer.client.has_owner(MM)

    call = dialer.dial(NUMBER)
    dialer.wait_for(call, ACTIVE)
    assert list(dialer.modems()) == [MODEM]
    assert dialer.modems()[MODEM][f"{MM}.Modem.Voice"]["Calls"] == [call]
    with refused("WrongState"):
        dialer.call(call, "Start")
    dialer.call(call, "Hangup")
    assert dialer.changes(call) == [
        (UNKNOWN, DIALING, STARTED), (DIALING, RINGING_OUT, STARTED),
        (RINGING_OUT, ACTIVE, ACCEPTED), (ACTIVE, TERMINATED, HUNG_UP)]
    for request in ["Start"], ["Accept"], ["SendDtmf", "s", "1"]:
        with refused("WrongState"):
            dialer.call(call, *request)

    assert dialer.wait_for(dialer.dial(OTHER_NUMBER), TERMINATED)["StateReason"] == REFUSED_OR_BUSY
    early = dialer.create(OTHER_NUMBER)
    with refused("TooSoon"):
        dialer.call(early, "Start")
    assert dialer.changes(early) == [(UNKNOWN, TERMINATED, ERROR)]
    bed.ctl("reset", "--all")
    dialer.call(early, "Start")
    dialer.wait_for(early, ACTIVE)
    dialer.voice("DeleteCall", "o", early)
    bed.sim.wait_for("release", number=OTHER_NUMBER, by="device")
    assert [s.args for s in dialer.client.signals("CallDeleted")] == [(early,)]
    assert len(dialer.client.signals("CallAdded")) == 3

    with refused("InvalidNumber"):
        dialer.create("1;ATD2")
    for request in ["CreateCall", "a{sv}", vardict({"number": 1})], ["DeleteCall", "o", early]:
        with refused("InvalidArgs"):
            dialer.voice(*request)

    bed.sim.command("coverage limited")
    wait_until(lambda: dialer.modems()[MODEM][f"{MM}.Modem.Voice"]["EmergencyOnly"], "no service")
    assert dialer.changes(MODEM) == [(8, 7, 0)]
    bed.sim.command("vanish")
    wait_until(lambda: not dialer.modems(), "the modem to go")
    bed.sim.command("appear")
    wait_until(dialer.modems, "the modem to come back")
    assert [s.member for s in dialer.client.signals() if s.path == ROOT][:2] == [
        "InterfacesRemoved", "InterfacesAdded"]


def test_other_calls_appear_and_their_numbers_reach_no_outsider(bed):
    dialer, other, outsider = (Dialer(bed, user) for user in ("dialer", "dialer2", "outsider"))
    outsider.client.listen()
    assert list(outsider.modems()) == [MODEM]
    with refused("NotAuthorized"):
        outsider.create(NUMBER)

    bed.sim.command(f"incoming {NUMBER}")
    [call] = wait_until(lambda: dialer.voice("ListCalls"), "the call")
    assert {"State": RINGING_IN, "Direction": 1, "Number": NUMBER}.items() <= \
        dialer.read(call).items()
    for request in outsider.read, lambda path: outsider.call(path, "Accept"):
        with refused("NotAuthorized"):
            request(call)
    dialer.call(call, "Accept")
    assert dialer.read(call)["State"] == ACTIVE
    for request in (lambda: other.call(call, "Hangup"), lambda: other.voice("HangupAll"),
                    lambda: other.call(call, "SendDtmf", "s", "1"),
                    lambda: other.voice("DeleteCall", "o", call)):
        with refused("NotAuthorized"):
            request()
    dialer.voice("HangupAll")
    dialer.wait_for(call, TERMINATED)
    dialer.voice("DeleteCall", "o", call)

    # A permit's call is on another line.
    bed.ctl("run", OTHER_NUMBER, "--", "true")
    assert dialer.voice("ListCalls") == []
    dialer.client.dial(NUMBER).wait_for(State="active")
    [call] = dialer.voice("ListCalls")
    assert dialer.wait_for(call, ACTIVE)["Direction"] == 2
    dialer.call(call, "Hangup")

    call = dialer.create(f"{NUMBER},1234")
    assert dialer.read(call)["Number"] == NUMBER
    with refused("NotAuthorized"):
        other.call(call, "Start")
    assert NUMBER[-6:] not in str([outsider.modems(), outsider.client.signals()])
    assert len(outsider.client.signals("CallAdded")) == 3


def test_a_call_is_manual_only_for_one_who_may_and_is_at_a_seat(bed):
    def kind_of_call(user):
        dialer = Dialer(bed, user)
        call = dialer.dial(NUMBER)
        dialer.wait_for(call, ACTIVE)
        [kind] = [active["Kind"] for active in bed.client().calls(State="active")]
        dialer.call(call, "Hangup")
        return kind

    assert kind_of_call(None) == "automatic"
    logind = Logind(bed)
    bed.start_polkit(grant_to_visitor("status", "dial", "dial-manual"))
    for user, place, kind in [
        (None, {}, "manual"),
        (None, {"belongs_to": None}, "automatic"),
        ("admin", {}, "manual"),
        ("admin", {"active": False}, "automatic"),
        ("admin", {"remote": True}, "automatic"),
        ("admin", {"seat": ""}, "automatic"),
        ("admin", {"belongs_to": "user"}, "manual"),
        ("admin", {"belongs_to": "user", "active": False}, "automatic"),
        ("visitor", {}, "manual"),
        ("dialer", {}, "automatic"),
    ]:
        logind.place_this_process(**place)
        assert kind_of_call(user) == kind, (user, place)

    logind.place_this_process()
    logind.process.send_signal(signal.SIGSTOP)
    assert kind_of_call("admin") == "automatic"


def test_a_call_that_is_deleted_while_it_waits_for_logind_is_not_placed(bed):
    Logind(bed).process.send_signal(signal.SIGSTOP)
    dialer = Dialer(bed, "dialer")
    call = dialer.create(NUMBER)
    connection, replies = dialer.client.connection, []
    connection.call(NAME, call, f"{MM}.Call", "Start", None, None, 0, -1, None,
                    lambda _, result: replies.append(result))
    dialer.voice("DeleteCall", "o", call)
    wait_until(lambda: dialer.client.signals() or replies, "the reply")
    assert replies[0].had_error()
    assert bed.sim.setups() == []


def test_an_emergency_call_waits_for_no_logind_polkit_or_limit(make_bed):
    bed = make_bed(config=OWN_NAME)
    logind, polkitd = Logind(bed), bed.start_polkit(grant_to_visitor("dial"))
    Dialer(bed, "dialer").create(NUMBER)
    visitor = Dialer(bed, "visitor")
    for number in numbers(LIMIT):
        visitor.create(number)
    with refused("NotAuthorized"):
        # A polkit that takes over 250 ms counts as a yes, which a loaded machine can cause.
        for _ in range(20):
            Dialer(bed, "outsider").create("112")
    for process in logind.process, polkitd:
        process.send_signal(signal.SIGSTOP)

    # An ordinary request waits 20 s for polkit.
    options = {"user": "visitor", "timeout": 15}
    created = bed.run("mmcli", "-m", "0", "--voice-create-call=number=112", **options)
    bed.run("mmcli", "-o", created.stdout.split()[-1], "--start", **options)
    assert bed.sim.wait_for("setup")["emergency"]

    # A second dialer joins the call, and cannot end it.
    dialer = Dialer(bed, "dialer")
    call = dialer.dial("112")
    dialer.wait_for(call, ACTIVE)
    polkitd.send_signal(signal.SIGCONT)
    with refused("NotAuthorized"):
        dialer.call(call, "Hangup")
    assert len(bed.sim.setups()) == 1


def test_created_calls_are_limited_for_each_user_and_ended_ones_make_way(bed):
    dialer = Dialer(bed, "dialer")
    calls = [dialer.create(number) for number in numbers(LIMIT)]
    with refused("LimitExceeded"):
        Dialer(bed, "dialer").create(NUMBER)
    theirs = Dialer(bed, "dialer2").create(NUMBER)
    dialer.call(calls.pop(5), "Hangup")
    newest = dialer.create(NUMBER)
    assert dialer.voice("ListCalls") == [*calls, theirs, newest]


def test_the_service_runs_on_and_says_so_when_it_cannot_have_the_name(make_bed):
    bed = make_bed(config=OWN_NAME, start=False)
    holder = bed.client()
    with refused("AccessDenied"):
        bed.client("admin").call_bus("RequestName", "su", MM, 0)
    holder.call_bus("RequestName", "su", MM, 0)
    bed.start_sim()
    bed.start_daemon()
    [problem] = holder["Problems"]
    assert f"another program owns {MM}" in problem
    Dialer(bed).dial(NUMBER)
    holder.call_bus("ReleaseName", "s", MM)
    assert not holder.has_owner(MM)

    bed.configure({**OWN_NAME, "modem": {"type": "modemmanager"}})
    bed.restart_daemon(modem_state=None)
    [problem] = holder["Problems"]
    assert "type=modemmanager" in problem and not holder.has_owner(MM)


def test_polkit_keeps_group_autocall_from_dialling_through_the_real_modemmanager(make_bed):
    bed = make_bed(start=False)
    bed.start_polkit(GRANT_TO_ALL)
    for user, action, code in [("dialer", "Voice", 1), ("dialer", "Messaging", 0),
                               ("visitor", "Voice", 0)]:
        bed.run("sh", "-c", f"pkcheck -a {MM}.{action} -p $$; exit $?", user=user, expect=code)
