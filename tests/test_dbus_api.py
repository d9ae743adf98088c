"""The D-Bus API as dbus/org.autocalld1.xml describes it, and the service's command line."""

import time

import pytest
from gi.repository import Gio, GLib

from bed import DAEMON, NUMBER, OTHER_NUMBER, PATIENT, SOURCE, Exit, numbers, refused, wait_until
from bed.client import CALL, MANAGER, NAME, PROPERTIES, ROOT, dispatch


@pytest.fixture
def busy(make_bed):
    """Every number is busy, and a first wait outlasts the test."""
    return make_bed(config=PATIENT, rules=["default 17"])


def members(interface):
    return {member.name for member in interface.methods + interface.signals + interface.properties}


def test_the_objects_have_the_documented_members(bed):
    client = bed.client()
    documented = Gio.DBusNodeInfo.new_for_xml((SOURCE / "dbus/org.autocalld1.xml").read_text())
    for path, name in (ROOT, MANAGER), (client.dial(NUMBER).path, CALL):
        xml = client.call("Introspect", path=path, interface="org.freedesktop.DBus.Introspectable")
        node = Gio.DBusNodeInfo.new_for_xml(xml)
        wanted = documented.lookup_interface(name)
        assert members(node.lookup_interface(name)) == members(wanted)
        assert set(client.properties(path, name)) == {item.name for item in wanted.properties}


def test_a_desktop_dialer_sees_a_series_without_polling(busy):
    manager = Gio.DBusObjectManagerClient.new_sync(
        busy.client("dialer").connection, Gio.DBusObjectManagerClientFlags.NONE, NAME, ROOT,
        None, None, None)
    call = busy.client().dial(NUMBER, retry=True)

    def cached(name):
        dispatch()
        proxy = manager.get_interface(call.path, CALL)
        return proxy and proxy.get_cached_property(name).unpack()

    wait_until(lambda: cached("Reason") == "too-soon")
    shown = ["Number", "State", "CauseName", "Category", "Repeat", "RepeatLimit"]
    assert list(map(cached, shown)) == [NUMBER, "waiting", "user busy", 1, 1, 10]
    assert 3500_000 < cached("WaitMs") <= 3601_000
    assert cached("NextAttempt") / 1e6 == pytest.approx(time.time() + 3600, abs=60)
    call.hangup()
    wait_until(lambda: cached("State") == "ended")


def test_an_ended_call_stays_for_30_s(make_bed):
    bed = make_bed(speed=10, rules=["default 17"])
    client = bed.client()
    client.listen()
    call = client.dial(NUMBER)
    call.wait_for(State="ended")
    call.hangup()
    [removed] = wait_until(lambda: client.signals("InterfacesRemoved"))
    assert removed.args[0] == call.path
    assert bed.clock.now() - bed.sim.wait_for("release")["time"] >= 30
    assert client.calls() == []


def test_only_64_ended_calls_stay(busy):
    client = busy.client()
    for number in numbers(70):
        client.dial(number).wait_for(State="ended", timeout=60)
    assert 1 < len(client.calls()) <= 64


def test_a_change_of_the_modem_is_signalled(bed):
    client = bed.client()
    client.listen()
    bed.sim.command("coverage off")
    wait_until(lambda: any(signal.args[1].get("ModemState") == "no-service"
                           for signal in client.signals("PropertiesChanged")))


def test_explain_list_waiting_and_recorded_describe_a_failure(busy):
    client = busy.client()
    client.listen()
    client.dial(NUMBER).wait_for(State="ended")
    facts = {"number": NUMBER, "cause": 17, "cause_name": "user busy", "category": 1}
    standing = {**facts, "allowed": False, "reason": "too-soon", "failures": 1, "repeats": 0,
                "repeat_limit": 10}
    assert standing.items() <= client.explain(NUMBER).items()
    [waiting] = client.call("ListWaiting")
    assert standing.items() <= waiting.items()
    [recorded] = wait_until(lambda: client.signals("Recorded"))
    row = {**facts, "kind": "automatic", "result": "failed", "repeat": 0, "count": 1}
    assert row.items() <= recorded.args[0].items()
    assert row.items() <= client.history()[0].items()


def test_check_needs_no_modem_and_changes_nothing(make_bed):
    client = make_bed(modem="none").client()
    assert client.check(NUMBER) == (True, "ok", 0)
    assert client.history() == []


def test_bad_requests_send_nothing_and_store_nothing(bed):
    client = bed.client()
    for options in ({"retyr": True}, {"retry": "yes"}, {"manual": 1}, {"hangup_after": 86401},
                    {"retry": True, "repeats": GLib.Variant("i", -1)}):
        with refused("InvalidArgs") as caught:
            client.dial(NUMBER, **options)
        assert list(options)[-1].replace("_", "-") in caught.value.message
    for filters in {"limit": 0}, {"limit": 1001}, {"since": "today"}, {"colour": "red"}:
        with refused("InvalidArgs"):
            client.history(**filters)
    for number in "", "alarm", f"{NUMBER}\r\nATH", f"{NUMBER};", "*#06#", "*99#", "1" * 100_000:
        for request in client.dial, client.check, client.reset:
            with refused("InvalidNumber"):
                request(number)
    with refused("InvalidArgs"):
        client.call("Set", "ssv", MANAGER, "BlacklistSize", GLib.Variant("u", 9),
                    interface=PROPERTIES)
    assert bed.sim.setups() == []
    assert client.history() == []


def test_history_is_paged_and_filtered(make_bed):
    client = make_bed(modem="none").client()
    for number in numbers(25):
        client.reset(number)
    rows = []
    while page := client.history(limit=10, after=rows[-1]["id"] if rows else 0):
        assert len(page) == min(10, 25 - len(rows))
        rows += page
    assert [row["number"] for row in rows] == numbers(25)
    assert client.history(limit=3, newest=True) == rows[-3:]
    assert client.history(before=rows[2]["id"]) == rows[:2]
    assert client.history(since=rows[20]["time"]) == rows[20:]
    assert client.history(number="07700 900007") == [rows[7]]


def test_history_is_pruned_and_the_counters_are_not(make_bed):
    bed = make_bed(config={"history": {"max-entries": 100}, "policy": {"waits": "3600"}},
                   rules=["default 17"])
    client = bed.client()
    client.dial(NUMBER).wait_for(State="ended")
    for number in numbers(300):
        client.reset(number)
    assert [row["number"] for row in client.history()] == numbers(300)[-100:]
    bed.restart_daemon()
    assert client.check(NUMBER)[1] == "too-soon"


def test_a_storm_of_refusals_is_one_row(busy):
    client = busy.client()
    client.dial(NUMBER).wait_for(State="ended")
    for _ in range(500):
        with refused("TooSoon"):
            client.dial(NUMBER)
    busy.restart_daemon()
    assert [(row["result"], row.get("reason"), row["count"]) for row in client.history()] == [
        ("failed", None, 1), ("refused", "too-soon", 500)]


def test_tones_follow_the_answer_and_are_never_stored_or_logged(make_bed):
    pin = "73915846"
    bed = make_bed(start=False, speed=5)
    bed.start_sim([f"number {NUMBER} 17 answer"])
    bed.start_daemon(env={"G_MESSAGES_DEBUG": "all"})
    client = bed.client()
    client.listen()
    client.dial(f"{NUMBER},{pin}", retry=True, hangup_after=1)
    bed.sim.wait_for("release", count=2)
    assert [event["event"] for event in bed.sim.events("answer", "tone")] == [
        "answer", *["tone"] * len(pin)]

    bed.stop_daemon(kill=True)
    assert not any(pin.encode() in path.read_bytes() for path in bed.state_dir.iterdir())
    assert pin not in bed.daemon.log + str(client.signals())
    assert NUMBER[1:] not in bed.daemon.log


def test_send_tones_needs_an_active_call(make_bed):
    bed = make_bed(rules=["default ring"])
    call = bed.client().dial(NUMBER)
    call.wait_for(State="ringing")
    with refused("WrongState"):
        call.call("SendTones", "s", "1#")
    bed.sim.command("pickup")
    call.wait_for(State="active")
    call.call("SendTones", "s", "1#")
    bed.sim.wait_for("tone", count=2)


def test_an_incoming_call_can_be_accepted(bed):
    client = bed.client("dialer")
    bed.sim.command(f"incoming {OTHER_NUMBER}")
    [call] = wait_until(client.calls)
    call.wait_for(State="incoming", Kind="incoming", Number=OTHER_NUMBER)
    call.call("Accept")
    call.wait_for(State="active")
    call.hangup()
    call.wait_for(State="ended")
    assert [(row["kind"], row["result"]) for row in bed.client().history()] == [
        ("incoming", "answered")]


def test_check_config_names_the_line_and_the_key(make_bed):
    bed = make_bed(start=False)
    check = [DAEMON, "--check-config", "--config", bed.config_file]
    bed.run(*check)
    bed.config_file.write_text("[policy]\nrepeats=10\nwaits=1\n")
    result = bed.run(*check, expect=Exit.USAGE)
    assert f"{bed.config_file}:3: waits" in result.stdout + result.stderr
    (bed.dir / "rules.xml").write_text("<x")
    bed.configure({"barring": {"rules": bed.dir / "rules.xml"}})
    assert "rules.xml:1: " in bed.run(*check, expect=Exit.USAGE).stderr
    bed.config_file.unlink()
    assert str(bed.config_file) in bed.run(*check, expect=Exit.USAGE).stderr


def test_a_loose_setting_is_reported_and_the_standard_holds(make_bed):
    bed = make_bed(config={"policy": {"waits": "1"}}, rules=[f"number {NUMBER} 17 answer"], speed=5)
    [problem] = bed.client()["Problems"]
    assert ":2: waits" in problem
    bed.daemon.wait_until(lambda: problem in bed.daemon.log, "the log")
    bed.ctl("dial", NUMBER, "--retry", "--hangup-after", 1)
    assert bed.sim.waits()[0] >= 5


@pytest.mark.parametrize("folder", ["state", "other"])
def test_a_second_service_leaves_the_first_alone(bed, folder):
    call = bed.client().dial(NUMBER)
    call.wait_for(State="active")
    second = bed.run(DAEMON, "--config", bed.config_file, "--state-dir", bed.dir / folder,
                     expect=Exit.ERROR)
    assert "stop it first" in second.stderr and "modem" not in second.stderr
    assert call["State"] == "active"
    assert bed.sim.events("release") == []
