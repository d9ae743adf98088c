"""The test bed: the built service on a private bus, with a simulated modem.

    def test_busy(make_bed):
        bed = make_bed(config={"policy": {"repeats": 2}}, speed=20)
        bed.sim.command(f"number {NUMBER} 17 answer")
        bed.ctl("dial", NUMBER, expect=Exit.FAILED)
        assert bed.ctl_json("check", NUMBER, expect=Exit.NOT_YET)["reason"] == "too-soon"
        call = bed.client().dial(NUMBER, retry=True)
        call.wait_for(State="active")
        assert len(bed.sim.setups(NUMBER)) == 2

The fixture `bed` is `make_bed()` with the defaults. Start with `Bed` in bed.py.
"""

from .bed import Bed, Exit
from .client import BusError, Call, Client, refused
from .paths import BUILD, CTL, DAEMON, SIM, SOURCE
from .waiting import wait_until

NUMBER = "+441632960001"
OTHER_NUMBER = "+441632960002"
# A first wait that outlasts any test, for those that need "too soon" to hold.
PATIENT = {"policy": {"waits": 3600}}


def numbers(count):
    """That many different fictional numbers, other than the two above."""
    return [f"+447700900{i:03}" for i in range(count)]


__all__ = [
    "BUILD", "CTL", "DAEMON", "NUMBER", "OTHER_NUMBER", "PATIENT", "SIM", "SOURCE",
    "Bed", "BusError", "Call", "Client", "Exit", "numbers", "refused", "wait_until",
]
