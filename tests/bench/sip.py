"""autocall-sipd's CPU for a call from SIPp, beside sip-bare.c and Kamailio."""

import itertools
import shutil
import time
from pathlib import Path

from bed import BUILD, SOURCE
from bed.sip import HOST, free_port, identity, incoming, is_listening, simservs, start_sipd
from bed.sipp import read_scenario, sipp_command

from .figure import Figure, scaled
from .rig import open_bed

USERS = 10_000
ROUNDS = 8
CALLS_IN_A_ROUND = 500
CALLS_A_SECOND = 1000
REST_S = 2
# Until the last transaction of a call is gone: RFC 3261's timers J and I.
LINGER_S = {"proxied": 33, "barred": 6}
TARGETS = {"bare sofia-sip": 1.15, "Kamailio": 1.0}

# The tests' scenarios, with parties from a file and without media.
PARTIES = {"[target]": "[field0]", "[caller]": "sip:[field1]@example.net",
           "[served_user]": "<[field0]>;sescase=term", "[privacy]": "none", "[rtp_host]": HOST,
           "[rtp_port]": "[media_port]", "[payload_types]": "0 8"}
CALLERS = {"proxied": ("caller-answered", {**PARTIES, '<recv request="INFO"/>': ""}),
           "barred": ("caller-refused", {**PARTIES, "@status@": "603"})}
CALLEE = ("callee-answers", {'<exec rtp_stream="@greeting@,-1,0"/>': ""})


def user(index):
    return f"user{index}@example.org"


def number(index):
    """Each user bars the number with the same index."""
    return f"+441632960{index % 1000:03}"


def cpu_s(pid):
    """In user mode and in the kernel, of all threads and all descendants."""
    return sum(int((task / "schedstat").read_text().split()[0]) / 1e9
               + sum(map(cpu_s, (task / "children").read_text().split()))
               for task in Path(f"/proc/{pid}/task").iterdir())


class Server:
    def __init__(self, process, port):
        process.wait_until(lambda: is_listening(port, pid=process.pid), "its port")
        self.process, self.address = process, f"{HOST}:{port}"

    def read(self):
        return cpu_s(self.process.pid), time.monotonic()


def start_ours(bed, next_hop, users):
    documents = {user(index): simservs(incoming(identity(f"tel:{number(index)}")))
                 for index in range(users)}
    sipd = start_sipd(bed, documents, next_hop=next_hop, max_transactions=100_000)
    return Server(sipd.process, sipd.port)


def start_bare(bed, next_hop):
    """With no next hop it declines."""
    port = free_port()
    argv = [BUILD / "tests/bench/sip-bare", f"{HOST}:{port}", *filter(None, [next_hop])]
    return Server(bed.spawn("sip-bare", argv), port)


def find_kamailio():
    """The command and its environment, from PATH or from where tools/bench unpacked it."""
    if program := shutil.which("kamailio"):
        return [program], {}
    root = SOURCE / "build-kamailio/usr"
    libraries = next(root.glob("lib/*/kamailio"), None)
    assert libraries, "Kamailio is missing: run tools/bench, which unpacks it"
    return [root / "sbin/kamailio", "-L", libraries / "modules"], {"LD_LIBRARY_PATH": libraries}


def start_kamailio(bed, next_hop, users):
    port = free_port()
    folder = bed.dir / f"kamailio-{port}"
    folder.mkdir()
    (folder / "barred").write_text(
        "key_name(str) key_type(int) value_type(int) key_value(str) expires(int)\n"
        + "".join(f"sip\\:{user(index)}:0:0:{number(index)}:0\n" for index in range(users)))
    command, env = find_kamailio()
    return Server(bed.spawn("kamailio", [
        *command, "-f", Path(__file__).with_name("sip-kamailio.cfg"), "-DD", "-E", "-m", 256,
        "-l", f"udp:{HOST}:{port}", "-Y", folder, "-w", folder,
        "-A", f'NEXT_HOP="sip:{next_hop}"', "-A", f'USERS_DB="text://{folder}"'], env=env), port)


def spawn_sipp(bed, scenario, port, calls, *options):
    name, edits = scenario
    script = bed.dir / f"{name}.xml"
    script.write_text(read_scenario(name, edits))
    return bed.spawn(name, [*sipp_command(script, port, calls), "-buff_size", 1 << 20,
                            "-recv_timeout", "5s", *options], quiet=True)


def finish(sipp):
    """SIPp exits with 0 only if every call went as its scenario says."""
    assert sipp.wait() == 0, sipp.log


def make_calls(bed, server, case, indexes):
    parties = bed.dir / "parties.csv"
    parties.write_text("SEQUENTIAL\n" + "".join(
        f"sip:{user(index)};{number(index + (case == 'proxied'))}\n" for index in indexes))
    finish(spawn_sipp(bed, CALLERS[case], free_port(), len(indexes), "-inf", parties,
                      "-r", CALLS_A_SECOND, server.address))


def measure(scale):
    users, rounds = scaled(USERS, scale), scaled(ROUNDS, scale)
    calls = rounds * CALLS_IN_A_ROUND
    with open_bed(modem="none", start=False, private_network=True) as bed:
        port = free_port()
        next_hop = f"{HOST}:{port}"
        servers = {case: {"ours": start_ours(bed, next_hop, users),
                          "bare sofia-sip": start_bare(bed, case == "proxied" and next_hop),
                          "Kamailio": start_kamailio(bed, next_hop, users)} for case in CALLERS}
        everyone = [server for row in servers.values() for server in row.values()]
        callee = Server(spawn_sipp(bed, CALLEE, port, calls * len(servers["proxied"])), port)

        # A prime step spreads the calls over all the users.
        indexes = (index % users for index in itertools.count(step=7919))
        # Kamailio listens before it has finished starting, which is not to be counted.
        for server in servers["barred"].values():
            make_calls(bed, server, "barred", [0])
        time.sleep(REST_S * scale)
        resting = {server: server.read() for server in everyone}
        time.sleep(REST_S * scale)
        before = {server: server.read() for server in everyone}

        all_gone = 0
        for case, row in servers.items():
            # In turns, so that the machine's moods touch all alike.
            for _ in range(rounds):
                called = list(itertools.islice(indexes, CALLS_IN_A_ROUND))
                for server in row.values():
                    make_calls(bed, server, case, called)
            all_gone = max(all_gone, time.monotonic() + LINGER_S[case] * scale)
        finish(callee.process)
        time.sleep(max(all_gone - time.monotonic(), 0))

        def us_a_call(server):
            """Less what it would have used at rest: Kamailio's timers tick all the time."""
            (cpu0, time0), (cpu1, time1) = resting[server], before[server]
            cpu2, time2 = server.read()
            return (cpu2 - cpu1 - (cpu1 - cpu0) / (time1 - time0) * (time2 - time1)) / calls * 1e6

        for case, row in servers.items():
            for baseline, target in TARGETS.items():
                yield Figure(f"CPU for a {case} SIP call, beside {baseline}",
                             us_a_call(row["ours"]), us_a_call(row[baseline]), "µs", target)
