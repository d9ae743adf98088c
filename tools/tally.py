"""Adds up JUnit reports for tools/test. A skipped test counts as failed.

Usage: tally.py EXIT-STATUS:REPORT...
"""

import sys
from pathlib import Path
from xml.etree import ElementTree


def read_run(status: int, report: Path) -> tuple[int, list[str]]:
    """Returns how many tests of one run passed, and a line for each that did not."""
    passed = 0
    failures = []
    for case in ElementTree.parse(report).iter("testcase") if report.exists() else ():
        marks = [mark.tag for mark in case if mark.tag in ("failure", "error", "skipped")]
        if marks:
            failures.append(f"{marks[0]}: {case.get('classname')} {case.get('name')}")
        else:
            passed += 1
    # A leak report, for one, comes after the last test has passed.
    if not failures and (status != 0 or passed == 0):
        failures.append(f"error: {passed} tests in {report}, and exit status {status}")
    return passed, failures


def main(runs: list[str]) -> int:
    passed = failed = 0
    for run in runs:
        status, report = run.split(":", 1)
        count, failures = read_run(int(status), Path(report))
        passed += count
        failed += len(failures)
        for line in failures:
            print(line)
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
