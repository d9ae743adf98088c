"""Decisions, start-up and pages of history with a large store, beside a store without the bulk."""

import contextlib
import sqlite3
import subprocess
import time
from statistics import median

from gi.repository import Gio, GLib

from bed import DAEMON, NUMBER, wait_until
from bed.client import NAME, PERMIT
from bed.load import fill_store, memory_kib
from bed.waiting import PATIENCE_S

from .figure import Figure, scaled
from .rig import Stopwatch, open_bed

# One short of the most that can be set, since a full list refuses every attempt.
LISTED = 99_999
ROWS = 1_000_000
NUMBERS_IN_HISTORY = 500
CHECKS = 2000
ATTEMPT_ROUNDS = 40
ATTEMPTS_IN_A_ROUND = 10
STARTS = 15
PAGES = 49
PAGE_ROWS = 100

# E.164 gives the code 999 to no country. The step scatters the numbers, and repeats none.
FILLER = "+999%010d"
STEP = 7_654_321
FIRST_ROW_US = 1_700_000_000 * 10**6
# A row a second. The clock is once far ahead, and is in 1970 for a while after each "boot".
ROW_TIME = f"""CASE WHEN n = 100 THEN {2 * FIRST_ROW_US} WHEN n % 1000 BETWEEN 1 AND 5 THEN n
               ELSE {FIRST_ROW_US} + n * 1000000 END"""


def filler(n):
    return FILLER % (n * STEP % 10**10)


def filler_sql(n):
    return f"printf('{FILLER}', ({n}) * {STEP} % {10**10})"


def fill(bed, listed, rows):
    """filler(1) to filler(listed) are then blacklisted."""
    bed.client().acquire(NUMBER).report(False, 1)
    fill_store(bed, "numbers", listed, number=filler_sql("n"), failures="2", blacklisted_us="n")
    if rows:
        fill_store(bed, "history", rows - 1, id="NULL", time_us=ROW_TIME,
                   began_ms="began_ms + n * 1000", ended_ms="ended_ms + n * 1000",
                   number=filler_sql(f"n % {NUMBERS_IN_HISTORY}"),
                   bucket=f"n % {NUMBERS_IN_HISTORY} * {STEP} % {10**7}")
    assert bed.client()["BlacklistCount"] == listed


def in_turns(rounds, what, unit, target, sample, ours, theirs):
    """sample(side, round) gives a list of times."""
    samples = [], []
    for turn in range(rounds):
        for side, kept in zip((ours, theirs), samples):
            kept += sample(side, turn)
    return Figure(what, median(samples[0]), median(samples[1]), unit, target)


def start_up_ms(bed, ask):
    """From exec until ask(client) returns."""
    client = bed.client()
    bed.stop_daemon()
    owners = []
    watch = client.connection.signal_subscribe(
        "org.freedesktop.DBus", None, "NameOwnerChanged", None, NAME, Gio.DBusSignalFlags.NONE,
        lambda *signal: owners.append(signal[-1][2]))
    patience = GLib.timeout_add_seconds(PATIENCE_S, lambda: owners.append("none came") or True)
    client.call_bus("GetId")

    began = time.perf_counter()
    with subprocess.Popen([DAEMON, "--config", bed.config_file, "--state-dir", bed.state_dir],
                          env=bed.env, stderr=subprocess.DEVNULL) as service:
        try:
            while not any(owners):
                GLib.MainContext.default().iteration(True)
            ask(client)
            took = time.perf_counter() - began
        finally:
            service.terminate()
    GLib.source_remove(patience)
    client.connection.signal_unsubscribe(watch)
    wait_until(lambda: not client.has_owner(), "the bus name to be released")
    assert service.returncode == 0
    return took * 1000


def ask_for_decision(client):
    """The service holds this back until it has read its store."""
    assert client.check(filler(1))[1] == "blacklisted"


def ask_for_emergency_permit(client):
    client.acquire("112")


def time_decisions(large, empty, listed, scale):
    with Stopwatch(large) as ours, Stopwatch(empty) as theirs:
        def check_listed(watch, turn):
            number = filler(1 + turn * 47 % listed if watch is ours else 1)
            return watch.round_trips_us("ok", "Check", "s", number)

        def check_unlisted(watch, turn):
            return watch.round_trips_us("ok", "Check", "s", filler(listed + 1 + turn))

        def attempts(watch, turn):
            for n in range(ATTEMPTS_IN_A_ROUND):
                [permit] = watch.call("Acquire", "sa{sv}",
                                      filler(listed + 1 + turn * ATTEMPTS_IN_A_ROUND + n))
                assert permit.answer.startswith("/"), permit
                [report] = watch.round_trips_us("ok", "Report", "bu", 17, path=permit.answer,
                                                interface=PERMIT)
                yield (permit.answered - permit.sent) * 1e6 + report

        reasons = [large.client().check(filler(n))[1] for n in (1, listed, listed + 1)]
        assert reasons == ["blacklisted", "blacklisted", "ok"], reasons
        for what, rounds, sample in (("Check, listed number", CHECKS, check_listed),
                                     ("Check, unlisted number", CHECKS, check_unlisted),
                                     ("Acquire and Report", ATTEMPT_ROUNDS, attempts)):
            yield in_turns(scaled(rounds, scale), f"Large store: {what}", "µs", 1.2, sample,
                           ours, theirs)


def keep_only(bed, page, source):
    """The bed's history becomes that page of the source's."""
    bed.stop_daemon()
    with contextlib.closing(sqlite3.connect(bed.state_dir / "autocalld.db")) as store, store:
        store.execute("ATTACH ? AS source", [str(source.state_dir / "autocalld.db")])
        store.execute("DELETE FROM main.history")
        store.executemany("INSERT INTO main.history SELECT * FROM source.history WHERE id = ?",
                          [[row["id"]] for row in page])
    bed.start_daemon()


def time_pages(large, small, rows, scale):
    def since(row):
        return FIRST_ROW_US + row * 10**6

    for what, filters in {
        "the newest page": {"newest": True},
        "a page in the middle": {"after": rows // 2},
        "a page for one number": {"number": filler(7)},
        "a page since a time": {"since": since(rows * 9 // 10)},
        "the newest few since a time": {"since": since(rows - 20), "newest": True},
    }.items():
        page = large.client().history(limit=PAGE_ROWS, **filters)
        keep_only(small, page, large)
        assert page and small.client().history(limit=PAGE_ROWS, **filters) == page
        with Stopwatch(large) as ours, Stopwatch(small) as theirs:
            yield in_turns(
                scaled(PAGES, scale), f"Large store: {what}", "µs", 2,
                lambda watch, _: watch.round_trips_us("ok", "GetHistory", "a{sv}", filters),
                ours, theirs)


def measure(scale):
    listed, rows = scaled(LISTED, scale), scaled(ROWS, scale)
    config = {"policy": {"blacklist-size": LISTED + 1}, "history": {"max-entries": rows}}
    with (open_bed(modem="none", config=config) as large,
          open_bed(modem="none", config=config) as empty):
        fill(large, listed, rows)
        fill(empty, 1, 0)
        for what, field in ("resident", "VmRSS"), ("private", "RssAnon"):
            yield Figure(f"Large store: {what} memory", memory_kib(large.daemon, field),
                         memory_kib(empty.daemon, field), "KiB")
        with open_bed(modem="none", config=config) as small:
            yield from time_pages(large, small, rows, scale)
        yield from time_decisions(large, empty, listed, scale)
        for what, ask in (("a decision", ask_for_decision),
                          ("an emergency call", ask_for_emergency_permit)):
            yield in_turns(scaled(STARTS, scale), f"Large store: start-up, until {what}", "ms", 3,
                           lambda bed, _: [start_up_ms(bed, ask)], large, empty)
