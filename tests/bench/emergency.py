"""An emergency Dial, while one client floods the service and another pages through its history."""

import contextlib
from statistics import median

from bed import NUMBER, PATIENT
from bed.client import CALL
from bed.load import LOAD_CLIENT, fill_history

from .dial import time_to_modem_us
from .figure import Figure, scaled
from .rig import Stopwatch, open_bed

ROUNDS = 5
CALLS_IN_A_ROUND = 40
HISTORY_ROWS = 10_000
BUS = "org.freedesktop.DBus"
ENDLESS = 10**12
# The modes of load-client.c. The first has 100 requests under way; the bus allows 128.
FLOODS = {"a flood": ["refusals", ENDLESS, *[NUMBER] * 100],
          "a flood that awaits no replies": ["unanswered", ENDLESS, NUMBER]}


@contextlib.contextmanager
def load(bed, flood):
    clients = [bed.spawn("load-client", [LOAD_CLIENT, *arguments])
               for arguments in (flood, ["pages", ENDLESS, NUMBER])]
    for client in clients:
        client.wait_until(lambda: client.lines, "its start")
    yield
    for client in clients:
        assert client.running, client.log
        client.kill()


def time_calls(bed, watch, count):
    for _ in range(count):
        released = len(bed.sim.events("release"))
        took, path = time_to_modem_us(bed, watch, "Dial", "sa{sv}", "112", rest_ms=20)
        yield took
        watch.round_trips_us("ok", "Hangup", path=path, interface=CALL)
        bed.sim.wait_for("release", released + 1)


def time_bus(watch, count):
    return watch.round_trips_us("ok", "GetId", times=count, rest_ms=5, name=BUS, interface=BUS,
                                path="/org/freedesktop/DBus")


def measure(scale):
    with open_bed(["number emergency ring"], config=PATIENT) as bed:
        fill_history(bed, HISTORY_ROWS)
        idle, loaded = [], {what: [] for what in FLOODS}
        idle_bus, bus_alone = [], {what: [] for what in FLOODS}
        count = scaled(CALLS_IN_A_ROUND, scale)
        with Stopwatch(bed, "dialer") as watch:
            for _ in range(scaled(ROUNDS, scale)):
                idle += time_calls(bed, watch, count)
                idle_bus += time_bus(watch, count)
                for what, flood in FLOODS.items():
                    with load(bed, flood):
                        loaded[what] += time_calls(bed, watch, count)
                        bus_alone[what] += time_bus(watch, count)
    for what, samples in loaded.items():
        yield Figure(f"Emergency Dial in {what}, median", median(samples), median(idle), "µs", 3)
        yield Figure("  the longest", max(samples), max(idle), "µs")
        yield Figure("  a request that the bus answers itself, median", median(bus_alone[what]),
                     median(idle_bus), "µs")
