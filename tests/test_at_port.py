"""The AT port, with wvdial, chat and a plain terminal on it."""

import fcntl
import os
import pty
import random
import select
import signal
import stat
import subprocess
import termios
import time
from pathlib import Path

import pytest

from bed import NUMBER, OTHER_NUMBER, wait_until
from bed.network_judge import assert_schedule
from bed.terminal import Terminal
from bed.wvdial import spawn_wvdial

PAST_GUARD_TIME_S = 1.5


@pytest.fixture
def make_port(make_bed):
    """A bed whose `port` is the AT port."""
    def make(modem="at", settings=None, policy=None, rules=(), **options):
        bed = make_bed(modem=modem, start=False, **options)
        bed.port = bed.dir / "run/tty"
        bed.configure({"at-port": {"path": bed.port, **(settings or {})}, "policy": policy or {}})
        bed.start_sim(rules)
        bed.start_daemon()
        return bed

    return make


def wait_for_idle_line(bed):
    wait_until(lambda: not bed.ctl_json("status")["calls"], "the calls to end")


@pytest.mark.long
def test_wvdial_gets_eleven_set_ups_on_schedule_and_stops(make_port):
    bed = make_port(speed=40, rules=[f"number {NUMBER} busy"])
    log = ""
    # It now and then aborts by itself.
    for _ in range(5):
        wvdial = spawn_wvdial(bed, bed.port, NUMBER)
        code = wvdial.wait(timeout=180)
        log += wvdial.log
        if code != -signal.SIGABRT or "Invalid dial command" in log:
            break
    assert "Invalid dial command" in log
    assert log.count("Sending: ATDT") > len(bed.sim.setups()) + 1
    assert_schedule(bed, NUMBER, repeats=10)
    assert all(setup["data"] for setup in bed.sim.setups())


def test_chat_connects_and_carries_data(make_port):
    bed = make_port()
    with Terminal(bed.port) as terminal:
        os.set_blocking(terminal.fd, True)
        subprocess.run(["/usr/sbin/chat", "ABORT", "BUSY", "ABORT", "NO CARRIER", "ABORT", "ERROR",
                        "", "ATZ", "OK", f"ATDT{NUMBER}", "CONNECT", "hello there", "hello there"],
                       stdin=terminal.fd, stdout=terminal.fd, check=True, timeout=60)
        os.set_blocking(terminal.fd, False)
        terminal.write("mark")
        terminal.read_until(b"mark")

        data = (bytes(range(256)) + f"a+++b\rATD{OTHER_NUMBER};\r".encode()
                + random.Random(1).randbytes(500_000))
        terminal.write(data)
        assert terminal.read(len(data)) == data

        time.sleep(PAST_GUARD_TIME_S)
        terminal.write("+++")
        assert terminal.result()[-1] == "OK"
        assert terminal.command(f"ATD{OTHER_NUMBER};") == ["NO CARRIER"]
        assert terminal.command("AT+CPIN?") == ["+CPIN: READY", "OK"]
        assert terminal.command("ATO")[-1].startswith("CONNECT")
        terminal.write("\0again")
        assert terminal.read(6) == b"\0again"
        bed.sim.command("hangup")
        assert terminal.line() == "NO CARRIER"
        wait_for_idle_line(bed)
        assert terminal.command("ATO") == ["NO CARRIER"]

    assert len(bed.sim.setups()) == 1
    [row] = [row for row in bed.ctl_json("history") if row["number"] == NUMBER]
    assert (row["caller"], row["kind"], row["result"]) == ("at-port", "automatic", "answered")


def test_no_form_of_dialling_gets_round_the_gate(make_port):
    bed = make_port(policy={"waits": 3600}, rules=["default busy", "trace"])
    with Terminal(bed.port) as terminal:
        assert terminal.command(f"ATE0&Z1={NUMBER}") == ["OK"]
        assert terminal.command(f'AT+CPBW=1,"{NUMBER}",145,"home"') == ["OK"]
        assert terminal.command(f"ATD{NUMBER}") == ["BUSY"]
        terminal.write("A/")
        assert terminal.result() == ["NO CARRIER"]
        assert terminal.command("AT+CEER")[0].startswith("+CEER: too soon")

        for line in [f"atd{NUMBER};", "ATDL;", "ATDS=1", f"AT+CMEE=0;D{NUMBER};",
                     f"ATI\bD{NUMBER}", f"AT\0D#31#{NUMBER};", f"A\xd4\xc4{NUMBER};",
                     f"AT+CDV{NUMBER}", "ATDT 01632 960001"]:
            assert terminal.command(line) == ["NO CARRIER"], line
        for line in ["ATD>1;", 'ATD>"home";', f'AT+CDU=1,"tel:{NUMBER}"', f'AT+CKPD="{NUMBER}S"',
                     "AT+CMUX=0", "AT+CECALL=0", f"AT+CSQD{NUMBER};", "AT" + "I" * 100_000]:
            assert terminal.command(line) == ["ERROR"], line[:40]
        terminal.write(f"ATS3=33\rATD{NUMBER};!ATS3=13!")
        assert terminal.read_until(b"OK\r\n") == b"!\nOK!\n!\nNO CARRIER!\n\r\nOK\r\n"

        assert terminal.command("ATD*#06#;")[-1] == "OK"
        assert terminal.command("ATD*99***1#")[-1].startswith("CONNECT")
        terminal.write("packet")
        assert terminal.read(6) == b"packet"

    assert len(bed.sim.setups()) == 1
    assert [line for line in bed.sim.at_lines() if line.startswith("ATD")] == [
        f"ATD{NUMBER}", "ATD*#06#;", "ATD*99***1#"]


@pytest.mark.parametrize("style, too_soon, blacklisted", [
    ("basic", "NO CARRIER", "+CME ERROR: 3"), ("extended", "DELAYED", "BLACKLISTED")])
def test_refusals(make_port, style, too_soon, blacklisted):
    bed = make_port(speed=10, settings={"refusal": style}, policy={"repeats": 1, "waits": 20},
                    rules=["default busy"])
    with Terminal(bed.port) as terminal:
        assert terminal.command(f"AT+CMEE=1;D{NUMBER}") == ["BUSY"]
        assert terminal.command("AT+CEER") == ["+CEER: User busy", "OK"]
        assert terminal.command("ATDL") == [too_soon]
        wait_until(lambda: terminal.command("ATDL") == ["BUSY"], "the repeat")
        assert terminal.command("ATDL") == [blacklisted]
        assert "blacklisted" in terminal.command("AT+CEER")[0]


def test_the_terminal_sees_an_ordinary_modem(make_port):
    bed = make_port(rules=["trace"])
    with Terminal(bed.port) as terminal:
        terminal.write("AT+CPIN?\r\n")
        assert terminal.read_until(b"OK\r\n") == b"AT+CPIN?\r\r\n+CPIN: READY\r\n\r\nOK\r\n"
        terminal.write("ATE0V0\rAT+CPIN?;+NONSENSE;+CPIN?\rATQ1\rATZ\r")
        assert terminal.read_until(b"OK\r\n") == b"ATE0V0\r0\r+CPIN: READY\r\n4\r\r\nOK\r\n"

        assert terminal.command("ATE0+CREG=0;+CLIP=0;+CREG?")[0].startswith("+CREG: 0,1")
        assert not {"AT+CREG=0", "AT+CLIP=0", "ATV0", "ATQ1"} & set(bed.sim.at_lines())
        bed.sim.command('unsolicited +CMTI: "SM",1')
        assert terminal.line() == '+CMTI: "SM",1'

        terminal.write(f'AT+CMGF=1;+CMGS="{NUMBER}"\r')
        terminal.read_until(b"> ")
        terminal.write(f"ATD{NUMBER};\x1a")
        assert terminal.result()[-1] == "OK"
        assert bed.sim.wait_for("sms")["text"] == f"ATD{NUMBER};"
        assert not bed.sim.setups()

        assert terminal.command("AT+CLIP=1") == ["OK"]

    # Settings outlast a terminal, as a script that opens the port for each command expects.
    with Terminal(bed.port) as terminal:
        assert terminal.command("AT") == ["OK"]
        bed.sim.command(f"incoming {OTHER_NUMBER}")
        assert terminal.line() == "RING"
        assert OTHER_NUMBER in terminal.line()
        wait_until(lambda: bed.ctl_json("status")["calls"], "the incoming call")
        assert terminal.command("ATA")[-1] == "OK"
        bed.sim.wait_for("answer")
        assert terminal.command("AT+CHUP") == ["OK"]
        assert bed.sim.wait_for("release")["by"] == "device"

        assert terminal.command(f"ATD{NUMBER};") == ["OK"]
        bed.sim.wait_for("answer", number=NUMBER)
        bed.sim.command("hangup")
        assert terminal.line() == "NO CARRIER"

        bed.sim.command(f"number {OTHER_NUMBER} ring")
        terminal.write(f"ATD{OTHER_NUMBER}\r")
        bed.sim.wait_for("alerting", number=OTHER_NUMBER)
        terminal.write("x")
        assert terminal.result() == ["NO CARRIER"]
        assert terminal.command("AT") == ["OK"]


def test_incoming_data_and_hanging_up_on_data(make_port):
    bed = make_port(speed=4)
    with Terminal(bed.port) as terminal:
        def echo_then_hang_up():
            terminal.write("ping")
            assert terminal.read(4) == b"ping"
            bed.clock.sleep(PAST_GUARD_TIME_S * 2)
            terminal.write("+++")
            assert terminal.result()[-1] == "OK"
            assert terminal.command("ATH") == ["OK"]
            assert terminal.command("ATO") == ["NO CARRIER"]

        assert terminal.command("ATE0S0=1") == ["OK"]
        bed.sim.command(f"incoming {NUMBER} data")
        assert terminal.result()[-1].startswith("CONNECT")
        echo_then_hang_up()
        assert bed.sim.wait_for("release")["by"] == "device"
        assert terminal.command("ATD*99#")[-1].startswith("CONNECT")
        echo_then_hang_up()


def test_a_terminal_that_stalls_or_leaves_harms_nobody(make_port):
    bed = make_port()
    with Terminal(bed.port) as terminal:
        assert terminal.command(f"ATD{NUMBER}")[-1].startswith("CONNECT")
    assert bed.sim.wait_for("release", number=NUMBER)["by"] == "device"
    wait_for_idle_line(bed)

    with Terminal(bed.port) as terminal:
        assert terminal.command(f"ATD{NUMBER}")[-1].startswith("CONNECT")
        written = 0
        while select.select([], [terminal.fd], [], 0.5)[1]:
            written += os.write(terminal.fd, bytes(4096))
            assert written < 4_000_000, "nothing pushes back"
        emergency = bed.client().dial("112")
        emergency.wait_for(State="active")

    with Terminal(bed.port) as terminal:
        terminal.write("ATE0\r")
        terminal.read_until(b"ATE0\r\r\nOK\r\n")
        for line, result in [("ATD112;", "OK"), ("ATH", "OK"), ("AT+CHUP", "OK"), ("ATZ", "OK"),
                             ("AT+CFUN=0", "ERROR"), ("AT+CHLD=1", "ERROR"), ("AT+CSQ", "OK")]:
            assert terminal.command(line)[-1] == result, line
    assert emergency["State"] == "active"
    assert not bed.sim.events("release", number="112")


def test_voice_calls_need_no_passage(make_port):
    bed = make_port(modem="qmi", rules=[f"number {NUMBER} busy"])
    with Terminal(bed.port) as terminal:
        assert terminal.command("AT+CSQ") == ["ERROR"]
        assert "modem-device" in terminal.command("AT+CEER")[0]
        assert terminal.command(f"ATD{NUMBER}") == ["ERROR"]
        assert terminal.command(f"ATD{NUMBER};") == ["OK"]
        assert terminal.line() == "BUSY"
        assert terminal.command("AT+CEER") == ["+CEER: user busy", "OK"]
        assert terminal.command(f"AT+COLP=1;D{OTHER_NUMBER};") == ["OK"]
        assert bed.sim.events("answer", number=OTHER_NUMBER)
        # A lock that is left behind must not keep the next terminal out.
        fcntl.ioctl(terminal.fd, termios.TIOCEXCL)
    bed.sim.wait_for("release", number=OTHER_NUMBER)
    wait_for_idle_line(bed)

    bed.run("sh", "-c", r'printf "ATD112;\r" >"$0"', bed.port, user="dialer")
    bed.sim.wait_for("answer", number="112")
    assert bed.run("sh", "-c", ': >"$0"', bed.port, user="outsider", expect=None).returncode

    def activity():
        pid = Path(f"/proc/{bed.daemon.pid}")
        switches = [line for line in (pid / "status").read_text().splitlines() if "ctxt" in line]
        return switches, (pid / "stat").read_text().split()[13:15]

    def sleeps():
        before = activity()
        time.sleep(1)
        return activity() == before

    wait_until(sleeps, "the service to sleep with no terminal")
    assert stat.S_IMODE(bed.port.stat().st_mode) == 0o660
    bed.stop_daemon()
    assert not bed.port.is_symlink()


def test_a_serial_port_is_waited_for_and_reopened(make_bed):
    bed = make_bed(start=False)
    device = bed.dir / "serial"
    bed.configure({"at-port": {"device": device}})
    bed.start_sim()
    bed.start_daemon()

    def has_problem():
        return str(device) in bed.ctl("status", expect=None).stdout

    for _ in range(2):
        wait_until(has_problem, "a problem in the status")
        far_end, near_end = pty.openpty()
        device.symlink_to(os.ttyname(near_end))
        wait_until(lambda: not has_problem(), "the port to be opened")
        with Terminal(far_end) as terminal:
            assert terminal.command("ATS3?") == ["013", "OK"]
            device.unlink()
        os.close(near_end)


def test_a_file_in_the_way_is_kept(make_bed):
    bed = make_bed(start=False)
    path = bed.dir / "notes"
    path.write_text("mine")
    bed.configure({"at-port": {"path": path}})
    bed.start_sim()
    bed.start_daemon()
    assert "is no link to a pty" in bed.ctl("status", expect=None).stdout
    assert path.read_text() == "mine"
    bed.ctl("dial", NUMBER, "--hangup-after", 0)


def test_an_arriving_message_passes_unchanged_whatever_its_text(make_port):
    bed = make_port()
    with Terminal(bed.port) as terminal:
        terminal.command("AT")
        for text in "hello", "BUSY", "RING", "+CREG: 1", "":
            sent = f'\r\n+CMT: "{NUMBER}",,"26/01/01"\r\n{text}\r\n\r\n+CMTI: "SM",1\r\n'.encode()
            bed.sim.command(f"raw {sent.hex()}")
            assert terminal.read_until(b'"SM",1\r\n') == sent
