"""A SIP endpoint that sends only what the test tells it to, over UDP or one TCP connection."""

import itertools
import re
import socket

from .sip import HOST
from .waiting import PATIENCE_S

_serial = itertools.count(1)


class Message:
    def __init__(self, line, headers, body=""):
        self.line, self.headers, self.body = line, headers, body
        first, second, _ = line.split(" ", 2)
        self.status = int(second) if first == "SIP/2.0" else None
        self.kind = self.status or first
        self.uri = None if self.status else second

    @classmethod
    def parse(cls, text):
        head, _, body = text.partition("\r\n\r\n")
        line, *rows = head.split("\r\n")
        return cls(line, [tuple(map(str.strip, row.split(":", 1))) for row in rows], body)

    def all(self, name):
        return [value for key, value in self.headers if key.lower() == name.lower()]

    def __getitem__(self, name):
        return ", ".join(self.all(name))

    def copied(self, *names):
        return [(name, value) for name in names for value in self.all(name)]

    def __bytes__(self):
        rows = [f"{key}: {value}" for key, value in self.headers if key != "Content-Length"]
        return "\r\n".join([self.line, *rows, f"Content-Length: {len(self.body)}", "",
                            self.body]).encode()

    def __repr__(self):
        return bytes(self).decode()


class Peer:
    """With tcp it connects to the proxy, or, if it is given a port, waits for the proxy there."""

    def __init__(self, proxy_port, port=0, host=HOST, tcp=False):
        self.proxy, self.tcp = (HOST, proxy_port), tcp
        self._socket = socket.socket(type=socket.SOCK_STREAM if tcp else socket.SOCK_DGRAM)
        self._socket.settimeout(PATIENCE_S)
        self._socket.bind((host, port))
        self.address = "{}:{}".format(*self._socket.getsockname())
        self._listening = tcp and port != 0
        self._stream = b""
        self._seen = set()
        if self._listening:
            self._socket.listen()
        else:
            self._socket.connect(self.proxy)

    def close(self):
        self._socket.close()

    def send(self, message):
        self._socket.sendall(bytes(message))
        return message

    def _read(self):
        if self._listening:
            with self._socket as listener:
                self._socket, self._listening = listener.accept()[0], False
            self._socket.settimeout(PATIENCE_S)
        if not self.tcp:
            return self._socket.recv(65535)
        while True:
            head, separator, _ = self._stream.partition(b"\r\n\r\n")
            if separator:
                end = len(head) + 4 + int(re.search(rb"Content-Length: (\d+)", head)[1])
                if len(self._stream) >= end:
                    data, self._stream = self._stream[:end], self._stream[end:]
                    return data
            data = self._socket.recv(65535)
            assert data, "the proxy closed the connection"
            self._stream += data

    def receive(self, again=False):
        """The next message. Retransmissions are passed over, unless it may come again."""
        while (data := self._read()) in self._seen and not again:
            pass
        self._seen.add(data)
        return Message.parse(data.decode())

    def expect(self, kind, again=False):
        """The next message other than a 100, which must have this method or status."""
        while (message := self.receive(again)).kind == 100 != kind:
            pass
        assert message.kind == kind, message
        return message

    def request(self, method, uri, body="", **headers):
        """Header names have _ for -. None leaves a header out."""
        serial = next(_serial)
        sent_by = f"TCP {HOST}:9" if self.tcp else f"UDP {self.address}"
        fields = {"Via": f"SIP/2.0/{sent_by};branch=z9hG4bK-{serial}", "Max_Forwards": 70,
                  "From": f"<sip:door@example.org>;tag=from-{serial}", "To": f"<{uri}>",
                  "Call_ID": f"call-{serial}", "CSeq": f"1 {method}",
                  "Contact": f"<{self.contact}>",
                  "Content_Type": "application/sdp" if body else None, **headers}
        rows = [(key.replace("_", "-"), str(value)) for key, value in fields.items()
                if value is not None]
        return self.send(Message(f"{method} {uri} SIP/2.0", rows, body))

    @property
    def contact(self):
        return f"sip:peer@{self.address}" + (";transport=tcp" if self.tcp else "")

    def respond(self, request, status, tag="callee", **headers):
        to = request["To"] + ("" if "tag=" in request["To"] or status == 100 else f";tag={tag}")
        rows = [*request.copied("Via", "From", "Call-ID", "CSeq", "Record-Route"), ("To", to),
                ("Contact", f"<{self.contact}>"),
                *((key.replace("_", "-"), value) for key, value in headers.items())]
        return self.send(Message(f"SIP/2.0 {status} Test", rows))

    def same_transaction(self, method, invite, to):
        rows = [*invite.copied("Via", "From", "Call-ID", "Route"), ("To", to),
                ("CSeq", f"{invite['CSeq'].split()[0]} {method}")]
        return self.send(Message(f"{method} {invite.uri} SIP/2.0", rows))

    def cancel(self, invite):
        return self.same_transaction("CANCEL", invite, invite["To"])

    def expect_failure(self, invite, status):
        response = self.expect(status)
        self.same_transaction("ACK", invite, response["To"])
        return response

    def in_dialog(self, method, message, sequence=2, **headers):
        """A caller passes the response that made the dialog, and a callee the INVITE."""
        local, remote = message["From"], message["To"]
        if not message.status:
            local, remote = f"{remote};tag=callee", local
        fields = {"From": local, "To": remote, "Call_ID": message["Call-ID"],
                  "CSeq": f"{sequence} {method}", "Route": message["Record-Route"], **headers}
        return self.request(method, message["Contact"].strip("<>"), **fields)
