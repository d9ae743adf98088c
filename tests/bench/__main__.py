import argparse
import importlib
import os
import sys

from . import GROUPS
from .figure import HEADING

QUICK_SCALE = 0.02
DESCRIPTION = """\
Prints each figure beside its baseline and its target, and exits with 1 if a
target is missed. All groups take about five minutes, on a machine that must be
quiet. It needs root or sudo, installs missing Debian packages, and for the
group sip unpacks Kamailio into build-kamailio/."""


def parse_arguments():
    parser = argparse.ArgumentParser(
        prog="tools/bench", description=DESCRIPTION,
        epilog="groups:\n" + "\n".join(f"  {name:<13}{what}" for name, what in GROUPS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", default=list(GROUPS),
                        help="all, if none is given")
    parser.add_argument("--quick", action="store_true",
                        help="only show that it runs: few samples, and no target is judged")
    parser.add_argument("--list", action="store_true", help="only name the groups that would run")
    options = parser.parse_args()
    for group in set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {group!r}; choose from {', '.join(GROUPS)}")
    return options


def main():
    options = parse_arguments()
    if options.list:
        print(*options.groups, sep="\n")
        return 0

    # Other users must be able to read what a bed writes.
    os.umask(0o022)
    print(HEADING)
    verdicts = []
    for group in options.groups:
        measure = importlib.import_module(f"bench.{group}").measure
        for figure in measure(QUICK_SCALE if options.quick else 1):
            print(figure.format(judged=not options.quick))
            if figure.target:
                verdicts.append(figure.missed)
    if options.quick:
        return 0
    print(f"{verdicts.count(False)} met, {verdicts.count(True)} missed")
    return 1 if any(verdicts) else 0


sys.exit(main())
