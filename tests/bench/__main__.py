import argparse
import importlib
import os
import sys

from . import GROUPS
from .figure import HEADING


def main():
    parser = argparse.ArgumentParser(
        prog="tools/bench", description="Prints each figure beside its baseline and its target. "
        "Exits 1 if a target is missed. Run it on a quiet machine.")
    parser.add_argument("groups", nargs="*", metavar="GROUP",
                        help=f"of {', '.join(GROUPS)}; all if none is given")
    parser.add_argument("--quick", action="store_const", dest="scale", const=0.02, default=1,
                        help="only show that it runs; the figures mean little")
    options = parser.parse_args()
    for group in set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {group!r}; choose from {', '.join(GROUPS)}")

    # Other users must be able to read what a bed writes.
    os.umask(0o022)
    print(HEADING)
    missed = 0
    for group in options.groups or GROUPS:
        for figure in importlib.import_module(f"bench.{group}").measure(options.scale):
            print(figure)
            missed += figure.missed
    return 1 if missed else 0


sys.exit(main())
