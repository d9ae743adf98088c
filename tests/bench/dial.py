"""From a request to dial until the simulated modem has it."""

from bed import NUMBER, numbers
from bed.modemmanager import CALL, NAME as MODEMMANAGER

from .figure import Figure, percentile, scaled
from .rig import Stopwatch, open_bare_service, open_bed

ROUNDS = 5
CALLS_IN_A_ROUND = 200
MODEMMANAGER_CALLS_IN_A_ROUND = 60
MODEMS = "qmi", "at"
# A dial finds the box at rest, and so must its baseline.
REST_MS = 5
PERCENTILES = {"median": 50, "99th percentile": 99}


def time_to_modem_us(bed, watch, *request, rest_ms=REST_MS, **target):
    """Also returns the reply."""
    seen = len(bed.sim.setups())
    [call] = watch.call(*request, rest_ms=rest_ms, **target)
    assert "Error" not in call.answer, call
    return (bed.sim.wait_for("setup", seen + 1)["time"] - call.sent) * 1e6, call.answer


def dial_us(bed, watch, client, number):
    """The simulator must fail the call, some time after it has it."""
    took, _ = time_to_modem_us(bed, watch, "Dial", "sa{sv}", number)
    bed.daemon.wait_until(lambda: client.check(number)[1] == "too-soon", "the call's end")
    return took


def time_modemmanager(count):
    with open_bed(modem="modemmanager", start=False) as bed, Stopwatch(bed) as watch:
        bed.start_sim(["default ring"], modemmanager=False)
        mm = bed.start_modemmanager(debug=False)
        mm.add_modem(bed.link)
        for done in range(1, count + 1):
            path = mm.create_call(NUMBER)
            yield time_to_modem_us(bed, watch, "Start", name=MODEMMANAGER, path=path,
                                   interface=CALL)[0]
            mm.call(path, CALL, "Hangup")
            bed.sim.wait_for("release", done)
            mm.delete_call(path)


def time_beside_floor(modem, count):
    with (open_bed(["delay 5", "default 17"], modem=modem) as bed, open_bare_service() as bare,
          Stopwatch(bed) as ours, Stopwatch(bare) as theirs):
        client = bed.client()
        ours.call("Check", "s", NUMBER)
        for number in numbers(count):
            [floor] = theirs.round_trips_us("ok", "Commit", rest_ms=REST_MS)
            yield dial_us(bed, ours, client, number), floor


def measure(scale):
    modemmanager, pairs = [], {modem: [] for modem in MODEMS}
    for _ in range(scaled(ROUNDS, scale)):
        modemmanager += time_modemmanager(scaled(MODEMMANAGER_CALLS_IN_A_ROUND, scale))
        for modem in MODEMS:
            pairs[modem] += time_beside_floor(modem, scaled(CALLS_IN_A_ROUND, scale))
    for modem in MODEMS:
        dials, floor = zip(*pairs[modem])
        baselines = ("a commit", floor, 1.5), ("ModemManager", modemmanager, 0.25)
        for against, baseline, target in baselines:
            for name, percent in PERCENTILES.items():
                yield Figure(f"Dial to {modem.upper()} modem, {name}, against {against}",
                             percentile(dials, percent), percentile(baseline, percent), "µs",
                             target)
