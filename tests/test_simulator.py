"""autocall-sim on its own: under the real qmicli, and frame by frame where qmicli cannot dial."""

import os
import select
import signal
import struct
import subprocess

import pytest

from bed import NUMBER, OTHER_NUMBER, SIM, wait_until
from bed.waiting import PATIENCE_S

CTL, NAS, VOICE, PBM = 0, 3, 9, 12
DIAL, END, ANSWER, BURST, START_TONE, LIST = 0x20, 0x21, 0x22, 0x28, 0x29, 0x2F
ALLOCATE = 0x22
ACTIVE, ALERTING, DISCONNECTING, ENDED = 3, 5, 8, 9
SUCCESS = bytes(4)


def failure(code):
    return struct.pack("<HH", 1, code)


def end_reason(reason):
    return struct.pack("<BBH", 1, 1, reason)


class Host:
    """Just enough of a QMI host. TLVs are dictionaries from type to bytes."""

    def __init__(self, link):
        self.fd = os.open(link, os.O_RDWR | os.O_NOCTTY)
        self.clients = {CTL: 0}
        self.indications = []

    def _read(self, count):
        data = b""
        while len(data) < count:
            assert select.select([self.fd], [], [], PATIENCE_S)[0], "the simulator is silent"
            more = os.read(self.fd, count - len(data))
            assert more, "the port closed"
            data += more
        return data

    def _receive(self):
        """Returns a response, or queues an indication."""
        _, length, _, service, _, kind = struct.unpack("<BHBBBB", self._read(7))
        rest = self._read(length - 6)[5 if service == CTL else 6:]
        tlvs = {}
        while rest:
            tlv, size = struct.unpack_from("<BH", rest)
            tlvs[tlv], rest = rest[3:3 + size], rest[3 + size:]
        if kind != 4:
            return tlvs
        self.indications.append(tlvs)
        return None

    def send(self, service, message, tlvs=None):
        if service not in self.clients:
            self.clients[service] = self.request(CTL, ALLOCATE, {1: bytes([service])})[1][1]
        body = b"".join(struct.pack("<BH", t, len(v)) + v for t, v in (tlvs or {}).items())
        header = struct.pack("<BBBBBHH" if service == CTL else "<BBBBHHH",
                             0, service, self.clients[service], 0, 1, message, len(body))
        os.write(self.fd, struct.pack("<BH", 1, 2 + len(header + body)) + header + body)

    def request(self, service, message, tlvs=None):
        self.send(service, message, tlvs)
        while (response := self._receive()) is None:
            pass
        return response

    def dial(self, number=NUMBER, more=None):
        return self.request(VOICE, DIAL, {1: number.encode(), **(more or {})})

    def indication(self):
        while not self.indications:
            self._receive()
        return self.indications.pop(0)

    def status(self, state):
        """Skips to the next indication with the first call in that state."""
        while (tlvs := self.indication())[1][2] != state:
            pass
        return tlvs


@pytest.fixture
def sim(make_bed):
    return make_bed(start=False).start_sim(["delay 0"])


@pytest.fixture
def host(sim):
    host = Host(sim.link)
    yield host
    os.close(host.fd)


@pytest.fixture
def run(make_bed):
    return make_bed(start=False).run


@pytest.mark.parametrize("line, option, expected", [
    ("", "--get-service-version-info", "voice (2.1)"),
    ("emergency-list 999", "--get-service-version-info", "pbm (1.4)"),
    ("", "--pbm-noop", "InvalidServiceType"),
    ("", "--dms-get-ids", "IMEI: '001010000000008'"),
    ("", "--dms-get-manufacturer", "Manufacturer: 'autocalld'"),
    ("", "--dms-get-time", "InvalidQmiCommand"),
    ("", "--voice-get-config", "Auto Answer Status: 'disabled'"),
    ("", "--nas-get-serving-system", "Registration state: 'registered'"),
    ("coverage roaming", "--nas-get-serving-system", "Roaming status: 'on'"),
    ("coverage off", "--nas-get-serving-system", "'not-registered-searching'"),
    ("reset", "--dms-get-model", "Model: 'autocall-sim'"),
])
def test_qmicli_talks_to_it(sim, run, line, option, expected):
    sim.command(line)
    result = run("qmicli", "-d", sim.link, "--device-open-qmi", option, expect=None)
    assert expected in result.stdout + result.stderr


def test_clients_share_it_through_qmi_proxy(make_bed):
    bed = make_bed(start=False, private_network=True)
    sim = bed.start_sim()
    bed.start_qmi_proxy()
    clients = [bed.spawn("qmicli", ["qmicli", "-d", sim.link, "--device-open-qmi", "-p",
                                    "--client-no-release-cid", "--voice-get-config"])
               for _ in range(3)]
    assert [client.wait() for client in clients] == [0, 0, 0]
    assert [event["client"] for event in sim.events("client", service=VOICE)] == [1, 2, 3]


def test_spellings_share_a_sequence_whose_last_action_carries_on(sim, host):
    sim.command(f"number {NUMBER} busy 68 reason:313 no-cause unassigned # a comment")
    reasons = []
    for number in [NUMBER, "01632960001"] * 3:
        host.dial(number)
        reasons.append(host.status(ENDED).get(0x14))
    assert reasons == [reason and end_reason(reason) for reason in (146, 170, 313, None, 141, 141)]
    assert [event["cause"] for event in sim.events("release")] == [17, 68, None, None, 1, 1]


def test_a_call_from_ringing_to_hanging_up(sim, host):
    sim.command("default ring")
    call = host.dial(more={0x11: b"\2"})[0x10]
    host.status(ALERTING)
    assert host.dial(OTHER_NUMBER)[2] == failure(23)
    sim.command("pickup")
    host.status(ACTIVE)
    host.request(VOICE, BURST, {1: call + b"\2*4"})
    host.request(VOICE, START_TONE, {1: call + b"#"})
    host.request(VOICE, END, {1: call})
    assert host.status(ENDED)[0x14] == end_reason(29)
    assert [(event["number"], event["clir"]) for event in sim.setups()] == [(NUMBER, "hide")]
    assert sim.tones() == "*4#"
    assert sim.events("release", by="device")


def test_incoming_call(sim, host):
    sim.command("incoming withheld")
    assert host.request(VOICE, LIST)[0x11] == bytes([1, 1, 1, 0])
    host.request(VOICE, ANSWER, {1: b"\1"})
    host.status(ACTIVE)
    sim.command("hangup")
    assert host.status(ENDED)[0x14] == end_reason(145)


def test_limited_service_carries_only_emergency_calls(sim, host):
    for line in ("default 17", "coverage off"):
        sim.command(line)
    assert host.dial("112")[0x14] == struct.pack("<H", 21)
    sim.command("coverage limited")
    assert host.dial()[2] == failure(13)
    host.dial("999", {0x10: b"\x09"})
    host.status(ACTIVE)
    assert [(event["number"], event["emergency"]) for event in sim.setups()] == [("999", True)]
    assert len(sim.events("not-sent")) == 2


def test_emergency_list(sim, host):
    sim.command("emergency-list 999 18")
    assert host.request(PBM, 0x0E)[0x10] == b"\x02\x03999\x0218"


def test_losing_coverage_ends_the_call_and_the_registration(sim, host):
    sim.command("default lose-coverage")
    host.request(NAS, 0x03, {0x13: b"\1"})
    host.dial()
    assert host.status(ENDED)[0x14] == end_reason(225)
    assert host.indication()[1][0] == 2


def test_vanishing_mid_call(sim, host):
    sim.command("default vanish")
    host.send(VOICE, DIAL, {1: NUMBER.encode()})
    sim.wait_for("vanish")
    assert [event["event"] for event in sim.events("setup", "release")] == ["setup", "release"]
    assert not os.path.lexists(sim.link)


def test_calls_can_outlive_the_port_but_client_ids_do_not(sim, host):
    host.dial()
    sim.command("reset keep-calls")
    os.close(host.fd)
    host.fd = Host(sim.link).fd
    assert host.request(VOICE, LIST)[2] == failure(7)
    del host.clients[VOICE]
    assert host.request(VOICE, LIST)[0x11].endswith(NUMBER.encode())


def dial_busy(sim, host, quirk):
    sim.command("default busy")
    sim.command(f"quirk {quirk}")
    response = host.dial()
    sim.wait_for("release")
    return response


def test_end_before_response(sim, host):
    assert dial_busy(sim, host, "end-before-response")[0x10] == b"\1"
    assert host.indications[-1][0x14] == end_reason(146)


def test_reason_twice(sim, host):
    dial_busy(sim, host, "reason-twice")
    assert host.status(DISCONNECTING)[0x14] == host.status(ENDED)[0x14] == end_reason(146)


def test_refuse_in_response(sim, host):
    assert dial_busy(sim, host, "refuse-in-response") == {2: failure(14), 0x14: bytes([146, 0])}
    assert host.request(VOICE, LIST) == {2: SUCCESS}
    assert not host.indications


def test_no_end_indication(sim, host):
    dial_busy(sim, host, "no-end-indication")
    assert host.request(VOICE, LIST) == {2: SUCCESS}
    assert [tlvs[1][2] for tlvs in host.indications] == [1]


def test_garbled_frames(sim, host):
    sim.command("quirk garble-end")
    assert dial_busy(sim, host, "garble-dial-response") == {2: bytes(2), 0x10: b""}
    assert host.status(ENDED)[0x14] == b"\1\1"


def test_ignore_hangup(sim, host):
    call = host.dial()[0x10]
    for line, releases in ("quirk ignore-hangup", 0), ("quirk ignore-hangup off", 1):
        sim.command(line)
        assert host.request(VOICE, END, {1: call})[2] == SUCCESS
        assert len(sim.events("release")) == releases


@pytest.mark.parametrize("stray", [b"AT\r", b"\1", b"\1\xff\xff\0\0",
                                   bytes.fromhex("016f00000000000121006400")])
def test_stray_bytes_are_skipped(host, stray):
    os.write(host.fd, stray)
    assert host.dial()[2] == SUCCESS


def test_a_frozen_modem_reads_on_after_thawing(sim, host):
    sim.command("freeze")
    host.send(CTL, ALLOCATE, {1: bytes([VOICE])})
    sim.command("raw 2a")
    assert not sim.events("client")
    assert os.read(host.fd, 100) == b"*"
    sim.command("thaw")
    sim.wait_for("client", action="allocate", service=VOICE)


def test_a_host_that_does_not_read_cannot_block_it(sim):
    for _ in range(10):
        sim.command("raw " + "00" * 30000)
    sim.command(f"incoming {NUMBER}")
    assert sim.events("incoming", number=NUMBER)


def test_any_number_stays_text_in_the_log(sim, host):
    host.request(VOICE, DIAL, {1: b'1"\\\n\x1b\xff'})
    assert sim.setups('1"\\\n\x1b\ufffd')


@pytest.mark.parametrize("line, message", [
    ("dance", "'dance' is not a command; use number, default"),
    ("number 123", "usage: number NUMBER ACTION..."),
    ("number alice 17", "'alice' is not a number"),
    ("default 128", "'128' is not an action; use answer, ring"),
    ("default 17#x", "'17#x' is not an action"),
    ("coverage some", "use on, off, limited, roaming"),
    ("delay -1", "'-1' is not a delay"),
    ("raw 123", "two digits for each byte"),
    ("quirk \x1b[2J", "'\\x1b[2J' is not a quirk"),
    ("pickup", "no outgoing call is ringing"),
])
def test_a_bad_script_names_the_line_and_the_cause(run, tmp_path, line, message):
    script = tmp_path / "script"
    script.write_text(f"# first\n{line}\n")
    result = run(SIM, "modem", "--link", tmp_path / "modem", "--script", script, expect=2)
    assert f"{script}:2: " in result.stderr and message in result.stderr
    assert not os.path.lexists(tmp_path / "modem")


def test_a_bad_command_changes_nothing(sim, host):
    sim.process.write_line("default 17 sing")
    sim.process.write_line("default 17" + " " * 70000)
    assert "longer than 65536 bytes" in sim.wait_for("error", 2)["message"]
    host.dial()
    sim.wait_for("answer")


def test_only_a_symlink_is_replaced(run, tmp_path):
    path = tmp_path / "modem"
    path.write_text("precious")
    result = run(SIM, "modem", "--link", path, expect=1)
    assert "is not a symbolic link" in result.stderr
    assert path.read_text() == "precious"


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_outlives_its_input_and_removes_its_link(tmp_path, stop):
    link = tmp_path / "modem"
    link.symlink_to("stale")
    with subprocess.Popen([SIM, "modem", "--link", link], stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, text=True) as process:
        try:
            wait_until(link.exists, "the link")
            host = Host(link)
            host.dial()
            os.close(host.fd)
        finally:
            process.send_signal(stop)
        assert f"setup    number={NUMBER} call=1\n" in process.stdout.read()
    assert process.returncode == 0
    assert not os.path.lexists(link)
