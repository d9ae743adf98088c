"""The real ModemManager on a bed's bus, with no hardware in its sight."""

import os

from .client import PROPERTIES, BusError, vardict
from .clock import Clock

NAME = "org.freedesktop.ModemManager1"
ROOT = "/org/freedesktop/ModemManager1"
MODEM = f"{NAME}.Modem"
VOICE = f"{MODEM}.Voice"
CALL = f"{NAME}.Call"
PROGRAM = "/usr/sbin/ModemManager"
NO_DEVICES = ["--test-enable", "--no-auto-scan", "--test-no-udev", "--test-no-qrtr",
              "--test-no-suspend-resume"]

# It learns of an answer by polling, so it must keep up with a fast bed; but it gives a modem
# only 3 s to reply, which a loaded machine could not meet at the bed's full speed.
MAX_SPEED = 10


def write_usb_modem(directory, pty):
    """Returns the mounts that show one USB modem, with pty bound over its /dev/ttyUSB2."""
    sys, dev, run = (directory / name for name in ("sys", "dev", "run"))
    usb = sys / "devices/usb1/1-1"
    interface = usb / "1-1:1.2"
    tty = interface / "ttyUSB2/tty/ttyUSB2"
    files = {
        usb / "uevent": "DEVTYPE=usb_device\n",
        usb / "idVendor": "1d6b\n",
        usb / "idProduct": "0104\n",
        interface / "uevent": "DEVTYPE=usb_interface\n",
        interface / "ttyUSB2/uevent": "",
        tty / "uevent": "MAJOR=188\nMINOR=2\nDEVNAME=ttyUSB2\n",
        run / "udev/data/c188:2": "I:1\nE:ID_MM_CANDIDATE=1\nE:ID_MM_PORT_TYPE_AT_PRIMARY=1\n",
        **{path: "" for path in (dev / "null", dev / "ttyUSB2", directory / "pty")},
    }
    links = {
        usb / "subsystem": sys / "bus/usb",
        interface / "subsystem": sys / "bus/usb",
        interface / "ttyUSB2/subsystem": sys / "bus/usb-serial",
        interface / "driver": sys / "bus/usb/drivers/option",
        interface / "ttyUSB2/driver": sys / "bus/usb-serial/drivers/option1",
        tty / "subsystem": sys / "class/tty",
        sys / "class/tty/ttyUSB2": tty,
    }
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    for path, target in links.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        target.mkdir(parents=True, exist_ok=True)
        path.symlink_to(os.path.relpath(target, path.parent))
    for folder in dev / "shm", directory / "shm":
        folder.mkdir()
    # Each in two steps, since the new /dev hides the source. libfaketime needs /dev/shm.
    return {str(directory / "pty"): pty, str(directory / "shm"): "/dev/shm",
            "/sys": sys, "/run": run, "/dev": dev,
            "/dev/ttyUSB2": directory / "pty", "/dev/shm": directory / "shm"}


class ModemManager:
    """
    Started by Bed.start_modemmanager(). `modem` is the object of the modem added last.

    With usb_port, a pty, it scans for modems as usual and finds that one alone.
    """

    def __init__(self, bed, usb_port=None, debug=True):
        self._bed = bed
        self._client = bed.client()
        self.modem = None
        clock = Clock(bed.spawn, min(bed.clock.speed, MAX_SPEED))
        mounts = write_usb_modem(bed.dir / "machine", usb_port) if usb_port else None
        argv = [PROGRAM, *(["--debug"] if debug else []), *([] if usb_port else NO_DEVICES)]
        # Its own criticals are not this project's faults.
        self.process = bed.spawn(
            "ModemManager", ["sh", "-c", 'exec "$@" 2>&1', "sh", *argv],
            env={**clock.env, "G_DEBUG": "", "SYSTEMD_DEVICE_VERIFY_SYSFS": "0"},
            mounts=mounts,
            # Out of reach of the machine's hotplug events and built-in modems.
            wrapper=["unshare", "--net"] if usb_port else [])
        self.process.wait_until(lambda: self._client.has_owner(NAME), "its bus name")

    def call(self, path, interface, method, signature="", *args):
        return self._client.call(method, signature, *args, path=path, interface=interface,
                                 name=NAME)

    def get(self, path, interface, name):
        return self.call(path, PROPERTIES, "Get", "ss", interface, name)

    def modems(self):
        return set(self.call(ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects"))

    def add_modem(self, socket, enable=True):
        """An AT modem that listens on a unix socket."""
        known = self.modems()
        self.call(ROOT, f"{NAME}.Test", "SetProfile", "ssas", os.path.basename(socket), "generic",
                  [str(socket)])
        self.wait_for_new_modem(known, enable)

    def wait_for_new_modem(self, known=frozenset(), enable=True):
        self.modem, = self.process.wait_until(lambda: self.modems() - known, "a modem")
        if enable:
            self.enable()

    def enable(self, enabled=True):
        self.call(self.modem, MODEM, "Enable", "b", enabled)

    def calls(self):
        return self.call(self.modem, VOICE, "ListCalls")

    def create_call(self, number):
        """As a dialer that goes straight to ModemManager. Returns the call's path."""
        return self.call(self.modem, VOICE, "CreateCall", "a{sv}", vardict({"number": number}))

    def dial(self, number):
        """Creates and starts a call. Returns its path, or None if the start was refused."""
        path = self.create_call(number)
        try:
            self.call(path, CALL, "Start")
        except BusError:
            self.delete_call(path)
            return None
        # If the start came late, only a new object makes it poll the modem.
        self.delete_call(self.create_call("0"))
        return path

    def delete_call(self, path):
        self.call(self.modem, VOICE, "DeleteCall", "o", path)

    def stop(self, kill=False):
        if kill:
            self.process.kill()
        self.process.stop()
