"""A D-Bus client of the service, on GIO."""

import collections
import contextlib

import pytest
from gi.repository import Gio, GLib

from .waiting import PATIENCE_S, wait_until

NAME = "org.autocalld1"
ROOT = "/org/autocalld1"
MANAGER = "org.autocalld1.Manager"
CALL = "org.autocalld1.Call"
PERMIT = "org.autocalld1.Permit"
PROPERTIES = "org.freedesktop.DBus.Properties"
OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager"

# The types of dictionary keys whose Python value does not settle it.
INTEGER_TYPES = {"since": "x", "after": "t", "before": "t"}

Signal = collections.namedtuple("Signal", "path member args")


class BusError(Exception):
    def __init__(self, error):
        self.name = Gio.DBusError.get_remote_error(error) or error.domain
        self.message = error.message.removeprefix(f"GDBus.Error:{self.name}: ")
        super().__init__(f"{self.name}: {self.message}")


@contextlib.contextmanager
def refused(name):
    """The block must fail with the D-Bus error whose name ends so, such as "TooSoon"."""
    with pytest.raises(BusError) as caught:
        yield caught
    assert caught.value.name.endswith(f".Error.{name}"), caught.value


def dispatch():
    """Delivers the signals that have arrived."""
    while GLib.MainContext.default().iteration(False):
        pass


def vardict(values):
    """An a{sv} from keyword arguments: hangup_after=1 is "hangup-after": <uint32 1>."""
    def wrap(key, value):
        if isinstance(value, GLib.Variant):
            return value
        kind = {bool: "b", str: "s", int: INTEGER_TYPES.get(key, "u")}[type(value)]
        return GLib.Variant(kind, value)

    return {key.replace("_", "-"): wrap(key, value) for key, value in values.items()}


class Client:
    """One connection. client["ModemState"] reads a property of the manager."""

    def __init__(self, address):
        flags = Gio.DBusConnectionFlags
        self.connection = Gio.DBusConnection.new_for_address_sync(
            address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION, None, None)
        self._signals = []

    def close(self):
        with contextlib.suppress(GLib.Error):
            self.connection.close_sync(None)

    def call(self, method, signature="", *args, path=ROOT, interface=MANAGER, name=NAME):
        """Returns the one value of the reply, or else the tuple of them."""
        try:
            reply = self.connection.call_sync(
                name, path, interface, method, GLib.Variant(f"({signature})", args), None,
                Gio.DBusCallFlags.NONE, PATIENCE_S * 1000, None).unpack()
        except GLib.Error as error:
            raise BusError(error) from None
        return reply[0] if len(reply) == 1 else reply

    def call_bus(self, method, signature="", *args):
        return self.call(method, signature, *args, path="/org/freedesktop/DBus",
                         interface="org.freedesktop.DBus", name="org.freedesktop.DBus")

    def has_owner(self, name=NAME):
        return self.call_bus("NameHasOwner", "s", name)

    def __getitem__(self, name):
        return self.call("Get", "ss", MANAGER, name, interface=PROPERTIES)

    def properties(self, path=ROOT, interface=MANAGER):
        return self.call("GetAll", "s", interface, path=path, interface=PROPERTIES)

    def wait_for(self, timeout=PATIENCE_S, **wanted):
        """Waits until the manager's properties have these values, and returns them all."""
        return _wait_for_properties(self.properties, wanted, timeout)

    def check(self, number):
        """(allowed, reason, wait_ms)"""
        return self.call("Check", "s", number)

    def explain(self, number):
        return self.call("Explain", "s", number)

    def dial(self, number, **options):
        return Call(self, self.call("Dial", "sa{sv}", number, vardict(options)))

    def acquire(self, number, **options):
        return Permit(self, self.call("Acquire", "sa{sv}", number, vardict(options)))

    def reset(self, number):
        self.call("Reset", "s", number)

    def blacklist(self):
        return self.call("ListBlacklist")

    def history(self, **filters):
        """With a limit one page, and otherwise all of them."""
        rows = []
        while page := self.call("GetHistory", "a{sv}", vardict(filters)):
            rows += page
            if "limit" in filters:
                break
            filters["after"] = page[-1]["id"]
        return rows

    def calls(self, **wanted):
        """Those with these properties. One reply decides, as an ended call may go at any time."""
        return [Call(self, path) for path, properties in self._call_properties().items()
                if wanted.items() <= properties.items()]

    def line_is_free(self):
        """Whether every call, series and permit has ended."""
        return all(call["State"] == "ended" for call in self._call_properties().values())

    def _call_properties(self):
        objects = self.call("GetManagedObjects", interface=OBJECT_MANAGER)
        return {path: found[CALL] for path, found in objects.items() if CALL in found}

    def listen(self):
        """From now on, signals() has every signal of the service that reaches this client."""
        def note(_connection, _sender, path, _interface, member, args):
            self._signals.append(Signal(path, member, args.unpack()))

        self.connection.signal_subscribe(NAME, None, None, None, None,
                                         Gio.DBusSignalFlags.NONE, note)
        self.call_bus("GetId")

    def signals(self, member=None):
        dispatch()
        return [signal for signal in self._signals if member in (None, signal.member)]


class Call:
    """A call object. call["State"] reads a property."""

    def __init__(self, client, path):
        self.client = client
        self.path = path

    def __getitem__(self, name):
        return self.properties()[name]

    def properties(self):
        return self.client.properties(self.path, CALL)

    def wait_for(self, timeout=PATIENCE_S, **wanted):
        """Waits until the properties have these values, and returns them all."""
        return _wait_for_properties(self.properties, wanted, timeout)

    def call(self, method, signature="", *args):
        return self.client.call(method, signature, *args, path=self.path, interface=CALL)

    def hangup(self):
        self.call("Hangup")


class Permit(Call):
    def report(self, answered, cause=0):
        self.client.call("Report", "bu", answered, cause, path=self.path, interface=PERMIT)

    def report_not_sent(self):
        self.client.call("ReportNotSent", path=self.path, interface=PERMIT)


def _wait_for_properties(read, wanted, timeout):
    seen = {}

    def matches():
        seen.update(read())
        return wanted.items() <= seen.items()

    try:
        wait_until(matches, wanted, timeout)
    except AssertionError as error:
        raise AssertionError(f"{error}; last saw {seen}") from None
    return seen
