"""Nothing delays, refuses or ends an emergency call."""

import pytest

from bed import NUMBER, Exit, numbers, refused


def test_a_full_blacklist_does_not_stop_it(make_bed):
    bed = make_bed(speed=10, config={"policy": {"blacklist-size": 8}},
                   rules=[f"number {number} 1" for number in numbers(8)])
    client = bed.client("dialer")
    for number in numbers(8):
        client.dial(number, retry=True)
    client.wait_for(BlacklistCount=8)
    with refused("BlacklistFull"):
        client.dial(NUMBER)
    assert client.check("112") == (True, "ok", 0)
    client.dial("112").wait_for(State="active", Kind="emergency")


def test_it_is_recorded_but_never_counted(make_bed):
    bed = make_bed(rules=["number emergency 1"])
    for _ in range(12):
        bed.ctl("dial", "112", expect=Exit.FAILED)
    assert len(bed.sim.setups()) == 12
    assert bed.ctl_json("blacklist") == []
    assert [(row["kind"], row["result"]) for row in bed.ctl_json("history")] == [
        ("emergency", "failed")] * 12


@pytest.mark.parametrize("action, state", [("answer", "active"), ("ring", "ringing")])
def test_an_ordinary_call_is_ended_for_it(make_bed, action, state):
    bed = make_bed(rules=[f"number {NUMBER} {action}"])
    ordinary = bed.client().dial(NUMBER)
    ordinary.wait_for(State=state)
    bed.client("dialer").dial("112").wait_for(State="active")
    ordinary.wait_for(State="ended")
    assert [event["event"] for event in bed.sim.events("setup", "release")] == [
        "setup", "release", "setup"]


def test_it_keeps_the_line_and_is_not_dialled_twice(bed):
    client = bed.client()
    call = client.dial("112")
    call.wait_for(State="active")
    with refused("CallInProgress"):
        client.dial(NUMBER, manual=True)
    assert client.dial("112").path == call.path
    assert len(bed.sim.events("setup", "release")) == 1


def test_the_ring_timeout_does_not_end_it(make_bed):
    bed = make_bed(speed=20, config={"policy": {"ring-timeout": 20}},
                   rules=["number emergency ring"])
    call = bed.client().dial("112")
    call.wait_for(State="ringing")
    bed.clock.sleep(70)
    bed.sim.command("pickup")
    call.wait_for(State="active")


def test_it_is_tried_with_limited_service(bed):
    bed.sim.command("coverage limited")
    bed.wait_for_modem("no-service")
    bed.client().dial("112").wait_for(State="active")


def test_with_retry_it_is_repeated_every_5_s_for_2_minutes(make_bed):
    bed = make_bed(speed=10, rules=["number emergency 34"])
    bed.ctl("dial", "112", "--retry", expect=Exit.FAILED, timeout=60)
    times = [setup["time"] for setup in bed.sim.setups()]
    # The ordinary schedule would allow three in that time.
    assert 10 <= len(times) <= 25
    assert times[-1] - times[0] >= 100
    assert all(later - earlier >= 4 for earlier, later in zip(times, times[1:]))


def test_only_112_and_911_go_as_the_emergency_call_type(make_bed):
    bed = make_bed(config={"policy": {"emergency-numbers": "111;15"}},
                   rules=["default 1", "number emergency 1"])
    client = bed.client()
    for number in "112", "911", "000", "08", "110", "118", "119", "999", "111", "15":
        client.dial(number).wait_for(State="ended", Kind="emergency")
        setup = bed.sim.setups()[-1]
        assert setup.get("emergency_type", False) == (number in ("112", "911"))
        assert setup.get("emergency_type") or setup["number"] == number


@pytest.mark.parametrize("number", ["112345", "+44112"])
def test_the_match_is_on_the_whole_number(make_bed, number):
    assert not make_bed(modem="none").client().explain(number).get("emergency")
