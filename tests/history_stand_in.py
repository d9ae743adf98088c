"""Serves GetHistory with rows that no dialling could produce: very many, or with odd text.

Usage: history_stand_in.py ROWS [DETAIL...]. Row N has the id 3N and `count` N.
"""

import sys

from gi.repository import Gio, GLib

from bed import SOURCE
from bed.client import MANAGER, NAME, ROOT

IDS = range(3, 3 * int(sys.argv[1]) + 1, 3)
DETAILS = [GLib.Variant("s", text).print_(False) for text in sys.argv[2:] or ["ring timeout"]]


def row(row_id):
    """As text, which GLib parses many times faster than Python builds variants."""
    count = row_id // 3
    return (f"{{'id': <uint64 {row_id}>, 'time': <int64 {count * 10**6}>, 'count': <@u {count}>, "
            "'number': <'01632960001'>, 'kind': <'automatic'>, 'result': <'failed'>, "
            f"'detail': <{DETAILS[(count - 1) % len(DETAILS)]}>}}")


def get_history(_bus, _sender, _path, _interface, _method, arguments, invocation):
    [query] = arguments.unpack()
    ids = IDS[query.get("after", 0) // 3:(query.get("before", 2**62) - 1) // 3]
    page = ids[-query["limit"]:] if query["newest"] else ids[:query["limit"]]
    rows = ", ".join(map(row, page))
    invocation.return_value(GLib.Variant.parse(None, f"(@aa{{sv}} [{rows}],)", None, None))


node = Gio.DBusNodeInfo.new_for_xml((SOURCE / "dbus/org.autocalld1.xml").read_text())
bus = Gio.bus_get_sync(Gio.BusType.SYSTEM)
bus.register_object(ROOT, node.lookup_interface(MANAGER), get_history)
Gio.bus_own_name_on_connection(bus, NAME, Gio.BusNameOwnerFlags.NONE,
                               lambda *_: print("ready", flush=True))
GLib.MainLoop().run()
