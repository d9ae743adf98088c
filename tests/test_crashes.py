"""No crash, reboot, clock step or damaged store gets an automatic call out sooner."""

import pytest

from bed import NUMBER, OTHER_NUMBER, PATIENT, Exit, refused
from bed.steps import wait_for_store

DAY_S = 24 * 60 * 60


def fail_once(bed):
    bed.sim.command(f"number {NUMBER} 17")
    bed.ctl("dial", NUMBER, expect=Exit.FAILED)
    wait_for_store(bed.client())


def kill_while_ringing(bed):
    rung = len(bed.sim.events("alerting"))
    bed.client().dial(NUMBER)
    bed.sim.wait_for("alerting", count=rung + 1)
    bed.stop_daemon(kill=True)
    bed.sim.command("hangup")


def test_an_attempt_cut_short_by_kill_9_counts(make_bed):
    bed = make_bed(config=PATIENT, rules=["default ring"])
    kill_while_ringing(bed)
    bed.start_daemon()
    bed.ctl("dial", NUMBER, expect=Exit.NOT_YET)
    assert bed.client().explain(NUMBER)["failures"] == 1
    row = bed.ctl_json("history")[0]
    assert (row["kind"], row["result"], row["category"]) == ("automatic", "failed", 2)


def test_crashing_in_every_attempt_still_ends_on_the_blacklist(make_bed):
    bed = make_bed(speed=5, config={"policy": {"repeats": 1}}, rules=["default ring"])
    for _ in range(2):
        kill_while_ringing(bed)
        bed.start_daemon()
        bed.clock.sleep(7)
    bed.ctl("dial", NUMBER, expect=Exit.BLACKLISTED)
    assert len(bed.sim.setups()) == 2


def test_the_attempt_is_on_disk_before_the_modem_has_replied(make_bed):
    bed = make_bed(config=PATIENT)
    bed.sim.command("freeze")
    bed.client().dial(NUMBER).wait_for(State="dialing")
    bed.stop_daemon(kill=True)
    bed.start_daemon(modem_state=None)
    assert bed.client().check(NUMBER)[1] == "too-soon"


def test_a_restart_neither_shortens_nor_restarts_a_wait(make_bed):
    bed = make_bed(config=PATIENT)
    fail_once(bed)
    bed.clock.sleep(1)
    before = bed.client().check(NUMBER)[2]
    bed.restart_daemon(kill=True)
    assert 3500_000 < bed.client().check(NUMBER)[2] <= before


def test_the_blacklist_and_its_reset_survive_a_power_cut(make_bed):
    bed = make_bed(speed=10, rules=["default 1"])
    bed.ctl("dial", NUMBER, "--retry", expect=Exit.BLACKLISTED)
    bed.reboot(uptime=3 * DAY_S)
    bed.ctl("dial", NUMBER, expect=Exit.BLACKLISTED)
    bed.ctl("reset", NUMBER)
    bed.reboot()
    assert bed.client().check(NUMBER) == (True, "ok", 0)


@pytest.mark.parametrize("uptime", [1, 3000])
def test_after_a_reboot_only_the_time_since_boot_counts(make_bed, uptime):
    bed = make_bed(config=PATIENT)
    fail_once(bed)
    bed.reboot(uptime=uptime)
    _, reason, wait_ms = bed.client().check(NUMBER)
    assert reason == "too-soon"
    assert 3500 - uptime < wait_ms / 1000 <= 3601 - uptime


def test_a_counter_outlives_its_wait_and_a_reboot(bed):
    fail_once(bed)
    bed.reboot(uptime=DAY_S - 600)
    standing = bed.client().explain(NUMBER)
    assert (standing["allowed"], standing["failures"]) == (True, 1)


def test_a_counter_lapses_after_24_hours(bed):
    fail_once(bed)
    bed.reboot(uptime=DAY_S + 600)
    assert bed.client().explain(NUMBER).get("failures", 0) == 0


@pytest.mark.parametrize("step", [400 * DAY_S, -400 * DAY_S])
def test_a_step_of_the_wall_clock_moves_no_wait(make_bed, step):
    bed = make_bed(steppable_clock=True, rules=[f"number {NUMBER} 17 answer"])
    client = bed.client()
    call = client.dial(NUMBER, retry=True)
    call.wait_for(Attempts=1, State="waiting")
    bed.wall_clock.set_offset(step)
    call.wait_for(State="active")
    assert bed.sim.waits()[0] >= 5

    call.hangup()
    call.wait_for(State="ended")
    first, second = client.history()
    assert (second["time"] - first["time"]) / 1e6 == pytest.approx(step, abs=60)


def test_a_damaged_store_stops_automatic_calls_only_and_is_kept(bed):
    bed.stop_daemon()
    rubbish = b"not a database\n" * 1000
    (bed.state_dir / "autocalld.db").write_bytes(rubbish)
    bed.start_daemon()
    client = bed.client()
    assert client["StorageState"] == "damaged"
    assert any("reset --all" in problem for problem in client["Problems"])
    with refused("StorageFailed"):
        client.dial(NUMBER)
    bed.ctl("dial", OTHER_NUMBER, "--manual", "--hangup-after", 1)
    bed.ctl("dial", "112", "--hangup-after", 1)

    bed.ctl("reset", "--all")
    client.wait_for(StorageState="ok")
    client.dial(NUMBER).wait_for(State="active")
    assert rubbish in [path.read_bytes() for path in bed.state_dir.iterdir()]
