"""kill -9 at random moments, judged from the network's side. tools/test-kills runs it longer."""

import os

import pytest

from bed import NUMBER, OTHER_NUMBER, PATIENT
from bed.kills import KillRun
from bed.network_judge import breaches

KILLS = int(os.environ.get("AUTOCALLD_KILLS", 20))
SEED = int(os.environ.get("AUTOCALLD_SEED", 1))
# The faster clock leaves the bus only 0.25 s to reply, which a loaded machine can miss.
SPEED = 100 if "AUTOCALLD_KILLS" in os.environ else 25


def enough(figures):
    return figures["set-ups"] >= KILLS / 4 and all(figures[name] for name in (
        "blacklistings", "resets", "reboots", "clock steps", "kills in a sync"))


@pytest.mark.parametrize("strict", [False, True], ids=["default", "strict"])
def test_kills_get_no_call_out_early_and_lose_nothing(make_bed, capsys, strict):
    run = KillRun(make_bed(start=False, speed=SPEED), SEED + strict, strict)
    figures = run.run(KILLS // 2, enough)
    if "AUTOCALLD_KILLS" in os.environ:
        with capsys.disabled():
            print("".join(f"\n{count:8} {name}" for name, count in sorted(figures.items())))


def test_the_wait_covers_a_release_that_two_crashes_hid(make_bed):
    bed = make_bed(["default ring"], config=PATIENT)
    client = bed.client()
    client.dial(NUMBER)
    bed.sim.wait_for("alerting")
    bed.stop_daemon(kill=True)
    bed.sim.command("vanish keep-calls")
    bed.start_daemon(modem_state="absent")
    # Its reply says that the booked attempt is on disk.
    client.reset(OTHER_NUMBER)
    bed.restart_daemon(kill=True, modem_state="absent")
    bed.clock.sleep(1.1)
    bed.sim.command("hangup 19")
    bed.sim.command("appear")
    bed.wait_for_modem()
    wait_s = client.check(NUMBER)[2] / 1000
    assert bed.clock.now() + wait_s >= bed.sim.wait_for("release")["time"] + 3600
    assert client.explain(NUMBER)["failures"] == 1


def test_the_judge_finds_early_and_surplus_set_ups():
    def calls(*times, cause=17):
        return [{"event": kind, "time": time + delay, "number": "1", "cause": cause,
                 "emergency": False}
                for time in times for kind, delay in (("setup", 0), ("release", 1))]

    def verdicts(*args, **options):
        return [sentence.split(":")[0] for sentence in breaches(*args, **options)]

    assert verdicts(calls(0, 6, 67, 128, 189, 370)) == []
    assert verdicts(calls(0, 5.9)) == verdicts(calls(0, 0.5)) == ["early"]
    assert verdicts(calls(0, 6, 67, 128, 189, 369)) == ["early"]
    assert verdicts(calls(*range(0, 2400, 200))) == ["surplus"]
    assert verdicts(calls(0, 6, 67, cause=1), permanent_causes=[1]) == ["surplus"]
    assert verdicts(calls(0, 6, 9, cause=1), [(8, "1")], permanent_causes=[1]) == []
