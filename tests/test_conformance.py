"""autocall-sim conformance: it passes the service, fails a faulty one, and leaves nothing."""

import glob
import os
import re
import signal

import pytest

from bed import wait_until
from bed.load import SANITIZED

ONE_CASE = ("--method", "dbus", "--modem", "qmi", "--test", "28.2")


def verdicts(process):
    return re.findall(r"^(passed|failed|not run) ", process.stdout, re.MULTILINE | re.IGNORECASE)


@pytest.mark.long
def test_every_case_passes(lab):
    chosen = ("--test", "28.2", "--test", "12.18", "--test", "ACR") if SANITIZED else ()
    listed = lab.run("--list", *chosen, expect=0).lines
    report = lab.out / "report.html"

    run = lab.run("--fast", "--report", report, *chosen, expect=0)

    assert verdicts(run) == ["passed"] * len(listed)
    assert lab.cases() == [None] * len(listed)
    assert "not real time" in run.stdout and "\033" not in run.log
    assert "M = 64" in report.read_text()


def test_the_plan_covers_every_method_modem_and_category(lab):
    names = [line.split()[0] for line in lab.run("--list", expect=0).lines]
    lines = ["permit", "sip", *(f"{method}/{modem}" for modem in ("qmi", "at")
                                for method in ("retry", "dbus", "at-port", "modemmanager"))]
    clause_28 = [name for line in lines
                 for name in (f"28.2/{line}/27=2", f"28.2/{line}/27=3", f"28.3/{line}/27=2",
                              f"28.3/{line}/27=3", f"28.4/{line}")]

    assert sorted(name for name in names if name.startswith("28.")) == sorted(clause_28)
    assert "12.18/sip" in names
    assert len({name for name in names if name.startswith("ACR")}) == 11


def test_only_the_policy_is_taken_from_the_users_file(lab):
    port = lab.out / "tty"
    config = lab.write_config(
        f"[modem]\ntype=at\ndevice={lab.out}/absent\n[Policy]\nblacklist-size=8\nrepeats=1\n"
        f"waits=7;60;60;60;180\ncountry-code=1\ncause-27-category=3\n"
        f"\u00a0[at-port]\npath={port}\nnonsense=1\n", encoding="utf-16")
    report = lab.out / "report.html"

    run = lab.run("--fast", "--config", config, "--seed", "7", "--report", report,
                  "--method", "at-port", "--modem", "at", "--test", "28.4", "--test", "28.2",
                  expect=0)

    assert verdicts(run) == ["passed"] * 3 and "seed 7" in run.stdout
    assert "a partial run" in report.read_text()
    assert "M = 8 " in report.read_text() and "N = 1." in report.read_text()
    assert str(port) not in report.read_text()


@pytest.mark.parametrize("fault, expected", [
    # Its clock runs 4 times faster than the network's, so it repeats early.
    ('[ -z "$FAKETIME" ] || export FAKETIME="+0 x60"', ["failed", "failed"]),
    # It keeps cause 27 in category 2, whatever is declared.
    ('[ "$1" != --config ] || env -u LD_PRELOAD sed -i /^cause-27/d "$2"', ["passed", "failed"]),
], ids=["early", "miscounting"])
def test_a_faulty_service_fails(lab, fault, expected):
    lab.put_before("autocalld", fault)

    run = lab.run("--fast", *ONE_CASE, expect=1)

    assert [verdict.lower() for verdict in verdicts(run)] == expected
    assert lab.cases()[1].tag == "failure"
    assert re.search(r"repeat \d to \S*1632960001 came", lab.cases()[1].get("message"))


def test_a_case_that_cannot_run_is_not_passed(lab):
    def assert_not_run(run, reason):
        assert {verdict.lower() for verdict in verdicts(run)} == {"not run"}
        assert reason in run.stdout and None not in lab.cases()

    empty = lab.bed.dir / "empty"
    empty.mkdir()
    hidden = {folder: empty for folder in glob.glob("/usr/lib/*/faketime")}
    assert_not_run(lab.run("--fast", *ONE_CASE, expect=1, mounts=hidden), "needs libfaketime")

    (lab.bin / "autocall-sipd").unlink()
    assert_not_run(lab.run("--method", "sip", expect=1), "autocall-sipd is neither")

    lab.put_before("autocalld", "echo out of order >&2; exit 9")
    assert_not_run(lab.run(*ONE_CASE, expect=1), "exited with 9: out of order")

    (lab.bin / "autocalld").unlink()
    assert_not_run(lab.run(*ONE_CASE, expect=1), "autocalld is neither")


@pytest.mark.parametrize("victim, number", [
    ("runner", signal.SIGINT), ("runner", signal.SIGKILL),
    ("--play", signal.SIGKILL), ("--state-dir", signal.SIGKILL),
], ids=["ctrl-c", "runner-killed", "case-killed", "service-killed"])
def test_nothing_is_left_behind(lab, victim, number):
    run = lab.start("--fast", "--method", "dbus", "--modem", "qmi", "--test", "28.3")
    run.wait_until(lambda: "Running" in run.stderr and
                   len(list(lab.tmp.glob("*/state/autocalld.db"))) == 2, "both services")
    started = lab.processes()

    if victim == "runner":
        run.send_signal(number)
    else:
        for pid in (pid for pid, command in started.items() if victim in command):
            os.kill(pid, number)

    if (victim, number) == ("runner", signal.SIGKILL):
        run.kill()
    else:
        assert run.wait() == 1
        assert len(lab.cases()) == 2 and None not in lab.cases()
    wait_until(lambda: not lab.processes(), "the processes to end")
    assert not os.listdir(lab.tmp)
    assert not [path for pid in started for path in glob.glob(f"/dev/shm/*faketime_*_{pid}")]


def test_bad_usage_is_refused_before_any_case(lab):
    loose = lab.write_config("# mine\n[policy]\nrepeats=12\n")
    for args, complaint in [
        (["--method", "pigeon"], "retry, dbus"),
        (["--test", "29"], "28.2"),
        (["--method", "permit", "--modem", "qmi"], "no case has"),
        (["--seed", "-1"], "0 to 4294967295"),
        (["--config", lab.out / "absent"], "No such file"),
        (["--config", "/dev/zero"], "over 65536 bytes"),
        (["--config", loose], f"{loose}:3: repeats"),
        (["--report", lab.out / "absent/report.html"], "absent"),
    ]:
        run = lab.run(*args, expect=2)
        assert complaint in run.stderr and not run.stdout
    for text in ("[polcy]\nrepeats=3\n", "repeats=3\n"):
        assert "[policy]" in lab.run("--config", lab.write_config(text), expect=2).stderr
