"""What must hold on every kind of modem."""

import pytest

from bed import NUMBER, OTHER_NUMBER, PATIENT, Exit, refused, wait_until


@pytest.fixture(params=["qmi", "at", "modemmanager"])
def modem(request):
    return request.param


def outcomes(bed):
    return [(row["kind"], row["result"]) for row in bed.ctl_json("history")]


def test_a_series_keeps_to_the_schedule_and_ends_on_the_blacklist(make_bed, modem):
    bed = make_bed([f"number {NUMBER} 17"], modem=modem, speed=10,
                   config={"policy": {"repeats": 1}})
    assert bed.ctl_json("status")["modem"]["gives_causes"]
    bed.ctl("dial", NUMBER, "--retry", expect=Exit.BLACKLISTED)
    [wait] = bed.sim.waits(NUMBER)
    assert wait >= 5
    [entry] = bed.ctl_json("blacklist")
    assert entry["cause"] == 17

    bed.ctl("dial", "01632 960001", expect=Exit.BLACKLISTED)
    bed.sim.command(f"number {NUMBER} answer")
    bed.ctl("reset", NUMBER)
    bed.ctl("dial", NUMBER, "--hangup-after", 0)
    assert outcomes(bed) == [("automatic", "failed"), ("automatic", "failed"),
                             ("automatic", "refused"), ("reset", "done"),
                             ("automatic", "answered")]


def test_a_conversation_gives_way_to_an_emergency_call(make_bed, modem):
    bed = make_bed(modem=modem, speed=2)
    client = bed.client()
    call = client.dial(f"{NUMBER},4#")
    bed.sim.wait_for("tone", 2)
    assert bed.sim.tones() == "4#"
    with refused("CallInProgress"):
        client.dial(OTHER_NUMBER)

    emergency = client.dial("112")
    emergency.wait_for(State="active")
    call.wait_for(State="ended", Result="answered")
    assert [setup["emergency"] for setup in bed.sim.setups()] == [False, True]
    bed.sim.command("hangup")
    emergency.wait_for(State="ended", Result="answered")


def test_an_unanswered_call_is_ended_and_counted(make_bed, modem):
    bed = make_bed(["default ring"], modem=modem,
                   config={"policy": {"waits": 3600, "ring-timeout": 1}})
    call = bed.ctl_json("dial", NUMBER, expect=Exit.FAILED)
    assert call["detail"] == "ring timeout"
    assert bed.sim.wait_for("release")["by"] == "device"
    bed.ctl("dial", NUMBER, expect=Exit.NOT_YET)


def test_an_incoming_call_can_be_accepted(make_bed, modem):
    bed = make_bed(modem=modem)
    client = bed.client()
    bed.sim.command(f"incoming {OTHER_NUMBER}")
    [call] = wait_until(client.calls, "the call")
    call.wait_for(State="incoming", Number=OTHER_NUMBER)
    call.call("Accept")
    bed.sim.wait_for("answer")
    call.wait_for(State="active")
    call.hangup()
    call.wait_for(State="ended")
    assert outcomes(bed) == [("incoming", "answered")]


def test_no_coverage_uses_up_no_repeat(make_bed, modem):
    bed = make_bed(modem=modem, config=PATIENT)
    bed.sim.command("coverage off")
    bed.wait_for_modem("no-service")
    bed.ctl("dial", NUMBER, expect=Exit.UNAVAILABLE)
    call = bed.client().dial(NUMBER, retry=True)
    bed.sim.command("coverage on")
    call.wait_for(State="active", Attempts=1)


def test_a_crash_in_an_attempt_counts_as_a_failure(make_bed, modem):
    bed = make_bed([f"number {NUMBER} ring"], modem=modem, config=PATIENT)
    bed.client().dial(NUMBER)
    bed.sim.wait_for("alerting")
    bed.restart_daemon(kill=True)
    bed.sim.command("hangup 19")
    wait_until(lambda: bed.client().check(NUMBER)[1] == "too-soon", "the call to end")
    bed.ctl("dial", OTHER_NUMBER, "--hangup-after", 0)
    assert outcomes(bed)[0] == ("automatic", "failed")
    assert len(bed.sim.setups(NUMBER)) == 1
