"""A terminal on an AT port: the simulator's or the service's."""

import os
import re
import select
import socket
import time
import tty
from pathlib import Path

from .waiting import PATIENCE_S

FINAL_RESULT = re.compile(
    r"OK|CONNECT.*|NO CARRIER|ERROR|NO DIALTONE|BUSY|NO ANSWER|DELAYED.*|BLACKLISTED"
    r"|\+CM[ES] ERROR:.*")


class Terminal:
    """
    Opens a tty raw, connects to a unix socket, or takes over a descriptor. Text is Latin-1, so
    any byte can be written.

        with Terminal(path) as terminal:
            assert terminal.command("AT+CPIN?") == ["+CPIN: READY", "OK"]
    """

    def __init__(self, path):
        if isinstance(path, int):
            self.fd = path
        elif Path(path).is_socket():
            connection = socket.socket(socket.AF_UNIX)
            connection.connect(str(path))
            self.fd = connection.detach()
        else:
            self.fd = os.open(path, os.O_RDWR | os.O_NOCTTY)
            tty.setraw(self.fd, when=tty.TCSANOW)
        os.set_blocking(self.fd, False)
        self.unread = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        if self.fd is not None:
            os.close(self.fd)
            self.fd = None

    def _receive(self):
        more = os.read(self.fd, 65536)
        assert more, f"the port closed after {self.unread[-200:]!r}"
        self.unread += more

    def _wait_for(self, condition, what, timeout):
        deadline = time.monotonic() + timeout
        while not (found := condition()):
            left = deadline - time.monotonic()
            assert left > 0 and select.select([self.fd], [], [], left)[0], \
                f"no {what} from the port, only {self.unread[-200:]!r}"
            self._receive()
        return found

    def write(self, data):
        """Keeps what comes back meanwhile for later reads, so that an echo cannot block it."""
        rest = memoryview(data.encode("latin-1") if isinstance(data, str) else data)
        while rest:
            readable, writable, _ = select.select([self.fd], [self.fd], [], PATIENCE_S)
            assert readable or writable, "the port takes no more"
            if writable:
                rest = rest[os.write(self.fd, rest):]
            else:
                self._receive()

    def read(self, count, timeout=PATIENCE_S):
        """Exactly that many bytes."""
        self._wait_for(lambda: len(self.unread) >= count, f"{count} bytes", timeout)
        data, self.unread = self.unread[:count], self.unread[count:]
        return data

    def read_until(self, ending, timeout=PATIENCE_S):
        """The bytes up to and including `ending`."""
        self._wait_for(lambda: ending in self.unread, repr(ending), timeout)
        return self.read(self.unread.index(ending) + len(ending))

    def line(self, timeout=PATIENCE_S):
        """The next line that is not empty. Only for verbose results, which end in CR LF."""
        while True:
            if line := self.read_until(b"\r\n", timeout).strip(b"\r\n"):
                return line.decode("latin-1")

    def lines_until(self, pattern, timeout=PATIENCE_S):
        """The lines up to and including the first that the expression matches in full."""
        lines = [self.line(timeout)]
        while not re.fullmatch(pattern, lines[-1]):
            lines.append(self.line(timeout))
        return lines

    def result(self, timeout=PATIENCE_S):
        """The lines up to and including the next final result code."""
        return self.lines_until(FINAL_RESULT, timeout)

    def command(self, line, timeout=PATIENCE_S):
        """Sends the line and returns result(), less the echo."""
        self.write(line + "\r")
        return [reply for reply in self.result(timeout) if reply != line]
