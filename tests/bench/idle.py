"""Memory and wake-ups at rest with a modem, beside ModemManager with one."""

import contextlib
import re
import time
from pathlib import Path

from bed.load import memory_kib

from .figure import Figure
from .rig import open_bed

SETTLE_S = 20
WATCH_S = 60


def sleeps(process):
    """How often each thread has gone to sleep."""
    return {task.name: int(re.search(r"\nvoluntary_ctxt_switches:\s*(\d+)",
                                     (task / "status").read_text())[1])
            for task in Path(f"/proc/{process.pid}/task").iterdir()}


def wake_ups(before, after):
    """A thread that has come or gone woke up at least once."""
    return sum(after[thread] - before[thread] if thread in before and thread in after else 1
               for thread in before.keys() | after.keys())


def measure(scale):
    with contextlib.ExitStack() as beds:
        processes = {name: beds.enter_context(open_bed(modem=name.lower())).daemon
                     for name in ("QMI", "AT")}
        bed = beds.enter_context(open_bed(modem="modemmanager", start=False))
        bed.start_sim(modemmanager=False)
        bed.start_modemmanager(debug=False).add_modem(bed.link)
        processes["ModemManager"] = bed.mm.process

        time.sleep(SETTLE_S * scale)
        before = {name: sleeps(process) for name, process in processes.items()}
        time.sleep(WATCH_S * scale)
        rate = {name: wake_ups(before[name], sleeps(process)) * 60 / (WATCH_S * scale)
                for name, process in processes.items()}
        for modem in "QMI", "AT":
            for what, field, target in ("Resident", "VmRSS", 0.8), ("Private", "RssAnon", 0.7):
                yield Figure(f"{what} memory, idle with {modem} modem",
                             memory_kib(processes[modem], field),
                             memory_kib(processes["ModemManager"], field), "KiB", target)
            yield Figure(f"Wake-ups, idle with {modem} modem", rate[modem], rate["ModemManager"],
                         "/min", 0, absolute=True)
