"""Includes run one way: see docs/architecture.md."""

import graphlib
import re
from pathlib import Path

from bed import SOURCE

# From the bottom up. A part may include those in earlier rows. The longest name that fits counts.
LAYERS = [
    ["common", "dbus", "daemon/clock"],
    ["daemon/policy"],
    ["daemon/config", "daemon/rules", "db"],
    ["daemon/modem", "daemon/log-", "daemon/supervisor"],
    ["daemon/gate", "daemon/program", "daemon/reload"],
    ["daemon/bus", "daemon/port", "daemon/log", "daemon/sip", "cli", "sim"],
    ["daemon/service"],
    ["daemon/main"],
]
HEIGHT = {part: height for height, row in enumerate(LAYERS) for part in row}
NARROWER = {
    "daemon/policy": {"common"},
    "sim": {"common", "dbus"},
    "daemon/sip": HEIGHT.keys() - {"daemon/gate", "daemon/modem", "db"},
    "cli": {"common", "dbus", "daemon/policy", "daemon/rules", "db"},
}


def part_of(path):
    return max((part for part in HEIGHT if path.startswith(part)), key=len)


def read_includes():
    files = [file for top in {Path(part).parts[0] for part in HEIGHT}
             for file in (SOURCE / top).rglob("*.[ch]")]
    return {str(file.relative_to(SOURCE)):
            [name for name in re.findall(r'^#include "(.*)"', file.read_text(), re.MULTILINE)
             if (SOURCE / name).exists()] for file in files}


def test_a_part_includes_only_those_below_it():
    crossings = [(file, header) for file, headers in read_includes().items() for header in headers
                 if part_of(file) != part_of(header)]
    assert crossings
    assert [(file, header) for file, header in crossings
            if HEIGHT[part_of(header)] >= HEIGHT[part_of(file)]
            or part_of(header) not in NARROWER.get(part_of(file), HEIGHT)] == []


def test_no_header_includes_itself_by_way_of_others():
    assert "daemon/gate/gate.h" in graphlib.TopologicalSorter(read_includes()).static_order()
