"""The SIP cases of autocall-sim conformance fail a faulty server, each for the right reason."""

import re
from xml.etree import ElementTree

import pytest

from bed.sip import DEFAULT_ANNOUNCEMENT

SENT_ON = "but its INVITE was sent on"
BREACH = "after the release|was dialled"
# Each stand-in is a script that spoils the real server's files before it starts.
USERS = '"${2%/*}"/users/*.xml'


def plant(lab, script, program="autocall-sipd"):
    lab.put_before(program, f'if [ "$1" = --config ]; then\n{script}\nfi')


def assert_failures(lab, reasons):
    """Runs those tests. Each must fail, for a reason that matches its pattern."""
    lab.run("--fast", "--method", "sip", *(f"--test={test}" for test in reasons), expect=1)
    cases = list(ElementTree.parse(lab.junit).iter("testcase"))
    assert {case.get("classname") for case in cases} == set(reasons)
    for case in cases:
        test, failure = case.get("classname"), case.find("failure")
        assert failure is not None and re.search(reasons[test], failure.get("message")), test


def test_a_server_that_bars_nothing(lab):
    plant(lab, f'rm -f {USERS}; sed -i s/^gate=true/gate=false/ "$2"')
    refusing = "N01_001 N01_002 N02_001 N02_002 N03_001 N03_002 N05_001 N05_002 N05_003".split()
    assert_failures(lab, {**{f"ACR-CB_{purpose}": SENT_ON for purpose in refusing},
                          "ACR-CB_N01_003": "goes on to voicemail", "12.18": SENT_ON,
                          "28.2": BREACH, "28.3": BREACH, "28.4": BREACH})


def test_a_server_that_bars_everyone(lab):
    plant(lab, "sed -i -E 's|<cp:conditions>.*</cp:conditions>||; s/override-active/"
               f"override-not-active/' {USERS}")
    assert_failures(lab, {"ACR-CB_N01_001": "433, but it got 603",
                          "ACR-CB_N02_001": r"goes on to \+441632960003",
                          "ACR-CB_N03_001": r"goes on to \+441632960001",
                          "ACR-CB_N04_001": r"goes on to \+441632960001"})


def test_a_server_that_always_plays_another_sound(lab):
    sound = lab.out / "other.wav"
    sound.write_bytes(DEFAULT_ANNOUNCEMENT.read_bytes())
    plant(lab, f'sed -i "/^announcement=/d; /^gate=/a announcement={sound}" "$2"')
    assert_failures(lab, {"ACR-CB_N01_002": "not that of the file",
                          "ACR-CB_N03_001": "no early media"})


def test_a_server_that_neither_announces_nor_diverts(lab):
    plant(lab, 'sed -i -E "/^(announcement|voicemail)=/d" "$2"\n'
               f"sed -i \"s/diversion active='true'/diversion active='false'/\" {USERS}")
    assert_failures(lab, {"ACR-CB_N02_002": "183", "ACR-CB_N01_003": "goes on to voicemail",
                          "ACR-CB_N05_001": r"goes on to \+441632960004"})


@pytest.mark.long
@pytest.mark.parametrize("speed, reason", [(60, SENT_ON), (2, r"goes on to \+441632960001")],
                         ids=["short", "long"])
def test_a_service_whose_barring_timer_is_wrong(lab, speed, reason):
    plant(lab, f"export FAKETIME='+0 x{speed}'", "autocalld")
    assert_failures(lab, {"12.18": reason})


def test_without_the_server_nothing_is_run(lab):
    (lab.bin / "autocall-sipd").unlink()
    lab.run("--fast", "--method", "sip", expect=1)
    cases = lab.cases()
    assert len(cases) == 5 + 1 + 11
    assert all(case.tag == "skipped" and "autocall-sipd" in case.get("message") for case in cases)
