"""Floods and long use. tools/test-load runs these at full size, and shows the figures."""

import os
import signal
import time

import pytest
from gi.repository import Gio, GLib

from bed import NUMBER, OTHER_NUMBER, PATIENT, numbers, wait_until
from bed.client import MANAGER, NAME, PERMIT, ROOT
from bed.load import LOAD_CLIENT, SANITIZED, fill_history, fill_store, send, stopped, usage

REFUSALS = int(os.environ.get("LOAD_REFUSALS", 2000))
ATTEMPTS = int(os.environ.get("LOAD_ATTEMPTS", 300))
FLOOD = int(os.environ.get("LOAD_FLOOD", 1500))
ROUNDS = 5
LIMIT_EXCEEDED = "org.autocalld1.Error.LimitExceeded"


@pytest.fixture
def show(capsys):
    """Prints a figure in a run of tools/test-load, without the logs of the bed."""
    def print_figure(text):
        if "LOAD_FLOOD" in os.environ:
            with capsys.disabled():
                print(text)

    return print_figure


def last(replies):
    assert {reply.error for reply in replies} == {None}
    return max(reply.serial for reply in replies)


@pytest.mark.parametrize("mode, count", [("refusals", REFUSALS), ("attempts", ATTEMPTS)])
def test_long_use_leaves_memory_descriptors_and_the_store_flat(make_bed, show, mode, count):
    # The history grows until it is full, which it is here after the first round.
    bed = make_bed(modem="none", config={**PATIENT, "history": {"max-entries": ATTEMPTS // ROUNDS}})
    client, dialled = bed.client(), numbers(50)
    for number in dialled if mode == "refusals" else []:
        client.acquire(number).report(False, 17)

    samples = []
    for done in range(1, ROUNDS + 1):
        took = bed.run(LOAD_CLIENT, mode, count // ROUNDS, *dialled, timeout=None).stdout.split()
        samples.append(usage(bed))
        show(f"{done * count // ROUNDS} {mode}: {samples[-1]}, {took[-1]} s")

    settled, end = samples[1], samples[-1]
    assert end.descriptors == settled.descriptors
    assert end.store_kib <= settled.store_kib + 256
    # ASan holds freed memory back, and reports leaks itself.
    assert SANITIZED or end.heap_kib <= settled.heap_kib + 1024


def test_an_emergency_call_overtakes_the_queue_and_others_take_turns(make_bed):
    bed = make_bed(config={"policy": {"blacklist-size": 1000}})
    bed.client().acquire(NUMBER).report(False, 17)
    fill_store(bed, "numbers", 300, number="printf('+447700900%03d', n)", blacklisted_us="1")
    flooder, other = bed.client("line"), bed.client("dialer")
    admin = bed.client("admin")

    with stopped(bed):
        flood = send(admin, "ListBlacklist", times=50)
        own = send(admin, "Dial", "sa{sv}", "112", {})
        others = send(other, "Dial", "sa{sv}", "112", {})
        ordinary = send(other, "Check", "s", NUMBER)
    assert last(own() + others() + ordinary()) < last(flood())
    bed.sim.wait_for("setup")

    with stopped(bed):
        flood = send(flooder, "CheckPermit", "sa{sv}", NUMBER, {}, times=100)
        permit = send(flooder, "Acquire", "sa{sv}", "112", {})
    assert last(permit()) < last(flood())


def test_pages_of_history_hold_up_no_attempt_and_their_queue_is_bounded(make_bed):
    bed = make_bed(modem="none")
    fill_history(bed, 1000)
    reader, dialer = bed.client("admin"), bed.client("line")
    page = "GetHistory", "a{sv}", {"limit": GLib.Variant("u", 100)}

    with stopped(bed):
        pages = send(reader, *page, times=30)
        permit = send(dialer, "Acquire", "sa{sv}", OTHER_NUMBER, {})
    assert last(permit()) < last(pages())

    with stopped(bed):
        send(reader, "GetHistory", "a{sv}", {}, times=1500, answered=False)
        surplus = send(reader, "Check", "s", NUMBER, times=20)
        emergency = send(reader, "Acquire", "sa{sv}", "112", {})
    assert emergency()[0].error is None
    # One that slipped in as a page was finished waits for the other pages.
    assert any(reply.error == LIMIT_EXCEEDED and "1024 requests" in reply.text
               for reply in surplus(at_least=1))
    assert dialer.call("CheckPermit", "sa{sv}", "112", {})[0]


def test_a_report_counts_though_its_sender_leaves_with_requests_waiting(make_bed):
    bed = make_bed(modem="none", config=PATIENT)
    dialer = bed.client("line")
    permit = dialer.acquire(NUMBER)
    with stopped(bed):
        send(dialer, "CheckPermit", "sa{sv}", NUMBER, {}, times=200, answered=False)
        send(dialer, "Report", "bu", True, 0, path=permit.path, interface=PERMIT, answered=False)
        dialer.close()
    client = bed.client()
    assert [row["result"] for row in wait_until(client.history)] == ["answered"]


def test_one_client_cannot_use_up_the_checks_that_emergency_callers_need(bed):
    bed.start_polkit().send_signal(signal.SIGSTOP)
    flooder, other = bed.client("outsider"), bed.client("outsider")
    with stopped(bed):
        send(flooder, "Dial", "sa{sv}", "112", {}, times=200, answered=False)
        call = send(other, "Dial", "sa{sv}", "112", {})
    assert call()[0].error is None


def test_descriptors_are_not_taken_in(make_bed):
    bed = make_bed(modem="none")
    with open(os.devnull) as file, pytest.raises(GLib.Error, match="NotSupported"):
        descriptors = Gio.UnixFDList()
        descriptors.append(file.fileno())
        bed.client().connection.call_with_unix_fd_list_sync(
            NAME, ROOT, MANAGER, "Check", GLib.Variant("(s)", [NUMBER]), None,
            Gio.DBusCallFlags.NONE, -1, descriptors, None)


@pytest.mark.parametrize("mode, count", [
    ("unanswered", FLOOD), ("history", FLOOD), ("huge", FLOOD // 200)])
def test_emergency_calls_go_during_a_flood_that_takes_little_memory(make_bed, show, mode, count):
    bed = make_bed(config=PATIENT)
    fill_history(bed, 1000)
    before = usage(bed).heap_kib
    flood = bed.spawn("load-client", [LOAD_CLIENT, mode, count, NUMBER], checked=True)
    flood.wait_until(lambda: flood.lines, "its start")

    delays, peak = [], before
    while flood.running or not delays:
        caller = bed.client("dialer")
        began = time.monotonic()
        call = caller.dial("112")
        delays.append(time.monotonic() - began)
        bed.sim.wait_for("setup", len(delays))
        peak = max(peak, usage(bed).heap_kib)
        call.hangup()
        call.wait_for(State="ended")
        caller.close()
    delays.sort()
    show(f"{count} {mode} in {flood.lines[-1]} s: heap from {before} to at most {peak} KiB; "
         f"{len(delays)} emergency calls, median {delays[len(delays) // 2] * 1000:.0f} ms, "
         f"longest {delays[-1] * 1000:.0f} ms")
    assert SANITIZED or peak <= before + 32 * 1024
