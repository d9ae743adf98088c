"""Steps the wall clock of a service on a fast clock, and holds and counts its syncs. See tap.c."""

import mmap

from .paths import BUILD

WALL_OFFSET, HOLD_SYNCS, SYNC_IS_HELD, SYNCS = range(4)


class Tap:
    """`env` is for Bed.spawn_daemon()."""

    def __init__(self, bed):
        path = bed.dir / "tap"
        path.write_bytes(bytes(16))
        with path.open("r+b") as file:
            self._words = memoryview(mmap.mmap(file.fileno(), 0)).cast("i")
        self.env = {"TAP_FILE": path,
                    "LD_PRELOAD": f"{BUILD}/tests/libtap.so:{bed.clock.env.get('LD_PRELOAD', '')}"}

    def set_wall_offset(self, seconds):
        self._words[WALL_OFFSET] = seconds

    def hold_syncs(self, hold=True):
        self._words[SYNC_IS_HELD] = 0
        self._words[HOLD_SYNCS] = hold

    def sync_is_held(self):
        return bool(self._words[SYNC_IS_HELD])

    def syncs(self):
        """How many have begun."""
        return self._words[SYNCS]
