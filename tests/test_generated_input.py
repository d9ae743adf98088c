"""Generated arguments for every D-Bus method, and mutated SIP messages. See tools/fuzz-services."""

import collections
import contextlib
import ctypes
import os
import random
import re
import socket

import pytest
from gi.repository import Gio

from bed import NUMBER, OTHER_NUMBER, BusError, numbers, refused, wait_until
from bed.client import MANAGER, PROPERTIES, vardict
from bed.generated import Values, mutate_message
from bed.mm_dialer import MODEM
from bed.modemmanager import NAME as MM
from bed.sip import (ANONYMOUS, DEFAULT_ANNOUNCEMENT, HOST, diversion, incoming, outgoing,
                     simservs, start_sipd)
from bed.sip_peer import Message, Peer

SEED = int(os.environ.get("AUTOCALLD_FUZZ_SEED", 7))
SIZE = int(os.environ.get("AUTOCALLD_FUZZ_SIZE", 300))

CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
UNTOUCHED = "+441632960999"

OPTIONS = {"number": "s", "since": "x", "time": "x", "after": "t", "before": "t",
           **dict.fromkeys(["repeats", "hangup-after", "limit"], "u"),
           **dict.fromkeys(["manual", "retry", "sip", "video", "newest", "audit", "incoming",
                            "outgoing", "anonymous", "diverted", "roaming"], "b")}
SPELLINGS = [NUMBER, f"#31#{OTHER_NUMBER},12#", "tel:+12025550100;ext=1", "sip:ann@example.org",
             "112", "urn:service:sos", "*#06#"]
WORDS = {"number": SPELLINGS, "numbers": SPELLINGS, "tones": ["1#"], "dtmf": ["1", "*#"],
         "action": ["block", "unblock", "allow-only", "allow-all", "reject-anonymous"],
         "service": ["voice", "video"], "factor": ["p00", "p95"], "time": ["s4", "s512"],
         "special_ac": ["00000", "11111"], "interface_name": [MANAGER, f"{MM}.Call"],
         "property_name": ["ModemState", "Number"], "properties": ["number"],
         "filter": ["number", "since", "after", "before", "limit", "newest", "audit"]}


def assert_clean_log(bed, name):
    [path] = bed.dir.glob(f"*-{name}.err")
    for line in path.read_bytes().decode().split("\n"):
        assert not CONTROL.search(line)


def assert_clean_reply(value):
    if isinstance(value, str):
        assert not CONTROL.search(value)
    elif isinstance(value, (dict, list, tuple)):
        for part in value.items() if isinstance(value, dict) else value:
            assert_clean_reply(part)


def find_methods(client, path="/org"):
    """Yields (interface, method, arguments, path) for all objects from path down."""
    try:
        xml = client.call("Introspect", path=path, interface="org.freedesktop.DBus.Introspectable")
    except BusError:
        return
    node = Gio.DBusNodeInfo.new_for_xml(xml)
    for interface in node.interfaces:
        # GDBus answers these two itself.
        if not interface.name.endswith((".Introspectable", ".Peer")):
            for method in interface.methods:
                yield interface.name, method.name, [(a.name, a.signature)
                                                    for a in method.in_args], path
    for child in re.findall(r'<node name="(\w+)"', xml):
        yield from find_methods(client, f"{path}/{child}")


def put_back(client):
    """Undoes what well-formed calls have done."""
    for call in client.calls():
        with contextlib.suppress(BusError):
            call.hangup()
    client.call("Edit", "sasa{sv}", "allow-all", [], {}, interface="org.autocalld1.Barring")
    client.call("ClearSsac")
    client.call("ResetAll")


def make_objects(client):
    """One of each kind, where the line and the rules allow it."""
    client.call("CreateCall", "a{sv}", vardict({"number": NUMBER}), path=MODEM,
                interface=f"{MM}.Modem.Voice")
    client.acquire("sip:permit@example.org", sip=True, manual=True)
    with contextlib.suppress(BusError):
        client.dial("112")


def test_every_dbus_method(make_bed):
    bed = make_bed(config={"modemmanager": {"own-name": True}, "policy": {"waits": 3600}},
                   rules=["default answer", f"number {UNTOUCHED} 17"])
    dice, outcomes, tried = random.Random(SEED), collections.Counter(), set()
    keeper = bed.client()
    while outcomes.total() < SIZE:
        client = bed.client()
        make_objects(client)
        found = list(find_methods(client))
        values = Values(dice, {**WORDS, "path": ["/", *sorted({row[3] for row in found})]}, OPTIONS)
        methods = collections.defaultdict(list)
        for interface, method, arguments, path in found:
            methods[interface, method, tuple(arguments)].append(path)
        turns = [key for key in sorted(methods) for _ in range(8 if key[2] else 1)]
        for interface, method, arguments in dice.sample(turns, len(turns)):
            paths = methods[interface, method, arguments]
            args = [values.make(*argument) for argument in arguments]
            try:
                assert_clean_reply(client.call(
                    method, "".join(kind for _, kind in arguments), *args, interface=interface,
                    path=paths[int(dice.random() * len(paths))]))
                outcomes["done"] += 1
            except BusError as error:
                assert not error.name.endswith(("NoReply", "ServiceUnknown", "quark")), method
                # GDBus words these itself, and quotes the name to the one who sent it.
                if interface != PROPERTIES:
                    assert_clean_reply(error.message)
                outcomes[error.name.rpartition(".")[2]] += 1
            tried.add((interface, method))
        client.close()
        put_back(keeper)
    print(f"{outcomes.total()} calls of {len(tried)} methods: {dict(outcomes)}")
    assert {"Dial", "SendTones", "Report", "Edit", "SendDtmf"} <= {method for _, method in tried}
    assert outcomes["done"] > SIZE / 10

    wait_until(keeper.line_is_free, "a free line")
    keeper.dial(UNTOUCHED).wait_for(State="ended", Cause=17)
    with refused("TooSoon"):
        keeper.dial(UNTOUCHED)
    keeper.dial("112").wait_for(State="active")
    assert_clean_log(bed, "autocalld")


CLONE_NEWNET = 0x40000000
BARRED, DIVERTED = numbers(2)
OFFER = ("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"
         "m=audio 4000 RTP/AVP 0 97\r\na=rtpmap:97 PCMA/8000\r\nm=video 4002 RTP/AVP 31\r\n")
MULTIPART = f"--part\r\nContent-Type: application/sdp\r\n\r\n{OFFER}\r\n--part--\r\n"
# RFC 3261 has a response repeat these as they came.
ECHOED = re.compile("(via|from|to|call-id|cseq|record-route|timestamp|[vfti])[ \t]*:", re.I)
# The next hop's responses pass through as they are. No mutation removes all of these.
NEXT_HOPS = re.compile(rb" Test|Q\.850|WWW-Authenticate|callee@")


@contextlib.contextmanager
def in_network_of(pid):
    """Sockets made in the block belong to that process's network namespace."""
    def enter(namespace):
        assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0

    with open("/proc/thread-self/ns/net") as ours, open(f"/proc/{pid}/ns/net") as theirs:
        enter(theirs)
        try:
            yield
        finally:
            enter(ours)


def make_request(dice, serial, sipd, sent_by):
    method = dice.choice(["INVITE"] * 6 + ["CANCEL", "ACK", "BYE", "REGISTER", "MESSAGE", "PRACK"])
    if method in ("CANCEL", "ACK"):
        serial -= 2
    user = dice.choice([NUMBER, BARRED, DIVERTED, "112", f"user{serial}", f"user{serial}"])
    uri = dice.choice([f"sip:{user}@example.org;user=phone"] * 4 + [f"tel:{user}"])
    kind, body = dice.choice([("application/sdp", OFFER),
                              ("multipart/mixed;boundary=part", MULTIPART)])
    extras = [("P-Asserted-Identity", f'"Ann" <tel:{OTHER_NUMBER}>, <sip:ann@example.org>'),
              ("Privacy", "id;header"), ("Route", f"<sip:{sipd.address};lr;orig;acd=00>"),
              ("P-Served-User", f"<sip:{BARRED}@example.org>;sescase=orig"),
              ("History-Info", f"<sip:{NUMBER}@example.org;cause=302>;index=1.1"),
              ("Diversion", f"<tel:{NUMBER}>;reason=unconditional"), ("Supported", "100rel"),
              ("Authorization", 'Digest username="a", realm="b", nonce="c", response="d"'),
              ("Priority", "psap-callback"), ("Proxy-Require", "x"), ("Expires", "1")]
    return Message(f"{method} {uri} SIP/2.0", [
        ("Via", f"SIP/2.0/{sent_by};branch=z9hG4bK-m{serial};rport"), ("Max-Forwards", "70"),
        ("From", f'"Door" <sip:door@example.org>;tag=m{serial}'),
        ("To", f"<{uri}>" + (";tag=callee" if method in ("BYE", "PRACK") else "")),
        ("Call-ID", f"mutant-{serial}"), ("CSeq", f"1 {method}"), ("Content-Type", kind),
        ("Contact", f"<sip:door@{HOST}>"), *dice.sample(extras, dice.randint(0, 3))], body)


def waiting(connection):
    """Yields what has arrived."""
    with contextlib.suppress(BlockingIOError, ConnectionError):
        while data := connection.recv(65535, socket.MSG_DONTWAIT):
            yield data


def answer(dice, next_hop, request):
    """A mutated response, then a good one that ends the transaction."""
    lines = request.partition(b"\r\n\r\n")[0].split(b"\r\n")
    copied = [line for line in lines[1:] if ECHOED.match(line.decode("latin-1"))]

    def response(status):
        return b"\r\n".join([b"SIP/2.0 %d Test" % status, *copied, b"Reason: Q.850;cause=17",
                             b"Retry-After: 1", b'WWW-Authenticate: Digest realm="b", nonce="c"',
                             b"Contact: <sip:callee@127.0.0.1>", b"Content-Length: 0", b"", b""])

    next_hop.send(mutate_message(dice, response(dice.choice([180, 200, 302, 401, 503])))[:60000])
    next_hop.send(response(486))


def check_own_response(reply):
    """All but the status line, whose phrase may be the next hop's."""
    for line in re.sub("\r\n[ \t]", " ", reply.decode("latin-1")).split("\r\n")[1:]:
        assert ECHOED.match(line) or not re.search("[\x00-\x1f\x7f]", line), reply


def arrival(callee, invite):
    """Passes over what is left of the mutants."""
    while True:
        with contextlib.suppress(ValueError):
            message = callee.receive()
            if message.kind == "INVITE" and message["Call-ID"] == invite["Call-ID"]:
                return message


# Behind the gate every call is outgoing, so incoming rules are reached only without it.
@pytest.mark.parametrize("gate", [True, False])
def test_mutated_sip_messages(make_bed, gate):
    # A mutated Via, Route or offer may name any address, so there is no network but loopback.
    bed = make_bed(modem="none", private_network=True)
    sipd = start_sipd(bed, gate=gate, announcement=DEFAULT_ANNOUNCEMENT, users={
        NUMBER: simservs(incoming(ANONYMOUS)), BARRED: simservs(incoming(), outgoing()),
        DIVERTED: simservs(diversion(f"sip:{OTHER_NUMBER}@example.org"))})
    dice, statuses, forwarded = random.Random(SEED), collections.Counter(), 0
    with in_network_of(sipd.process.pid), contextlib.ExitStack() as stack:
        def connect(kind, port=0):
            connection = socket.socket(type=kind)
            connection.bind((HOST, port))
            connection.connect((HOST, sipd.port))
            return connection

        def peer(**options):
            return stack.enter_context(contextlib.closing(Peer(sipd.port, **options)))

        def catch_up():
            probe.request("MESSAGE", "sip:probe@example.org", Max_Forwards=0)
            while probe.receive().kind != 483:
                pass

        probe = peer()
        udp = stack.enter_context(connect(socket.SOCK_DGRAM))
        next_hop = stack.enter_context(connect(socket.SOCK_DGRAM, sipd.next_hop_port))
        for serial in range(SIZE):
            # Its own dice, since what comes back, and when, differs from run to run.
            own = random.Random(f"{SEED} {serial}")
            with connect(socket.SOCK_STREAM) if serial % 2 else udp.dup() as caller:
                sent_by = "{} {}:{}".format("TCP" if serial % 2 else "UDP", *caller.getsockname())
                mutant = mutate_message(own, bytes(make_request(own, serial, sipd, sent_by)))
                with contextlib.suppress(ConnectionError):
                    caller.sendall(mutant[:60000])
                catch_up()
                for request in waiting(next_hop):
                    if not request.startswith((b"SIP/2.0", b"ACK")):
                        forwarded += 1
                        answer(dice, next_hop, request)
                catch_up()
                for reply in waiting(caller):
                    if reply.startswith(b"SIP/2.0 ") and not NEXT_HOPS.search(reply):
                        statuses[reply[8:11].decode("latin-1")] += 1
                        check_own_response(reply)
        print(f"{SIZE} messages, {forwarded} passed on; responses: {dict(statuses)}")
        assert forwarded > SIZE / 50 and statuses["400"] > 0

        next_hop.close()
        callee = peer(port=sipd.next_hop_port)
        for caller in peer(), peer(tcp=True):
            caller.expect_failure(caller.request(
                "INVITE", f"sip:{BARRED}@example.org", P_Asserted_Identity=f"<tel:{BARRED}>"), 603)
            for user in "112", f"untouched-{caller.tcp}":
                invite = caller.request("INVITE", f"sip:{user}@example.org")
                callee.respond(arrival(callee, invite), 486)
                caller.expect_failure(invite, 486)
    assert_clean_log(bed, "autocall-sipd")
    assert_clean_log(bed, "autocalld")


def test_repeated_headers_and_unreachable_name_server(make_bed):
    """sofia-sip, left to itself, aborts on the first and loops for ever on the second."""
    sipd = start_sipd(make_bed(start=False, private_network=True))
    with (in_network_of(sipd.process.pid), contextlib.closing(Peer(sipd.port)) as caller,
          contextlib.closing(Peer(sipd.port, sipd.next_hop_port)) as callee):
        for route in "proxy.example.org:5999", f"{HOST}:5999;maddr=proxy.example.org":
            caller.expect_failure(
                caller.request("INVITE", "sip:ann@example.org", Route=f"<sip:{route};lr>"), 503)

        caller.request("INVITE", "sip:112@example.org", Subject="first", SUBJECT="second")
        invite = callee.expect("INVITE")
        assert invite.all("Subject") == ["first"]
        callee.respond(invite, 486, Expires="1", EXPIRES="2", expires="3")
        assert caller.expect(486).all("Expires") == ["1"]
