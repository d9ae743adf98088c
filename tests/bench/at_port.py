"""Data through the AT port after CONNECT. The simulator would be too slow an end: see pump.c."""

import contextlib
import os
import pty
import subprocess
import tty
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from bed import BUILD, NUMBER
from bed.terminal import Terminal

from .figure import Figure, scaled
from .rig import open_bed

ROUNDS = 31
MEGABYTES_IN_A_ROUND = 4
ANSWERS = {b"+CMEE?\r": "\r\n+CMEE: 1\r\n", b"+CREG?\r": "\r\n+CREG: 1,1\r\n"}


@contextlib.contextmanager
def open_pty(link):
    """Gives both sides. The link leads to the second."""
    with contextlib.ExitStack() as stack:
        master, slave = (stack.enter_context(Terminal(fd)) for fd in pty.openpty())
        tty.setraw(slave.fd)
        link.symlink_to(os.ttyname(slave.fd))
        yield master, slave


def play_modem_until_dialled(modem):
    while not (line := modem.read_until(b"\r")).startswith(b"ATD"):
        modem.write(ANSWERS.get(line[line.find(b"+"):], "") + "\r\nOK\r\n")
    modem.write("\r\nCONNECT\r\n")


@contextlib.contextmanager
def through_service(bed):
    """Gives the terminal's end and the modem's, as does through_socat."""
    port = bed.dir / "tty"
    bed.configure({"at-port": {"path": port}})
    with open_pty(bed.link) as (modem, _), ThreadPoolExecutor() as threads:
        playing = threads.submit(play_modem_until_dialled, modem)
        bed.start_daemon()
        with Terminal(port) as terminal:
            assert terminal.command(f"ATD{NUMBER}") == ["CONNECT"]
            playing.result()
            yield terminal, modem


@contextlib.contextmanager
def through_socat(bed):
    port, link = bed.dir / "socat-tty", bed.dir / "socat-modem"
    with open_pty(link) as (modem, _):
        socat = bed.spawn("socat", ["socat", "-b65536", f"OPEN:{link},rawer,noctty",
                                    f"PTY,link={port},rawer"])
        socat.wait_until(port.exists, "its pty")
        with Terminal(port) as terminal:
            yield terminal, modem


def megabytes_a_second(source, sink):
    fds = source.fd, sink.fd
    argv = [BUILD / "tests/bench/pump", *map(str, (*fds, MEGABYTES_IN_A_ROUND))]
    return float(subprocess.check_output(argv, pass_fds=fds)) / 1e6


def measure(scale):
    with (open_bed(modem="at", start=False) as bed, through_service(bed) as service,
          through_socat(bed) as socat, open_pty(bed.dir / "bare") as (master, slave)):
        for direction, order in ("to the modem", 1), ("from the modem", -1):
            # In turns, so that the machine's moods touch all alike.
            rounds = [[megabytes_a_second(*ends[::order])
                       for ends in (service, socat, (slave, master))]
                      for _ in range(scaled(ROUNDS, scale))]
            ours, theirs, bare = map(median, zip(*rounds))
            yield Figure(f"Data through the AT port, {direction}", ours, theirs, "MB/s",
                         at_least=0.9)
            yield Figure("  its two ends alone, on one pty", bare, theirs, "MB/s")
