"""autocall-sipd on a bed, and ports for whoever speaks to it.

    bed = make_bed(modem="none")
    sipd = start_sipd(bed, users={NUMBER: simservs(incoming(ANONYMOUS))}, gate=True)

It listens on `sipd.port`, and the test plays the next hop on `sipd.next_hop_port`.
"""

import random
import socket
from pathlib import Path

from .bed import format_config
from .paths import BUILD

SIPD = BUILD / "daemon/sip/autocall-sipd"
DEFAULT_ANNOUNCEMENT = BUILD / "data/barred.wav"
HOST = "127.0.0.1"

# Below the range from which the kernel gives ports to those who ask for any.
PORTS = range(12000, 32000, 4)
_claims = []


def free_port():
    """An even port. It and the next three are free, and no other test will be given them."""
    while True:
        port = random.SystemRandom().choice(PORTS)
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0autocalld-test-port-{port}")
            for kind in socket.SOCK_DGRAM, socket.SOCK_STREAM:
                for offset in range(PORTS.step):
                    with socket.socket(type=kind) as probe:
                        probe.bind((HOST, port + offset))
        except OSError:
            claim.close()
        else:
            _claims.append(claim)
            return port


def is_listening(port, transport="udp", pid="self"):
    """In the network namespace of that process."""
    state = {"udp": "07", "tcp": "0A"}[transport]
    rows = [line.split() for table in (transport, f"{transport}6")
            if (path := Path(f"/proc/{pid}/net/{table}")).exists()
            for line in path.read_text().splitlines()[1:]]
    return any(row[1].endswith(f":{port:04X}") and row[3] == state for row in rows)


ANONYMOUS = "<anonymous/>"


def identity(uri):
    return f'<cp:identity><cp:one id="{uri}"/></cp:identity>'


def _service(name, conditions, action):
    return (f'<{name} active="true"><cp:ruleset><cp:rule id="{name}-1">'
            f"<cp:conditions>{conditions}</cp:conditions><cp:actions>{action}</cp:actions>"
            f"</cp:rule></cp:ruleset></{name}>")


def incoming(conditions=""):
    """Bars the incoming calls that meet the conditions."""
    return _service("incoming-communication-barring", conditions, "<allow>false</allow>")


def outgoing(conditions=""):
    return _service("outgoing-communication-barring", conditions, "<allow>false</allow>")


def diversion(target):
    return _service("communication-diversion", "",
                    f"<forward-to><target>{target}</target></forward-to>")


OVERRIDE = ('<operator-originating-identity-presentation authorized="true">'
            "<restriction-override>override-active</restriction-override>"
            "</operator-originating-identity-presentation>")


def simservs(*services):
    return ('<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap"\n'
            '          xmlns:cp="urn:ietf:params:xml:ns:common-policy">\n'
            + "\n".join(services) + "\n</simservs>\n")


class Sipd:
    """Has a configuration file of its own, so that a bed can hold several."""

    def __init__(self, bed, users, config, settings):
        self._bed = bed
        self.port, self.next_hop_port = free_port(), free_port()
        self.address = f"{HOST}:{self.port}"
        self.config_file = bed.dir / f"sipd-{self.port}.conf"
        self.users = bed.dir / f"users-{self.port}"
        self.users.mkdir()
        for user, document in users.items():
            self.write_user(user, document)
        sip = {"listen": self.address, "next-hop": f"{HOST}:{self.next_hop_port}",
               "trusted": HOST, "users": self.users, "gate": False,
               **{key.replace("_", "-"): value for key, value in settings.items()}}
        self.config_file.write_text(format_config({**config, "sip": sip}))
        self.process = None

    def write_user(self, user, document):
        draft = self._bed.dir / f"draft-{self.port}"
        draft.write_text(document)
        draft.replace(self.users / f"{user}.xml")

    def start(self, env=None, wait=True):
        self.process = self._bed.spawn("autocall-sipd", [SIPD, "--config", self.config_file],
                                       env=env, checked=True)
        if wait:
            self.process.wait_until(
                lambda: all(is_listening(self.port, transport, self.process.pid)
                            for transport in ("udp", "tcp")), "its ports")


def start_sipd(bed, users=None, config=None, env=None, wait=True, **settings):
    """
    users     {served user: simservs document}
    config    sections other than [sip], as for make_bed
    env       bed.clock.env puts it on the bed's clock; otherwise its time is real
    settings  [sip] keys, with _ for -; None unsets. `gate` is false unless given
    """
    sipd = Sipd(bed, users or {}, config or {}, settings)
    sipd.start(env, wait)
    return sipd
