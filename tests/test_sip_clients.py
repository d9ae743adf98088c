"""The real baresip as a dialer behind autocall-sipd, with the gate on."""

import re

from bed import NUMBER, OTHER_NUMBER, Exit, wait_until
from bed.baresip import Baresip
from bed.sip import HOST, start_sipd
from bed.sipp import Sipp

TARGET = f"sip:{NUMBER}@{HOST}"


def outcomes(bed, count):
    """Of the attempts in the history, once that many have ended."""
    def ended():
        rows = [(row["result"], row["cause"]) for row in bed.ctl_json("history")
                if row["result"] in ("answered", "failed", "not-sent")]
        return len(rows) >= count and rows

    return wait_until(ended, "the history")


def test_baresip_completes_a_call(make_bed):
    bed = make_bed(modem="none", private_network=True)
    sipd = start_sipd(bed, gate=True)
    far_end = Baresip(bed, NUMBER, port=sipd.next_hop_port)
    phone = Baresip(bed, OTHER_NUMBER, proxy=sipd)

    phone.command(f"dial {TARGET}")
    for end in phone, far_end:
        end.wait_for("Call established")
        end.wait_for("incoming rtp for 'audio' established")
    phone.command("hangup")
    far_end.wait_for("session closed")
    assert outcomes(bed, 1) == [("answered", None)]


def test_baresip_is_held_to_the_schedule_when_the_far_end_is_busy(make_bed):
    bed = make_bed(modem="none", private_network=True, speed=10, config={"policy": {"repeats": 2}})
    sipd = start_sipd(bed, gate=True)
    far_end = Sipp(bed, "callee-busy", sipd.next_hop_port, calls=4)
    phone = Baresip(bed, OTHER_NUMBER, proxy=sipd)

    def statuses():
        return re.findall(r"session closed: (\d+)", phone.process.log)

    def redial():
        before = len(statuses())
        phone.command(f"dial {TARGET}")
        return phone.process.wait_until(lambda: statuses()[before:], "the end of the call")[0]

    wait_until(lambda: redial() == "403", "the blacklist")
    assert re.fullmatch("486 (503 )*486 (503 )+486 (503 )*403", " ".join(statuses()))
    first, second, third = (time * bed.clock.speed for time in far_end.arrivals("INVITE"))
    assert second - first >= 5 and third - second >= 60
    bed.ctl("check", NUMBER, expect=Exit.BLACKLISTED)
    assert outcomes(bed, 3) == [("failed", 17)] * 3

    bed.ctl("reset", NUMBER)
    assert redial() == "486"
    far_end.finish()
