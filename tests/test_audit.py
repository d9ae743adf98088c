"""autocallctl audit, on histories that the gate wrote and on breaches planted in them."""

import contextlib
import sqlite3

from bed import NUMBER, OTHER_NUMBER, Exit, refused
from bed.steps import fail_when_allowed

NATIONAL = "01632 960001"


def edit_store(bed, script, **options):
    bed.stop_daemon()
    with contextlib.closing(sqlite3.connect(bed.state_dir / "autocalld.db")) as store:
        store.executescript(script)
    bed.start_daemon(**options)


def copy_row(source, times=1, **changes):
    """SQL that adds copies of a row to the end of the history. `n` counts them from 1."""
    settings = "".join(f", {column} = {value}" for column, value in changes.items())
    return f"""
        CREATE TEMP TABLE copies AS
            WITH RECURSIVE counter(n)
            AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter LIMIT {times})
            SELECT history.*, n FROM history, counter WHERE id = {source};
        UPDATE copies SET id = (SELECT max(id) FROM history) + n{settings};
        ALTER TABLE copies DROP COLUMN n;
        INSERT INTO history SELECT * FROM copies;
        DROP TABLE copies;"""


def later(seconds):
    """The times of a copy that comes this long after the end of its source."""
    return dict.fromkeys(["began_ms", "ended_ms"], f"ended_ms + ({seconds}) * 1000")


def clean_totals(bed):
    report = bed.ctl_json("audit")
    assert report["breaches"] == [] and report["totals"]["finished"]
    return report["totals"]


def test_each_kind_of_planted_breach_is_named(make_bed):
    bed = make_bed(modem="none", speed=20, config={"policy": {"blacklist-size": 8}})
    assert clean_totals(bed)["rows"] == 0
    client = bed.client()
    numbers = [f"+44163296010{last}" for last in range(8)]
    fail_when_allowed(client, NUMBER, 17)
    for number in numbers * 2:
        fail_when_allowed(client, number, 1)
    assert clean_totals(bed)["attempts"] == 17

    def plant(script):
        edit_store(bed, "DELETE FROM history WHERE id > 17;" + script, modem_state=None)
        return bed.ctl_json("audit", expect=Exit.BREACH)["breaches"]

    def named(breaches):
        return [(found["breach"], found["id"], found.get("earlier_id")) for found in breaches]

    [full] = plant(copy_row(1, **later(3600)))
    assert (full["breach"], full["id"], full["number"]) == ("full-blacklist", 18, NUMBER)
    assert (full["blacklist_count"], full["blacklist_size"]) == (8, 8)

    breaches = plant(copy_row(17, times=2, blacklist_size=9, **later("n * 3600")))
    assert named(breaches) == [("surplus-repeat", 18, 17), ("blacklisted-number", 19, 17)]

    # The copies all claim to be first attempts.
    [surplus] = plant(copy_row(1, times=11, blacklist_size=10, **later("n * 3600")))
    assert (surplus["id"], surplus["repeat"], surplus["repeat_limit"]) == (28, 11, 10)

    [early] = plant("DELETE FROM history WHERE id > 1;" + copy_row(1, **later(4)))
    assert named([early]) == [("early-repeat", 2, 1)]
    assert (early["gap_ms"], early["least_wait_ms"]) == (4000, 5000)
    first, second = (row["time"] for row in bed.ctl_json("history"))
    assert bed.ctl("audit", expect=Exit.BREACH).stdout.splitlines() == [
        f"early-repeat: row 2 ({second}), {NUMBER}: called 4.000 s after the end of row 1 "
        f"({first}); the least wait is 5 s",
        "Rows:      2", "Judged:    2 automatic attempts", "Breaches:  1"]

    # A breach at the end of many pages.
    [early] = plant("DELETE FROM history WHERE id > 1;"
                    + copy_row(1, times=1000, result="'answered'", **later("n * 5"))
                    + copy_row(1, times=2, **later("6000 + n")))
    assert named([early]) == [("early-repeat", 1003, 1002)]


def test_a_true_history_holds_through_a_reboot_a_clock_step_and_pruning(make_bed):
    bed = make_bed(rules=["default 1"], steppable_clock=True, config={"policy": {"waits": 3600}})
    client = bed.client()
    bed.ctl("dial", NUMBER, expect=Exit.FAILED)
    bed.ctl("dial", NATIONAL, expect=Exit.NOT_YET)
    bed.wall_clock.set_offset(-10 * 365 * 86400)
    bed.ctl("dial", "112", "--hangup-after", 0)
    client.acquire(OTHER_NUMBER).report_not_sent()
    client.acquire(OTHER_NUMBER)
    assert clean_totals(bed) == {"finished": True, "rows": 5, "attempts": 1, "breaches": 0,
                                 "missing_rows": 0, "unbroken_from": 1, "unjudged_attempts": 1}

    bed.reboot(uptime=3700)
    bed.ctl("dial", NATIONAL, expect=Exit.FAILED)
    bed.ctl("dial", NUMBER, expect=Exit.BLACKLISTED)
    bed.ctl("dial", "--manual", NUMBER, expect=Exit.FAILED)
    bed.ctl("reset", NATIONAL)
    bed.ctl("dial", NUMBER, expect=Exit.FAILED)
    client.acquire(OTHER_NUMBER, manual=True).report(True)
    client.acquire(OTHER_NUMBER).report(False, 17)
    totals = clean_totals(bed)
    assert (totals["rows"], totals["attempts"], totals["unjudged_attempts"]) == (12, 5, 0)

    # With a home country these are two numbers. The permit is cut by the change.
    client.acquire("+12025550101")
    bed.configure({"policy": {"country-code": 33}, "history": {"max-entries": 9}})
    bed.restart_daemon(kill=True)
    client.acquire("+441632960003").report(False, 17)
    client.acquire("01632960003").report(False, 17)
    assert clean_totals(bed) == {"finished": True, "rows": 9, "attempts": 4, "breaches": 0,
                                 "missing_rows": 6, "unbroken_from": 7, "unjudged_attempts": 1}
    assert "6 pruned or lost before row 7" in bed.ctl("audit").stdout

    bed.ctl("audit", user="dialer", expect=Exit.NOT_AUTHORIZED)
    with refused("NotAuthorized"):
        bed.client("dialer").history(audit=True)
