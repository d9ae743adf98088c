"""autocallctl as people and scripts meet it: on pipes, on a terminal and with bad input."""

import contextlib
import csv
import io
import json
import os
import re
import select
import signal
import subprocess
import sys

import pytest

from bed import CTL, NUMBER, OTHER_NUMBER, PATIENT, SOURCE, Exit, numbers, wait_until

COMMANDS = ["dial", "check", "status", "monitor", "hangup", "blacklist", "reset", "history"]
ISO_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")


class Screen:
    """autocallctl with a pty as its controlling terminal."""

    def __init__(self, bed, args, env):
        self.master, slave = os.openpty()
        self.output = b""
        self.child = subprocess.Popen(
            ["setsid", "--ctty", "--wait", *bed.wrap([CTL, *args], env={"TERM": "xterm", **env})],
            stdin=slave, stdout=slave, stderr=slave, env=bed.env)
        os.close(slave)

    def read(self):
        with contextlib.suppress(OSError):  # EIO, once the program has gone
            while select.select([self.master], [], [], 0)[0]:
                self.output += os.read(self.master, 4096)
        return self.output.decode(errors="replace")

    def expect(self, pattern):
        return wait_until(lambda: re.search(pattern, self.read()), pattern)


@pytest.fixture
def terminal():
    opened = []

    def start(bed, *args, **env):
        opened.append(Screen(bed, args, env))
        return opened[-1]

    yield start
    for each in opened:
        each.child.kill()
        each.child.wait()
        print(repr(each.read()))
        os.close(each.master)


@pytest.fixture
def bare(make_bed):
    """A bus with no service on it."""
    return make_bed(start=False)


def stand_in(bed, rows, *details):
    process = bed.spawn("stand-in", [sys.executable, SOURCE / "tests/history_stand_in.py", rows,
                                     *details])
    process.wait_until(lambda: process.lines, "its bus name")


def waiting_series(bed, number=NUMBER):
    call = bed.client().dial(number, retry=True)
    call.wait_for(State="waiting", Reason="too-soon")
    return call


def await_line(process, text):
    process.wait_until(lambda: text in process.stdout, repr(text))


# Usage


def test_help_and_version(bare):
    overview = bare.ctl("--help").stdout
    for command in COMMANDS:
        assert f"\n  {command} " in overview
        text = bare.ctl(command, "--help", env={"LC_ALL": "C"}).stdout
        assert f"Example:\n  autocallctl {command}" in text and "?" not in text
    assert re.fullmatch(r"autocallctl \d+\.\d+\.\d+\n", bare.ctl("--version").stdout)


def test_bad_usage_names_the_fault_before_asking_the_service(bare):
    for args, advice in [
        ([], "No command"),
        (["staus"], "Did you mean 'status'?"),
        (["dail", NUMBER], "Did you mean 'dial'?"),
        (["--retry", "dial", NUMBER], "after its name"),
        (["dial"], "needs NUMBER"),
        (["dial", "01632", "960001"], "quotes"),
        (["dial", NUMBER, "--fast"], "--fast"),
        (["dial", NUMBER, "--repeats", 2], "needs --retry"),
        (["dial", NUMBER, "--retry", "--repeats", -1], "whole number"),
        (["dial", NUMBER, "--hangup-after", "1.5"], "whole number"),
        (["dial", NUMBER, "--hangup-after", 86401], "to 86400"),
        (["check", "\udcff"], "UTF-8"),
        (["status", "now"], "no arguments"),
        (["reset"], "either numbers or --all"),
        (["reset", "--all", NUMBER], "either numbers or --all"),
        (["hangup", "--all", NUMBER], "either one call or --all"),
        (["history", "--limit", "ten"], "whole number"),
        (["history", "--since", "01/02/2026"], "YYYY-MM-DD"),
        (["history", "--csv"], "either --csv or --json"),
    ]:
        result = bare.ctl("--json", *args, expect=Exit.USAGE)
        assert advice in result.stderr
        value = json.loads(result.stdout)
        assert value["error"] == "usage" and advice in value["message"]


def test_without_the_service_every_command_says_what_to_do(bare):
    for command in COMMANDS:
        args = [NUMBER] if command in ("dial", "check", "reset") else []
        value = bare.ctl_json(command, *args, expect=Exit.UNAVAILABLE)
        assert value["error"] == "no-service" and "systemctl start autocalld" in value["message"]
    result = bare.ctl("dial", NUMBER, expect=Exit.UNAVAILABLE,
                      env={"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={bare.dir}/none"})
    assert "system bus" in result.stderr and result.stdout == ""


def test_output_that_cannot_be_written_is_an_error(bare):
    result = bare.run("sh", "-c", '"$0" --help >/dev/full', CTL, expect=Exit.ERROR)
    assert "No space left" in result.stderr


# dial and check


def test_a_failure_then_a_refusal(make_bed):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    assert bed.ctl("dial", NUMBER, expect=Exit.FAILED).stdout.count("failed: user busy (17)") == 1

    assert re.search(r"\d+ (h|min)", bed.ctl("dial", NUMBER, expect=Exit.NOT_YET).stderr)
    refusal = bed.ctl_json("dial", NUMBER, expect=Exit.NOT_YET)
    assert (refusal["number"], refusal["result"], refusal["reason"]) == (
        NUMBER, "refused", "too-soon")
    assert refusal["wait_ms"] > 3_000_000

    standing = bed.ctl_json("check", NUMBER, expect=Exit.NOT_YET)
    assert {"allowed": False, "reason": "too-soon", "repeats": 0}.items() <= standing.items()
    assert "user busy (17)" in bed.ctl("check", NUMBER, expect=Exit.NOT_YET).stdout


def test_check_takes_pasted_text_in_the_c_locale(bed):
    value = bed.ctl_json("check", "+44\u00a01632\u2011960001", env={"LC_ALL": "C"})
    assert {"number": NUMBER, "allowed": True, "reason": "ok", "wait_ms": 0,
            "repeats": 0}.items() <= value.items()
    value = bed.ctl_json("check", "ring me", expect=Exit.USAGE)
    assert (value["number"], value["allowed"], value["reason"]) == (None, False, "invalid-number")


def test_a_series_prints_each_attempt_once_and_no_tones(make_bed):
    bed = make_bed(speed=30, rules=[f"number {NUMBER} 17 17 answer"])
    text = bed.ctl("dial", f"{NUMBER},4711", "--retry", "--hangup-after", 1).stdout
    assert re.findall(r"failed: .*|answered|ended", text) == [
        "failed: user busy (17)", "failed: user busy (17)", "answered", "ended"]
    assert re.search(r"user busy \(17\), trying again in .* \(repeat 2 of 10\)", text)
    assert not re.search("4711|[\r\x1b●]", text)


def test_a_series_that_ends_on_the_blacklist(make_bed):
    bed = make_bed(speed=10, rules=["default 1"])
    result = bed.ctl("--json", "dial", NUMBER, "--retry", expect=Exit.BLACKLISTED)
    value = json.loads(result.stdout)
    assert value["reason"] == "blacklisted" and "reset" in result.stderr
    assert [attempt["cause"] for attempt in value["log"]] == [1, 1]

    [entry] = bed.ctl_json("blacklist")
    assert (entry["number"], entry["cause"], entry["category"]) == (NUMBER, 1, 3)
    assert ISO_TIME.fullmatch(entry["since"])
    assert f"{entry['cause_name']} (1)" in bed.ctl("blacklist").stdout
    assert bed.ctl_json("status")["blacklist"] == {"count": 1, "size": 64}
    assert "blacklist entry" in bed.ctl("reset", NUMBER).stdout
    assert bed.ctl_json("blacklist") == []


def test_dial_without_a_modem(make_bed):
    bed = make_bed(modem="none")
    assert bed.ctl_json("dial", NUMBER, expect=Exit.UNAVAILABLE)["reason"] == "no-modem"


@pytest.mark.parametrize("env", [{}, {"NO_COLOR": "1"}])
def test_the_countdown_runs_and_ctrl_c_ends_the_series(make_bed, terminal, env):
    bed = make_bed(config={"policy": {"waits": "55;60;60;60;180"}}, rules=["default 17"])
    screen = terminal(bed, "dial", NUMBER, "--retry", **env)
    countdown = r"user busy \(17\), trying again in (\d+) s \(repeat 1 of 10\)"
    first, second = screen.expect(rf"{countdown}\r *\r{countdown}").groups()
    assert int(second) < int(first)

    os.write(screen.master, b"\x03")
    assert screen.child.wait(30) == Exit.FAILED
    assert ("\x1b[" in screen.read()) == ("●" in screen.read()) == (not env)
    assert bed.ctl_json("status")["calls"] == []


def test_sigterm_hangs_up_an_answered_call(bed):
    dial = bed.spawn_ctl("dial", NUMBER)
    await_line(dial, "answered")
    dial.send_signal(signal.SIGTERM)
    assert dial.wait() == Exit.OK
    bed.sim.wait_for("release")


def test_an_interrupt_before_dial_returns_still_ends_the_series(make_bed):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    bed.ctl("dial", NUMBER, expect=Exit.FAILED)
    bed.daemon.send_signal(signal.SIGSTOP)
    dial = bed.spawn_ctl("dial", NUMBER, "--retry")

    def catches_sigterm():
        with open(f"/proc/{dial.pid}/status") as status:
            caught = int(re.search(r"SigCgt:\s*(\w+)", status.read())[1], 16)
        return caught & (1 << (signal.SIGTERM - 1))

    dial.wait_until(catches_sigterm, "its signal handler")
    dial.send_signal(signal.SIGTERM)
    await_line(dial, "Hanging up")
    bed.daemon.send_signal(signal.SIGCONT)
    assert dial.wait() == Exit.ERROR and "before any attempt" in dial.stderr
    assert bed.ctl_json("status")["calls"] == []


@pytest.mark.parametrize("kill", [False, True])
def test_dial_picks_its_series_up_after_a_restart(make_bed, kill):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    waiting_series(bed, OTHER_NUMBER)
    dial = bed.spawn_ctl("dial", NUMBER, "--retry")
    await_line(dial, "trying again")
    bed.restart_daemon(kill)
    await_line(dial, "the series goes on")
    dial.send_signal(signal.SIGTERM)
    assert dial.wait() == Exit.FAILED
    assert dial.stdout.count("failed: user busy") == 1
    assert [call["number"] for call in bed.ctl_json("status")["calls"]] == [OTHER_NUMBER]


def test_dial_follows_an_emergency_call_that_is_under_way(bed):
    call = bed.ctl_json("dial", "112", "--detach")
    dial = bed.spawn_ctl("dial", "112")
    await_line(dial, "answered")
    bed.ctl("hangup", f"call/{call['id']}")
    assert dial.wait() == Exit.OK


# status, hangup, reset and monitor


def test_status(make_bed):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    waiting_series(bed)
    value = bed.ctl_json("status")
    assert (value["modem"]["type"], value["modem"]["state"]) == ("qmi", "ready")
    assert [(call["number"], call["state"]) for call in value["calls"]] == [(NUMBER, "waiting")]
    assert [number["number"] for number in value["waiting"]] == [NUMBER]
    text = bed.ctl("status").stdout
    assert re.search(rf"Call: +call/\d+ \{NUMBER}, user busy \(17\), trying again", text)
    assert re.search(r"^Blacklist: 0 of 64$", text, re.MULTILINE)
    assert "other-cause-category" not in text


def test_status_shows_a_bad_setting(make_bed):
    bed = make_bed(config={"policy": {"repeats": 99}})
    assert re.search(r"Problem: .*repeats", bed.ctl("status").stdout)
    assert len(bed.ctl_json("status")["problems"]) == 1


def test_hangup_chooses_its_call(make_bed):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    assert "no call" in bed.ctl("hangup", expect=Exit.ERROR).stderr
    calls = [waiting_series(bed, number) for number in [NUMBER, *numbers(3)]]
    assert "4 calls" in bed.ctl("hangup", expect=Exit.USAGE).stderr
    assert bed.ctl_json("hangup", OTHER_NUMBER, expect=Exit.ERROR)["error"] == "no-call"
    bed.ctl("hangup", "--all", user="dialer", expect=Exit.NOT_AUTHORIZED)

    for call, target in zip(calls, ["tel:+44-1632-960001", calls[1].path.split("/")[-1]]):
        assert [ended["path"] for ended in bed.ctl_json("hangup", target)] == [call.path]
    assert len(bed.ctl_json("hangup", "--all")) == 2
    last = waiting_series(bed)
    bed.ctl("hangup")
    last.wait_for(State="ended")
    assert bed.ctl_json("hangup", "--all") == []


def test_hangup_knows_another_spelling_of_an_answered_call(bed):
    call = bed.client().dial(NUMBER)
    call.wait_for(State="active")
    bed.ctl("hangup", "01632 960001")
    call.wait_for(State="ended")


def test_reset_is_all_or_nothing_and_says_what_it_cleared(make_bed):
    bed = make_bed(config=PATIENT, rules=["default 17"])
    bed.ctl("dial", NUMBER, expect=Exit.FAILED)
    assert "argument 2" in bed.ctl("reset", NUMBER, "oops", expect=Exit.USAGE).stderr
    for listed in f"{OTHER_NUMBER},{NUMBER}", "01632960002, 01632960001":
        assert "not commas" in bed.ctl("reset", listed, expect=Exit.USAGE).stderr
    bed.ctl_json("reset", NUMBER, user="dialer", expect=Exit.NOT_AUTHORIZED)
    bed.ctl("check", NUMBER, expect=Exit.NOT_YET)
    assert bed.ctl("reset", NUMBER, OTHER_NUMBER).stdout.splitlines() == [
        f"{NUMBER}: cleared its counter of 1 failed attempt", f"{OTHER_NUMBER}: nothing to clear"]
    bed.ctl("check", NUMBER)
    assert bed.ctl_json("reset", "--all") == {"all": True, "blacklisted": 0, "new_store": False}


def test_monitor_outlives_a_restart(make_bed):
    bed = make_bed(rules=["default 17"])
    monitor = bed.spawn_ctl("monitor", "--json")

    def sees(count=1, **wanted):
        monitor.wait_until(lambda: sum(wanted.items() <= json.loads(line).items()
                                       for line in monitor.lines) >= count, wanted)

    for life, number in enumerate([NUMBER, OTHER_NUMBER]):
        if life:
            bed.restart_daemon(kill=True)
            sees(event="service", running=False)
        sees(life + 1, event="status")
        bed.ctl("dial", number, expect=Exit.FAILED)
        sees(event="call", number=number, state="ended")
        sees(event="history", number=number, result="failed", cause=17)
    monitor.send_signal(signal.SIGINT)
    assert monitor.wait() == Exit.OK


# history


def test_history_filters_and_forms(make_bed):
    bed = make_bed(rules=["default 17"])
    assert bed.ctl_json("history") == []
    for number in (NUMBER, OTHER_NUMBER):
        bed.ctl("dial", number, expect=Exit.FAILED)
    bed.ctl("reset", "--all")

    rows = bed.ctl_json("history", "--since", "1h")
    assert [(row["number"], row["kind"], row["result"], row["cause"], row["category"], row["count"])
            for row in rows] == [(NUMBER, "automatic", "failed", 17, 1, 1),
                                 (OTHER_NUMBER, "automatic", "failed", 17, 1, 1),
                                 (None, "reset", "done", None, None, 1)]
    assert all(ISO_TIME.fullmatch(row["time"]) and row["caller"] for row in rows)
    assert bed.ctl_json("history", "--limit", 2) == rows[1:]
    assert bed.ctl_json("history", "01632 960002")[0] == rows[1]
    assert bed.ctl_json("history", "--since", "2999-01-01") == []
    assert "user busy (17)" in bed.ctl("history").stdout
    table = csv.DictReader(io.StringIO(bed.ctl("history", "--csv").stdout))
    assert [row["number"] for row in table] == [f"'{NUMBER}", f"'{OTHER_NUMBER}", ""]
    bed.ctl_json("history", user="dialer", expect=Exit.NOT_AUTHORIZED)


def test_history_pages_in_both_directions(bare):
    stand_in(bare, 2100)
    for args, first in [([], 1), (["--limit", 1001], 1100), (["--limit", 9999], 1)]:
        assert [row["count"] for row in bare.ctl_json("history", *args)] == [*range(first, 2101)]


def test_history_stops_when_its_reader_does(bare):
    stand_in(bare, 10**9)
    result = bare.run("sh", "-c", '"$0" history | head -n 2', CTL)
    assert len(result.stdout.splitlines()) == 2 and result.stderr == ""


def test_text_from_the_service_stays_text(bare):
    details = ["=1+1", "@SUM(A1)", "-2", " =1", 'a,"b"', "x\x1b[2J\x1f\x9b\u202e\r\n=1"]
    stand_in(bare, len(details), *details)
    plain, as_json, as_csv = (bare.ctl("history", *form).stdout
                              for form in ([], ["--json"], ["--csv"]))
    for text, extra_lines in ((plain, 1), (as_json, 2), (as_csv, 1)):
        assert text.replace("\n", "").isprintable()
        assert text.count("\n") == len(details) + extra_lines
    assert [row["detail"] for row in json.loads(as_json)] == details
    rows = list(csv.DictReader(io.StringIO(as_csv)))
    assert [row["detail"] for row in rows[:5]] == ["'=1+1", "'@SUM(A1)", "'-2", "' =1", 'a,"b"']
    assert rows[0]["number"] == "'01632960001"
