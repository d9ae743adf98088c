"""Access barring: its values from an operator and from the modem, and its timers."""

import pytest

from bed import NUMBER, OTHER_NUMBER, Exit, numbers, refused

FOR_ALL = {"ssac": {"apply-to": "all"}}


def state(bed):
    return bed.client().call("GetSsac")


def test_it_holds_sip_calls_by_default_and_survives_a_power_cut(make_bed):
    bed = make_bed(modem="none")
    line = bed.client("line")
    for words in (["audio", "p00", "s4"], ["voice", "p35", "s4"], ["voice", "p00", "s5"],
                  ["voice", "p00", "s4", "1111"]):
        assert "; give " in bed.ctl("ssac", "set", *words, expect=Exit.USAGE).stderr
    with refused("InvalidArgs"):
        bed.client().call("SetSsac", "ssss", "voice", "p100", "s4", "11111")
    bed.ctl("ssac", "set", "voice", "p00", "s512", user="dialer", expect=Exit.NOT_AUTHORIZED)
    bed.ctl("ssac", "clear", user="line", expect=Exit.NOT_AUTHORIZED)
    assert "p00 s512 11111, as set" in bed.ctl("ssac", "set", "voice", "p00", "s512",
                                               user="admin").stdout

    assert bed.client().check(NUMBER)[0]
    line.acquire(NUMBER).report(True)
    line.acquire(NUMBER, sip=True, video=True).report(True)
    with refused("AccessBarred") as caught:
        line.acquire(NUMBER, sip=True)
    assert "try again in" in caught.value.message
    line.acquire("urn:service:sos", sip=True).report(True)
    assert bed.client().explain(NUMBER)["failures"] == 0
    assert [row["reason"] for row in bed.client().history() if row["result"] == "refused"] == [
        "access-barred"]

    before = bed.ctl_json("ssac")["voice"]
    bed.reboot(modem_state=None)
    after = bed.ctl_json("ssac")["voice"]
    assert 300_000 < after.pop("wait_ms") < before.pop("wait_ms") + 60_000
    assert after == before

    bed.ctl("ssac", "clear")
    bed.restart_daemon(kill=True, modem_state=None)
    assert state(bed)["voice"]["source"] == "none"
    with refused("AccessBarred"):
        bed.client().acquire(OTHER_NUMBER, sip=True, manual=True)


def test_with_apply_to_all_a_series_waits_out_the_timer(make_bed):
    bed = make_bed(config=FOR_ALL, speed=40)
    client = bed.client()
    bed.ctl("ssac", "set", "voice", "p00", "s128")
    assert "voice access barring applies to all calls" in bed.ctl("status").stdout
    assert client.check(NUMBER)[0] and state(bed)["voice"]["wait_ms"] == 0

    began = bed.clock.now()
    with refused("AccessBarred"):
        client.dial(NUMBER, manual=True)
    _, reason, wait_ms = client.check(OTHER_NUMBER)
    assert reason == "access-barred" and wait_ms > 0
    series = client.dial(NUMBER, retry=True)
    assert series["Reason"] == "access-barred"
    client.call("ClearSsac")
    assert series.wait_for(State="active")["Attempts"] == 1
    assert [setup["time"] - began >= 0.7 * 128 for setup in bed.sim.setups()] == [True]


def test_a_special_class_is_exempt_only_at_home(make_bed):
    bed = make_bed(config={"ssac": {"access-classes": "11;15"}})
    client = bed.client()
    bed.ctl("ssac", "set", "voice", "p00", "s512", "11110")
    bed.ctl("ssac", "set", "video", "p00", "s512", "10001")
    client.acquire(NUMBER, sip=True).report(True)
    with refused("AccessBarred"):
        client.acquire(NUMBER, sip=True, video=True)
    bed.sim.command("coverage roaming")
    client.wait_for(ModemRoaming=True)
    with refused("AccessBarred"):
        client.acquire(NUMBER, sip=True)


@pytest.mark.parametrize("manual", [False, True])
def test_the_modem_is_asked_for_each_attempt_and_set_values_win(make_bed, manual):
    bed = make_bed(modem="at", config={"ssac": {"apply-to": "all", "access-classes": 11}})
    client = bed.client()
    client.acquire(NUMBER, manual=manual).report(True)
    assert state(bed)["voice"]["source"] == "none"

    bed.sim.command("ssac 16 7 0 2")
    video = state(bed)["video"]
    assert (video["source"], video["factor"], video["time"]) == ("modem", "p40", "s8")
    bed.ctl("dial", NUMBER, "--hangup-after", 0, *(["--manual"] if manual else []))

    bed.sim.command("ssac 0 0 8 8")
    bed.ctl("ssac", "set", "video", "p00", "s4", "01111")
    client.acquire(NUMBER, video=True).report(True)
    with refused("AccessBarred"):
        client.dial(OTHER_NUMBER, manual=manual)
    client.dial("112").wait_for(State="active")
    assert not bed.sim.setups(OTHER_NUMBER)


def test_a_modem_that_does_not_answer_holds_up_no_permit_for_long(make_bed):
    bed = make_bed(modem="at")
    bed.sim.command("freeze")
    for number in numbers(3):
        bed.client().acquire(number, sip=True).report(True)
    assert [row["result"] for row in bed.client().history()] == ["answered"] * 3
