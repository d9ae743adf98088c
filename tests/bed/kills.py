"""kill -9 at random moments under a dialer that never pauses. The seed picks the moments."""

import collections
import contextlib
import random
import shutil
import sqlite3
import threading
import time

from .client import BusError
from .network_judge import breaches
from .tap import Tap

RULES = {
    "+441632960011": "17",
    "+441632960012": "34 17 41 18",
    "+441632960013": "1",
    "+441632960014": "3",
    "+441632960015": "28",
    "+441632960016": "38",
    "+441632960017": " ".join(["17 19 answer"] * 300),
}
PERMANENT_CAUSES = (1, 3, 22, 28, 38)
NEVER_DIALLED = "+441632960019"
MOMENTS = ("start-up", "sync", "call", "reset", "any")
YEAR_S = 365 * 24 * 60 * 60


class Hammer(threading.Thread):
    """Asks for every number in turn, except those that rest."""

    def __init__(self, client, seed):
        super().__init__()
        self._client = client
        self._random = random.Random(seed)
        self._lock = threading.Lock()
        self._resting = set()
        self.done = threading.Event()
        self.requests = 0

    def rest(self, number):
        """Returns once no request for the number is under way."""
        self._resting.add(number)
        with self._lock:
            pass

    def resume(self, number):
        self._resting.discard(number)

    def run(self):
        while not self.done.wait(0.003):
            number = self._random.choice(list(RULES))
            with self._lock, contextlib.suppress(BusError):
                if number not in self._resting:
                    self.requests += 1
                    self._client.dial(number, retry=self._random.random() < 0.02, hangup_after=1)


class KillRun:
    """
    A crash can lose the cause of a call, which then has other-cause-category. So only a `strict`
    run, which sets that to 3, can hold the service to one repeat after every permanent cause.
    """

    def __init__(self, bed, seed, strict, repeats=10):
        """bed is prepared with a fast clock, and nothing is started."""
        bed.configure({"policy": {"repeats": repeats, "other-cause-category": 3 if strict else 2}})
        bed.start_sim(["delay 6000", *(f"number {number} {rule}"
                                       for number, rule in RULES.items())])
        self.figures = collections.Counter()
        self._bed, self._client, self._tap = bed, bed.client(), Tap(bed)
        self._random = random.Random(seed)
        self._hammer = Hammer(bed.client(), seed)
        self._rules = {"repeats": repeats, "permanent_causes": PERMANENT_CAUSES if strict else ()}
        self._listed, self._in_doubt, self._just_reset = set(), set(), set()
        self._resets, self._kill_times = [], []

    def run(self, kills, enough=lambda figures: True):
        """Goes on past `kills`, to four times as many, until the figures are enough."""
        self._hammer.start()
        try:
            while self.figures["kills"] < kills or not enough(self._count()):
                assert self.figures["kills"] < 4 * kills, f"too little happened: {self.figures}"
                for moment in self._random.sample(MOMENTS, len(MOMENTS)):
                    self._live_and_die(moment)
        finally:
            self._hammer.done.set()
            self._hammer.join()
        self._bed.start_daemon(env=self._tap.env)
        self._check_blacklist()
        found = breaches(self._bed.sim.events(), self._resets, **self._rules)
        assert not found, "\n".join(found)
        audit = self._bed.ctl_json("audit")["totals"]
        assert audit["finished"] and not audit["missing_rows"], audit
        self.figures["attempts audited"] = audit["attempts"]
        return self._count()

    def _count(self):
        setups = self._bed.sim.setups()
        ends = {event["call"]: event["time"] for event in self._bed.sim.events("release")}
        self.figures["set-ups"] = len(setups)
        self.figures["requests"] = self._hammer.requests
        self.figures["kills in a call"] = sum(
            any(setup["time"] < kill < ends.get(setup["call"], kill + 1) for setup in setups)
            for kill in self._kill_times)
        return self.figures

    def _live_and_die(self, moment):
        bed = self._bed
        if moment == "start-up":
            bed.spawn_daemon(self._tap.env)
            time.sleep(self._random.uniform(0, 0.06))
            self.figures["kills in start-up"] += not self._is_ready()
        else:
            bed.start_daemon(env=self._tap.env)
            self._check_blacklist()
            self._disturb()
            self._await(moment)
        # Had it ended by itself, the bed would report that.
        bed.daemon.kill()
        self._kill_times.append(bed.clock.now())
        bed.stop_daemon()
        self.figures["kills"] += 1
        self.figures["kills in a sync"] += self._tap.sync_is_held()
        self._tap.hold_syncs(False)
        self._check_store()
        if self.figures["kills"] % 7 == 0:
            bed.clock.sleep(2)
            bed.new_boot(uptime=1)
            self.figures["reboots"] += 1

    def _is_ready(self):
        with contextlib.suppress(BusError):
            return self._client["ModemState"] == "ready"
        return False

    def _disturb(self):
        # A call that was answered with no service to end it would keep the line for ever.
        if self._bed.sim.is_talking():
            self._bed.sim.process.write_line("hangup")
        self._bed.clock.sleep(self._random.uniform(0, 8))
        if self.figures["kills"] % 3 == 0:
            self._tap.set_wall_offset(self._random.randrange(YEAR_S))
            self.figures["clock steps"] += 1
        if self._random.random() < 0.05:
            self._bed.sim.command("reset")
            self.figures["modem resets"] += 1
        for number in sorted(self._listed | self._in_doubt):
            if self._random.random() < 0.5:
                self._reset(number)

    def _await(self, moment):
        """Returns at the moment, or when it has not come for a while."""
        def watch_for(condition):
            deadline = time.monotonic() + 20 / self._bed.clock.speed
            while not condition() and time.monotonic() < deadline:
                time.sleep(0.002)

        if moment == "sync":
            self._tap.hold_syncs()
            watch_for(self._tap.sync_is_held)
        elif moment == "call":
            seen = len(self._bed.sim.setups())
            watch_for(lambda: len(self._bed.sim.setups()) > seen)
        elif moment == "reset":
            number = min(self._listed | self._in_doubt, default=NEVER_DIALLED)
            self._hammer.rest(number)
            killer = threading.Timer(self._random.uniform(0, 0.004), self._bed.daemon.kill)
            killer.start()
            try:
                self._reset(number)
            except BusError:
                self.figures["kills in a reset"] += 1
            killer.join()
        else:
            self._bed.clock.sleep(self._random.uniform(0, 10))

    def _reset(self, number):
        """The number then rests until the next start has shown that the reset held."""
        self._hammer.rest(number)
        self._listed.discard(number)
        self._in_doubt.add(number)
        self._client.reset(number)
        self._in_doubt.remove(number)
        self._just_reset.add(number)
        self._resets.append((self._bed.clock.now(), number))
        self.figures["resets"] += 1

    def _check_blacklist(self):
        assert self._client["StorageState"] == "ok"
        listed = {entry["number"] for entry in self._client.blacklist()} - self._in_doubt
        assert self._listed <= listed, f"lost from the blacklist: {self._listed - listed}"
        assert not self._just_reset & listed, f"resets undone: {self._just_reset & listed}"
        while self._just_reset:
            self._hammer.resume(self._just_reset.pop())
        if listed - self._listed:
            # Its reply says that all before it is on disk.
            self._client.reset(NEVER_DIALLED)
        self.figures["blacklistings"] += len(listed - self._listed)
        self._listed = listed

    def _check_store(self):
        """On a copy, so that it is the service that meets what the kill left."""
        copy = shutil.copytree(self._bed.state_dir, self._bed.dir / "copy",
                               ignore=lambda _, names: [name for name in names
                                                        if not name.startswith("autocalld.db")])
        with contextlib.closing(sqlite3.connect(copy / "autocalld.db")) as store:
            store.execute("PRAGMA synchronous=OFF")
            assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        shutil.rmtree(copy)
