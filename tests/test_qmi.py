"""The QMI back end, on the real libqmi and qmi-proxy."""

import random
import signal
import struct
import sys

import pytest

from bed import NUMBER, OTHER_NUMBER, SOURCE, numbers, refused, wait_until
from bed.steps import outcome, wait_for_call, wait_for_detail, wait_for_history

NAS, VOICE = 3, 9
CALL_STATUS, SERVING_SYSTEM = 0x2E, 0x24
FAST = 30


def wait_for_reopening(bed):
    bed.sim.wait_for("client", count=2, action="allocate", service=NAS)
    bed.wait_for_modem()


def indicate(bed, service, message, tlvs):
    body = b"".join(struct.pack("<BH", kind, len(value)) + value for kind, value in tlvs.items())
    header = struct.pack("<BHBBBBHHH", 1, 12 + len(body), 0x80, service, 0xFF, 4, 0, message,
                         len(body))
    bed.sim.command(f"raw {(header + body).hex()}")


def call_state(state, call_id=1, call_type=0):
    return bytes([1, call_id, state, call_type, 1, 3, 0, 0])


def assert_it_dials(bed):
    bed.sim.command(f"number {OTHER_NUMBER} 17")
    assert outcome(bed.client().dial(OTHER_NUMBER)) == ("failed", 17)


# Finding the modem, and losing it


@pytest.mark.parametrize("modem_type", ["qmi", "auto"])
def test_a_modem_that_comes_late_is_picked_up(make_bed, modem_type):
    bed = make_bed(start=False, config={"modem": {"type": modem_type}})
    bed.start_daemon(modem_state="absent")
    client = bed.client()
    wait_for_detail(client, "is missing")
    with refused("NoModem"):
        client.dial(NUMBER)

    bed.start_sim()
    client.wait_for(ModemState="ready", ModemType="qmi", ModemDetail="")
    assert_it_dials(bed)


def test_a_file_is_not_taken_for_a_modem(make_bed):
    bed = make_bed(start=False)
    bed.link.write_text("precious")
    bed.start_daemon(modem_state="absent")
    wait_for_detail(bed.client(), "not a device")
    assert bed.link.read_text() == "precious"


def test_it_recovers_from_a_reset_while_idle(bed):
    bed.sim.command("reset")
    wait_for_reopening(bed)
    assert_it_dials(bed)
    # The old ids died with the modem, and might be another program's by now.
    assert not bed.sim.events("client", action="release")


def test_a_reset_in_an_attempt_counts_once(make_bed):
    bed = make_bed([f"number {NUMBER} ring"])
    client = bed.client()
    call = client.dial(NUMBER)
    call.wait_for(State="ringing")
    bed.sim.command("reset")
    assert outcome(call) == ("failed", 0)
    wait_for_reopening(bed)
    assert_it_dials(bed)
    assert client.explain(NUMBER)["failures"] == 1


def test_a_call_left_up_over_a_lost_channel_holds_the_line(make_bed):
    bed = make_bed([f"number {NUMBER} answer"])
    client = bed.client()
    client.dial(NUMBER).wait_for(State="active")
    bed.sim.command("reset keep-calls")
    wait_for_reopening(bed)
    with refused("CallInProgress"):
        client.dial(OTHER_NUMBER)

    left_up = wait_for_call(client, Kind="observed")
    left_up.hangup()
    left_up.wait_for(State="ended")
    assert bed.sim.wait_for("release")["by"] == "device"


def test_a_modem_that_stops_answering_ends_the_attempt_and_comes_back(make_bed):
    bed = make_bed([f"number {NUMBER} 17"], speed=FAST)
    client = bed.client()
    bed.sim.command("freeze")
    assert outcome(client.dial(NUMBER)) == ("failed", 0)
    wait_for_detail(client, "does not")
    bed.sim.command("thaw")
    bed.wait_for_modem()
    assert bed.sim.ids_held() == {VOICE: 1, NAS: 1}


def test_a_stray_byte_reopens_the_device_and_leaks_no_client_id(bed):
    bed.sim.command("raw 55")
    wait_for_reopening(bed)
    assert_it_dials(bed)
    assert bed.sim.ids_held() == {VOICE: 1, NAS: 1}


def test_client_ids_are_released_at_stop(make_bed):
    bed = make_bed(["emergency-list 112"])
    assert len(bed.sim.ids_held()) == 3
    bed.stop_daemon()
    wait_until(lambda: not bed.sim.ids_held(), "the ids to be released")


# Quirks and garbage


@pytest.mark.parametrize("quirk, cause", [
    ("end-before-response", 1), ("reason-twice", 1), ("refuse-in-response", 1),
    ("garble-dial-response", 1), ("garble-end", 0), ("no-end-indication", 0),
])
def test_a_failure_counts_once_whatever_the_quirk(make_bed, quirk, cause):
    bed = make_bed([f"quirk {quirk}", "default 1"], speed=5)
    client = bed.client()
    # The second call has the id of the first.
    for number in NUMBER, OTHER_NUMBER:
        assert outcome(client.dial(number)) == ("failed", cause)
        assert client.explain(number)["failures"] == 1
    assert wait_for_history(client, 2) == [("automatic", "failed", cause or None)] * 2


def test_a_call_is_followed_after_a_garbled_dial_reply(make_bed):
    bed = make_bed(["quirk garble-dial-response", "default answer"])
    call = bed.client().dial(NUMBER)
    call.wait_for(State="active")
    call.hangup()
    assert outcome(call) == ("answered", 0)


def test_a_hang_up_is_repeated_until_it_works(make_bed):
    bed = make_bed(["quirk ignore-hangup", "default answer"], speed=5)
    call = bed.client().dial(NUMBER)
    call.wait_for(State="active")
    call.hangup()
    bed.clock.sleep(2)
    bed.sim.command("quirk ignore-hangup off")
    assert bed.sim.wait_for("release")["by"] == "device"
    call.wait_for(State="ended")


def test_a_call_that_the_modem_will_not_end_still_ends(make_bed):
    bed = make_bed(["quirk ignore-hangup", "default ring"], speed=FAST,
                   config={"policy": {"ring-timeout": 10}})
    client = bed.client()
    assert outcome(client.dial(NUMBER)) == ("failed", 0)
    assert wait_for_call(client, Kind="observed")["Number"] == NUMBER


def test_a_hang_up_before_the_reply_to_the_dial_ends_the_call(make_bed):
    bed = make_bed(["default ring"])
    bed.sim.command("freeze")
    call = bed.client().dial(NUMBER, manual=True)
    call.wait_for(State="dialing")
    call.hangup()
    bed.sim.command("thaw")
    assert bed.sim.wait_for("release")["by"] == "device"
    assert outcome(call) == ("failed", 0)


@pytest.mark.parametrize("rules, result", [
    (["default no-service"], "not-sent"),
    (["default reason:219"], "not-sent"),
    (["default reason:219", "quirk end-before-response"], "not-sent"),
    (["default reason:219", "quirk garble-end"], "failed"),
    (["default no-service", "quirk garble-dial-response"], "failed"),
    (["default no-cause", "quirk refuse-in-response"], "failed"),
    (["default reason:225"], "failed"),
])
def test_only_a_proof_frees_an_attempt_from_counting(make_bed, rules, result):
    client = make_bed(rules).client()
    assert outcome(client.dial(NUMBER)) == (result, 0)
    assert client.explain(NUMBER)["failures"] == (result == "failed")


def test_no_service_after_ringing_counts(make_bed):
    bed = make_bed(["default ring"])
    call = bed.client().dial(NUMBER)
    call.wait_for(State="ringing")
    indicate(bed, VOICE, CALL_STATUS, {0x01: call_state(9), 0x14: bytes([1, 1, 21, 0])})
    assert outcome(call) == ("failed", 0)
    assert call["Detail"] == "no service"


def test_garbage_frames_do_not_disturb_a_call(make_bed):
    bed = make_bed(["default ring"])
    client = bed.client()
    call = client.dial(NUMBER)
    call.wait_for(State="ringing")
    chance = random.Random(207)
    for _ in range(40):
        tlvs = {kind: chance.randbytes(chance.randrange(12)) for kind in (0x01, 0x10, 0x14)}
        indicate(bed, *chance.choice([(VOICE, CALL_STATUS), (NAS, SERVING_SYSTEM), (0xEE, 1)]),
                 tlvs)
    # A TLV that runs past its frame, and a frame that is shorter than its header.
    bed.sim.command("raw 0110008009ff0400002e00040001ff0000 0105008009ff")
    indicate(bed, VOICE, CALL_STATUS, {0x01: call_state(3, call_id=7, call_type=0x0A)})
    bed.sim.command("hangup 17")
    assert outcome(call) == ("failed", 17)
    assert wait_for_history(client) == [("automatic", "failed", 17)]


def test_a_frame_that_swallows_later_ones_still_counts_the_attempt(make_bed):
    bed = make_bed(["default no-service"], speed=FAST)
    bed.sim.command("raw 01ffff8009ff")
    assert outcome(bed.client().dial(NUMBER)) == ("failed", 0)
    wait_for_reopening(bed)
    assert_it_dials(bed)


# What the modem is told, and what it tells


def test_the_state_follows_the_coverage(bed):
    client = bed.client()
    for coverage, state in [("off", "no-service"), ("roaming", "ready"),
                            ("limited", "no-service"), ("on", "ready")]:
        bed.sim.command(f"coverage {coverage}")
        assert bool(client.wait_for(ModemState=state)["ModemDetail"]) == (state != "ready")


def test_the_modems_emergency_numbers_go_as_the_emergency_type(make_bed):
    bed = make_bed(["emergency-list 112 15", "number 15 17"])
    client = bed.client()
    call = client.dial("15")
    assert call.wait_for(State="ended")["Kind"] == "emergency"
    assert bed.sim.setups("15")[0]["emergency_type"]
    assert not client.explain("17")["emergency"]


def test_the_emergency_list_is_read_again_on_a_new_network(make_bed):
    bed = make_bed(["emergency-list 112"])
    client = bed.client()
    bed.sim.command("emergency-list 112 17")
    bed.sim.command("coverage roaming")
    wait_until(lambda: client.explain("17")["emergency"], "17 to be an emergency number")


def test_an_emergency_call_does_not_wait_for_a_hang_up(make_bed):
    bed = make_bed(["quirk ignore-hangup", f"number {NUMBER} answer", "number 112 answer"])
    client = bed.client()
    client.dial(NUMBER).wait_for(State="active")
    client.dial("112").wait_for(State="active")
    assert not bed.sim.events("release")
    bed.sim.command("hangup")


def test_an_emergency_call_refused_by_a_line_being_cleared_is_sent_once_it_is_clear(make_bed):
    bed = make_bed(["quirk ignore-hangup", "default answer"])
    client = bed.client()
    client.dial(NUMBER).wait_for(State="active")
    call = client.dial("999")
    bed.clock.sleep(0.3)
    bed.sim.command("hangup")
    call.wait_for(State="active")
    assert len(bed.sim.setups("999")) == 1


def test_the_caller_id_prefix_becomes_clir(make_bed):
    bed = make_bed(["default 17"])
    client = bed.client()
    for prefix, number in zip(["", "#31#", "*31#"], numbers(3)):
        client.dial(prefix + number).wait_for(State="ended")
    assert [(setup["number"], setup["clir"]) for setup in bed.sim.setups()] == list(
        zip(numbers(3), ["default", "hide", "show"]))


def test_tones_arrive_in_order(make_bed):
    bed = make_bed(["default answer"], speed=5)
    bed.client().dial(f"{NUMBER},1190*#")
    bed.sim.wait_for("tone", count=6)
    assert bed.sim.tones() == "1190*#"


def test_an_incoming_call_can_be_accepted(bed):
    bed.sim.command(f"incoming {NUMBER}")
    call = wait_for_call(bed.client(), Kind="incoming")
    assert call["Number"] == NUMBER
    call.call("Accept")
    call.wait_for(State="active")
    bed.sim.command("hangup")
    assert outcome(call) == ("answered", 0)


# qmi-proxy


@pytest.fixture
def shared(make_bed):
    """A bed whose service reaches the modem through `proxy`."""
    bed = make_bed(start=False, private_network=True, config={"modem": {"qmi-proxy": True}})
    bed.start_sim([f"number {NUMBER} 17"])
    bed.proxy = bed.start_qmi_proxy()
    bed.start_daemon()
    return bed


def test_another_programs_call_through_the_proxy_is_observed(shared):
    client = shared.client()
    shared.run(sys.executable, SOURCE / "tests/qmi_dialer.py", shared.link, NUMBER)
    assert wait_for_history(client, number=NUMBER) == [("observed", "failed", 17)]
    assert_it_dials(shared)
    shared.stop_daemon()
    wait_until(lambda: not shared.sim.ids_held(), "the ids to be released")


def test_it_recovers_when_the_proxy_dies(shared):
    # Held still, or libqmi would start a proxy that outlives the test.
    shared.daemon.send_signal(signal.SIGSTOP)
    shared.proxy.kill()
    shared.start_qmi_proxy()
    shared.daemon.send_signal(signal.SIGCONT)
    wait_for_reopening(shared)
    assert_it_dials(shared)
    assert shared.sim.ids_held() == {VOICE: 1, NAS: 1}


def test_it_recovers_from_a_reset_behind_the_proxy(shared):
    shared.sim.command("reset")
    wait_for_reopening(shared)
    assert_it_dials(shared)
