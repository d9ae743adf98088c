"""Stands in for logind on a private bus. Each request reads its answer from a JSON file.

The file holds {"belongs_to": "session" | "user" | null, "pid", "active", "remote", "seat"}.
Any process but "pid" is a system service.
"""

import json
import sys
from pathlib import Path

from gi.repository import Gio, GLib

NAME = "org.freedesktop.login1"
ROOT = "/org/freedesktop/login1"
SESSION = f"{ROOT}/session/c1"
USER = f"{ROOT}/user/_1"

MANAGER_INFO, SESSION_INFO, USER_INFO = Gio.DBusNodeInfo.new_for_xml(f"""<node>
  <interface name="{NAME}.Manager">
    <method name="GetSessionByPID"><arg type="u"/><arg type="o" direction="out"/></method>
    <method name="GetUserByPID"><arg type="u"/><arg type="o" direction="out"/></method>
  </interface>
  <interface name="{NAME}.Session">
    <property name="Active" type="b" access="read"/>
    <property name="Remote" type="b" access="read"/>
    <property name="Seat" type="(so)" access="read"/>
  </interface>
  <interface name="{NAME}.User">
    <property name="Display" type="(so)" access="read"/>
  </interface>
</node>""").interfaces


def facts():
    return json.loads(Path(sys.argv[1]).read_text())


def find(_connection, _sender, _path, _interface, method, args, invocation):
    belongs_to = facts()["belongs_to"] if args[0] == facts()["pid"] else None
    if method == "GetSessionByPID" and belongs_to != "session":
        invocation.return_dbus_error(f"{NAME}.NoSessionForPID", "no session")
    elif belongs_to is None:
        invocation.return_dbus_error(f"{NAME}.NoUserForPID", "no user")
    else:
        path = SESSION if method == "GetSessionByPID" else USER
        invocation.return_value(GLib.Variant("(o)", [path]))


def read(_connection, _sender, _path, _interface, name):
    return {
        "Active": GLib.Variant("b", facts()["active"]),
        "Remote": GLib.Variant("b", facts()["remote"]),
        "Seat": GLib.Variant("(so)", (facts()["seat"], "/")),
        "Display": GLib.Variant("(so)", ("c1", SESSION)),
    }[name]


bus = Gio.bus_get_sync(Gio.BusType.SYSTEM)
bus.register_object(ROOT, MANAGER_INFO, find, None, None)
bus.register_object(SESSION, SESSION_INFO, None, read, None)
bus.register_object(USER, USER_INFO, None, read, None)
Gio.bus_own_name_on_connection(bus, NAME, Gio.BusNameOwnerFlags.NONE, None, None)
GLib.MainLoop().run()
