"""One test's bus, simulator and service."""

import enum
import json
import os
import shutil
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

from . import accounts, bus, namespaces
from .client import Client
from .clock import Clock, WallClock
from .modemmanager import ModemManager
from .paths import CTL, DAEMON, SIM
from .process import FAULT_REPORT, Process
from .simulator import Simulator
from .waiting import PATIENCE_S, wait_until

STRICT_ENV = {
    "G_DEBUG": "fatal-criticals",
    "G_SLICE": "always-malloc",
    # libfaketime is preloaded ahead of the sanitizer's runtime.
    "ASAN_OPTIONS": "verify_asan_link_order=0",
    "UBSAN_OPTIONS": "halt_on_error=1:print_stacktrace=1",
    "LC_ALL": "C.UTF-8",
    "TZ": "UTC",
}

# For each kind of modem that the simulator plays, what [modem] needs besides type and device.
MODEM_SETTINGS = {"qmi": {"qmi-proxy": False}, "at": {}, "modemmanager": {"qmi-proxy": False}}


class Exit(enum.IntEnum):
    """autocallctl's exit codes."""

    OK = 0
    ERROR = 1
    USAGE = 2
    FAILED = 3
    NOT_YET = 4
    BLACKLISTED = 5
    BARRED = 6
    NOT_AUTHORIZED = 7
    UNAVAILABLE = 8
    BREACH = 9


def format_config(config):
    """{section: {key: value}} as a configuration file, without the keys that are None."""
    lines = []
    for section, keys in config.items():
        lines.append(f"[{section}]")
        lines += [f"{key}={json.dumps(value) if isinstance(value, bool) else value}"
                  for key, value in keys.items() if value is not None]
    return "\n".join(lines) + "\n"


class Bed:
    """
    modem            a key of MODEM_SETTINGS, or "none". With "modemmanager" the simulator is an AT
                     modem behind the real ModemManager (`mm`), with a QMI port to watch
    config           {section: {key: value}}, laid over the settings for that modem; None unsets
    speed            how many times faster time runs for the service and the simulator
    steppable_clock  gives `wall_clock`, which steps the service's; only at speed 1
    private_network  every program runs in one new network namespace, as qmi-proxy needs

    Users are those of accounts.USERS; None is whoever runs the tests.
    """

    def __init__(self):
        # Not pytest's tmp_path: other users must reach it, and a socket's path must be short.
        self.dir = Path(tempfile.mkdtemp(prefix="autocalld-test-"))
        self.dir.chmod(0o755)
        self.state_dir = self.dir / "state"
        self.config_file = self.dir / "autocalld.conf"
        self.link = self.dir / "modem"
        self.qmi_link = self.dir / "qmi"
        self.address = f"unix:path={self.dir}/bus"
        self.env = {"PATH": os.environ["PATH"], "DBUS_SYSTEM_BUS_ADDRESS": self.address,
                    **STRICT_ENV}
        self.daemon = self.sim = self.mm = self._polkit = None
        self._processes, self._shown, self._clients = [], [], []
        self._network, self._boot, self._boot_mounts = [], [], {}
        self._mounts = accounts.write_databases(self.dir) if os.geteuid() == 0 else {}

    def prepare(self, modem="qmi", config=None, speed=1, steppable_clock=False,
                private_network=False):
        """Starts the bus and writes the configuration."""
        assert speed == 1 or not steppable_clock
        self.modem = modem
        self.state_dir.mkdir(0o700)
        self.configure(config or {})
        if private_network:
            self._enter_private_network()
        self._start_bus()
        self.clock = self._daemon_clock = Clock(self.spawn, speed)
        self.wall_clock = WallClock(self.dir) if steppable_clock else None

    def start(self, rules=()):
        """The simulator, if there is to be a modem, and the service."""
        if self.modem != "none":
            self.start_sim(rules)
        self.start_daemon()

    def configure(self, config):
        """Writes the configuration file anew, for the service's next start."""
        modem = {"type": self.modem}
        if self.modem != "none":
            modem.update(device=self.link, **MODEM_SETTINGS[self.modem])
        if self.modem == "modemmanager":
            watched = {"qmi-device": self.qmi_link, **config.get("modemmanager", {})}
            config = {**config, "modemmanager": watched}
        self.config_file.write_text(
            format_config({**config, "modem": {**modem, **config.get("modem", {})}}))

    # Programs

    def wrap(self, argv, user=None, env=None):
        """The command line that runs argv inside the bed's namespaces. Run it with self.env."""
        return [str(word) for word in (*self._wrapper(), *self._inner(argv, user, env))]

    def reachable(self, program):
        """A copy that other users can run: the build directory may be closed to them."""
        copy = self.dir / program.name
        return copy if copy.exists() else shutil.copy(program, copy)

    def _wrapper(self, mounts=None):
        return [*self._network, *namespaces.with_mounts({**self._mounts, **(mounts or {})})]

    def _inner(self, argv, user, env):
        if user and argv[0] == CTL:
            argv = [self.reachable(CTL), *argv[1:]]
        settings = [f"{key}={value}" for key, value in (env or {}).items()]
        return [*(accounts.as_user(user) if user else []), "env", *settings, *argv]

    def spawn(self, name, argv, user=None, env=None, mounts=None, wrapper=(), checked=False,
              quiet=False):
        """Starts a program that the bed will stop. If checked, it must then exit with 0."""
        process = Process(name, self._inner(argv, user, env),
                          self.dir / f"{len(self._processes)}-{name}", self.env,
                          [*self._wrapper(mounts), *wrapper], checked)
        self._processes.append(process)
        if not quiet:
            self._shown.append(process)
        return process

    def run(self, *argv, user=None, env=None, expect=0, timeout=PATIENCE_S):
        """Runs a program to its end. With expect=None any exit code will do, but no crash."""
        result = subprocess.run(self.wrap(argv, user, env), env=self.env, timeout=timeout,
                                stdin=subprocess.DEVNULL, capture_output=True, text=True)
        story = f"{argv} exited with {result.returncode}:\n{result.stdout}{result.stderr}"
        assert result.returncode >= 0 and not FAULT_REPORT.search(result.stderr), story
        assert expect is None or result.returncode == expect, story
        return result

    def ctl(self, *args, **options):
        """autocallctl, with the options of run()."""
        return self.run(CTL, *args, **options)

    def ctl_json(self, command, *args, **options):
        return json.loads(self.ctl(command, "--json", *args, **options).stdout)

    def spawn_ctl(self, *args, user=None):
        return self.spawn("autocallctl", [CTL, *args], user=user)

    def client(self, user=None):
        """A new connection to the bus."""
        if user:
            with accounts.acting_as(user):
                client = Client(self.address)
        else:
            client = Client(self.address)
        self._clients.append(client)
        return client

    def _enter_private_network(self):
        namespaces.require_root("a network namespace")
        holder = self.spawn("network", ["sh", "-c", "ip link set lo up && echo up && exec cat"],
                            wrapper=["unshare", "--net"], quiet=True)
        holder.wait_until(lambda: holder.lines, "loopback")
        self._network = namespaces.in_network_of(holder.pid)

    def enter_mounts_of(self, process):
        """Programs that start from now on see what it has mounted."""
        self._network = [*self._network, "nsenter", f"--mount=/proc/{process.pid}/ns/mnt"]

    def _start_bus(self):
        config = bus.write_bus_config(self.dir)
        self.bus = self.spawn("dbus-daemon", ["dbus-daemon", f"--config-file={config}",
                                              "--nofork", "--print-address"])
        self.bus.wait_until(lambda: self.bus.lines, "its address")
        self._watcher = self.client()

    def restart_bus(self):
        """Earlier clients are cut off, and polkitd and ModemManager exit."""
        self.bus.stop()
        for process in filter(None, [self._polkit, self.mm and self.mm.process]):
            process.stop()
        self._polkit = None
        self._start_bus()
        self.daemon.wait_until(self._watcher.has_owner, "its bus name")

    def start_polkit(self, rules=""):
        """The real polkitd with our actions and rules. `rules` is an administrator's script."""
        if self._polkit:
            self._polkit.stop()
            wait_until(lambda: not self._watcher.has_owner(bus.POLKIT_NAME), "polkitd to leave")
        process = self._polkit = self.spawn("polkitd", [bus.POLKITD],
                                            mounts=bus.write_polkit_files(self.dir, rules))
        process.wait_until(lambda: self._watcher.has_owner(bus.POLKIT_NAME), "its bus name")
        return process

    def start_qmi_proxy(self):
        """Needs private_network."""
        proxy = self.spawn("qmi-proxy", ["/usr/libexec/qmi-proxy", "--no-exit"])
        sockets = Path(f"/proc/{proxy.pid}/net/unix")
        proxy.wait_until(lambda: any(
            line.endswith("@qmi-proxy") and line.split()[3] == "00010000"
            for line in sockets.read_text().splitlines()), "its listening socket")
        return proxy

    def start_modemmanager(self, **options):
        """With no modem yet."""
        if not (self._polkit and self._polkit.running):
            self.start_polkit()
        self.mm = ModemManager(self, **options)
        return self.mm

    def start_sim(self, rules=(), options=(), modemmanager=True):
        """With modem="modemmanager", also ModemManager with the modem enabled, if wanted."""
        behind_modemmanager = self.modem == "modemmanager"
        kind = (["at", "--socket", "--also", f"qmi:{self.qmi_link}"] if behind_modemmanager
                else [self.modem])
        argv = [SIM, "modem", "--type", *kind, "--link", self.link, "--json", *options]
        for rule in rules:
            argv += ["--rule", rule]
        process = self.spawn("autocall-sim", argv, env=self.clock.env, checked=True)
        self.sim = Simulator(process, self.link)
        if behind_modemmanager and modemmanager:
            self.start_modemmanager().add_modem(self.link)
        return self.sim

    # The service

    def spawn_daemon(self, env=None, mounts=None, launcher=()):
        """Waits for nothing. A launcher is a command that ends by becoming the service."""
        clock = self.wall_clock or self._daemon_clock
        self.daemon = self.spawn(
            "autocalld",
            [*launcher, DAEMON, "--config", self.config_file, "--state-dir", self.state_dir],
            env={**clock.env, **(env or {})}, mounts={**self._boot_mounts, **(mounts or {})},
            wrapper=self._boot, checked=True)

    def start_daemon(self, modem_state="ready", **options):
        """Waits for the store to load and, unless modem_state is None, for the modem."""
        self.spawn_daemon(**options)
        self.daemon.wait_until(self._watcher.has_owner, "its bus name")
        self.daemon.wait_until(lambda: self._watcher["StorageState"] != "loading", "its store")
        if modem_state and self.modem != "none":
            self.wait_for_modem(modem_state)

    def wait_for_modem(self, state="ready"):
        self._watcher.wait_for(ModemState=state)

    def stop_daemon(self, kill=False):
        """With SIGTERM, or as kill -9 does."""
        if kill:
            self.daemon.kill()
        self.daemon.stop()
        wait_until(lambda: not self._watcher.has_owner(), "the bus name to be released")

    def restart_daemon(self, kill=False, **options):
        self.stop_daemon(kill)
        self.start_daemon(**options)

    def reboot(self, uptime=1, **options):
        """A power cut: the service comes back in a new boot that is `uptime` seconds old."""
        self.stop_daemon(kill=True)
        self.new_boot(uptime)
        self.start_daemon(**options)

    def new_boot(self, uptime):
        """For the service's next start."""
        # The whole folder: in a container the file is a mount that cannot be covered.
        random = self.dir / f"random-{len(self._processes)}"
        random.mkdir()
        (random / "boot_id").write_text(f"{uuid.uuid4()}\n")
        self._boot_mounts = {"/proc/sys/kernel/random": random}
        if self.clock.speed == 1:
            self._boot = namespaces.with_boottime_offset(
                uptime - int(time.clock_gettime(time.CLOCK_BOOTTIME)))
        else:
            # Under libfaketime every clock reads as the wall clock, so this box boots in 1970.
            if self._daemon_clock is not self.clock:
                self._daemon_clock.stop()
            self._daemon_clock = Clock(self.spawn, self.clock.speed, uptime - int(time.time()))

    # The end

    def close(self):
        """Stops everything, prints the logs for pytest to show on failure, and returns faults."""
        for client in self._clients:
            client.close()
        # The service first, so that it does not see its modem or its bus go.
        for process in filter(None, [self.daemon, *reversed(self._processes)]):
            process.stop()
        for process in self._shown:
            print(f"--- {process.name} [{process.pid}]\n{process.log[-20000:]}")
        faults = [fault for process in self._processes for fault in process.faults()]
        shutil.rmtree(self.dir)
        return faults
