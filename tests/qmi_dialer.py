"""Another program on the modem: dials through qmi-proxy.  Usage: qmi_dialer.py DEVICE NUMBER"""

import socket
import struct
import sys

CTL, VOICE = 0, 9
PROXY_OPEN, ALLOCATE, RELEASE, DIAL = 0xFF00, 0x22, 0x23, 0x20


def ask(stream, service, client, message, value):
    """Sends a request with one TLV, and returns the TLVs of its reply."""
    tlv = struct.pack("<BH", 1, len(value)) + value
    header = struct.Struct("<BBBBBHH" if service == CTL else "<BBBBHHH")
    body = header.pack(0, service, client, 0, 1, message, len(tlv)) + tlv
    stream.write(struct.pack("<BH", 1, len(body) + 2) + body)
    stream.flush()
    while True:
        body = stream.read(struct.unpack("<xH", stream.read(3))[0] - 2)
        if body[1] == service and header.unpack_from(body)[5] == message:
            break
    tlvs, rest = {}, body[header.size:]
    while rest:
        kind, length = struct.unpack_from("<BH", rest)
        tlvs[kind], rest = rest[3:3 + length], rest[3 + length:]
    assert tlvs[2] == bytes(4), f"message {message:#x} was refused: {tlvs}"
    return tlvs


def main(device, number):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect("\0qmi-proxy")
        stream = connection.makefile("rwb")
        ask(stream, CTL, 0, PROXY_OPEN, device.encode())
        granted = ask(stream, CTL, 0, ALLOCATE, bytes([VOICE]))[1]
        ask(stream, VOICE, granted[1], DIAL, number.encode())
        ask(stream, CTL, 0, RELEASE, granted)


if __name__ == "__main__":
    main(*sys.argv[1:])
