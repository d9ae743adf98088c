"""The daemons under a service manager: notifications, the watchdog, reloads and a clean stop."""

import contextlib
import os
import re
import select
import signal
import socket
from pathlib import Path

import pytest

from bed import NUMBER, OTHER_NUMBER, PATIENT, Exit, numbers, refused, wait_until
from bed.line import uri
from bed.sip import DEFAULT_ANNOUNCEMENT, HOST, free_port, incoming, outgoing, simservs
from bed.terminal import Terminal
from bed.waiting import PATIENCE_S

KEPT = "the old settings stay"


class Manager:
    """The service manager's end of NOTIFY_SOCKET."""

    def __init__(self, name):
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind(f"\0{name}")
        self._socket.settimeout(PATIENCE_S)
        self.env = {"NOTIFY_SOCKET": f"@{name}"}
        self.status = None
        self.heard = []

    def close(self):
        self._socket.close()

    def _receive(self):
        fields = dict(line.split("=", 1) for line in self._socket.recv(4096).decode().split("\n"))
        self.status = fields.get("STATUS", self.status)
        self.heard += fields
        return fields

    def wait_for(self, key):
        while key not in (fields := self._receive()):
            pass
        return fields

    def drain(self):
        """A socket that nobody reads blocks its sender."""
        while select.select([self._socket], [], [], 0)[0]:
            self._receive()

    def wait_for_status(self, words):
        while words not in self.status:
            self._receive()

    def reload(self, process):
        """As systemctl does."""
        process.send_signal(signal.SIGHUP)
        assert int(self.wait_for("RELOADING")["MONOTONIC_USEC"]) > 0
        self.wait_for("READY")


@pytest.fixture
def manager():
    manager = Manager(f"autocalld-test-notify-{os.getpid()}")
    yield manager
    manager.close()


def set_key(config_file, key, value):
    """In the last section, unless the key is there already."""
    text, found = re.subn(f"(?m)^{key}=.*$", f"{key}={value}", config_file.read_text())
    config_file.write_text(text if found else f"{text}{key}={value}\n")


def programs_beside(process, name):
    """The ids of those in its network namespace, which must be private."""
    network = os.readlink(f"/proc/{process.pid}/ns/net")
    assert network != os.readlink("/proc/self/ns/net")
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (os.readlink(folder / "ns/net") == network
                    and (folder / "comm").read_text().strip() == name):
                yield int(folder.name)


def test_the_manager_hears_of_each_step_and_a_stop_releases_the_modem(make_bed, manager):
    bed = make_bed(start=False)
    bed.start_sim()
    bed.start_daemon(env=manager.env)
    manager.wait_for("READY")
    manager.wait_for_status("Blacklist 0 of 64; modem ready")

    bed.configure({"policy": {"blacklist-size": 9}})
    manager.reload(bed.daemon)
    assert manager.status == "Blacklist 0 of 9; modem ready"
    bed.configure({"policy": {"blacklist-size": 1}})
    manager.reload(bed.daemon)
    assert manager.status.startswith("Blacklist 0 of 9; 2 problems")

    bed.client().dial(NUMBER).wait_for(State="active")
    assert sum(bed.sim.ids_held().values()) > 0
    bed.daemon.send_signal(signal.SIGHUP)
    bed.daemon.send_signal(signal.SIGTERM)
    manager.wait_for("STOPPING")
    assert bed.daemon.wait() == 0
    bed.sim.wait_for("release")
    wait_until(lambda: not any(bed.sim.ids_held().values()), "the QMI clients to be released")
    assert "WATCHDOG" not in manager.heard


def test_both_daemons_feed_a_watchdog(make_bed, make_line, manager):
    bed = make_bed(modem="none", start=False)
    env = {**manager.env, "WATCHDOG_USEC": 100000}

    def hear_out(process):
        for key in "READY", "WATCHDOG", "WATCHDOG":
            manager.wait_for(key)
        process.send_signal(signal.SIGTERM)
        manager.wait_for("STOPPING")
        wait_until(lambda: manager.drain() or not process.running, "its exit")
        assert process.wait() == 0

    bed.spawn_daemon(env)
    hear_out(bed.daemon)
    hear_out(make_line(bed, env=env).sipd.process)


def test_qmi_proxy_does_not_get_the_managers_variables(make_bed):
    bed = make_bed(start=False, private_network=True, config={"modem": {"qmi-proxy": True}})
    bed.start_sim()
    bed.start_daemon(env={"NOTIFY_SOCKET": bed.dir / "notify", "WATCHDOG_USEC": 60000000})
    (proxy,) = programs_beside(bed.daemon, "qmi-proxy")
    try:
        variables = Path(f"/proc/{proxy}/environ").read_text()
        assert bed.address in variables
        assert "NOTIFY_SOCKET" not in variables and "WATCHDOG" not in variables
        bed.stop_daemon()
        wait_until(lambda: not any(bed.sim.ids_held().values()), "the QMI clients to be released")
    finally:
        os.kill(proxy, signal.SIGTERM)


def test_a_reload_drops_nothing(make_bed):
    bed = make_bed(modem="at", start=False)
    port = bed.dir / "run/tty"
    waiting, permitted = numbers(2)
    bed.configure({"at-port": {"path": port}, **PATIENT})
    bed.start_sim([f"number {waiting} 17"])
    bed.start_daemon()
    client = bed.client()
    series = client.dial(waiting, retry=True)
    series.wait_for(Reason="too-soon")
    permit = client.acquire(permitted)
    call = client.dial(NUMBER)
    call.wait_for(State="active")

    with Terminal(port) as terminal:
        assert terminal.command("ATS7=33") == ["OK"]
        bed.configure({"at-port": {"path": port, "refusal": "extended"},
                       "log": {"show-numbers": True},
                       "policy": {"waits": 7200, "emergency-numbers": 4321}})
        assert bed.ctl_json("reload") == {"reloaded": True, "notes": []}

        assert (call["State"], series["Reason"]) == ("active", "too-soon")
        assert client.explain(waiting)["failures"] == 1
        assert client.check(waiting)[2] > 7000_000
        assert client.call("GetSettings")["emergency_numbers"] == ["4321"]
        assert terminal.command("ATS7?") == ["033", "OK"]
        call.hangup()
        call.wait_for(State="ended")
        assert terminal.command(f"ATD{waiting};")[-1].startswith("DELAYED")
    permit.report(False, 17)
    assert client.explain(permitted)["failures"] == 1
    bed.daemon.wait_until(lambda: permitted in bed.daemon.log, "a whole number in the log")
    assert len(bed.sim.setups()) == 2


def test_a_series_follows_the_new_schedule_and_the_blacklist_stays(make_bed):
    bed = make_bed(speed=10, rules=["default 17"], config=PATIENT)
    client = bed.client()
    client.dial(NUMBER, retry=True).wait_for(Reason="too-soon")
    bed.configure({"policy": {"waits": "10;3600"}})
    bed.ctl("reload")
    wait_until(lambda: client.explain(NUMBER).get("failures") == 2, "the second failure")
    assert bed.sim.waits()[0] >= 10

    bed.configure({"policy": {"repeats": 1}})
    bed.ctl("reload")
    assert client["BlacklistCount"] == 1
    bed.configure({})
    bed.ctl("reload")
    with refused("Blacklisted"):
        client.dial(NUMBER)
    bed.restart_daemon()
    bed.ctl("audit")
    assert [entry["number"] for entry in client.blacklist()] == [NUMBER]
    assert len(bed.sim.setups()) == 2


def test_a_bad_file_changes_nothing_and_shows_until_a_good_one(make_bed):
    bed = make_bed(config={"policy": {"repeats": 3}})
    client = bed.client()
    rules = bed.dir / "rules.xml"
    rules.write_text("<simservs")

    def assert_refused(*faults):
        said = bed.ctl("reload", expect=Exit.USAGE).stderr
        bed.daemon.wait_until(lambda: all(words in bed.daemon.log for words in (*faults, KEPT)),
                              "the log")
        for text in said, bed.ctl("status", expect=None).stdout:
            assert all(words in text for words in (*faults, KEPT)), text
        assert client.call("GetSettings")["repeats"] == 3
        assert client.check(NUMBER)[0]
        return said

    bed.configure({"policy": {"repeats": 5, "waits": 1, "blacklist_size": 9}})
    assert len(assert_refused("looser than", "unknown key").splitlines()) == 3
    assert bed.ctl_json("reload", expect=Exit.USAGE)["error"] == "bad-file"
    bed.configure({"policy": {"repeats": 5}, "barring": {"rules": rules}})
    assert_refused("rules.xml")
    bed.config_file.unlink()
    assert_refused("No such file")
    os.mkfifo(bed.config_file)
    assert_refused("regular file")
    bed.config_file.unlink()

    rules.write_text(simservs(outgoing()))
    bed.configure({"policy": {"repeats": 5}, "barring": {"rules": rules}})
    bed.ctl("reload", user="dialer", expect=Exit.NOT_AUTHORIZED)
    bed.ctl("reload", user="admin")
    assert client["Problems"] == []
    assert client.call("GetSettings")["repeats"] == 5
    assert client.check(NUMBER)[1] == "barred"

    rules.write_text("<simservs")
    assert "not the rule document" in bed.ctl("reload", expect=Exit.USAGE).stderr
    assert client.check(NUMBER)[1] == "barred"
    rules.write_text(simservs())
    wait_until(lambda: client.check(NUMBER)[0], "the new document to be watched")


def test_some_keys_await_a_restart(bed):
    client = bed.client()
    bed.configure({"modem": {"device": "/nowhere"}, "at-port": {"path": bed.dir / "tty"},
                   "modemmanager": {"own-name": True}, "policy": {"repeats": 2},
                   "sip": {"listen": "127.0.0.1:5999"}})
    for _ in range(2):
        notes = bed.ctl_json("reload")["notes"]
        assert [note.split(" has")[0] for note in notes] == [
            "device in [modem]", "path in [at-port]", "own-name in [modemmanager]"]
    assert client["Problems"] == notes
    assert "needs a restart of autocalld" in bed.ctl("reload").stdout
    settings = client.call("GetSettings")
    assert (settings["repeats"], settings["modemmanager_own_name"]) == (2, False)
    bed.ctl("dial", NUMBER, "--hangup-after", 0)

    bed.configure({})
    bed.ctl("reload")
    assert client["Problems"] == []


def test_the_sip_server_reloads_under_a_call(make_bed, make_line, manager):
    bed = make_bed(modem="none")
    line = make_line(bed, env=manager.env)
    sipd, old_hop = line.sipd, line.callee
    manager.wait_for("READY")
    assert manager.status == f"Listening on {sipd.address}"
    _, answer = line.answered()

    def reload(**keys):
        for key, value in keys.items():
            set_key(sipd.config_file, key.replace("_", "-"), value)
        manager.reload(sipd.process)
        return manager.status

    users = bed.dir / "other-users"
    hop = free_port()
    assert "own address" in reload(next_hop=sipd.address)
    assert "not a folder" in reload(next_hop=f"{HOST}:{hop}", users=users)
    users.mkdir()
    document = users / f"{OTHER_NUMBER}.xml"
    document.write_text("<simservs")
    assert "not all of" in reload() and OTHER_NUMBER not in sipd.process.log
    document.write_text(simservs(incoming()))
    assert "none.wav" in reload(announcement=bed.dir / "none.wav")
    assert KEPT in reload(announcement="", trusted="nobody")
    line.passes(uri(OTHER_NUMBER))

    assert reload(trusted=HOST) == f"Listening on {sipd.address}"
    line.callee = line.peer(port=hop)
    line.refused(603, uri(OTHER_NUMBER))
    line.passes()
    line.caller.in_dialog("BYE", answer)
    old_hop.respond(old_hop.expect("BYE"), 200)
    line.caller.expect(200)
    document.unlink()

    assert "listen in [sip] has changed" in reload(listen=f"{HOST}:{free_port()}", gate="true")
    line.passes(uri(OTHER_NUMBER))
    wait_until(lambda: bed.client().explain(OTHER_NUMBER).get("failures") == 1, "the report")
    reload(trusted="192.0.2.1")
    line.refused(403)


def test_an_announcement_plays_on_through_a_reload(make_line, manager):
    line = make_line(env=manager.env, users={NUMBER: simservs(incoming())})
    sipd = line.sipd
    set_key(sipd.config_file, "announcement", DEFAULT_ANNOUNCEMENT)
    manager.wait_for("READY")
    manager.reload(sipd.process)

    with socket.socket(type=socket.SOCK_DGRAM) as media:
        media.bind((HOST, 0))
        offer = (f"v=0\r\no=- 1 1 IN IP4 {HOST}\r\ns=-\r\nc=IN IP4 {HOST}\r\nt=0 0\r\n"
                 f"m=audio {media.getsockname()[1]} RTP/AVP 0\r\n")
        invite = line.caller.request("INVITE", uri(NUMBER), body=offer)
        line.caller.expect(183)
        manager.reload(sipd.process)
        set_key(sipd.config_file, "announcement", "")
        manager.reload(sipd.process)
        line.caller.expect_failure(invite, 603)
        line.refused(603, body=offer)
