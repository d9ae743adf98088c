"""A background program whose output is kept and whose end is judged."""

import os
import re
import signal
import subprocess

from .waiting import PATIENCE_S, wait_until

FAULT_REPORT = re.compile(r"^.*(Sanitizer|runtime error:|-CRITICAL \*\*).*$", re.MULTILINE)


class Process:
    """Started by Bed.spawn(). Standard input is a pipe; the output goes to files."""

    def __init__(self, name, argv, stem, env, wrapper=(), checked=True):
        self.name = name
        self._stem = stem
        self._checked = checked
        self._end_was_expected = False
        # A wrapper may fork, so the program notes its own id.
        note_pid = ["sh", "-c", 'echo $$ >"$0" && exec "$@"', f"{stem}.pid"]
        with open(f"{stem}.out", "wb") as out, open(f"{stem}.err", "wb") as err:
            self._child = subprocess.Popen(
                [str(word) for word in (*wrapper, *note_pid, *argv)],
                stdin=subprocess.PIPE, stdout=out, stderr=err, env=env)
        self.wait_until(lambda: self._read("pid").endswith("\n"), "its start")
        self.pid = int(self._read("pid"))

    def _read(self, suffix):
        try:
            with open(f"{self._stem}.{suffix}", errors="replace") as file:
                return file.read()
        except FileNotFoundError:
            return ""

    @property
    def stdout(self):
        return self._read("out")

    @property
    def stderr(self):
        return self._read("err")

    @property
    def log(self):
        return self.stdout + self.stderr

    @property
    def lines(self):
        """The complete lines of standard output so far."""
        return self.stdout.split("\n")[:-1]

    @property
    def running(self):
        return self._child.poll() is None

    def write_line(self, line):
        self._child.stdin.write(f"{line}\n".encode())
        self._child.stdin.flush()

    def wait_until(self, condition, what, timeout=PATIENCE_S):
        """As waiting.wait_until, but gives up at once if the program ends."""
        def check():
            was_running = self.running
            value = condition()
            assert value or was_running, f"{self.name} ended before {what}:\n{self.stderr}"
            return value

        return wait_until(check, f"{what} ({self.name})", timeout)

    def send_signal(self, number):
        if self.running:
            try:
                os.kill(self.pid, number)
            except ProcessLookupError:
                pass

    def wait(self, timeout=PATIENCE_S):
        """Returns the exit code, which is then the test's to judge."""
        code = self._child.wait(timeout)
        self._end_was_expected = code >= 0 or self._end_was_expected
        return code

    def kill(self):
        """kill -9. That does not count as a fault."""
        self._end_was_expected = self.running or self._end_was_expected
        self.send_signal(signal.SIGKILL)
        self._child.wait()

    def stop(self):
        # In this order: a SIGCONT during exit cancels the stop that LeakSanitizer waits for.
        self.send_signal(signal.SIGCONT)
        self.send_signal(signal.SIGTERM)
        try:
            self._child.wait(PATIENCE_S)
        except subprocess.TimeoutExpired:
            self.send_signal(signal.SIGKILL)
            self._child.wait()
        self._child.stdin.close()

    def faults(self):
        """After stop(): what went wrong, as sentences."""
        found = [f"{self.name}: {match[0]}" for match in FAULT_REPORT.finditer(self.stderr)]
        if self._checked and not self._end_was_expected and self._child.returncode != 0:
            found.append(f"{self.name} ended with status {self._child.returncode}")
        return found
