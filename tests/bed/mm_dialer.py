"""A client of the service's ModemManager API."""

from .client import OBJECT_MANAGER, vardict
from .modemmanager import CALL, ROOT, VOICE
from .waiting import wait_until

MODEM = f"{ROOT}/Modem/0"


class Dialer:
    """Written for ModemManager, but for the name that it sends to."""

    def __init__(self, bed, user=None):
        self.client = bed.client(user)

    def modems(self):
        return self.client.call("GetManagedObjects", path=ROOT, interface=OBJECT_MANAGER)

    def voice(self, method, *args):
        return self.client.call(method, *args, path=MODEM, interface=VOICE)

    def call(self, path, method, *args):
        return self.client.call(method, *args, path=path, interface=CALL)

    def create(self, number):
        return self.voice("CreateCall", "a{sv}", vardict({"number": number}))

    def dial(self, number):
        path = self.create(number)
        self.call(path, "Start")
        return path

    def read(self, path):
        return self.client.properties(path, CALL)

    def wait_for(self, path, state):
        wait_until(lambda: self.read(path)["State"] == state, f"call state {state}")
        return self.read(path)

    def changes(self, path):
        return [s.args for s in self.client.signals("StateChanged") if s.path == path]
