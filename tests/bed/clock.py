"""The time that the service and the simulator see: real, or sped up by libfaketime."""

import glob
import sys
import time

# libfaketime counts from each program's start, so time would go back over a restart. Programs
# that share this one's FAKETIME_SHARED count from its start instead.
KEEPER = """
import os, signal, sys, time
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
print(os.environ["FAKETIME_SHARED"], flush=True)
for _ in sys.stdin:
    print(time.clock_gettime(time.CLOCK_BOOTTIME), flush=True)
"""


def _libfaketime():
    found = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    assert found, "libfaketime is missing: run tools/test, which installs it"
    return found[0]


class Clock:
    """`env` is what a program needs in its environment to run on this clock."""

    def __init__(self, spawn, speed, offset=0):
        self.speed = speed
        self.env = {}
        self._keeper = None
        if speed != 1:
            self.env = {"LD_PRELOAD": _libfaketime(), "FAKETIME": f"{offset:+d} x{speed}"}
            argv = [sys.executable, "-ISc", KEEPER]
            self._keeper = spawn("clock", argv, env=self.env, quiet=True)
            lines = self._keeper.wait_until(lambda: self._keeper.lines, "its first line")
            self.env["FAKETIME_SHARED"] = lines[0]

    def now(self):
        """Seconds, comparable with the times of the simulator's events."""
        if not self._keeper:
            return time.clock_gettime(time.CLOCK_BOOTTIME)
        seen = len(self._keeper.lines)
        self._keeper.write_line("")
        return float(self._keeper.wait_until(lambda: self._keeper.lines[seen:], "the time")[0])

    def stop(self):
        """Once no program runs on it."""
        self._keeper.stop()

    def sleep(self, seconds):
        """Lets at least that much of this clock's time pass."""
        time.sleep(seconds / self.speed)


class WallClock:
    """A wall clock that can be stepped while the other clocks stay real."""

    def __init__(self, directory):
        self._file = directory / "wall-clock"
        self.set_offset(0)
        self.env = {
            "LD_PRELOAD": _libfaketime(),
            "FAKETIME_TIMESTAMP_FILE": str(self._file),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        }

    def set_offset(self, seconds):
        draft = self._file.with_suffix(".new")
        draft.write_text(f"{seconds:+d}\n")
        draft.replace(self._file)
