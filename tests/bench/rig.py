"""Test beds as they are measured, and a client that times its calls."""

import collections
import contextlib
import io
import subprocess
import sys

from bed import BUILD, Bed
from bed.client import MANAGER, NAME, ROOT, vardict

# Times are in seconds of CLOCK_BOOTTIME, as the simulator's are. `answer` is the name of an error,
# the object path that was returned, or "ok".
Timed = collections.namedtuple("Timed", "sent answered answer")


@contextlib.contextmanager
def open_bed(rules=(), start=True, **options):
    """As the fixture make_bed, without GLib's debugging aids."""
    bed = Bed()
    del bed.env["G_DEBUG"], bed.env["G_SLICE"]
    logs, faults = io.StringIO(), []
    try:
        bed.prepare(**options)
        if start:
            bed.start(rules)
        yield bed
    except Exception:
        faults.append("the benchmark failed")
        raise
    finally:
        with contextlib.redirect_stdout(logs):
            faults += bed.close()
        if faults:
            print(logs.getvalue(), file=sys.stderr)
    assert not faults, faults


@contextlib.contextmanager
def open_bare_service():
    """A bus like the service's, on which bare-service.c has the service's name."""
    with open_bed(modem="none", start=False) as bed:
        service = bed.spawn("bare-service", [BUILD / "tests/bench/bare-service",
                                             bed.state_dir / "bare.db"])
        service.wait_until(bed.client().has_owner, "its bus name")
        yield bed


class Stopwatch(contextlib.AbstractContextManager):
    """One connection to a bed's bus. See stopwatch.c."""

    def __init__(self, bed, user=None):
        self._child = subprocess.Popen(
            bed.wrap([bed.reachable(BUILD / "tests/bench/stopwatch")], user), env=bed.env,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __exit__(self, *exception):
        self._child.communicate()

    def call(self, method, signature="-", text="-", *, times=1, rest_ms=0, name=NAME, path=ROOT,
             interface=MANAGER):
        """Returns a Timed for each call. text is a string for the signatures "s" and "sa{sv}",
        a dict of options for "a{sv}", and the cause of a failure for "bu"."""
        if isinstance(text, dict):
            text = ",".join(f"{key}:{value.get_type_string()}:{value.unpack()}"
                            for key, value in vardict(text).items())
        print(times, rest_ms, name, path, interface, method, signature, text,
              file=self._child.stdin, flush=True)
        lines = [self._child.stdout.readline().split() for _ in range(times)]
        return [Timed(float(sent), float(answered), answer) for sent, answered, answer in lines]

    def round_trips_us(self, expected, *request, **options):
        calls = self.call(*request, **options)
        assert {call.answer for call in calls} == {expected}, calls[-1]
        return [(call.answered - call.sent) * 1e6 for call in calls]
