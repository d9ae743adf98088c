"""Loading the service, and watching what it uses."""

import collections
import contextlib
import os
import re
import signal
import sqlite3
from pathlib import Path

from gi.repository import Gio, GLib

from . import NUMBER
from .client import MANAGER, NAME, ROOT, dispatch
from .paths import BUILD, DAEMON
from .waiting import PATIENCE_S, wait_until

LOAD_CLIENT = BUILD / "tests/load-client"
SANITIZED = b"__asan_init" in DAEMON.read_bytes()

Usage = collections.namedtuple("Usage", "heap_kib descriptors store_kib")
# The service numbers its messages, so `serial` gives the order in which it answered.
Reply = collections.namedtuple("Reply", "serial error text")


def memory_kib(process, field):
    return int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])


def usage(bed):
    return Usage(memory_kib(bed.daemon, "RssAnon"), len(os.listdir(f"/proc/{bed.daemon.pid}/fd")),
                 sum(file.stat().st_size for file in bed.state_dir.iterdir()) // 1024)


def fill_store(bed, table, count, **columns):
    """Adds copies of the table's one row. Each change is SQL, in which `n` counts from 1."""
    bed.stop_daemon()
    with contextlib.closing(sqlite3.connect(bed.state_dir / "autocalld.db")) as store, store:
        store.execute("PRAGMA cache_size = -65536")
        names = [row[1] for row in store.execute(f"PRAGMA table_info({table})")]
        store.execute(f"""
            WITH RECURSIVE counter(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter LIMIT ?)
            INSERT INTO {table} SELECT {", ".join(columns.get(name, name) for name in names)}
            FROM (SELECT * FROM {table} LIMIT 1), counter""", [count])
    bed.start_daemon()


def fill_history(bed, count):
    """NUMBER has then failed once."""
    bed.client().acquire(NUMBER).report(False, 17)
    fill_store(bed, "history", count, id="NULL")


@contextlib.contextmanager
def stopped(bed):
    """After the block the service finds all that was sent in it at once."""
    bed.daemon.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        bed.daemon.send_signal(signal.SIGCONT)


def send(client, method, signature="", *args, times=1, answered=True, path=ROOT,
         interface=MANAGER):
    """Returns a function that waits for the replies."""
    def keep(connection, result):
        reply = connection.send_message_with_reply_finish(result)
        replies.append(Reply(reply.get_serial(), reply.get_error_name(), reply.get_arg0()))

    def wait(at_least=times):
        wait_until(lambda: dispatch() or len(replies) >= at_least, f"replies to {method}")
        return replies

    replies, body = [], GLib.Variant(f"({signature})", args)
    for _ in range(times):
        message = Gio.DBusMessage.new_method_call(NAME, path, interface, method)
        message.set_body(body)
        if answered:
            client.connection.send_message_with_reply(
                message, Gio.DBusSendMessageFlags.NONE, PATIENCE_S * 1000, None, keep)
        else:
            message.set_flags(Gio.DBusMessageFlags.NO_REPLY_EXPECTED)
            client.connection.send_message(message, Gio.DBusSendMessageFlags.NONE)
    # The bus has passed them on once it answers this.
    client.call_bus("GetId")
    return wait
