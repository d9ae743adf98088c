"""The schedule of TS 02.07, checked against the simulator's log alone."""

import collections
import dataclasses

LEAST_WAITS_S = [5, 60, 60, 60, 180, 180, 180, 180, 180, 180]


@dataclasses.dataclass
class _Series:
    setups: int = 0
    limit: int = 10
    released: float = None


def breaches(events, resets=(), repeats=10, permanent_causes=()):
    """
    The early and surplus set-ups, as sentences. All but emergency calls are taken as automatic.

    resets            (time, number) pairs
    permanent_causes  the causes that leave a series one repeat
    """
    resets = [{"event": "reset", "time": time, "number": number} for time, number in resets]
    series = collections.defaultdict(lambda: _Series(limit=repeats))
    found = []
    for event in sorted([*events, *resets], key=lambda event: event["time"]):
        kind, number, time = event["event"], event.get("number"), event["time"]
        past = series[number]
        if kind in ("reset", "answer"):
            del series[number]
        elif kind == "release" and past.setups:
            past.released = time
            if event["cause"] in permanent_causes:
                past.limit = 1
        elif kind == "setup" and not event["emergency"]:
            where = f"repeat {past.setups} of {number} at {time:.1f}"
            least = LEAST_WAITS_S[min(past.setups, len(LEAST_WAITS_S)) - 1]
            if past.setups > past.limit:
                found.append(f"surplus: {where}")
            elif past.setups and past.released is None:
                found.append(f"early: {where}, before the release")
            elif past.setups and time - past.released < least:
                found.append(f"early: {where}, after {time - past.released:.1f} s of {least}")
            past.setups += 1
            past.released = None
    return found


def assert_schedule(bed, number, repeats):
    waits = bed.sim.waits(number)
    assert len(bed.sim.setups(number)) == repeats + 1
    assert len(waits) == repeats
    assert all(wait >= least for wait, least in zip(waits, LEAST_WAITS_S)), waits
