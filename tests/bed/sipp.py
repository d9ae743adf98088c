"""The real SIPp with the scenarios of tests/sipp, and a receiver for the media that it offers."""

import collections
import datetime
import re
import socket
import struct
import subprocess

from .paths import SOURCE
from .sip import HOST, free_port, is_listening

# What a callee plays, over and over: one packet of PCMU.
GREETING = bytes(range(160))

TRACE_ENTRY = re.compile(r"^-{20,} (.*)\n\w+ message (sent|received).*\n\n", re.MULTILINE)


def read_scenario(name, edits):
    text = (SOURCE / f"tests/sipp/{name}.xml").read_text()
    for old, new in edits.items():
        text = text.replace(old, str(new))
    return text


def sipp_command(script, port, calls):
    """Every socket is on loopback."""
    return ["sipp", "-sf", script, "-m", calls, "-nostdin", "-i", HOST, "-p", port, "-bind_local",
            "-mi", HOST, "-mp", free_port(), "-ci", HOST, "-cp", free_port()]


class Sipp:
    """Plays a scenario `calls` times. `keys` are its [keywords]."""

    def __init__(self, bed, scenario, port=None, remote=None, calls=1, transport="udp", status=0,
                 **keys):
        self.port = port or free_port()
        stem = bed.dir / f"sipp-{free_port()}"
        self._trace, script, greeting = map(stem.with_suffix, (".trace", ".xml", ".ulaw"))
        greeting.write_bytes(GREETING)
        script.write_text(read_scenario(scenario, {"@status@": status, "@greeting@": greeting}))
        argv = [*sipp_command(script, self.port, calls), "-r", 1000,
                "-t", {"udp": "u1", "tcp": "t1"}[transport],
                "-trace_msg", "-message_file", self._trace]
        for key, value in keys.items():
            argv += ["-key", key, value]
        self.process = bed.spawn(scenario, [*argv, *filter(None, [remote])], quiet=True)
        if not remote:
            self.process.wait_until(lambda: is_listening(self.port, transport, self.process.pid),
                                    "its port")

    @property
    def trace(self):
        return self._trace.read_text() if self._trace.exists() else ""

    def _messages(self, direction, start):
        parts = TRACE_ENTRY.split(self.trace)
        first_seen = {}
        for when, way, text in zip(parts[1::3], parts[2::3], parts[3::3]):
            if way == direction and text.startswith(start):
                first_seen.setdefault(text.strip(), when)
        return first_seen

    def received(self, start=""):
        """The messages that start so, without retransmissions."""
        return list(self._messages("received", start))

    def arrivals(self, start):
        """When those came, in real seconds."""
        return [datetime.datetime.fromisoformat(when).timestamp()
                for when in self._messages("received", start).values()]

    def wait_for(self, start, direction="received"):
        try:
            return self.process.wait_until(lambda: [*self._messages(direction, start)], start)[0]
        except AssertionError:
            print(self.trace)
            raise

    def finish(self):
        """Passes if every call went as the scenario says."""
        try:
            code = self.process.wait()
        except subprocess.TimeoutExpired:
            code = "no end"
        assert code == 0, f"{self.process.name}: {self.process.stderr}\n{self.trace}"
        return self


class Caller(Sipp):
    """One INVITE to autocall-sipd, for the served user at that end (`orig` or `term`) of it."""

    def __init__(self, bed, sipd, scenario, caller, target, case="term", privacy="none",
                 payload_types="0 8", rtp_host=HOST, **options):
        self.media = RtpReceiver(rtp_host)
        served_user = f"<{caller if case == 'orig' else target}>;sescase={case}"
        super().__init__(bed, f"caller-{scenario}", remote=sipd.address, caller=caller,
                         target=target, served_user=served_user, privacy=privacy,
                         rtp_host=rtp_host, rtp_port=self.media.port,
                         payload_types=payload_types, **options)

    def talk_to(self, callee):
        """Hears the callee's greeting, hangs up, and sees both scenarios to their ends."""
        ack = self.wait_for("ACK", "sent")
        callee.wait_for("ACK")
        assert self.process.wait_until(self.media.read, "media")[0].payload == GREETING
        cue = [f"INFO sip:caller@{HOST} SIP/2.0", f"Via: SIP/2.0/UDP {HOST};branch=z9hG4bK-cue",
               f"From: {header(ack, 'To')}", f"To: {header(ack, 'From')}",
               f"Call-ID: {header(ack, 'Call-ID')}", "CSeq: 1 INFO", "Content-Length: 0", "", ""]
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto("\r\n".join(cue).encode(), (HOST, self.port))
        self.finish()
        callee.finish()


def header(message, name):
    """The first one's value, or None."""
    match = re.search(rf"^{name}: *(.*)$", message, re.MULTILINE | re.IGNORECASE)
    return match and match[1]


Packet = collections.namedtuple("Packet",
                                "source flags marker type sequence timestamp ssrc payload")


class RtpReceiver:
    """The kernel keeps the packets until they are read; it has room for a few seconds."""

    def __init__(self, host):
        self.packets = []
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self._socket.setblocking(False)
        self._socket.bind((host, 0))
        self.port = self._socket.getsockname()[1]

    def __del__(self):
        self._socket.close()

    def read(self):
        """All packets so far."""
        while True:
            try:
                data, source = self._socket.recvfrom(2048)
            except BlockingIOError:
                return self.packets
            flags, second, *rest = struct.unpack_from("!BBHII", data)
            self.packets.append(Packet(source, flags, second >> 7, second & 0x7f, *rest, data[12:]))
