"""What is particular to the AT back end: makers' causes, and modems' misbehaviour."""

import time

import pytest

from bed import NUMBER, OTHER_NUMBER, numbers
from bed.steps import outcome, wait_for_call, wait_for_detail, wait_for_history
from bed.terminal import Terminal

FAST = 10
MAKERS = ["generic", "cinterion", "quectel", "mediatek", "wavecom", "u-blox", "simcom",
          "simcom-2g", "huawei"]


@pytest.fixture
def bed(make_bed):
    bed = make_bed(modem="at", speed=FAST, rules=["trace"])
    bed.fresh_numbers = iter(numbers(100))
    return bed


def dial(bed, action):
    """Dials a new number, to which the network does that."""
    number = next(bed.fresh_numbers)
    bed.sim.command(f"number {number} {action}")
    return bed.client().dial(number)


def after_set_up(bed, line):
    """Runs a line for the simulator that makes the service set the modem up again."""
    before = len(bed.sim.events("at", line="AT+CEREG?"))
    bed.sim.command(line)
    bed.sim.wait_for("at", count=before + 1, line="AT+CEREG?")
    bed.wait_for_modem()


def test_each_makers_cause_is_read_and_no_other_table_is(bed):
    for maker in MAKERS:
        bed.sim.command(f"maker {maker}")
        after_set_up(bed, "reset")
        assert outcome(dial(bed, "34")) == ("failed", 34), maker
        assert outcome(dial(bed, "reason:17")) == ("failed", 0), maker


@pytest.mark.parametrize("quirks", [
    ["blocking-dial"], ["blocking-dial", "bare-ok"], ["no-end-indication"],
    ["split-replies", "chatter", "extra-fields"], ["data-session"], ["ignore-ath"], ["no-chup"],
], ids="+".join)
def test_calls_work_despite(bed, quirks):
    for quirk in quirks:
        bed.sim.command(f"quirk {quirk}")
    assert outcome(dial(bed, "34")) == ("failed", 34)

    call = dial(bed, "answer")
    call.wait_for(State="active")
    call.hangup()
    assert outcome(call)[0] == "answered"

    call = dial(bed, "ring")
    bed.sim.wait_for("alerting", call=3)
    call.hangup()
    assert outcome(call) == ("failed", 0)

    bed.sim.wait_for("release", count=3)
    assert [event["by"] for event in bed.sim.events("release")] == ["network", "device", "device"]
    assert len(wait_for_history(bed.client(), 3)) == 3


def test_nothing_is_written_while_a_dial_waits_or_the_line_is_idle(bed):
    bed.sim.command("quirk blocking-dial")
    call = dial(bed, "ring")
    bed.sim.wait_for("alerting")
    time.sleep(5 / FAST)
    assert not bed.sim.events("release")
    bed.sim.command("hangup 19")
    assert outcome(call) == ("failed", 19)

    idle = bed.sim.at_lines()
    time.sleep(5 / FAST)
    assert bed.sim.at_lines() == idle


def test_a_dial_that_goes_nowhere_fails_once_without_the_last_calls_cause(bed):
    assert outcome(dial(bed, "unassigned")) == ("failed", 1)
    bed.sim.command("quirk swallow-dial")
    assert outcome(dial(bed, "answer")) == ("failed", 0)
    assert len(wait_for_history(bed.client(), 2)) == 2


def test_result_codes_stand_in_for_a_cause(bed):
    bed.sim.command("quirk no-ceer")
    bed.sim.command("quirk no-clcc")
    assert outcome(dial(bed, "busy")) == ("failed", 17)
    assert outcome(dial(bed, "19")) == ("failed", 19)
    assert outcome(dial(bed, "34")) == ("failed", 0)


def test_only_a_certain_refusal_is_not_counted(bed):
    bed.sim.command("quirk own-blacklist")
    assert outcome(dial(bed, "answer")) == ("failed", 0)
    bed.sim.command("maker siemens")
    after_set_up(bed, "unsolicited ^SYSSTART")
    assert outcome(dial(bed, "answer")) == ("not-sent", 0)


def test_a_call_that_will_not_hang_up_ends_as_one_row(bed):
    bed.sim.command("quirk ignore-hangup")
    call = dial(bed, "ring")
    call.wait_for(State="ringing")
    call.hangup()
    assert outcome(call) == ("failed", 0)
    after_set_up(bed, "unsolicited RDY")
    assert wait_for_history(bed.client()) == [("automatic", "failed", None)]


def test_a_call_that_outlives_the_port_is_found_before_any_dial(bed):
    call = dial(bed, "answer")
    call.wait_for(State="active")
    after_set_up(bed, "reset keep-calls")
    call.wait_for(State="ended")
    found = wait_for_call(bed.client(), Kind="observed")
    found.wait_for(State="active")
    bed.sim.command("hangup")
    found.wait_for(State="ended")


def test_a_silent_or_babbling_modem_recovers(bed):
    for _ in range(3):
        bed.sim.command("raw " + "ff41" * 400)
    bed.sim.command("raw 0d0a")
    assert outcome(dial(bed, "34")) == ("failed", 34)

    bed.sim.command("quirk mute")
    call = dial(bed, "ring")
    bed.sim.wait_for("alerting")
    call.hangup()
    assert outcome(call) == ("failed", 0)
    wait_for_detail(bed.client(), "does not answer")
    bed.sim.command("hangup")
    bed.sim.command("quirk mute off")
    bed.wait_for_modem()
    assert outcome(dial(bed, "34")) == ("failed", 34)


def test_a_late_caller_is_waited_for(bed):
    client = bed.client()
    bed.sim.command("quirk late-clip")
    for count, caller in enumerate([NUMBER, "withheld", "unavailable"], 1):
        bed.sim.command(f"incoming {caller}")
        call = wait_for_call(client, State="incoming")
        assert call["Number"] == (NUMBER if count == 1 else "")
        call.call("Accept")
        call.wait_for(State="active")
        bed.sim.command("hangup")
        call.wait_for(State="ended")


def test_caller_id_and_tones_reach_the_modem(bed):
    bed.client().dial(f"#31#{OTHER_NUMBER},1#")
    bed.sim.wait_for("tone", count=2)
    assert bed.sim.setups()[0]["clir"] == "hide"
    assert bed.sim.tones() == "1#"


def test_a_missing_or_wrong_device_is_named_and_waited_for(make_bed):
    bed = make_bed(modem="at", start=False)
    bed.link.write_text("precious")
    bed.start_daemon(modem_state="absent")
    client = bed.client()
    wait_for_detail(client, "not a serial port")
    assert bed.link.read_text() == "precious"
    bed.link.unlink()
    wait_for_detail(client, "is missing")
    bed.start_sim(["coverage off"])
    client.wait_for(ModemState="no-service", ModemType="at")
    bed.sim.command("coverage roaming")
    client.wait_for(ModemState="ready")


# A second port of the same modem


def with_at_port(make_bed, modem_type):
    bed = make_bed(start=False, speed=FAST)
    bed.configure({"modem": {"type": modem_type},
                   "at-port": {"path": bed.dir / "tty", "modem-device": bed.dir / "at"}})
    bed.start_sim(["trace"], options=["--also", f"at:{bed.dir}/at"])
    bed.start_daemon()
    bed.sim.wait_for("at", line="AT+CLCC")
    return bed


def test_voice_goes_by_qmi_and_data_by_at_with_one_row_each(make_bed):
    bed = with_at_port(make_bed, "qmi")
    client = bed.client()
    with Terminal(bed.dir / "tty") as terminal:
        bed.sim.command(f"incoming {OTHER_NUMBER}")
        terminal.lines_until("RING")
        wait_for_call(client, Kind="incoming").hangup()
        wait_for_history(client)

        terminal.write(f"ATD{NUMBER}\r")
        terminal.lines_until("CONNECT.*")
        terminal.write(bytes(range(256)))
        assert terminal.read(256) == bytes(range(256))

        emergency = client.dial("112")
        emergency.wait_for(State="active")
        terminal.lines_until("NO CARRIER")
        assert bed.sim.wait_for("release", number=NUMBER)["by"] == "device"
        assert terminal.command("AT+CPIN?")[-1] == "OK"
    assert emergency["State"] == "active" and not bed.sim.events("release", number="112")
    assert [line for line in bed.sim.at_lines() if line.startswith("ATD")] == [f"ATD{NUMBER}"]
    assert sorted(row[0] for row in wait_for_history(client, 3)) == [
        "automatic", "emergency", "incoming"]


def test_with_no_other_modem_the_at_ports_modem_takes_voice_too(make_bed):
    bed = with_at_port(make_bed, "none")
    bed.client().dial(NUMBER).wait_for(State="active")
    assert f"ATD{NUMBER};" in bed.sim.at_lines()
