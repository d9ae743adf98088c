"""A disk or store that fails stops automatic calls only, and nothing on it is lost."""

import contextlib
import os
import sqlite3
from pathlib import Path

from bed import DAEMON, NUMBER, OTHER_NUMBER, Exit, numbers, refused, wait_until
from bed.steps import blacklist, talk, wait_for_store
from bed.tap import Tap
from bed.terminal import Terminal

# The store tries again every 5 s.
SPEED = 4


def store_of(bed):
    return bed.state_dir / "autocalld.db"


def files_of(bed):
    """The store and its log. SQLite may make an empty log just to read."""
    return {path.name: path.read_bytes() for path in bed.state_dir.glob("autocalld.db*")
            if not path.name.endswith("-shm") and path.stat().st_size}


def assert_only_automatic_calls_stop(bed, state, *advice):
    client = bed.client()
    [problem] = client.wait_for(StorageState=state)["Problems"]
    assert all(words in problem for words in (str(store_of(bed)), *advice)), problem
    seen = len(bed.sim.setups())
    with refused("StorageFailed"):
        client.dial(OTHER_NUMBER)
    with refused("StorageFailed"):
        client.reset(NUMBER)
    talk(client, OTHER_NUMBER, manual=True)
    talk(client, "112")
    assert len(bed.sim.setups()) == seen + 2


def assert_recovers(bed):
    """With the calls that assert_only_automatic_calls_stop() made, now on disk."""
    client = bed.client()
    assert client.wait_for(StorageState="ok")["Problems"] == []
    talk(client, OTHER_NUMBER)
    wait_for_store(client)
    bed.restart_daemon(kill=True)
    assert client.check(NUMBER)[1] == "blacklisted"
    answered = [row["kind"] for row in client.history() if row["result"] == "answered"]
    assert answered[-3:] == ["manual", "emergency", "automatic"]


class SmallDisk:
    """A tmpfs on the state directory. Only the programs that the bed starts from now on see it."""

    def __init__(self, bed, size):
        self._bed = bed
        holder = bed.spawn(
            "disk", ["sh", "-c", f'mount -t tmpfs -o size={size} none "$0" && echo up && exec cat',
                     bed.state_dir], wrapper=["unshare", "--mount"], quiet=True)
        holder.wait_until(lambda: holder.lines, "its mount")
        bed.enter_mounts_of(holder)
        self.filler = Path(f"/proc/{holder.pid}/root{bed.state_dir}/filler")

    def fill(self):
        with open(self.filler, "ab", buffering=0) as filler, contextlib.suppress(OSError):
            while True:
                filler.write(bytes(65536))
        assert os.statvfs(self.filler).f_bavail == 0

    def remount(self, mode):
        self._bed.run("mount", "-o", f"remount,{mode}", self._bed.state_dir)


def start_on_small_disk(make_bed):
    bed = make_bed(speed=SPEED, start=False)
    disk = SmallDisk(bed, "6m")
    bed.start_sim()
    bed.start_daemon()
    blacklist(bed.client(), NUMBER)
    return bed, disk


def test_a_full_disk_stops_automatic_calls_once_the_reserve_is_used(make_bed):
    bed, disk = start_on_small_disk(make_bed)
    client = bed.client()
    disk.fill()
    talk(client, OTHER_NUMBER)
    bed.restart_daemon(kill=True)
    disk.fill()

    attempts = 0
    with refused("StorageFailed"):
        for number in numbers(1000):
            client.acquire(number).report(False, 17)
            attempts += 1
    print(f"the reserve held {attempts} attempts")
    assert attempts >= 50
    assert_only_automatic_calls_stop(bed, "failed", "disk is full", "has room")

    disk.filler.unlink()
    assert_recovers(bed)
    assert all(client.explain(number)["failures"] == 1 for number in numbers(attempts))


def test_a_read_only_disk(make_bed):
    bed, disk = start_on_small_disk(make_bed)
    bed.stop_daemon(kill=True)
    disk.remount("ro")
    bed.start_daemon()
    assert_only_automatic_calls_stop(bed, "failed", "is writable")
    disk.remount("rw")
    assert_recovers(bed)


def test_a_store_that_another_program_has_locked(make_bed):
    bed = make_bed(speed=SPEED)
    client = bed.client()
    blacklist(client, NUMBER)
    with contextlib.closing(sqlite3.connect(store_of(bed), timeout=30)) as other:
        other.execute("BEGIN IMMEDIATE")
        with refused("StorageFailed"):
            client.dial(OTHER_NUMBER)
        assert not bed.sim.setups()
        assert_only_automatic_calls_stop(bed, "failed", "is locked")
    assert_recovers(bed)


def test_a_damaged_or_newer_store_is_left_as_it_is(bed):
    client = bed.client()
    store, log = store_of(bed), bed.state_dir / "autocalld.db-wal"
    client.acquire(NUMBER).report(False, 17)
    wait_for_store(client)
    bed.stop_daemon(kill=True)
    logged = log.read_bytes()
    bed.start_daemon()
    bed.stop_daemon()
    whole = store.read_bytes()
    format_2 = whole[:60] + (2).to_bytes(4, "big") + whole[64:]
    page = 4096

    for content, beside, state, advice in [
        (format_2, b"", "too-new", "install that release again"),
        (whole[:page] + b"\xff" * (len(whole) - page), b"", "damaged", "reset --all"),
        (whole[:2 * page], b"", "damaged", "reset --all"),
        (whole[:-100], b"", "damaged", "cut short"),
        (b"", logged, "damaged", "it is empty"),
        (None, logged, "damaged", "it is missing"),
    ]:
        store.unlink()
        if content is not None:
            store.write_bytes(content)
        log.write_bytes(beside)
        before = files_of(bed)
        bed.start_daemon()
        assert_only_automatic_calls_stop(bed, state, advice)
        assert "not known" in bed.ctl("status").stdout
        if state == "too-new":
            with refused("StorageFailed"):
                client.call("ResetAll")
        bed.stop_daemon()
        assert files_of(bed) == before

    bed.start_daemon()
    client.call("ResetAll")
    talk(client, NUMBER)
    assert (bed.state_dir / "autocalld.db.damaged-1-wal").read_bytes() == logged


def test_an_emergency_call_goes_while_a_sync_is_held_up(make_bed):
    bed = make_bed(start=False)
    tap = Tap(bed)
    bed.start_sim()
    bed.start_daemon(env=tap.env)
    client = bed.client()
    talk(client, NUMBER)
    wait_for_store(client)

    tap.hold_syncs()
    automatic = bed.spawn_ctl("dial", OTHER_NUMBER)
    wait_until(lambda: client.check(OTHER_NUMBER)[1] == "call-in-progress", "the attempt")
    wait_until(tap.sync_is_held, "its sync")
    emergency = client.dial("112")
    emergency.wait_for(State="active")
    assert len(bed.sim.setups()) == 2
    tap.hold_syncs(False)
    assert automatic.wait() != Exit.OK
    assert emergency["State"] == "active"
    assert not bed.sim.setups(OTHER_NUMBER)
    assert client.history()[-1]["kind"] == "emergency"


def test_a_second_service_on_the_folder_harms_nothing(make_bed):
    bed = make_bed(modem="at", start=False)
    port = bed.dir / "run/tty"
    bed.configure({"at-port": {"path": port}})
    bed.start_sim()
    bed.start_daemon()
    client = bed.client()
    call = client.dial(NUMBER)
    call.wait_for(State="active")
    wait_for_store(client)
    alias = bed.dir / "alias"
    alias.symlink_to(bed.state_dir)
    before = files_of(bed), os.readlink(port), port.lstat().st_ino

    for folder in (bed.state_dir, alias):
        second = bed.run(DAEMON, "--config", bed.config_file, "--state-dir", folder, expect=1)
        assert f"another autocalld is using {folder}" in second.stderr
    assert (files_of(bed), os.readlink(port), port.lstat().st_ino) == before
    assert call["State"] == "active" and not bed.sim.events("release")
    call.hangup()
    call.wait_for(State="ended")
    with Terminal(port) as terminal:
        assert terminal.command(f"ATD{OTHER_NUMBER};")[-1] == "OK"
        bed.sim.wait_for("setup", number=OTHER_NUMBER)
