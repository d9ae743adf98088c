"""A journal of the bed's own, which the service sees in place of the machine's /run."""

import socket
import struct
import sys

from .waiting import wait_until

# GLib knows the journal by the name of stderr's peer, so that is bound inside the namespace.
# What is written to it is passed on, for the bed to find a sanitizer's report.
CONNECT_STDERR = """
import os, socket, subprocess, sys
path = "/run/systemd/journal/stdout"
assert os.path.exists("/run/test-bed")
server, client = socket.socket(socket.AF_UNIX), socket.socket(socket.AF_UNIX)
server.bind(path)
server.listen()
client.connect(path)
os.unlink(path)
subprocess.Popen(["cat"], stdin=server.accept()[0], stdout=2)
os.dup2(client.fileno(), 2)
os.execv(sys.argv[1], sys.argv[1:])
"""


def parse_entry(data):
    """The journal's native protocol: NAME=value, or NAME and a value with its length."""
    entry = {}
    while data:
        line, data = data.split(b"\n", 1)
        name, equals, value = line.partition(b"=")
        if not equals:
            end = 8 + struct.unpack_from("<Q", data)[0]
            value, data = data[8:end], data[end + 1:]
        assert name.decode() not in entry
        entry[name.decode()] = value.decode()
    return entry


class Journal:
    """Its socket is read only when entries are asked for."""

    def __init__(self, bed):
        self._bed = bed
        self._run = bed.dir / "run"
        self._entries = []
        (self._run / "systemd/journal").mkdir(parents=True)
        (self._run / "test-bed").touch()
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self._socket.bind(str(self._run / "systemd/journal/socket"))

    def close(self):
        self._socket.close()

    def start_daemon(self):
        """Returns a client, once the store has loaded."""
        self._bed.start_daemon(launcher=[sys.executable, "-ISc", CONNECT_STDERR],
                               mounts={"/run": self._run})
        return self._bed.client()

    def entries(self, **fields):
        try:
            while True:
                self._entries.append(parse_entry(self._socket.recv(1 << 16)))
        except BlockingIOError:
            return [entry for entry in self._entries if fields.items() <= entry.items()]

    def wait_for(self, count=1, **fields):
        """Waits until there have been `count` such entries in all, and returns that one."""
        return wait_until(lambda: self.entries(**fields)[count - 1:], f"{count} of {fields}")[0]
