#!/usr/bin/env python3
"""Prints the D-Bus reference, from the comments in dbus/org.autocalld1.xml.

Usage: tools/dbus-reference.py >docs/dbus.md
"""

import sys
import textwrap
from pathlib import Path
from typing import Iterator
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, parse

XML = Path(__file__).resolve().parent.parent / "dbus/org.autocalld1.xml"

HEAD = """\
# D-Bus reference

<!-- Do not edit. Change dbus/org.autocalld1.xml, and run tools/dbus-reference.py >docs/dbus.md -->

This page is made from [the interface's XML](../dbus/org.autocalld1.xml), which is installed under
`dbus-1/interfaces` for code generators. [Permissions](permissions.md) says who has each permission.
There are two examples: [a telematics dialer](../examples/telematics-dialer.c) in C, and
[a status watcher](../examples/status-watcher.py) in Python.

```sh
busctl call org.autocalld1 /org/autocalld1 org.autocalld1.Manager Check s +441632960001
```"""


def documented(parent: Element) -> Iterator[tuple[Element, str]]:
    """Each child, with the text of the comment "NAME: TEXT" that stands before it."""
    comment = ""
    for child in parent:
        if not child.attrib:
            comment = textwrap.dedent(child.text or "").strip()
            continue
        name, _, text = comment.partition(":")
        if name != child.attrib["name"]:
            sys.exit(f"{XML}: put a comment '{child.attrib['name']}: …' before that {child.tag}")
        yield child, text.strip()


def arguments(member: Element, direction: str) -> str:
    return ", ".join(f"{arg.get('type')} {arg.get('name')}" for arg in member.findall("arg")
                     if arg.get("direction", "in") == direction)


def describe_member(member: Element, text: str) -> str:
    name, results = member.get("name"), arguments(member, "out")
    signature = f"{member.tag} {name}({arguments(member, 'in')})"
    if results:
        signature += f" -> ({results})"
    return f"### {name}\n\n```\n{signature}\n```\n\n{text}"


def describe_property(member: Element, text: str) -> str:
    cell = " ".join(text.split()).replace("|", r"\|")
    return f"| `{member.get('name')}` | `{member.get('type')}` | {member.get('access')} | {cell} |"


def describe_interface(interface: Element, text: str) -> Iterator[str]:
    yield f"## {interface.get('name')}\n\n{text}"
    rows = []
    for member, about in documented(interface):
        if member.tag == "property":
            rows.append(describe_property(member, about))
        else:
            yield describe_member(member, about)
    if rows:
        yield f"### Properties of {interface.attrib['name'].rpartition('.')[2]}"
        yield "\n".join(["| Property | Type | Access | Meaning |", "|---|---|---|---|", *rows])


def main() -> None:
    root = parse(XML, XMLParser(target=TreeBuilder(insert_comments=True))).getroot()
    names = [interface.attrib["name"] for interface in root.findall("interface")]
    blocks = [HEAD, "\n".join(f"- [{name}](#{name.replace('.', '').lower()})" for name in names)]
    for interface, text in documented(root):
        blocks += describe_interface(interface, text)
    print("\n\n".join(blocks))


if __name__ == "__main__":
    main()
