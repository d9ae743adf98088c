"""The real ModemManager as a dialer: the AT port is bound over the tty of its modem."""

from bed import NUMBER, OTHER_NUMBER, wait_until
from bed.modemmanager import CALL

ACTIVE = 4


def test_modemmanager_on_the_at_port_is_held_to_the_schedule(make_bed):
    bed = make_bed(modem="at", speed=10, start=False)
    port = bed.dir / "port"
    bed.configure({"at-port": {"path": port}})
    bed.start_sim([f"number {NUMBER} 17"])
    bed.start_daemon()
    mm = bed.start_modemmanager(usb_port=port)
    mm.wait_for_new_modem()
    client = bed.client()
    tries = []

    def hammer():
        tries.append(mm.dial(NUMBER))
        return len(bed.sim.events("release")) >= 3

    wait_until(hammer, "three set-ups", timeout=90)
    assert None in tries
    first, second = bed.sim.waits(NUMBER)
    assert first >= 5 and second >= 60
    wait_until(lambda: client.check(OTHER_NUMBER)[0], "the line to be free")
    assert {row["kind"] for row in client.history()} == {"automatic"}

    call = wait_until(lambda: mm.dial(OTHER_NUMBER), "a call")
    wait_until(lambda: mm.get(call, CALL, "State") == ACTIVE, "an answer")
    mm.call(call, CALL, "Hangup")
    bed.sim.wait_for("release", number=OTHER_NUMBER, by="device")
