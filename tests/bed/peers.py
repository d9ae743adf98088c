"""The programs that the service depends on, each with its ways to hang, die and return."""

import signal

from .bus import grant_to_visitor
from .terminal import Terminal


class Peer:
    """Starts a bed, prepared with `options`, in which `process` is the program under test."""

    options = {"speed": 30}
    # Longer than the service waits for any reply.
    outage_s = 130
    carries_calls = True
    user = None

    def __init__(self, bed, rules):
        self.bed = bed
        self.configure()
        bed.start_sim(rules)
        self.start()

    def configure(self):
        pass

    def start(self):
        self.bed.start_daemon()

    def hang(self):
        self.process.send_signal(signal.SIGSTOP)

    def wake(self):
        self.process.send_signal(signal.SIGCONT)

    def die(self):
        self.process.kill()

    def dial_emergency(self, fault):
        self.bed.client().dial("112", retry=True)


class QmiModem(Peer):
    @property
    def process(self):
        return self.bed.sim.process

    def die(self):
        self.bed.sim.command("vanish keep-calls")

    def revive(self):
        self.bed.sim.command("appear")


class AtModem(QmiModem):
    options = {**Peer.options, "modem": "at"}


class QmiProxy(Peer):
    options = {**Peer.options, "private_network": True, "config": {"modem": {"qmi-proxy": True}}}

    def start(self):
        self.revive()
        # Or libqmi would start a proxy that outlives the test.
        self.bed.start_daemon(mounts={"/usr/libexec/qmi-proxy": "/bin/false"})

    def revive(self):
        self.process = self.bed.start_qmi_proxy()


class ModemManager(Peer):
    options = {"speed": 10, "modem": "modemmanager"}
    outage_s = 110

    @property
    def process(self):
        return self.bed.mm.process

    def revive(self):
        self.bed.start_modemmanager().add_modem(self.bed.link)
        # Its start can take longer than an emergency call is repeated for.
        if not self.bed.sim.events("setup", emergency=True):
            self.dial_emergency("dies")


class Polkit(Peer):
    options = {"speed": 5}
    outage_s = 25
    carries_calls = False
    user = "visitor"

    def start(self):
        self.revive()
        super().start()

    def revive(self):
        self.process = self.bed.start_polkit(grant_to_visitor("status", "dial"))

    def dial_emergency(self, fault):
        # With no polkitd, only the groups may dial at all.
        self.bed.client("visitor" if fault == "hangs" else "dialer").dial("112")


class Bus(Peer):
    options = AtModem.options
    outage_s = 30
    carries_calls = False

    def configure(self):
        self.bed.configure({"at-port": {"path": self.bed.dir / "tty"}})

    @property
    def process(self):
        return self.bed.bus

    def revive(self):
        self.bed.restart_bus()

    def dial_emergency(self, fault):
        self._terminal = Terminal(self.bed.dir / "tty")
        self._terminal.write("ATD112;\r")


PEERS = {"qmi": QmiModem, "at": AtModem, "qmi-proxy": QmiProxy, "modemmanager": ModemManager,
         "polkitd": Polkit, "bus": Bus}
