"""The programs in examples/, against the service."""

import re
import shutil
import signal

from bed import BUILD, NUMBER, OTHER_NUMBER, PATIENT, SOURCE

DIALER = BUILD / "examples/telematics-dialer"
WATCHER = SOURCE / "examples/status-watcher.py"


def test_the_dialer_reports_after_repeats_and_says_why_it_cannot(make_bed):
    bed = make_bed([f"number {NUMBER} busy answer", f"number {OTHER_NUMBER} unassigned"], speed=10)
    # The build directory may be closed to other users.
    dialer = shutil.copy(DIALER, bed.dir)

    # It shows the state that it finds on waking, so a stall can hide the short "active".
    assert bed.run(dialer, f"{NUMBER},47#", user="dialer").stdout.endswith("ended\n")
    assert len(bed.sim.setups(NUMBER)) == 2
    assert bed.sim.tones() == "47#"

    assert "ended: the number is blacklisted" in bed.run(dialer, OTHER_NUMBER, expect=1).stdout
    assert "Error.Blacklisted: " in bed.run(dialer, OTHER_NUMBER, expect=1).stderr
    assert "Error.InvalidNumber: " in bed.run(dialer, "no number", expect=1).stderr
    assert "Error.NotAuthorized: " in bed.run(dialer, NUMBER, user="outsider", expect=1).stderr
    assert "Usage" in bed.run(dialer, expect=2).stderr

    bed.sim.command(f"number {NUMBER} busy")
    left = bed.spawn("telematics-dialer", [dialer, NUMBER])
    left.wait_until(lambda: "waiting: too soon" in left.stdout, "a wait")
    bed.stop_daemon(kill=True)
    assert left.wait() == 1 and "The service has stopped" in left.stderr


def test_the_watcher_counts_down_without_asking_the_service(make_bed):
    bed = make_bed([f"number {NUMBER} busy"], config=PATIENT)
    script = shutil.copy(WATCHER, bed.dir)
    assert "needs group autocall" in bed.run(script, user="outsider", expect=1).stderr
    watcher = bed.spawn("status-watcher", [script], user="dialer")

    def shows(pattern):
        return watcher.wait_until(
            lambda: watcher.lines and re.fullmatch(pattern, watcher.lines[-1]), pattern)

    countdown = re.escape(NUMBER) + r": user busy, trying again in (\d+) s \(repeat 1 of 10\)"
    shows("no calls")
    bed.client().dial(NUMBER, retry=True)
    first = int(shows(countdown)[1])
    assert 3500 < first <= 3601

    bed.daemon.send_signal(signal.SIGSTOP)
    watcher.wait_until(lambda: int(shows(countdown)[1]) <= first - 2, "the countdown")
    bed.stop_daemon(kill=True)
    shows("autocalld is not running")
    bed.start_daemon()
    shows(countdown)
    bed.ctl("hangup")
    shows("no calls")
    bed.configure({})
    bed.ctl("reload")
    bed.sim.command(f"number {NUMBER} unassigned")
    bed.client().dial(NUMBER, retry=True)
    shows("no calls; 1 on the blacklist")
    assert watcher.stderr == ""
