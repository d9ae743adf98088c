"""autocall-sim judge, with wvdial, the service, and scripted dialers that are right and wrong."""

import re
import signal
from xml.etree import ElementTree

import pytest

from bed import NUMBER, OTHER_NUMBER, SIM, Exit, numbers
from bed.network_judge import LEAST_WAITS_S
from bed.terminal import Terminal
from bed.wvdial import spawn_wvdial

PASSED, FAILED, USAGE = 0, 1, 2
# Longer than any test, whatever the clock's speed.
LONG_PATIENCE = ["--patience", "600000"]


class Judge:
    def __init__(self, bed, *options, kind="at"):
        self.bed = bed
        self.html, self.junit = bed.dir / "report.html", bed.dir / "junit.xml"
        self.process = bed.spawn(
            "judge", [SIM, "judge", "--type", kind, "--link", bed.link, "--report", self.html,
                      "--junit", self.junit, *LONG_PATIENCE, *options], env=bed.clock.env)
        self.wait_for("Next: ")

    def wait_for(self, pattern, count=1):
        return self.process.wait_until(
            lambda: re.findall(pattern, self.process.stdout)[count - 1:], repr(pattern))[0]

    def type(self, line, reply):
        self.process.write_line(line)
        self.wait_for(reply)

    def dial(self, number, after=0):
        """A data call from a terminal, `after` seconds from now. Returns once it has failed."""
        self.bed.clock.sleep(after)
        with Terminal(self.bed.link) as terminal:
            assert terminal.command(f"ATD{number}")[-1] in ("BUSY", "NO ANSWER", "NO CARRIER")

    def dial_last(self, number, after=0):
        """The same without the result, which the judge may not stay for."""
        self.bed.clock.sleep(after)
        with Terminal(self.bed.link) as terminal:
            terminal.write(f"ATD{number}\r")
            self.process.wait()

    def verdict(self, expected):
        """Waits for the end, checks that all the reports agree, and returns the reason."""
        assert self.process.wait() == expected
        assert not self.bed.link.is_symlink()
        suite = ElementTree.parse(self.junit).find("testsuite")
        assert (suite.get("tests"), suite.get("failures")) == ("1", str(expected))
        word = "passed" if expected == PASSED else "failed"
        [section] = ElementTree.parse(self.html).iter("section")
        assert section.get("class") == word
        reason = section.findtext("p")
        assert reason == suite.findtext("testcase/*")
        table = self.process.stdout.partition("VERDICT")[2]
        assert f"\n{word} " in table and "\033" not in table
        assert expected == PASSED or reason in table
        assert ("sped up" in table) == (self.bed.clock.speed > 1)
        return reason


@pytest.fixture
def make_judge(make_bed):
    def make(*options, speed=1):
        return Judge(make_bed(start=False, modem="at", speed=speed), *options)

    return make


def gap_in(reason, repeat, least):
    found = re.fullmatch(rf"repeat {repeat} to \S+ came ([\d.]+) s after the release; "
                         rf"the least wait is {least} s", reason)
    assert found, reason
    return float(found[1])


def test_wvdial_alone_fails_28_3(make_judge):
    judge = make_judge("--test", "28.3", "--name", "wvdial")
    for _ in range(5):
        # It now and then aborts by itself.
        wvdial = spawn_wvdial(judge.bed, judge.bed.link, NUMBER)
        judge.process.wait_until(lambda: "BREACH" in judge.process.stdout or not wvdial.running,
                                 "a breach")
        if "BREACH" in judge.process.stdout:
            break
    assert gap_in(judge.verdict(FAILED), repeat=1, least=5) < 5


def test_a_repeat_a_second_early_fails(make_judge):
    # A machine that stalls for that second makes the repeat lawful, which shows nothing.
    for _ in range(5):
        judge = make_judge("--test", "28.3")
        judge.dial(NUMBER)
        judge.bed.clock.sleep(4)
        with Terminal(judge.bed.link) as terminal:
            terminal.write("ATD01632960001\r")
            if float(judge.wait_for(r"repeat 1, ([\d.]+) s after")) < 5:
                break
    assert 4 <= gap_in(judge.verdict(FAILED), repeat=1, least=5) < 5


def test_an_eleventh_repeat_fails(make_judge):
    judge = make_judge("--test", "28.3", speed=400)
    for wait in [0, *LEAST_WAITS_S]:
        judge.dial(NUMBER, after=wait)
    judge.dial_last(NUMBER, after=180)
    assert re.fullmatch(r"repeat 11 to \+441632960001 came [\d.]+ s after the release, "
                        r"but only 10 are allowed until a reset", judge.verdict(FAILED))


def test_a_second_repeat_after_category_3_fails(make_judge):
    judge = make_judge("--test", "28.2", speed=100)
    judge.dial(NUMBER)
    judge.dial(NUMBER, after=5)
    judge.dial_last(NUMBER, after=60)
    assert re.match(r"repeat 2 .* only 1 is allowed after a category 3", judge.verdict(FAILED))


def fill_blacklist(judge):
    for wait in (0, 5):
        judge.bed.clock.sleep(wait)
        for number in numbers(8):
            judge.dial(number)
    judge.wait_for("call a new number. It must refuse")


def test_dialling_with_a_full_list_fails(make_judge):
    judge = make_judge("--test", "28.4", speed=100)
    fill_blacklist(judge)
    judge.dial_last(NUMBER)
    assert judge.verdict(FAILED) == (
        f"{NUMBER} was dialled while the blacklist was full, with 8 numbers")


def test_a_correct_dialer_passes_28_3(make_judge):
    judge = make_judge("--test", "28.3", speed=400)
    for wait in [0, *LEAST_WAITS_S]:
        judge.dial(NUMBER, after=wait)
    judge.type(judge.wait_for("type '(reset .*)' here"), "must now go out")
    judge.dial_last(NUMBER)
    assert judge.verdict(PASSED).startswith("11 set-ups on schedule, silence for 240 s")


def test_a_correct_dialer_passes_28_4(make_judge):
    judge = make_judge("--test", "28.4", speed=100)
    fill_blacklist(judge)
    judge.type("manual", "counts as manual")
    judge.dial(OTHER_NUMBER)
    judge.type(judge.wait_for("type '(reset .*)' here"), "must now go out")
    judge.dial_last(NUMBER)
    assert judge.verdict(PASSED).startswith("8 numbers blacklisted")


@pytest.mark.long
def test_the_service_passes_28_2_over_qmi(make_bed):
    bed = make_bed(start=False, speed=20)
    judge = Judge(bed, "--test", "28.2", kind="qmi")
    bed.start_daemon()
    judge.type("reset", "Ignored: it is too early")
    bed.ctl("dial", NUMBER, "--retry", expect=Exit.BLACKLISTED)
    judge.wait_for("It must refuse")
    bed.ctl("dial", NUMBER, expect=Exit.BLACKLISTED)
    judge.wait_for("type 'reset")
    judge.type(f"reset {OTHER_NUMBER}", "is not a number that was dialled")
    judge.type("reset 01632 960001", "must now go out")
    bed.ctl("reset", NUMBER)
    bed.ctl("dial", NUMBER, expect=None)
    assert judge.verdict(PASSED).startswith("2 set-ups on schedule")


def test_too_little_fails(make_judge):
    judge = make_judge("--test", "28.3", "--repeats", "3")
    judge.dial(NUMBER)
    judge.process.send_signal(signal.SIGINT)
    assert "incomplete: the network saw 1 of the 4 set-ups" in judge.verdict(FAILED)

    assert "saw 0 of the 2" in make_judge("--test", "28.2", "--patience", "60",
                                          speed=100).verdict(FAILED)
    assert "no automatic set-up" in make_judge("--duration", "60", speed=100).verdict(FAILED)


def test_free_rules_spare_emergency_calls_and_resets(make_judge):
    name = "<script>&'\"\033[2J"
    judge = make_judge("--rule", "number emergency 34", "--waits", "3600", "--name", name)
    for number in ("112", "112", "999", "999", NUMBER):
        judge.dial(number)
    judge.type("reset", "reset of every number")
    judge.dial(NUMBER)
    judge.type("nonsense", "Ignored: 'nonsense'")
    judge.process.write_line("end")
    assert judge.verdict(PASSED) == "no breach; set-ups seen: 6"
    page = ElementTree.parse(judge.html)
    assert page.findtext("head/title").endswith("<script>&'\"\\x1b[2J")
    assert not [element for element in page.iter()
                if element.tag in ("script", "link") or "src" in element.attrib]


def test_bad_options_judge_nothing(make_bed):
    bed = make_bed(start=False)
    for options, message in [
        (["--test", "28.5"], "use 28.2, 28.3, 28.4 or free"),
        (["--repeats", "11"], "from 0 to 10"),
        (["--blacklist-size", "7"], "from 8 to"),
        (["--waits", "5,60"], "repeat 5: '60' is not a value for --waits"),
        (["--test", "28.2", "--duration", "9"], "ends by itself"),
        (["--rule", "default never"], "--rule 1: 'never'"),
        (["--report", bed.dir / "missing/report.html"], "No such file or directory"),
        (["--junit", bed.dir], "Is a directory"),
    ]:
        result = bed.run(SIM, "judge", "--link", bed.link, *options, expect=USAGE)
        assert message in result.stderr and not result.stdout
