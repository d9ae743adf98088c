"""The store of each released format, kept in fixtures/, opens whole."""

import json
import re
import tarfile

import pytest

from bed import SOURCE

FIXTURES = SOURCE / "tests/fixtures"
# The settings that the stores were last written under. No wait ends during the test.
CONFIG = {"policy": {"waits": "3600", "country-code": 44}}
# For the time that the writer and the reader took.
TIMER_SLACK_MS = 120_000


def newest_format():
    manual = (SOURCE / "docs/store.md").read_text()
    return int(re.search(r"The format is (\d+)", manual)[1])


def read_store(bed):
    """All that the service shows of its store."""
    client = bed.client()
    history = client.history(audit=True)
    called = sorted({row["number"] for row in history if row["number"].startswith("+")})
    return {
        "history": history,
        "since": [row["id"] for row in client.history(since=history[0]["time"], newest=True,
                                                      limit=100)],
        "blacklist": client.blacklist(),
        "numbers": {number: client.explain(number) for number in called},
        "series": [call.properties() for call in client.calls(State="waiting")],
        "ssac": bed.ctl_json("ssac"),
        "barring": bed.ctl_json("barring", "show"),
    }


def assert_holds(found, expected, where):
    """A later release may add keys. What is left of a timer has run on a little."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value, f"{where}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for index, value in enumerate(expected):
            assert_holds(found[index], value, f"{where}/{index}")
    elif where.endswith(("/wait_ms", "/call_back_ms")):
        assert found == pytest.approx(expected, abs=TIMER_SLACK_MS), where
    else:
        assert found == expected, where


@pytest.mark.parametrize("version", range(1, newest_format() + 1))
def test_a_store_of_each_format_opens_whole(make_bed, version):
    bed = make_bed(config=CONFIG)
    bed.stop_daemon()
    store = bed.state_dir / "autocalld.db"
    assert int.from_bytes(store.read_bytes()[60:64], "big") == newest_format()
    with tarfile.open(FIXTURES / f"store-{version}.tar.xz") as archive:
        for path in (store, bed.state_dir / "autocalld.db-wal"):
            path.write_bytes(archive.extractfile(path.name).read())
    expected = json.loads((FIXTURES / f"store-{version}.json").read_text())

    # The second boot reads what this release made of it.
    for _ in range(2):
        bed.reboot()
        assert bed.client()["Problems"] == []
        assert_holds(read_store(bed), expected, "")
    assert not bed.sim.setups()
