"""The real ModemManager: as the back end, and as the choice of type=auto."""

import contextlib
import select
import signal
import socket
import socketserver
import threading

from bed import NUMBER, OTHER_NUMBER, SIM, wait_until
from bed.modemmanager import CALL, NAME
from bed.simulator import Simulator
from bed.steps import outcome, wait_for_detail, wait_for_history

FAST = 10


def assert_it_dials(bed):
    bed.wait_for_modem()
    seen = len(bed.sim.events("answer"))
    call = bed.client().dial(OTHER_NUMBER, manual=True)
    call.wait_for(State="active")
    assert len(bed.sim.events("answer")) == seen + 1
    call.hangup()
    assert outcome(call)[0] == "answered"


def test_calls_go_through_it_with_causes_from_the_qmi_port(make_bed):
    bed = make_bed(modem="modemmanager", speed=FAST, start=False, private_network=True,
                   config={"modem": {"qmi-proxy": True}})
    bed.start_sim([f"number {NUMBER} 1"])
    bed.start_qmi_proxy()
    bed.start_daemon()
    client = bed.client()
    client.wait_for(ModemType="modemmanager", ModemDevice=str(bed.link), ModemGivesCauses=True)
    assert outcome(client.dial(NUMBER)) == ("failed", 1)

    call = client.dial(OTHER_NUMBER)
    call.wait_for(State="active")
    ours, = wait_until(lambda: len(paths := bed.mm.calls()) == 1 and paths, "one call object")
    assert bed.mm.get(ours, CALL, "Number") == OTHER_NUMBER
    call.call("SendTones", "s", "1#9")
    bed.sim.wait_for("tone", 3)
    assert bed.sim.tones() == "1#9"

    placed = bed.sim.setups()
    call.hangup()
    assert outcome(call)[0] == "answered"
    refused = client.dial(f"#31#{OTHER_NUMBER}").wait_for(State="ended")
    assert refused["Result"] == "not-sent"
    assert "cannot set caller id" in refused["Detail"]
    assert bed.sim.setups() == placed
    wait_until(lambda: not bed.mm.calls(), "the call objects to be deleted")

    client.dial(OTHER_NUMBER).wait_for(State="active")
    emergency = client.dial("112")
    emergency.wait_for(State="active")
    assert len(bed.sim.setups("112")) == 1
    emergency.hangup()
    emergency.wait_for(State="ended")
    client.dial(OTHER_NUMBER).wait_for(State="active")
    bed.stop_daemon()
    assert len(bed.sim.events("release", by="device")) == 4
    assert bed.mm.calls() == []


def test_other_programs_calls_are_observed_and_left_to_them(make_bed):
    bed = make_bed([f"number {NUMBER} 17"], modem="modemmanager", speed=FAST)
    client = bed.client()
    never_started = bed.mm.create_call("+441632960003")
    bed.mm.dial(NUMBER)
    assert wait_for_history(client) == [("observed", "failed", 17)]

    bed.stop_daemon()
    talking = wait_until(lambda: bed.mm.dial(OTHER_NUMBER), "a call")
    bed.sim.wait_for("answer")
    bed.start_daemon()
    found, = client.calls()
    found.wait_for(State="active", Kind="observed")
    bed.sim.command("hangup")
    assert outcome(found)[0] == "answered"
    assert len(client.history()) == 2
    assert set(bed.mm.calls()) >= {never_started, talking}


def test_an_answer_is_seen_though_the_start_came_late(make_bed):
    bed = make_bed(modem="modemmanager", speed=FAST)
    # Holds the service still between CreateCall and Start, past ModemManager's first poll.
    bed.mm.process.send_signal(signal.SIGSTOP)
    call = bed.client().dial(NUMBER)
    call.wait_for(State="dialing", Attempts=1)
    bed.clock.sleep(3)
    bed.daemon.send_signal(signal.SIGSTOP)
    bed.mm.process.send_signal(signal.SIGCONT)
    wait_until(lambda: "call list polling stopped" in bed.mm.process.log, "the poll")
    bed.daemon.send_signal(signal.SIGCONT)
    call.wait_for(State="active")
    wait_until(lambda: len(bed.mm.calls()) == 1, "the spare object to be deleted")
    assert len(bed.sim.setups()) == 1


def test_an_incoming_call_is_accepted(make_bed):
    bed = make_bed(modem="modemmanager", speed=FAST)
    client = bed.client()
    bed.sim.command(f"incoming {NUMBER}")
    call, = wait_until(client.calls, "the incoming call")
    assert call["Number"] == NUMBER
    call.call("Accept")
    call.wait_for(State="active")
    bed.sim.wait_for("answer")
    call.hangup()
    bed.sim.wait_for("release", by="device")
    wait_until(lambda: not bed.mm.calls(), "the call object to be deleted")


def test_the_status_explains_the_modem_and_causes_need_a_qmi_port(make_bed):
    bed = make_bed([f"number {NUMBER} 1"], modem="modemmanager", speed=FAST,
                   config={"modemmanager": {"qmi-device": None}})
    client = bed.client()
    assert not client["ModemGivesCauses"]
    assert outcome(client.dial(NUMBER)) == ("failed", 0)

    bed.sim.command("coverage off")
    client.wait_for(ModemState="no-service")
    bed.sim.command("coverage roaming")
    client.wait_for(ModemState="ready")
    bed.mm.enable(False)
    wait_for_detail(client, "disabled: enable it with mmcli -m 0 -e")
    bed.mm.enable()
    assert_it_dials(bed)


@contextlib.contextmanager
def other_sim_card(bed, replies):
    """A socket to the simulator, on which commands that start as a key of replies get its value."""
    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.socket(socket.AF_UNIX) as modem, contextlib.suppress(OSError):
                modem.connect(str(bed.link))
                while True:
                    source = select.select([self.request, modem], [], [])[0][0]
                    data = source.recv(4096)
                    reply = next((replies[key] for key in replies if data.startswith(key)), None)
                    if not data:
                        return
                    if source is modem:
                        self.request.sendall(data)
                    elif reply:
                        self.request.sendall(b"\r\n" + reply + b"\r\n\r\nOK\r\n")
                    else:
                        modem.sendall(data)

    path = bed.dir / "relay"
    with socketserver.ThreadingUnixStreamServer(str(path), Relay) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield path
        finally:
            server.shutdown()


def test_a_locked_sim_is_explained_and_its_emergency_numbers_go_through(make_bed):
    bed = make_bed(modem="modemmanager", speed=FAST, start=False,
                   config={"modem": {"device": None}})
    bed.start_sim(modemmanager=False)
    card = {b"AT+CPIN?": b"+CPIN: SIM PIN",
            b"AT+CRSM=176,28599": b'+CRSM: 144,0,"21F3FFFFFFFFFFFFFFFFFFFFFFFFFF"'}
    with other_sim_card(bed, card) as relay:
        bed.start_modemmanager().add_modem(relay, enable=False)
        bed.start_daemon(modem_state="no-service")
        client = bed.client()
        assert "locked (sim-pin)" in client["ModemDetail"]
        call = client.dial("123")
        assert call["Kind"] == "emergency"
        bed.sim.wait_for("setup", number="123")
        bed.stop_daemon()


def test_device_chooses_among_modems(make_bed):
    bed = make_bed(modem="modemmanager", speed=FAST, start=False)
    wanted = bed.dir / "second"
    bed.configure({"modem": {"device": wanted}})
    bed.start_sim()
    bed.start_daemon(modem_state="absent")
    client = bed.client()
    wait_for_detail(client, f"no modem with {wanted}")

    second = bed.spawn("autocall-sim", [SIM, "modem", "--type", "at", "--socket", "--link", wanted,
                                        "--json"], checked=True)
    second = Simulator(second, wanted)
    bed.mm.add_modem(wanted)
    client.wait_for(ModemState="ready", ModemDevice=str(wanted))
    client.dial(NUMBER)
    second.wait_for("setup")
    assert bed.sim.setups() == []


def test_it_outlasts_a_crash_of_modemmanager_and_of_the_bus(make_bed):
    bed = make_bed([f"number {NUMBER} ring"], modem="modemmanager", speed=FAST)
    client = bed.client()
    call = client.dial(NUMBER)
    bed.sim.wait_for("alerting")
    bed.mm.stop(kill=True)
    assert outcome(call) == ("failed", 0)
    wait_for_detail(client, "ModemManager is not running")
    bed.sim.command("hangup")
    bed.start_modemmanager().add_modem(bed.link)
    assert_it_dials(bed)

    bed.restart_bus()
    bed.wait_for_modem("absent")
    bed.start_modemmanager().add_modem(bed.link)
    assert_it_dials(bed)
    assert bed.client()["ModemGivesCauses"]


def test_auto_follows_modemmanager_but_not_during_a_call(make_bed):
    bed = make_bed(config={"modem": {"type": "auto"}})
    client = bed.client()
    assert client["ModemType"] == "qmi"
    call = client.dial(NUMBER)
    call.wait_for(State="active")
    bed.start_modemmanager()
    call.call("SendTones", "s", "5")
    bed.sim.wait_for("tone")
    assert (client["ModemType"], call["State"]) == ("qmi", "active")
    call.hangup()
    client.wait_for(ModemType="modemmanager", ModemState="absent")

    bed.mm.stop()
    client.wait_for(ModemType="qmi")
    assert_it_dials(bed)


def test_the_service_never_takes_itself_for_modemmanager(make_bed):
    own_name = {"modemmanager": {"own-name": True}}
    bed = make_bed(config={"modem": {"type": "auto"}, **own_name})
    client = bed.client()
    assert client.has_owner(NAME)
    assert_it_dials(bed)
    assert client["ModemType"] == "qmi"

    # Asked for by name, the real one wins.
    bed.configure({"modem": {"type": "modemmanager"}, **own_name})
    bed.restart_daemon(modem_state="absent")
    wait_for_detail(client, "ModemManager is not running")
    assert not client.has_owner(NAME)
