"""A device maker's machine, for autocall-sim conformance."""

import contextlib
import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

from .paths import CTL, DAEMON, SIM
from .sip import SIPD

RUN_TIMEOUT_S = 600


class Lab:
    """The programs side by side, as installed, and run by a user who is in none of the groups."""

    def __init__(self, bed):
        self.bed = bed
        self.bin, self.tmp, self.out = (bed.dir / name for name in ("bin", "tmp", "out"))
        for folder in self.bin, self.tmp, self.out:
            folder.mkdir()
            folder.chmod(0o777)
        for program in SIM, DAEMON, CTL, SIPD:
            shutil.copy(program, self.bin)
        self.junit = self.out / "junit.xml"

    def put_before(self, program, script):
        """A shell script runs in the program's place, and then becomes the program."""
        path = self.bin / program
        real = path.rename(self.bin / f"real-{program}")
        path.write_text(f'#!/bin/sh\n{script}\nexec {real} "$@"\n')
        path.chmod(0o755)

    def write_config(self, text, encoding="utf-8"):
        path = self.out / "mine.conf"
        path.write_text(text, encoding=encoding)
        return path

    def start(self, *args, **options):
        self.junit.unlink(missing_ok=True)
        argv = [self.bin / "autocall-sim", "conformance", "--junit", self.junit, *args]
        env = {"TMPDIR": self.tmp, "PATH": "/usr/bin:/bin"}
        return self.bed.spawn("conformance", argv, user="outsider", env=env, **options)

    def run(self, *args, expect, **options):
        process = self.start(*args, **options)
        assert process.wait(RUN_TIMEOUT_S) == expect, process.log
        assert not self.processes() and not os.listdir(self.tmp)
        return process

    def processes(self):
        """{id: command line} of all that the runner started."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if f"TMPDIR={self.tmp}\0".encode() in (entry / "environ").read_bytes():
                    found[int(entry.name)] = (entry / "cmdline").read_text()
        return found

    def cases(self):
        """The JUnit report, with a passed case as None and any other as its element."""
        return [next((child for child in case if child.tag != "system-out"), None)
                for case in ElementTree.parse(self.junit).iter("testcase")]
