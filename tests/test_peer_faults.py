"""Another program hangs or dies at a step of a call, and returns. See tools/test-peer-faults."""

import itertools
import os

import pytest

from bed import NUMBER, wait_until
from bed.network_judge import breaches
from bed.peers import PEERS

# For each step: what the network does with the first set-up, and the event that marks the step.
STEPS = {
    "before": ("17", None),
    "dialling": ("17", "setup"),
    "ringing": ("ring", "alerting"),
    "answered": ("answer", "answer"),
    "waiting": ("17", "release"),
}
MATRIX = list(itertools.product(PEERS, ["hangs", "dies"], STEPS))
SAMPLE = [("qmi", "dies", "ringing"), ("at", "hangs", "waiting"), ("qmi-proxy", "hangs", "before"),
          ("bus", "dies", "waiting")]


def end_calls_until(bed, condition, what):
    """The far end hangs up each call that is answered."""
    def step():
        if bed.sim.is_talking():
            bed.sim.process.write_line("hangup")
        return condition()

    bed.daemon.wait_until(step, what, timeout=90)


@pytest.mark.parametrize("name, fault, step",
                         MATRIX if "AUTOCALLD_WHOLE_MATRIX" in os.environ else SAMPLE)
def test_a_peers_fault_gets_no_call_out_early_and_passes(make_bed, name, fault, step):
    first, marker = STEPS[step]
    bed = make_bed(start=False, **PEERS[name].options)
    peer = PEERS[name](bed, [f"number {NUMBER} {first} answer",
                             f"delay {15000 if step == 'dialling' else 100}"])
    sim = bed.sim
    if marker:
        bed.client(peer.user).dial(NUMBER, retry=True)
        sim.wait_for(marker)
    if step == "dialling":
        sim.command("delay 100")

    peer.hang() if fault == "hangs" else peer.die()
    request = None if marker else bed.spawn_ctl("dial", NUMBER, "--retry", "--detach",
                                                user=peer.user)
    bed.clock.sleep(peer.outage_s)
    peer.dial_emergency(fault)
    if peer.carries_calls:
        # The worst moment for the release: the service cannot see it, and is about to be free.
        sim.process.write_line("hangup 19")
        bed.clock.sleep(1)
    else:
        sim.wait_for("setup", emergency=True)
    peer.wake() if fault == "hangs" else peer.revive()

    client = bed.client()
    end_calls_until(bed, lambda: sim.events("setup", emergency=True), "the emergency call")
    if request and request.wait() != 0:
        assert not peer.carries_calls and not sim.setups(NUMBER), request.log
        bed.client(peer.user).dial(NUMBER, retry=True)
    end_calls_until(bed, lambda: sim.events("answer", number=NUMBER) and client.line_is_free(),
                    "the series to be answered")
    wait_until(lambda: client["ModemState"] == "ready", "the modem")

    assert breaches(sim.events()) == []
    counted = [row for row in client.history(number=NUMBER)
               if row["kind"] == "automatic" and row["result"] in ("failed", "answered")]
    in_doubt = [row for row in counted
                if peer.carries_calls and row["result"] == "failed" and not row.get("cause")]
    assert len(counted) - len(in_doubt) <= len(sim.setups(NUMBER)) <= len(counted)
    bed.ctl("audit")


def test_an_emergency_call_that_gets_a_ringing_calls_id_is_not_taken_for_it(make_bed):
    bed = make_bed([f"number {NUMBER} ring"], modem="at")
    client = bed.client()
    ringing = client.dial(NUMBER)
    ringing.wait_for(State="ringing")
    emergency = client.dial("112")
    assert ringing.wait_for(State="ended")["Result"] == "failed"
    emergency.wait_for(State="active", Attempts=1)
    assert bed.sim.is_talking()
