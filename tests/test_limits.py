"""Past each limit of docs/limits.md the refusal is clear, under caps on memory and CPU time."""

import contextlib
import re
import sqlite3

from gi.repository import GLib

from bed import CTL, DAEMON, NUMBER, OTHER_NUMBER, PATIENT, SOURCE, Exit, numbers, refused
from bed.load import SANITIZED, fill_store, send

MIB = 1024 * 1024
# A program that passes a cap is killed, which fails the test. ASan maps terabytes.
CAPS = ["--cpu=60"] if SANITIZED else ["--cpu=20", f"--data={256 * MIB}"]
SIMSERVS = '<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap">{}</simservs>'


def cap(bed):
    bed.run("prlimit", "--pid", bed.daemon.pid, *CAPS)


def test_the_table_is_true_to_the_code():
    defined = {}
    for path in (SOURCE / "daemon").rglob("*.[ch]"):
        defined.update(re.findall(r"^#define (\w+) (\d+)$", path.read_text(), re.MULTILINE))
    table = (SOURCE / "docs/limits.md").read_text()
    for row, names in {
        "A number as typed": "ACD_NUMBER_MAX_INPUT",
        "Its parts": "ACD_NUMBER_MAX_DIGITS ACD_NUMBER_MAX_TONES ACD_NUMBER_MAX_ADDRESS",
        "The configuration file": "ACD_INI_MAX_BYTES",
        "A line in it, other than a comment": "ACD_INI_MAX_LINE_BYTES",
        "A command line on the AT port": "ACD_PORT_MAX_LINE",
        "A line from an AT modem": "ACD_AT_MAX_LINE",
        "A rule document":
            "ACD_SIMSERVS_MAX_MIB ACD_SIMSERVS_MAX_DEPTH ACD_SIMSERVS_MAX_ELEMENTS",
        "Names in a rule document": "ACD_SIMSERVS_MAX_RULE_ID MAX_NAMESPACE_BYTES",
        "Numbers in one edit of the rules": "ACD_EDIT_MAX_NUMBERS",
        "Numbers with a running counter": "ACD_LEDGER_MAX_COUNTERS",
        "Series": "ACD_MAX_SERIES_PER_OWNER",
        "Open permits": "ACD_MAX_PERMITS_PER_OWNER",
        "Calls, series and permits together": "ACD_MAX_CALLS",
        "Calls created through ModemManager's API": "MAX_CALLS_PER_USER",
        "Tones waiting to be sent": "MAX_QUEUED_TONES",
        "Unanswered D-Bus requests": "ACD_MAX_UNANSWERED ACD_MAX_UNANSWERED_MIB",
    }.items():
        stated = re.search(rf"^\| {row} \| (.*?) \|", table, re.MULTILINE)[1].replace(",", "")
        assert re.findall(r"\d+", stated) == [defined[name] for name in names.split()], row


def test_files_far_past_a_limit_are_refused(make_bed):
    bed = make_bed(modem="none", start=False)
    path = bed.dir / "file"
    config, rules = [DAEMON, "--check-config", "--config"], [CTL, "barring", "check"]
    for command, content, complaint in [
        (config, None, "65536"),
        (config, "[policy]\nwaits=" + "5;" * 30_000, "1024"),
        (rules, None, "4 MiB"),
        (rules, SIMSERVS.format("<a>" * 1_000_000), "32 deep"),
        (rules, SIMSERVS.format("<a/>" * 1_000_000), "200000 elements"),
    ]:
        with path.open("w") as file:
            # A sparse file, four times the cap on memory.
            file.write(content) if content else file.truncate(1024 * MIB)
        result = bed.run("prlimit", *CAPS, *command, path, expect=Exit.USAGE)
        assert complaint in result.stdout + result.stderr


def test_requests_far_past_a_limit_are_refused(make_bed):
    bed = make_bed(modem="none")
    cap(bed)
    client = bed.client("dialer")
    for size, error, complaint in [(MIB, "InvalidNumber", "512 bytes"),
                                   (5 * MIB, "LimitExceeded", "4 MiB")]:
        with refused(error) as caught:
            client.check("1" * size)
        assert complaint in caught.value.message and len(caught.value.message) < 200
    assert client.check(NUMBER)[0]


def test_series_and_permits_are_limited_for_each_user_and_in_all(make_bed):
    bed = make_bed(modem="none")
    cap(bed)
    fresh = iter(numbers(1000) + [f"+4416329601{i:02}" for i in range(100)])
    dialer, line, admin = map(bed.client, ["dialer", "line", "admin"])
    series = {"retry": GLib.Variant("b", True)}

    def take(client, method, options, count):
        # Several at once share a sync.
        for done in range(0, count, 32):
            replies = [send(client, method, "sa{sv}", next(fresh), options)
                       for _ in range(min(32, count - done))]
            assert {wait()[0].error for wait in replies} == {None}

    take(line, "Acquire", {}, 511)
    permit = line.acquire(OTHER_NUMBER)
    with refused("LimitExceeded") as caught:
        line.acquire(NUMBER)
    assert "512 for each user" in caught.value.message

    take(admin, "Acquire", {}, 1024 - 128 - 512 - 1)
    take(dialer, "Dial", series, 128)
    with refused("LimitExceeded") as caught:
        dialer.dial(NUMBER, retry=True)
    assert "128 for each user" in caught.value.message

    take(admin, "Acquire", {}, 1)
    for request in admin.acquire, lambda number: admin.dial(number, retry=True):
        with refused("LimitExceeded") as caught:
            request(NUMBER)
        assert "1024 in all" in caught.value.message

    line.acquire("112").report(True)
    assert admin.call("GetCounters")["calls"] == 1024
    permit.report(True)
    line.acquire(NUMBER)
    # Before the clients leave, which would have each permit booked as a failure.
    bed.stop_daemon()


def test_no_counter_makes_way_for_a_new_number(make_bed):
    bed = make_bed(modem="none", config=PATIENT)
    client = bed.client()
    client.acquire(NUMBER).report(False, 17)
    fill_store(bed, "numbers", 99_998, number="printf('user%d@example.org', n)")
    cap(bed)

    client.acquire(OTHER_NUMBER).report(False, 17)
    newcomer, other = numbers(2)
    with refused("LimitExceeded") as caught:
        client.acquire(newcomer)
    assert "100000 numbers" in caught.value.message
    client.acquire("112").report(False, 17)
    for number in NUMBER, OTHER_NUMBER, "user1@example.org", "user99998@example.org":
        assert client.check(number)[1] == "too-soon"

    client.reset(OTHER_NUMBER)
    client.acquire(newcomer).report(False, 17)
    assert client.check(other)[1] == "limit-exceeded"
    bed.stop_daemon()
    with contextlib.closing(sqlite3.connect(bed.state_dir / "autocalld.db")) as store:
        assert store.execute("SELECT count(*), min(failures) FROM numbers").fetchone() == (
            100_000, 1)
