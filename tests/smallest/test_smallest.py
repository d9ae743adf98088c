"""The build with every feature off. Only `tools/test --small` runs this folder."""

import pytest

from bed import BUILD, CTL, DAEMON, NUMBER, Exit
from bed.bus import GRANT_TO_ALL

OPTIONAL_LIBRARIES = ("libqmi", "libmm-glib", "libsofia", "libsystemd", "libpolkit")


def test_it_builds_two_programs_with_no_optional_library():
    assert not (BUILD / "sim").exists() and not (BUILD / "daemon/sip").exists()
    for program in DAEMON, CTL:
        image = program.read_bytes()
        assert b"libgio-2.0.so" in image
        assert [name for name in OPTIONAL_LIBRARIES if f"\0{name}".encode() in image] == []


@pytest.mark.parametrize("kind", ["auto", "qmi", "modemmanager"])
def test_a_modem_that_was_left_out_is_explained(make_bed, kind):
    bed = make_bed(modem="none", config={"modem": {"type": kind}})
    assert "this build has no support" in bed.ctl("dial", NUMBER, expect=Exit.UNAVAILABLE).stderr


def test_the_groups_alone_decide(make_bed):
    bed = make_bed(modem="at", config={"modemmanager": {"own-name": True}})
    bed.start_polkit(GRANT_TO_ALL)
    bed.ctl("dial", NUMBER, user="outsider", expect=Exit.NOT_AUTHORIZED)
    bed.ctl("dial", NUMBER, "--hangup-after", 0, user="dialer")
    bed.ctl("reset", NUMBER, user="dialer", expect=Exit.NOT_AUTHORIZED)
    [problem] = bed.ctl_json("status")["problems"]
    assert "this build has no ModemManager API" in problem
