"""autocall-sim: its commands, and its events as the network's view of what happened."""

import collections
import json

from .waiting import PATIENCE_S


class Simulator:
    def __init__(self, process, link):
        self.process = process
        self.link = link
        self._events = []
        self.wait_for("ready")

    def events(self, *kinds, **fields):
        """Events so far, oldest first: of these kinds (default: all), with these fields."""
        self._events += map(json.loads, self.process.lines[len(self._events):])
        return [
            event for event in self._events
            if (not kinds or event["event"] in kinds)
            and all(event.get(key) == value for key, value in fields.items())
        ]

    def wait_for(self, kind, count=1, timeout=PATIENCE_S, **fields):
        """Waits until there have been `count` such events in all, and returns that one."""
        return self.process.wait_until(lambda: self.events(kind, **fields)[count - 1:],
                                       f"{kind} event {count} {fields or ''}", timeout)[0]

    def command(self, line):
        """Returns the `ok` event once the command has taken effect."""
        seen = len(self.events("ok", "error"))
        self.process.write_line(line)
        reply = self.process.wait_until(lambda: self.events("ok", "error")[seen:], repr(line))[0]
        assert reply["event"] == "ok", f"the simulator refused {line!r}: {reply}"
        return reply

    def setups(self, number=None):
        return self.events("setup", **({"number": number} if number else {}))

    def tones(self):
        return "".join(event["tone"] for event in self.events("tone"))

    def at_lines(self):
        """The AT commands that it has had since the command `trace`."""
        return [event["line"] for event in self.events("at")]

    def ids_held(self):
        """How many QMI client ids of each service are allocated."""
        held = collections.Counter()
        for event in self.events("client"):
            held[event["service"]] += 1 if event["action"] == "allocate" else -1
        return dict(+held)

    def is_talking(self):
        """Whether an answered call is still up."""
        ended = {event["call"] for event in self.events("release")}
        return any(event["call"] not in ended for event in self.events("answer"))

    def waits(self, number=None):
        """The seconds from each release to the next set-up."""
        waits, released = [], None
        for event in self.events("setup", "release", **({"number": number} if number else {})):
            if event["event"] == "release":
                released = event["time"]
            elif released is not None:
                waits.append(event["time"] - released)
        return waits
