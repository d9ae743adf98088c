"""Calls of fsync() and fdatasync()."""

import contextlib

from bed import NUMBER, PATIENT, numbers, refused
from bed.steps import wait_for_store
from bed.tap import Tap

from .figure import Figure, scaled
from .rig import open_bed

ATTEMPTS = 500
STORM_MINUTES = 20
STORM_SPEED = 120


@contextlib.contextmanager
def tapped(**options):
    with open_bed(start=False, config=PATIENT, **options) as bed:
        tap = Tap(bed)
        bed.start_sim(["delay 1", "default 17"])
        bed.start_daemon(env=tap.env)
        client = bed.client()
        client.dial(NUMBER).wait_for(State="ended")
        wait_for_store(client)
        yield bed, client, tap


def measure(scale):
    with tapped() as (bed, client, tap):
        before, attempts = tap.syncs(), scaled(ATTEMPTS, scale)
        for number in numbers(attempts):
            client.dial(number).wait_for(State="ended")
        wait_for_store(client)
        yield Figure("Syncs for an attempt", (tap.syncs() - before) / attempts, None, "", 2,
                     absolute=True)

    with tapped(speed=STORM_SPEED) as (bed, client, tap):
        before, minutes = tap.syncs(), scaled(STORM_MINUTES, scale)
        # Half a minute more, so that the count does not hang on a sync at the very end.
        end = bed.clock.now() + 60 * minutes + 30
        while bed.clock.now() < end:
            for _ in range(20):
                with refused("TooSoon"):
                    client.dial(NUMBER)
        yield Figure("Syncs in a storm of refusals", (tap.syncs() - before) / minutes, None,
                     "/min", 1, absolute=True)
