"""Round trips of requests that end in no call."""

from statistics import median

from bed import NUMBER, PATIENT

from .figure import Figure, scaled
from .rig import Stopwatch, open_bare_service, open_bed

ROUNDS = 200
CALLS_IN_A_ROUND = 50
TOO_SOON = "org.autocalld1.Error.TooSoon"
REQUESTS = {
    "Check": ("ok", "Check", "s", NUMBER),
    "A refused Dial": (TOO_SOON, "Dial", "sa{sv}", NUMBER),
}


def measure(scale):
    with open_bed(config=PATIENT) as bed, open_bare_service() as bare:
        bed.client().acquire(NUMBER).report(False, 17)
        for who, user in ("root", None), ("a member of autocall", "dialer"):
            with Stopwatch(bed, user) as ours, Stopwatch(bare, user) as theirs:
                empty, samples = [], {what: [] for what in REQUESTS}
                # In turns, so that the machine's moods touch both alike.
                for _ in range(scaled(ROUNDS, scale)):
                    for what, request in REQUESTS.items():
                        empty += theirs.round_trips_us("ok", "Empty", times=CALLS_IN_A_ROUND)
                        samples[what] += ours.round_trips_us(*request, times=CALLS_IN_A_ROUND)
            for what in REQUESTS:
                yield Figure(f"{what}, for {who}", median(samples[what]), median(empty), "µs", 1.2)
