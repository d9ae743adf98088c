"""autocall-sim's AT modem on its own, as a terminal sees it."""

import contextlib
import os
import random
import select
import time

import pytest

from bed import NUMBER, OTHER_NUMBER, SIM
from bed.terminal import Terminal

OK = ["OK"]
CONNECT = ["CONNECT 9600"]


@pytest.fixture
def bed(make_bed):
    return make_bed(modem="at", start=False)


@pytest.fixture
def sim(bed):
    return bed.start_sim(["delay 0"])


@pytest.fixture
def terminal(sim):
    with Terminal(sim.link) as terminal:
        assert terminal.command("ATE0") == OK
        yield terminal


def test_replies_are_framed_as_the_settings_say(sim):
    with Terminal(sim.link) as terminal:
        for sent, expected in [
            (b"AT\r", b"AT\r\r\nOK\r\n"),
            (b"noise at e0\r\n", b"noise at e0\r\r\nOK\r\n"),
            (b"AT+CPIN?;+CSQ\r", b"\r\n+CPIN: READY\r\n\r\n+CSQ: 20,99\r\n\r\nOK\r\n"),
            (b"AT+NONE;+CSQ\r", b"\r\nERROR\r\n"),
            (b"AT" + b" " * 5000 + b"\r", b"\r\nERROR\r\n"),
            (b"ATD>1;\r", b"\r\nERROR\r\n"),
            (b"AT+CMEE=1;D>1;\r", b"\r\n+CME ERROR: 22\r\n"),
            (b"AT+CMEE=2;D>1;\r", b"\r\n+CME ERROR: not found\r\n"),
            (b"ATV0S12?\r", b"050\r\n0\r"),
            (b"ATQ1S2?\r", b"043\r\n"),
            (b"ATQ0V1S3=33S4=63S5=35\r", b"!?OK!?"),
            (b"ATS4#3?!", b"!?033!?!?OK!?"),
            (b"AT&F!", b"\r\nOK\r\n"),
            (b"ATE0Z\rAT\r", b"ATE0Z\r\r\nOK\r\nAT\r\r\nOK\r\n"),
        ]:
            terminal.write(sent)
            assert terminal.read(len(expected)) == expected, sent


def test_every_way_of_dialling_reaches_the_network(sim, terminal):
    sim.command("default ring")
    assert terminal.command(f'AT+CPBW=3,"{NUMBER[1:]}",145,"Head Office";&Z1={NUMBER}') == OK
    assert terminal.command('AT+CPBF="head"') == [f'+CPBF: 3,"{NUMBER}",145,"Head Office"', "OK"]
    assert terminal.command("AT+CPBR=1,9") == [f'+CPBR: 3,"{NUMBER}",145,"Head Office"', "OK"]
    ways = [
        f"ATD{NUMBER};", f"atdt{NUMBER};", f'ATD"{NUMBER}";', "ATDP+44 (1632) 960-001G;",
        f"ATE0V1D{NUMBER};", f"AT+CMEE=1;D{NUMBER};", f"ATH\bD{NUMBER}9\b;", f"AT\xc4{NUMBER};",
        "ATDL;", "ATDS=1;", "ATD>3;", "ATD>SM3;", 'ATD>"SM"3;', 'ATD>"Head Office";',
        f'AT+CDU=1,"tel:{NUMBER}"', f'AT+CDU=1,"sip:{NUMBER}@example.org"', f"AT+CDV{NUMBER}",
        f'AT+CKPD="{NUMBER}s"', 'AT+CKPD="+4416";+CKPD="32960001";+CKPD="S"',
    ]
    for count, line in enumerate(ways, 1):
        assert terminal.command(line) == OK, line
        assert sim.wait_for("setup", count)["number"] == NUMBER, line
        assert terminal.command("AT+CHUP") == OK
    for count, (line, fields) in enumerate([
        (f"ATD#31#{NUMBER};", {"number": NUMBER, "clir": "hide", "data": False}),
        (f"ATD{NUMBER}i;", {"number": NUMBER, "clir": "show"}),
        ("AT+CECALL=2", {"number": "112", "emergency_type": True}),
    ], len(ways) + 1):
        assert terminal.command(line) == OK
        assert fields.items() <= sim.wait_for("setup", count).items()
        assert terminal.command("ATH") == OK

    assert terminal.command(f"ATD{OTHER_NUMBER};") == OK
    sim.command("hangup")
    assert terminal.line() == "NO CARRIER"
    terminal.write("A/")
    sim.wait_for("setup", 2, number=OTHER_NUMBER)


def test_a_multiplexed_channel_dials(sim, terminal):
    sim.command("default ring")
    assert terminal.command("AT+CMUX=0") == OK
    for sent, expected in [
        (bytes.fromhex("f9033f011cf9"), bytes.fromhex("f9037301d7f9")),
        (bytes.fromhex("f9073f01def9"), bytes.fromhex("f907730115f9")),
        (b"\xf9\x07\xef\x11ATD112;\r\x2b\xf9", b"\xf9\x05\xef\x0d\r\nOK\r\n\x5f\xf9"),
        (bytes.fromhex("f903ef05c301f2f9"), bytes.fromhex("f901ef05c10193f9")),
    ]:
        terminal.write(sent)
        assert terminal.read(len(expected)) == expected
    sim.wait_for("setup", number="112")
    assert terminal.command("AT") == OK


def test_service_codes_packet_data_and_sms_are_no_setups(sim, terminal):
    assert terminal.command("ATD*#06#;") == OK
    assert terminal.command("AT+CMGF=1") == OK
    for ending, expected in ("\x1b", OK), ("\x1a", ["+CMGS: 1", "OK"]):
        terminal.write(f'AT+CMGS="{OTHER_NUMBER}"\r')
        terminal.read_until(b"> ")
        sim.command("unsolicited +CMTI: 1")
        terminal.write(f"ATD{NUMBER};\r")
        assert terminal.read(4) == b"\r\n> "
        terminal.write(ending)
        assert terminal.result() == expected
        assert terminal.line() == "+CMTI: 1"
    assert terminal.command("ATD*99***1#") == CONNECT
    sim.command("coverage off")
    assert terminal.line() == "NO CARRIER"
    assert [event["event"] for event in sim.events("setup", "service-code", "sms", "packet-data")] \
        == ["service-code", "sms", "packet-data"]
    assert sim.events("sms", to=OTHER_NUMBER, text=f"ATD{NUMBER};\r")


def test_a_data_call_loses_nothing_when_the_host_stops_reading(sim, terminal):
    assert terminal.command(f"ATD{NUMBER}") == CONNECT
    assert sim.wait_for("setup")["data"]
    data = bytes(range(256)) + b"+++" + random.Random(1).randbytes(1 << 20)
    sent = 0
    while sent < len(data) and select.select([], [terminal.fd], [], 0.2)[1]:
        with contextlib.suppress(BlockingIOError):
            sent += os.write(terminal.fd, data[sent:])
    assert sent < len(data)
    terminal.write(data[sent:])
    assert terminal.read(len(data)) == data
    sim.command("hangup")
    assert terminal.line() == "NO CARRIER"


def test_the_escape_needs_its_guard_times(sim, terminal):
    assert terminal.command(f"ATS12=5D{NUMBER}") == CONNECT
    for data in b"x+++", b"+++x", b"++++", b"+++":
        time.sleep(0.15)
        terminal.write(data)
        assert terminal.read(4 if data != b"+++" else 3) == data
    assert terminal.line() == "OK"
    assert terminal.command("AT+CLCC") == [f'+CLCC: 1,0,0,1,0,"{NUMBER}",145', "OK"]
    assert terminal.command("ATO") == CONNECT
    sim.command("hangup")
    assert terminal.line() == "NO CARRIER"
    assert terminal.command("ATO") == ["NO CARRIER"]


def test_each_maker_tells_the_cause_in_its_own_way(sim, terminal):
    for maker, action, result, report in [
        ("generic", "17", "BUSY", " User busy"),
        ("generic", "19", "NO ANSWER", " User alerting, no answer"),
        ("generic", "no-cause", "NO CARRIER", ' "No report available"'),
        ("cinterion", "21", "NO CARRIER", " 8,21,0"),
        ("siemens", "no-cause", "NO CARRIER", " 0,0,0"),
        ("quectel", "16", "NO CARRIER", " 1,16"),
        ("quectel", "reason:259", "NO CARRIER", " 6,259"),
        ("mediatek", "17", "BUSY", " 17, CM_USER_BUSY"),
        ("wavecom", "41", "NO CARRIER", " Error 41"),
        ("u-blox", "17", "BUSY", ' "CC setup error",17,"User busy"'),
        ("sierra", "reason:19", "NO CARRIER", ' "EMM reject",19,"ESM failure"'),
        ("simcom", "16", "NO CARRIER", ' "16 Normal call clearing"'),
        ("simcom-2g", "17", "BUSY", " Cause:17"),
    ]:
        sim.command(f"maker {maker}")
        sim.command(f"default {action}")
        assert terminal.command(f"ATD{NUMBER};") + terminal.result() == ["OK", result]
        assert terminal.command("AT+CEER") == [f"+CEER:{report}", "OK"]
    sim.command("maker huawei")
    assert terminal.command(f"AT+CGMI;D{NUMBER};") == ["huawei", "OK"]
    assert terminal.lines_until(r"\^CEND.*") == ["^ORIG:1,0", "^CEND:1,0,104,17"]


def test_incoming_calls(sim, terminal):
    assert terminal.command("AT+CLIP=1;+CCWA=1") == OK
    sim.command(f"incoming {NUMBER}")
    assert terminal.lines_until(r"\+CLIP.*") == ["RING", f'+CLIP: "{NUMBER}",145,,,,0']
    assert terminal.command("ATA") + terminal.command('AT+VTS="#"') == OK + OK
    sim.wait_for("tone", tone="#")
    sim.command("incoming unavailable")
    assert terminal.line() == '+CCWA: "",128,1,,2'
    assert terminal.command("AT+CHLD=11;+CLCC;+CHLD=0;+CRC=1") == ['+CLCC: 2,1,4,0,0,"",128', "OK"]
    sim.command("quirk late-clip")
    sim.command("incoming withheld data")
    assert terminal.lines_until(r"\+CLIP.*") == ["+CRING: ASYNC", '+CLIP: "",128,,,,1']
    assert terminal.command("ATA") == CONNECT


def test_the_registration_follows_coverage_and_the_radio(sim, terminal):
    assert terminal.command("AT+CREG=1;+CEREG=2;+CSSAC") == ["ERROR"]
    sim.command("ssac 0 16 1 0")
    sim.command("coverage roaming")
    assert terminal.command("AT+CGREG?;+COPS?;+CSSAC;+CREG=0;+CEREG=0") == [
        "+CREG: 5", '+CEREG: 5,"0001","00000001",7', "+CGREG: 0,5", '+COPS: 0,0,"Visited",7',
        "+CSSAC: 0,16,1,0", "OK"]
    assert terminal.command(f"AT+CFUN=4;+CREG?;D{NUMBER};") == ["+CREG: 0,0", "NO CARRIER"]
    assert terminal.command("AT+CFUN=1;+CREG?") == ["+CREG: 0,5", "OK"]
    assert not sim.setups()


RINGING = f'+CLCC: 1,0,3,0,0,"{NUMBER}",145'
QUIRKS = [
    ("ignore-ath", "ATH+CLCC", [RINGING, "OK"]),
    ("ignore-hangup", "AT+CHUP;+CLCC", [RINGING, "OK"]),
    ("early-active", "AT+CLCC", [f'+CLCC: 1,0,0,0,0,"{NUMBER}",145', "OK"]),
    ("data-session", "AT+CLCC", ['+CLCC: 1,1,0,1,0,"",128', RINGING.replace(" 1", " 2"), "OK"]),
    ("extra-fields", "AT+CLCC", [RINGING + ',"a,b",,0', "OK"]),
    ("chatter", "AT+CLCC", ["+CIEV: 2,3", RINGING, "+CIEV: 2,3", "OK"]),
    ("split-replies", "AT+CLCC", [RINGING, "OK"]),
    ("no-clcc", "AT+CLCC", ["ERROR"]),
    ("no-ceer", "AT+CEER", ["ERROR"]),
    ("no-chup", "AT+CHUP", ["ERROR"]),
    ("own-blacklist", f"AT+CMEE=1;D{NUMBER};", ["+CME ERROR: 257"]),
    ("swallow-dial", f"ATHD{NUMBER};+CLCC", OK),
]


def test_quirks_while_a_call_rings(sim, terminal):
    sim.command("default ring")
    assert terminal.command(f"ATD{NUMBER};") == OK
    sim.wait_for("alerting")
    for quirk, line, expected in QUIRKS:
        sim.command(f"quirk {quirk}")
        assert terminal.command(line) == expected, quirk
        sim.command(f"quirk {quirk} off")


def test_quirks_that_hide_how_a_call_ended(sim, terminal):
    sim.command("default ring busy")
    sim.command("quirk blocking-dial")
    terminal.write(f"ATD{NUMBER};\r\n")
    sim.wait_for("alerting")
    assert terminal.command("x") == OK
    sim.wait_for("release", by="device")
    assert terminal.command(f"ATD{NUMBER};") == ["BUSY"]
    sim.command("quirk bare-ok")
    assert terminal.command(f"ATD{NUMBER};") == OK
    sim.command("quirk blocking-dial off")
    sim.command("quirk no-end-indication")
    assert terminal.command(f"ATD{NUMBER};") == OK
    sim.wait_for("release", 4)
    sim.command("trace")
    sim.command("quirk mute")
    terminal.write("AT+CSQ\r")
    sim.wait_for("at", line="AT+CSQ")
    sim.command("quirk mute off")
    assert terminal.command("AT+CPAS") == ["+CPAS: 0", "OK"]


def test_a_reset_modem_echoes_again_and_may_keep_its_call(sim, terminal):
    assert terminal.command(f"ATD{NUMBER};") == OK
    sim.wait_for("answer")
    sim.command("reset keep-calls")
    with Terminal(sim.link) as again:
        again.write("AT+CLCC\r")
        assert again.result() == ["AT+CLCC", f'+CLCC: 1,0,0,0,0,"{NUMBER}",145', "OK"]


def test_ports_share_one_network_and_the_socket_accepts_again(bed):
    sim = bed.start_sim(options=["--socket", "--also", f"at:{bed.dir}/at",
                                 "--also", f"qmi:{bed.dir}/qmi"])
    with Terminal(bed.link) as first:
        assert first.command(f"ATD{NUMBER};") == OK
    sim.wait_for("answer")
    for path in bed.link, bed.dir / "at":
        with Terminal(path) as terminal:
            assert terminal.command("AT+CPAS") == ["+CPAS: 4", "OK"]
    sim.command("coverage roaming")
    assert "Roaming status: 'on'" in bed.run(
        "qmicli", "-d", bed.dir / "qmi", "--device-open-qmi", "--nas-get-serving-system").stdout
    sim.command("vanish")
    assert not any(os.path.lexists(bed.dir / name) for name in ("modem", "at", "qmi"))


def test_garbage_leaves_it_working(sim, terminal):
    generator = random.Random(2)
    pieces = ["+CPBW=", "+CPBR=", "+CPBF=", "+CPBS=", "+CDU=", "+CHLD=", "+VTS=", "+COPS=", "+CLCC",
              "+CRSM=", "+CREG=", "D>", "DS", "&Z", "&", "I", "H", "O", '"', ",", ";", "?", "=",
              "0", "1", "9" * 30, "SM", "\b", "\0", "\xff"]
    sim.command("coverage off")
    for _ in range(2000):
        terminal.write("AT" + "".join(generator.choices(pieces, k=generator.randrange(6))) + "\r")
    terminal.write("ATZ+CPIN?\r")
    assert terminal.lines_until(r"\+CPIN: READY") and terminal.line() == "OK"


def test_bad_options_name_the_cause(bed):
    for options, message in [
        (["--also", "at"], "use --also TYPE:PATH"),
        (["--also", f"mbim:{bed.dir}/other"], "use qmi or at or at-socket"),
        (["--also", f"at:{bed.link}"], "a different path for each port"),
        (["--type", "qmi", "--socket"], "use --type at"),
        (["--rule", "maker huawei"], "this modem has no AT port"),
        (["--type", "at", "--rule", "maker acme"], "'acme' is not a maker; use generic,"),
    ]:
        assert message in bed.run(SIM, "modem", "--link", bed.link, *options, expect=2).stderr
    bed.link.write_text("precious")
    bed.run(SIM, "modem", "--link", bed.link, "--socket", expect=1)
    assert bed.link.read_text() == "precious"
