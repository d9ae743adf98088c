"""The bash completion, by pressing Tab in an interactive bash."""

import os
import pty
import shutil
import signal
import subprocess

import pytest
from gi.repository import Gio

from bed import CTL, NUMBER, OTHER_NUMBER, SOURCE
from bed.steps import blacklist
from bed.terminal import Terminal

# Ctrl-T prints the line as completion left it, and clears it. Ctrl-O inserts every completion.
RC = r"""
PS1= HISTFILE= PATH=$PWD:$PATH
source ./completion
bind -x '"\C-t": printf "<<%s>>" "$READLINE_LINE"; READLINE_LINE='
bind '"\C-o": insert-completions'
"""


class Shell:
    def __init__(self, bed, user):
        self.home = bed.dir / f"home-{user}"
        self.home.mkdir()
        shutil.copy(CTL, self.home)
        shutil.copy(SOURCE / "completion/autocallctl", self.home / "completion")
        (self.home / "rc").write_text(RC)
        master, slave = pty.openpty()
        argv = ["setsid", "--ctty", "bash", "--rcfile", "rc", "-i"]
        self.process = subprocess.Popen(
            bed.wrap(argv, user, {"TERM": "dumb", "INPUTRC": "/dev/null"}), env=bed.env,
            cwd=self.home, stdin=slave, stdout=slave, stderr=slave)
        os.close(slave)
        self.terminal = Terminal(master)
        self.terminal.write("echo $((6 * 7))up\n")
        self.terminal.read_until(b"42up")

    def press(self, keys):
        self.terminal.write(f"autocallctl {keys}\x14")
        before, _, line = self.terminal.read_until(b">>").decode().rpartition("<<")
        assert "bash:" not in before and "rror" not in before, before
        return line.removeprefix("autocallctl ").removesuffix(">>")

    def offers(self, typed):
        return set(self.press(f"{typed}\x0f").split()) - set(typed.split())


@pytest.fixture
def open_shell(make_bed):
    shells = []

    def open_one(bed, user):
        shells.append(Shell(bed, user))
        return shells[-1]

    yield open_one
    for shell in shells:
        shell.terminal.close()
        shell.process.kill()
        shell.process.wait()


def parse_messages(data):
    while data:
        size = Gio.DBusMessage.bytes_needed(data[:16])
        yield Gio.DBusMessage.new_from_blob(data[:size], Gio.DBusCapabilityFlags.NONE)
        data = data[size:]


def test_commands_options_and_files_need_no_service(make_bed, open_shell):
    shell = open_shell(make_bed(start=False), "dialer")
    for keys, line in {
        "hi\t": "history ",
        "--json bl\t": "--json blacklist ",
        "--v\t": "--version ",
        "help dec\t": "help declaration ",
        "dial --hang\t": "dial --hangup-after ",
        "barring rej\t": "barring reject-anonymous ",
        "barring allow-only --a\t": "barring allow-only --add ",
        "barring check compl\t": "barring check completion ",
        "barring show --file compl\t": "barring show --file completion ",
        "barring show --file=compl\t": "barring show --file=completion ",
        "ssac set vo\tp7\t5 s2\t": "ssac set voice p75 s256 ",
        f"run {NUMBER} -- cat compl\t": f"run {NUMBER} -- cat completion ",
        "dial compl\t": "dial compl",
        "nonsense --j\t": "nonsense --j",
        "reset \t": "reset ",
    }.items():
        assert shell.press(keys) == line
    assert shell.offers("") >= {"dial", "reset", "barring", "declaration"}
    assert shell.offers("ssac ") == {"show", "set", "clear"}
    assert shell.offers("reset -") == {"--all", "--json", "--help"}


def test_reset_is_offered_the_blacklist_and_never_hangs(make_bed, open_shell):
    bed = make_bed(modem="none", speed=20)
    blacklist(bed.client(), NUMBER, OTHER_NUMBER, "sip:a$b&c@example.org")
    shell = open_shell(bed, "dialer")
    assert shell.offers("reset +") == {NUMBER, OTHER_NUMBER}
    for typed in "a", r"a\$b\&c@ex":
        assert shell.press(f"reset {NUMBER} {typed}\t") == rf"reset {NUMBER} a\$b\&c@example.org "
    assert open_shell(bed, "outsider").press("reset \t") == "reset "

    for frozen in bed.daemon, bed.bus:
        frozen.send_signal(signal.SIGSTOP)
        assert shell.press("reset \t") == "reset "
        frozen.send_signal(signal.SIGCONT)


def test_it_neither_starts_the_service_nor_allows_a_prompt(make_bed, open_shell):
    bed = make_bed(modem="none")
    shell = open_shell(bed, "dialer")
    capture = bed.dir / "capture"
    capture.touch()
    spy = bed.spawn("dbus-monitor", [
        "sh", "-c", 'exec dbus-monitor --system --binary type=method_call >"$0"', capture])
    spy.wait_until(lambda: b"NameLost" in capture.read_bytes(), "its start")
    shell.press("reset \t")
    bed.stop_daemon()
    shell.press("reset \t")
    bed.client().call_bus("GetId")
    spy.wait_until(lambda: b"GetId" in capture.read_bytes(), "the last call")

    messages = list(parse_messages(capture.read_bytes()))
    [listing] = [message for message in messages if message.get_member() == "ListBlacklist"]
    assert not listing.get_flags() & Gio.DBusMessageFlags.ALLOW_INTERACTIVE_AUTHORIZATION
    # Only a message to the well-known name can start the service.
    assert "org.autocalld1" not in [message.get_destination() for message in messages]
