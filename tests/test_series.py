"""Calls and retry series: what counts, what waits, and who gets the line."""

import pytest

from bed import NUMBER, OTHER_NUMBER, PATIENT, Exit, numbers, refused, wait_until


def test_a_series_ends_at_the_answer_which_clears_the_counter(make_bed):
    bed = make_bed(speed=20, rules=[f"number {NUMBER} 17 34 answer"])
    bed.ctl("dial", NUMBER, "--retry", "--hangup-after", 1)
    first, second = bed.sim.waits()
    assert first >= 5 and second >= 60
    standing = bed.client().explain(NUMBER)
    assert standing["allowed"] and standing.get("failures", 0) == 0


def test_a_series_stops_at_the_repeats_asked_for(make_bed):
    bed = make_bed(speed=20, rules=["default 17"])
    bed.ctl("dial", NUMBER, "--retry", "--repeats", 1, expect=Exit.FAILED)
    bed.clock.sleep(70)
    assert len(bed.sim.setups()) == 2
    assert bed.ctl_json("blacklist") == []


def test_series_take_turns_on_the_line(make_bed):
    bed = make_bed(speed=10, rules=[f"number {number} 17 answer" for number in numbers(3)])
    client = bed.client()
    holder = client.dial(NUMBER)
    holder.wait_for(State="active")
    for number in numbers(3):
        client.dial(number, retry=True, hangup_after=1).wait_for(Reason="call-in-progress")
    holder.hangup()
    bed.sim.wait_for("release", count=7)

    assert [setup["number"] for setup in bed.sim.setups()] == [NUMBER, *numbers(3), *numbers(3)]
    assert [event["event"] for event in bed.sim.events("setup", "release")] == [
        "setup", "release"] * 7


def test_a_waiting_number_holds_up_no_other(make_bed):
    bed = make_bed(config=PATIENT, rules=[f"number {NUMBER} 17"])
    bed.client().dial(NUMBER, retry=True).wait_for(Reason="too-soon")
    bed.client().dial(OTHER_NUMBER).wait_for(State="active")


def test_a_series_goes_on_after_its_client_has_left(make_bed):
    bed = make_bed(speed=10, rules=[f"number {NUMBER} 17 answer"])
    client = bed.client()
    client.dial(NUMBER, retry=True)
    client.close()
    bed.sim.wait_for("answer", number=NUMBER)


@pytest.mark.parametrize("kill", [False, True])
def test_a_series_survives_a_restart(make_bed, kill):
    # The second wait outlasts the slowest restart, until the reload.
    bed = make_bed(speed=20, config={"policy": {"waits": "5;3600"}},
                   rules=[f"number {NUMBER} 17 17 answer"])
    bed.client("dialer").dial(NUMBER, retry=True).wait_for(Attempts=2, State="waiting")
    # The history is read from the store, so the second result is then on disk.
    assert len(bed.client().history()) == 2
    bed.restart_daemon(kill)
    [call] = bed.client().calls()
    assert (call["Result"], call["CauseName"]) == ("failed", "user busy")
    bed.configure({})
    bed.ctl("reload")
    call.wait_for(State="active", Number=NUMBER, Caller="dialer", Retry=True)
    assert bed.sim.waits()[1] >= 60


def test_a_series_that_was_hung_up_stays_ended_over_a_restart(make_bed):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    call = bed.client().dial(NUMBER, retry=True)
    call.wait_for(Reason="too-soon")
    call.hangup()
    call.wait_for(State="ended")
    bed.restart_daemon()
    assert bed.client().calls() == []


def test_a_reset_lets_a_waiting_series_go(make_bed):
    bed = make_bed(config=PATIENT, rules=[f"number {NUMBER} 17 answer"])
    call = bed.client().dial(NUMBER, retry=True)
    call.wait_for(Reason="too-soon")
    bed.ctl("reset", NUMBER)
    call.wait_for(State="active")


def test_a_series_waits_out_a_missing_modem(make_bed):
    bed = make_bed(start=False)
    bed.start_daemon(modem_state="absent")
    with refused("NoModem"):
        bed.client().dial(NUMBER)
    call = bed.client().dial(NUMBER, retry=True)
    call.wait_for(State="waiting", Reason="no-modem")
    bed.start_sim()
    call.wait_for(State="active", Attempts=1)


def test_a_series_waits_out_missing_coverage(bed):
    bed.sim.command("coverage off")
    bed.wait_for_modem("no-service")
    call = bed.client().dial(NUMBER, retry=True)
    call.wait_for(State="waiting", Reason="no-modem")
    bed.sim.command("coverage on")
    call.wait_for(State="active", Attempts=1)


def test_a_series_gives_up_after_the_outage_timeout(make_bed):
    bed = make_bed(start=False, speed=20, config={"policy": {"outage-timeout": 60}})
    bed.start_daemon(modem_state="absent")
    start = bed.clock.now()
    bed.ctl("dial", NUMBER, "--retry", expect=Exit.UNAVAILABLE)
    assert bed.clock.now() - start >= 60
    assert bed.client().check(NUMBER) == (True, "ok", 0)


def test_attempts_that_never_reach_the_network_use_up_no_repeat(make_bed):
    bed = make_bed(speed=20, rules=[f"number {NUMBER} no-service no-service no-service 1"])
    bed.ctl("dial", NUMBER, "--retry", expect=Exit.BLACKLISTED, timeout=60)
    assert len(bed.sim.setups()) == 2
    tries = [event["time"] for event in bed.sim.events("not-sent")]
    assert len(tries) == 3
    assert all(later - earlier >= 1 for earlier, later in zip(tries, tries[1:])), "it spins"


def test_the_ring_timeout_ends_an_attempt_and_counts(make_bed):
    bed = make_bed(speed=10, config={"policy": {"ring-timeout": 20}}, rules=["default ring"])
    start = bed.clock.now()
    bed.client().dial(NUMBER).wait_for(State="ended", Result="failed", Category=2,
                                       Detail="ring timeout")
    assert bed.sim.wait_for("release")["time"] - start >= 20
    assert bed.client().explain(NUMBER)["failures"] == 1


def test_hanging_up_before_the_answer_counts(make_bed):
    bed = make_bed(config=PATIENT, rules=["default ring"])
    call = bed.client().dial(NUMBER)
    call.wait_for(State="ringing")
    call.hangup()
    call.wait_for(State="ended", Result="failed")
    bed.ctl("dial", NUMBER, expect=Exit.NOT_YET)


def test_a_busy_line_refuses_and_counts_nothing(bed):
    client = bed.client()
    client.dial(NUMBER).wait_for(State="active")
    for number in NUMBER, OTHER_NUMBER:
        with refused("CallInProgress"):
            client.dial(number)
    assert len(bed.sim.setups()) == 1
    assert client.explain(OTHER_NUMBER).get("failures", 0) == 0


def test_a_refusal_does_not_restart_the_wait(make_bed):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    client = bed.client()
    client.dial(NUMBER).wait_for(State="ended")
    wait_until(lambda: client.check(NUMBER)[2] < 3600_500)
    with refused("TooSoon"):
        client.dial(NUMBER)
    assert client.check(NUMBER)[2] < 3600_500


def test_a_failed_manual_call_restarts_the_wait_and_uses_no_repeat(make_bed):
    bed = make_bed(config=PATIENT, rules=["default 1"])
    client = bed.client()
    for _ in range(3):
        bed.ctl("dial", NUMBER, "--manual", expect=Exit.FAILED)
    standing = client.explain(NUMBER)
    assert (standing["reason"], standing["repeats"]) == ("too-soon", 0)

    bed.clock.sleep(1.5)
    redialled = bed.clock.now()
    bed.ctl("dial", NUMBER, "--manual", expect=Exit.FAILED)
    wait_s = client.check(NUMBER)[2] / 1000
    assert bed.clock.now() + wait_s >= redialled + 3600


def test_a_manual_call_passes_the_blacklist_and_leaves_it_standing(make_bed):
    bed = make_bed(speed=10, rules=[f"number {NUMBER} 1 1 answer"])
    bed.ctl("dial", NUMBER, "--retry", expect=Exit.BLACKLISTED)
    bed.ctl("dial", NUMBER, "--manual", "--hangup-after", 1)
    bed.ctl("dial", NUMBER, expect=Exit.BLACKLISTED)


@pytest.mark.parametrize("number, spellings, another", [
    (NUMBER, ["00441632960001", "01632 960001", "(01632) 960-001", "+44 (0)1632 960001",
              "tel:+44-1632-960001", "#31#01632960001", "01632960001,,123#", "T01632960001",
              "\u202a01632\u00a0960\u2011001\u202c", "٠١٦٣٢٩٦٠٠٠١"], OTHER_NUMBER),
    ("+12025550101", ["12025550101", "2025550101", "01112025550101"], "+12025550102"),
])
def test_no_spelling_gets_round_the_wait(make_bed, number, spellings, another):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    client = bed.client()
    client.dial(number).wait_for(State="ended")
    for spelling in spellings:
        with refused("TooSoon"):
            client.dial(spelling)
    assert len(bed.sim.setups()) == 1
    assert client.check(another) == (True, "ok", 0)
    client.reset(spellings[1])
    assert client.check(number) == (True, "ok", 0)


def test_the_modem_gets_the_number_as_the_caller_meant_it(bed):
    bed.client().dial("(01632) 960-001")
    assert bed.sim.wait_for("setup")["number"] == "01632960001"
