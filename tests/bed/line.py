"""Whole exchanges through autocall-sipd, between scripted peers. The fixture is `make_line`."""

from . import NUMBER
from .sip import start_sipd
from .sip_peer import Peer


def uri(user):
    return f"sip:{user}@example.org"


class Line:
    """A dialer, the server and its next hop."""

    def __init__(self, bed, tcp=False, **settings):
        self.sipd = start_sipd(bed, next_hop_transport="tcp" if tcp else "udp", **settings)
        self.peers = []
        self.caller = self.peer(tcp=tcp)
        self.callee = self.peer(port=self.sipd.next_hop_port, tcp=tcp)

    def peer(self, **options):
        self.peers.append(Peer(self.sipd.port, **options))
        return self.peers[-1]

    def invite(self, target=uri(NUMBER), **headers):
        """The INVITE as it was sent, and as it reached the next hop."""
        sent = self.caller.request("INVITE", target, **headers)
        arrived = self.callee.expect("INVITE")
        assert arrived["Call-ID"] == sent["Call-ID"]
        return sent, arrived

    def fail(self, sent, arrived, status, **headers):
        self.callee.respond(arrived, status, **headers)
        self.callee.expect("ACK")
        self.caller.expect_failure(sent, status)

    def passes(self, target=uri(NUMBER), status=486, **headers):
        sent, arrived = self.invite(target, **headers)
        self.fail(sent, arrived, status)
        return arrived

    def refused(self, status, target=uri(NUMBER), **headers):
        return self.caller.expect_failure(self.caller.request("INVITE", target, **headers), status)

    def answered(self, target=uri(NUMBER)):
        _, arrived = self.invite(target)
        self.callee.respond(arrived, 200)
        answer = self.caller.expect(200)
        self.caller.in_dialog("ACK", answer, 1)
        self.callee.expect("ACK")
        return arrived, answer

    def assert_nothing_else_passed(self):
        self.callee.respond(self.exchange(self.caller.request("OPTIONS", uri("last"))), 200)
        self.caller.expect(200)

    def exchange(self, sent):
        arrived = self.callee.expect(sent.kind)
        assert arrived["Call-ID"] == sent["Call-ID"]
        return arrived
