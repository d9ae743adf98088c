"""What a fleet's operator reads: the journal, the metrics and the history in a spreadsheet."""

import contextlib
import fcntl
import math
import os
import re
import signal
import stat
from xml.etree import ElementTree

import pytest
from prometheus_client.parser import text_string_to_metric_families

from bed import NUMBER, OTHER_NUMBER, PATIENT, SOURCE, Exit, numbers, refused, wait_until
from bed.clock import Clock
from bed.journal import Journal
from bed.steps import blacklist, fail, fail_when_allowed

REFUSAL = "3c3a3d547ef64005a94fe18b648e32f8"
BLACKLISTED = "7e0545c87cf849968a3567e00d05bfec"
FULL = "6c2b7afd2eec46c3b91f1eddc2eebe1f"
RESET = "25831358bb5e4514b9873e4f3134c037"
EMERGENCY = "74cd555aa97948af90dfc6577323b1c3"
STORAGE = "ea82c1596d1c45a8b0556c0e59fcb86e"
LEFT_OUT = "6858687118d74964af14fada0630cd3b"


@pytest.fixture
def make_journal():
    with contextlib.ExitStack() as stack:
        yield lambda bed: stack.enter_context(contextlib.closing(Journal(bed)))


def refuse(client, number, error):
    with refused(error):
        client.acquire(number)


def test_each_event_has_its_id_and_fields(make_bed, make_journal):
    bed = make_bed(modem="none", start=False, speed=50, config={"policy": {"blacklist-size": 8}})
    journal = make_journal(bed)
    client = journal.start_daemon()
    bed.ctl("barring", "block", OTHER_NUMBER)
    refuse(client, OTHER_NUMBER, "Barred")
    blacklist(client, NUMBER, *numbers(7))
    refuse(client, NUMBER, "Blacklisted")
    client.acquire("112").report(True)
    bed.ctl("reset", NUMBER, user="admin")

    masked = {"AUTOCALLD_NUMBER": "+44…001"}
    journal.wait_for(MESSAGE_ID=REFUSAL, AUTOCALLD_REASON="barred")
    journal.wait_for(MESSAGE_ID=REFUSAL, AUTOCALLD_REASON="blacklisted", PRIORITY="5",
                     AUTOCALLD_KIND="automatic", AUTOCALLD_RESULT="refused", **masked)
    journal.wait_for(MESSAGE_ID=BLACKLISTED, AUTOCALLD_CAUSE="1", AUTOCALLD_CATEGORY="3",
                     AUTOCALLD_BLACKLIST_COUNT="1", PRIORITY="4", **masked)
    journal.wait_for(MESSAGE_ID=FULL, AUTOCALLD_BLACKLIST_COUNT="8", AUTOCALLD_BLACKLIST_SIZE="8")
    journal.wait_for(MESSAGE_ID=EMERGENCY, AUTOCALLD_NUMBER="112", AUTOCALLD_RESULT="answered")
    assert "admin" in journal.wait_for(MESSAGE_ID=RESET, **masked)["AUTOCALLD_CALLER"]
    assert len(journal.entries(MESSAGE_ID=BLACKLISTED)) == 8
    assert len(journal.entries(MESSAGE_ID=FULL)) == 1
    assert journal.entries() == journal.entries(SYSLOG_IDENTIFIER="autocalld")
    assert not re.search("1632960|7700900", str(journal.entries()))
    assert bed.daemon.log == ""


def test_a_stricter_setting_and_a_damaged_store_are_logged(make_bed, make_journal):
    bed = make_bed(modem="none", start=False, speed=20)
    journal = make_journal(bed)
    client = journal.start_daemon()
    fail(client, NUMBER)
    fail_when_allowed(client, NUMBER)
    bed.stop_daemon()
    assert not journal.entries(MESSAGE_ID=BLACKLISTED)

    bed.configure({"policy": {"repeats": 1}, "log": {"show-numbers": True}})
    journal.start_daemon()
    journal.wait_for(MESSAGE_ID=BLACKLISTED, AUTOCALLD_NUMBER=NUMBER)
    bed.stop_daemon()
    journal.start_daemon()
    bed.stop_daemon()
    assert len(journal.entries(MESSAGE_ID=BLACKLISTED)) == 1

    (bed.state_dir / "autocalld.db").write_bytes(b"not a database\n" * 1000)
    journal.start_daemon()
    journal.wait_for(MESSAGE_ID=STORAGE, AUTOCALLD_STATE="damaged")
    values = scrape(bed)
    assert values["storage_state", "damaged"] == 1 and "blacklist_entries" not in values


def test_a_storm_is_counted_and_hides_nothing_else(make_bed, make_journal):
    bed = make_bed(modem="none", start=False, speed=20)
    journal = make_journal(bed)
    client = journal.start_daemon()
    storm, began = numbers(300), bed.clock.now()
    for number in storm:
        with refused("NoModem"):
            client.dial(number)
    minutes = math.ceil((bed.clock.now() - began) / 60)
    for _ in range(150):
        client.acquire(OTHER_NUMBER).report(True)
    blacklist(client, NUMBER)
    client.acquire("112").report(True)
    client.reset(NUMBER)

    def accounted_for(topic):
        return sum(int(entry.get("AUTOCALLD_LEFT_OUT", 1))
                   for entry in journal.entries(AUTOCALLD_TOPIC=topic))

    for message_id in (BLACKLISTED, EMERGENCY, RESET):
        journal.wait_for(MESSAGE_ID=message_id)
    wait_until(lambda: (accounted_for("refusal"), accounted_for("call")) == (len(storm), 152),
               "each event to be logged or counted")
    journal.wait_for(MESSAGE_ID=LEFT_OUT, AUTOCALLD_TOPIC="refusal")
    assert len(journal.entries(MESSAGE_ID=REFUSAL)) <= 30 * (minutes + 1)


def test_a_stderr_that_nobody_reads_holds_up_nothing(make_bed):
    bed = make_bed(modem="none", start=False)
    fifo = bed.dir / "stderr"
    os.mkfifo(fifo)
    with open(os.open(fifo, os.O_RDWR | os.O_NONBLOCK), "r+b", buffering=0) as pipe:
        pipe.write(b"\n" * fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ))
        client = bed.client()
        for reader_returns in (False, True):
            bed.start_daemon(launcher=["sh", "-c", 'exec "$@" 2>"$0"', fifo])
            for _ in range(100):
                client.acquire(NUMBER).report(True)
            if not reader_returns:
                bed.stop_daemon()
        text = pipe.read()
        bed.stop_daemon()
        text += pipe.read() or b""
    assert re.search(r"^\S+Z autocalld: automatic call to \+44…001: answered", text.decode(), re.M)
    assert text.count(b"answered") == 60 and b"40 more of the kind 'call'" in text


def test_the_catalog_and_the_manual_have_each_id():
    ids = {REFUSAL, BLACKLISTED, FULL, RESET, EMERGENCY, STORAGE, LEFT_OUT}
    for path in ("daemon/log-writer.c", "data/autocalld.catalog", "docs/monitoring.md"):
        assert set(re.findall(r"\b[0-9a-f]{32}\b", (SOURCE / path).read_text())) == ids


def parse(text):
    """{name or (name, label values…): value}, without the names' prefix."""
    values = {}
    for family in text_string_to_metric_families(text):
        assert family.documentation and family.type in ("gauge", "counter")
        for sample in family.samples:
            name = sample.name.removeprefix("autocalld_")
            values[(name, *sample.labels.values()) if sample.labels else name] = sample.value
    return values


def scrape(bed):
    return parse(bed.ctl("metrics", user="dialer").stdout)


def test_metrics_follow_the_service(make_bed):
    bed = make_bed(rules=["default 17"], config=PATIENT)
    client = bed.client()
    before = scrape(bed)
    assert before["up"] == before["modem_state", "ready"] == before["storage_state", "ok"] == 1
    assert before["refusals_total", "too-soon"] == before["modem_state", "absent"] == 0
    assert before["blacklist_size"] == 64 and before["ssac_factor_ratio", "voice"] == 1

    bed.ctl("dial", NUMBER, expect=Exit.FAILED)
    for _ in range(5):
        refuse(client, NUMBER, "TooSoon")
    client.acquire(OTHER_NUMBER)
    bed.ctl("ssac", "set", "voice", "p05", "s64", "11111")
    text = bed.ctl("metrics").stdout
    assert "1632960" not in text
    assert dict(parse(text).items() - before.items()) == {
        ("attempts_total", "automatic", "failed"): 1, ("attempts_total", "automatic", "refused"): 5,
        ("refusals_total", "too-soon"): 5, ("ssac_factor_ratio", "voice"): 0.05,
        "waiting_numbers": 1, "calls": 1}
    assert {"labels": {"reason": "too-soon"}, "value": 5} in (
        bed.ctl_json("metrics")["autocalld_refusals_total"]["samples"])
    denied = bed.ctl("metrics", user="outsider", expect=Exit.NOT_AUTHORIZED)
    assert parse(denied.stdout) == {"up": 0}


def test_totals_outlast_the_history(make_bed):
    bed = make_bed(modem="none", speed=50, config={"history": {"max-entries": 100}})
    client = bed.client()
    blacklist(client, NUMBER)
    assert scrape(bed)["blacklist_entries"] == 1
    for _ in range(250):
        client.acquire(OTHER_NUMBER).report(True)
    client.call("ResetAll")
    assert len(client.history()) < 250
    assert scrape(bed).items() >= {
        ("attempts_total", "automatic", "answered"): 250, ("refusals_total", "blacklisted"): 0,
        "blacklistings_total": 1, "resets_total": 1, "blacklist_entries": 0}.items()


def test_the_metrics_file_is_replaced_and_never_stale(make_bed):
    bed = make_bed(modem="none")
    folder = bed.dir / "textfiles"
    folder.mkdir()
    path = folder / "autocalld.prom"
    assert bed.ctl("metrics", "--output", path).stdout == ""
    assert stat.S_IMODE(path.stat().st_mode) == 0o644
    with path.open() as being_read:
        bed.daemon.send_signal(signal.SIGSTOP)
        bed.ctl("metrics", "--output", path, env=Clock(bed.spawn, 20).env)
        assert parse(being_read.read())["up"] == 1
    assert parse(path.read_text()) == {"up": 0}
    bed.stop_daemon()
    assert scrape(bed) == {"up": 0}
    assert list(folder.iterdir()) == [path]

    os.mkfifo(folder / "fifo")
    for bad in (folder / "fifo", folder, folder / "missing" / "autocalld.prom"):
        assert "--output" in bed.ctl("metrics", "--output", bad, expect=Exit.USAGE).stderr


def test_a_spreadsheet_keeps_numbers_as_text(make_bed):
    bed = make_bed(modem="none")
    client = bed.client()
    dialled = [NUMBER, "01632960002", "112", "sip:=1+1@example.org"]
    for number in dialled:
        fail(client, number)
    kept = [row["number"] for row in bed.ctl_json("history")]
    assert kept[:3] == dialled[:3] and "=1+1" in kept[3]
    (bed.dir / "calls.csv").write_text(bed.ctl("history", "--csv").stdout)
    bed.run("ssconvert", "-T", "Gnumeric_XmlIO:sax:0", bed.dir / "calls.csv", bed.dir / "calls.xml",
            env={"HOME": bed.dir, "GSETTINGS_BACKEND": "memory"})

    cells = ElementTree.parse(bed.dir / "calls.xml").findall(".//{*}Cell")
    number, text = "40", "60"
    # A formula has no ValueType.
    assert all(cell.get("ValueType") for cell in cells)
    columns = [[(cell.get("ValueType"), cell.text) for cell in cells if cell.get("Col") == column]
               for column in ("1", "4")]
    assert columns[0] == [(text, value) for value in ["number", *kept]]
    assert columns[1] == [(text, "cause")] + [(number, "17")] * len(kept)
