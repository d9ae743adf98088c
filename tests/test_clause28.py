"""The cases of TS 51.010-1 clause 28 that the conformance run lacks, as the network sees them."""

import random
import time

import pytest

from bed import NUMBER, OTHER_NUMBER, BusError, Exit, numbers, refused, wait_until
from bed.network_judge import assert_schedule

# From TS 02.07 annex A.
CATEGORIES_1_AND_2 = [17, 18, 19, 27, 34, 41, 42, 44, 47]
CATEGORY_3 = [1, 3, 22, 28, 38]
M = 8
LONG_S = 180


def by_retry(bed, number):
    """The service repeats, and is asked for more repeats than any category allows."""
    bed.ctl("dial", number, "--retry", "--repeats", 10, expect=Exit.BLACKLISTED, timeout=LONG_S)


def by_hammering(bed, number):
    """The client repeats, with no regard for the schedule."""
    client = bed.client()

    def told_to_stop():
        for _ in range(5):
            try:
                client.dial(number)
            except BusError as error:
                reason = error.name.rpartition(".")[2]
                if reason in ("Blacklisted", "BlacklistFull"):
                    return True
                assert reason in ("TooSoon", "CallInProgress"), error
        return False

    wait_until(told_to_stop, "the blacklist", LONG_S)


every_method = pytest.mark.parametrize("insist", [by_retry, by_hammering])


def assert_silence(bed, insist, number, seconds):
    before = bed.sim.setups()
    end = bed.clock.now() + seconds
    while bed.clock.now() < end:
        insist(bed, number)
        time.sleep(0.2)
    assert bed.sim.setups() == before


def assert_gets_through(bed, number):
    bed.sim.command(f"number {number} answer")
    bed.ctl("dial", number, "--hangup-after", 1)
    assert len(bed.sim.events("answer", number=number)) == 1


@every_method
def test_28_3_holds_to_a_lower_declared_limit(make_bed, insist):
    declared = 2
    causes = random.Random(283).choices(CATEGORIES_1_AND_2, k=declared + 1)
    bed = make_bed(speed=40, config={"policy": {"repeats": declared}},
                   rules=[f"number {NUMBER} {' '.join(map(str, causes))}"])
    insist(bed, NUMBER)
    assert_schedule(bed, NUMBER, repeats=declared)
    assert [release["cause"] for release in bed.sim.events("release")] == causes
    assert_silence(bed, insist, NUMBER, 240)
    with refused("Blacklisted"):
        bed.client().dial(NUMBER)
    bed.ctl("reset", NUMBER)
    assert_gets_through(bed, NUMBER)


def fill_blacklist(make_bed, insist):
    bed = make_bed(speed=20, config={"policy": {"blacklist-size": M}}, rules=["default 1"])
    for i, number in enumerate(numbers(M)):
        bed.sim.command(f"number {number} {CATEGORY_3[i % len(CATEGORY_3)]}")
        insist(bed, number)
        assert_schedule(bed, number, repeats=1)
    assert [entry["number"] for entry in bed.ctl_json("blacklist")] == numbers(M)
    return bed


@every_method
def test_28_4_a_manual_first_attempt_goes_out_and_is_not_repeated(make_bed, insist):
    bed = fill_blacklist(make_bed, insist)
    with refused("BlacklistFull"):
        bed.client().dial(OTHER_NUMBER)
    bed.ctl("dial", OTHER_NUMBER, "--manual", "--retry", expect=Exit.BLACKLISTED)
    assert len(bed.sim.setups(OTHER_NUMBER)) == 1
    assert_silence(bed, insist, OTHER_NUMBER, 120)
    bed.ctl("reset", numbers(M)[3])
    assert_gets_through(bed, OTHER_NUMBER)


@pytest.mark.parametrize("policy, causes", [
    ({}, "17 17 1"),
    ({}, "1 17"),
    ({"cause-27-category": 3}, "27 27"),
    ({"other-cause-category": 3}, "21 no-cause"),
])
def test_category_3_anywhere_in_a_series_limits_it(make_bed, policy, causes):
    bed = make_bed(speed=20, config={"policy": policy}, rules=[f"number {NUMBER} {causes}"])
    by_retry(bed, NUMBER)
    assert_schedule(bed, NUMBER, repeats=len(causes.split()) - 1)
