"""Fixtures for the black-box tests. The bed itself is described in bed/__init__.py."""

import os

import pytest

pytest.register_assert_rewrite("bed")

from bed import Bed  # noqa: E402
from bed.lab import Lab  # noqa: E402
from bed.line import Line  # noqa: E402

# Other users must be able to read what a bed writes.
os.umask(0o022)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.get_closest_marker("long"))


@pytest.fixture
def make_bed():
    """
    Makes a bed with the simulator and the service running and the modem ready.

    rules  commands for the simulator, such as "default 17"
    start  with False only the bus runs; go on with start_sim() and start_daemon()

    The other options are those of Bed. A crash, a sanitizer's report or an unclean exit of any
    of its programs fails the test.
    """
    beds = []

    def make(rules=(), start=True, **options):
        bed = Bed()
        beds.append(bed)
        bed.prepare(**options)
        if start:
            bed.start(rules)
        return bed

    yield make
    faults = [fault for bed in beds for fault in bed.close()]
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


@pytest.fixture
def bed(make_bed):
    return make_bed()


@pytest.fixture
def lab(make_bed):
    return Lab(make_bed(start=False))


@pytest.fixture
def make_line(make_bed):
    lines = []

    def make(bed=None, **settings):
        lines.append(Line(bed or make_bed(start=False), **settings))
        return lines[-1]

    yield make
    for line in lines:
        for peer in line.peers:
            peer.close()
