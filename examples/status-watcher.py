#!/usr/bin/python3
"""A status line for a desktop panel. It prints a line whenever there is something new to show:

    +441632960001: user busy, trying again in 42 s (repeat 3 of 10)

It asks the service once, and then follows its signals, across restarts. The countdown is its own.
Needs python3-gi, and an active local session or group autocall.
"""

import math
import signal
import sys
from typing import Any

from gi.repository import Gio, GLib  # type: ignore[import]

SERVICE = "org.autocalld1"


def properties(proxy: Gio.DBusProxy) -> dict[str, Any]:
    return {name: proxy.get_cached_property(name).unpack()
            for name in proxy.get_cached_property_names()}


def describe(call: dict[str, Any]) -> str:
    if call["State"] != "waiting":
        return str(call["State"])
    if not call["NextAttempt"]:
        return str(call["Message"] or "waiting")
    # WaitMs was true only when it was sent, so count from NextAttempt.
    seconds = max(0, math.ceil((call["NextAttempt"] - GLib.get_real_time()) / 1e6))
    why = (call["Reason"] == "too-soon" and call["CauseName"]) or call["Reason"].replace("-", " ")
    repeat = f" (repeat {call['Repeat']} of {call['RepeatLimit']})" if call["Repeat"] else ""
    return f"{why}, trying again in {seconds} s{repeat}"


class Watcher:
    def __init__(self) -> None:
        self._shown = ""
        self._tick = 0
        self._objects = Gio.DBusObjectManagerClient.new_for_bus_sync(
            Gio.BusType.SYSTEM, Gio.DBusObjectManagerClientFlags.DO_NOT_AUTO_START,
            SERVICE, "/org/autocalld1", None, None, None)
        for event in ("object-added", "object-removed", "interface-proxy-properties-changed",
                      "notify::name-owner"):
            self._objects.connect(event, self.refresh)
        self._manager = Gio.DBusProxy.new_for_bus_sync(
            Gio.BusType.SYSTEM, Gio.DBusProxyFlags.DO_NOT_AUTO_START, None,
            SERVICE, "/org/autocalld1", f"{SERVICE}.Manager", None)
        self._manager.connect("g-properties-changed", self.refresh)

    def _live_calls(self) -> list[dict[str, Any]]:
        proxies = [item.get_interface(f"{SERVICE}.Call") for item in self._objects.get_objects()]
        calls = [properties(proxy) for proxy in proxies if proxy]
        return sorted((call for call in calls if call["State"] != "ended"),
                      key=lambda call: str(call["Number"]))

    def _blacklisted(self) -> int:
        return int(properties(self._manager).get("BlacklistCount", 0))

    def refresh(self, *_: object) -> None:
        calls = self._live_calls()
        line = "; ".join(f"{call['Number'] or 'unknown'}: {describe(call)}" for call in calls)
        if not line:
            line = "no calls" if self._objects.get_name_owner() else "autocalld is not running"
        if blacklisted := self._blacklisted():
            line += f"; {blacklisted} on the blacklist"
        if line != self._shown:
            self._shown = line
            print(line, flush=True)
        # No timer runs unless there is something to count down.
        if not self._tick and any(call["NextAttempt"] for call in calls):
            self._tick = GLib.timeout_add(1000, self._on_tick)

    def _on_tick(self) -> bool:
        self._tick = 0
        self.refresh()
        return False


def main() -> None:
    # End quietly on Ctrl-C, or when the panel closes the pipe.
    for number in signal.SIGINT, signal.SIGPIPE:
        signal.signal(number, signal.SIG_DFL)
    try:
        watcher = Watcher()
    except GLib.Error as error:
        sys.exit(f"Cannot watch autocalld: {error.message}")
    watcher.refresh()
    GLib.MainLoop().run()


if __name__ == "__main__":
    main()
