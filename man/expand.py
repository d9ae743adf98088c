#!/usr/bin/env python3
"""Makes a man page from scdoc source, taking its tables from the pages under docs/.

Usage: expand.py SCDOC SOURCE OUTPUT

A line `@table PAGE HEADING@` stands for the first table under that heading of docs/PAGE, as
indented paragraphs. `@keys PAGE HEADING@` does the same for the table of configuration keys.
"""

import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator

DOCS = Path(__file__).resolve().parent.parent / "docs"
DIRECTIVE = re.compile(r"^@(table|keys) (\S+) (.+)@$", re.MULTILINE)


def rows_under(page: str, heading: str) -> list[list[str]]:
    table = re.search(
        rf"^#+ {re.escape(heading)}\n(?:(?!#+ |\|).*\n)*((?:\|.*\n)+)",
        (DOCS / page).read_text(encoding="utf-8"),
        re.MULTILINE,
    )
    if table is None:
        sys.exit(f"docs/{page} has no table under '{heading}', which a man page includes")
    return [
        [cell.strip().replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
        for line in table[1].splitlines()[2:]
    ]


def to_scdoc(markdown: str) -> str:
    text = re.sub(r"\[([^][]+)\]\([^)]+\)", r"\1", markdown)
    text = re.sub(r"([\\*_])", r"\\\1", text)
    return re.sub(r"`([^`]+)`", r"*\1*", text)


def paragraphs(rows: list[list[str]]) -> Iterator[str]:
    for term, *meaning in rows:
        yield f"*{to_scdoc(term.replace('`', ''))}*\n\t{to_scdoc(' '.join(meaning))}"


def keys(rows: list[list[str]]) -> Iterator[str]:
    for section, key, default, values, *_ in rows:
        if section:
            yield f"## {section.strip('`')}"
        yield f"{to_scdoc(key)} (default: {to_scdoc(default)})\n\t{to_scdoc(values)}"


def expand(directive: re.Match[str]) -> str:
    layout = keys if directive[1] == "keys" else paragraphs
    return "\n\n".join(layout(rows_under(directive[2], directive[3])))


def main(scdoc: str, source: str, output: str) -> None:
    text = DIRECTIVE.sub(expand, Path(source).read_text(encoding="utf-8"))
    roff = subprocess.run([scdoc], input=text, stdout=subprocess.PIPE, encoding="utf-8", check=True)
    # A plain - may be set as a hyphen, which a shell does not take for the start of an option.
    lines = [
        line if line.startswith(".") else re.sub(r"(?<!\\)-", r"\\-", line)
        for line in roff.stdout.replace("…", "...").splitlines()
    ]
    Path(output).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
