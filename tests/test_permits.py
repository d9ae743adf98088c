"""Permits: Acquire, Report and autocallctl run."""

import json
import signal

from bed import NUMBER, OTHER_NUMBER, PATIENT, Exit, refused, wait_until


def outcomes(bed):
    return [(row["kind"], row["result"], row["cause"]) for row in bed.ctl_json("history")]


def failing(report, code=9):
    return "--", "sh", "-c", f'echo {report} >"$AUTOCALL_CAUSE_FILE"; exit {code}'


def test_a_permit_is_one_attempt_and_leaves_the_modem_free(make_bed):
    bed = make_bed(config=PATIENT)
    line = bed.client("line")
    permit = line.acquire(NUMBER)
    for ask in (line.acquire, bed.client().dial):
        with refused("CallInProgress"):
            ask("01632 960001")
    bed.ctl("dial", OTHER_NUMBER, "--hangup-after", 0)

    with refused("InvalidArgs"):
        permit.report(False, 486)
    with refused("NotAuthorized"):
        type(permit)(bed.client("dialer"), permit.path).report(True)
    permit.report(False, 17)
    with refused("WrongState"):
        permit.report(True)
    with refused("TooSoon"):
        line.acquire(NUMBER)
    assert [setup["number"] for setup in bed.sim.setups()] == [OTHER_NUMBER]


def test_who_may_take_a_permit(make_bed):
    bed = make_bed(modem="none")
    with refused("NotAuthorized"):
        bed.client("dialer").acquire(NUMBER)
    with refused("NotAuthorized"):
        bed.client("line").acquire(NUMBER, manual=True)
    with refused("NotAuthorized"):
        bed.client("outsider").acquire("112")
    bed.client("admin").acquire("sip:alice@example.org", manual=True).report(True)
    bed.client("dialer").acquire("112", misspelt=True).report(False, 17)
    bed.client("line").acquire("urn:service:sos").report_not_sent()
    assert all(row["own_line"] for row in bed.ctl_json("history"))
    assert outcomes(bed) == [("manual", "answered", None), ("emergency", "failed", 17),
                             ("emergency", "not-sent", None)]


def test_a_reported_answer_clears_only_reported_failures(make_bed):
    bed = make_bed([f"number {NUMBER} 17"], config=PATIENT)
    root = bed.client()
    bed.ctl("dial", NUMBER, expect=Exit.FAILED)
    root.acquire(OTHER_NUMBER).report(False, 17)
    for number in (NUMBER, OTHER_NUMBER):
        root.acquire(number, manual=True).report(True)
    assert [root.explain(number)["failures"] for number in (NUMBER, OTHER_NUMBER)] == [1, 0]


def test_a_permit_that_is_never_reported_is_a_failure(make_bed):
    bed = make_bed(modem="none", config=PATIENT)
    leaving, staying = bed.client("line"), bed.client("line")
    leaving.acquire(NUMBER)
    staying.acquire(OTHER_NUMBER)
    leaving.close()
    wait_until(lambda: bed.client().check(NUMBER)[1] == "too-soon", "the failure")
    assert bed.client().check(OTHER_NUMBER)[1] == "call-in-progress"
    bed.restart_daemon(modem_state=None)
    assert bed.client().check(OTHER_NUMBER)[1] == "too-soon"
    assert outcomes(bed) == [("automatic", "failed", None)] * 2


def test_run_reports_what_the_command_says(make_bed):
    bed = make_bed(modem="none", config=PATIENT)
    result = bed.ctl("run", NUMBER, "--", "sh", "-c", 'echo "$AUTOCALL_NUMBER" "$0"', "--json",
                     user="line")
    assert result.stdout == f"{NUMBER} --json\n"
    bed.ctl("run", NUMBER, "--", "no-such-dialer", expect=Exit.USAGE)
    assert "put --" in bed.ctl("run", NUMBER, "sh", "-c", ":", expect=Exit.USAGE).stderr
    bed.ctl("run", NUMBER, *failing("not-sent"), expect=Exit.UNAVAILABLE)
    value = bed.ctl_json("run", NUMBER, *failing("noise; :"), expect=Exit.FAILED)
    assert value == {"number": NUMBER, "result": "failed", "cause": None, "cause_name": None,
                     "exit_status": 9}
    assert "neither a cause" in bed.ctl("run", OTHER_NUMBER, *failing("busy"),
                                        expect=Exit.FAILED).stderr
    assert "user busy (17)" in bed.ctl("run", "--manual", NUMBER, *failing(17),
                                       expect=Exit.FAILED).stderr

    held = bed.ctl("run", "--json", NUMBER, "--", "echo", "dialled", expect=Exit.NOT_YET)
    assert "dialled" not in held.stderr and json.loads(held.stdout)["wait_ms"] > 0
    assert [row[1:] for row in outcomes(bed)] == [
        ("answered", None), ("not-sent", None), ("failed", None), ("failed", None),
        ("failed", 17), ("refused", None)]


def test_run_warns_of_a_cause_with_exit_0(make_bed):
    result = make_bed(modem="none").ctl("run", NUMBER, *failing(17, code=0))
    assert "means answered" in result.stderr


def test_the_command_ends_with_its_permit(make_bed):
    bed = make_bed(modem="none", config=PATIENT)
    dialer = "--", "sh", "-c", "trap 'echo ended; exit 1' TERM; echo up; while sleep .1; do :; done"
    for number, end in ((NUMBER, lambda run: bed.ctl("hangup", NUMBER)),
                        (OTHER_NUMBER, lambda run: run.send_signal(signal.SIGKILL))):
        run = bed.spawn_ctl("run", number, *dialer)
        run.wait_until(lambda: "up" in run.lines, "the dialer")
        end(run)
        wait_until(lambda: "ended" in run.lines, "the dialer to end")
        wait_until(lambda: bed.client().check(number)[1] == "too-soon", "the failure")


def test_an_emergency_command_runs_without_the_service(make_bed):
    bed = make_bed(modem="none", start=False)
    assert bed.ctl("run", "112", "--", "echo", "dialled").stdout == "dialled\n"
    assert bed.ctl("run", NUMBER, "--", "echo", "dialled", expect=Exit.UNAVAILABLE).stdout == ""
