"""tools/demo, on the programs that are already built."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from bed import BUILD, CTL, DAEMON, SIM, SOURCE


@pytest.fixture
def demo(make_bed):
    """Runs it as an ordinary user, on a copy that such a user can reach."""
    bed = make_bed(start=False)
    shutil.copytree(SOURCE / "tools", bed.dir / "tools")
    for program in CTL, DAEMON, SIM:
        copy = bed.dir / program.relative_to(BUILD)
        copy.parent.mkdir()
        shutil.copy(program, copy)

    def run(*args, typed=""):
        argv = bed.wrap([bed.dir / "tools/demo", "--build-dir", bed.dir, *args], user="outsider")
        result = subprocess.run(argv, env=bed.env, cwd=bed.dir, input=typed, text=True,
                                capture_output=True, timeout=120)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    return run


def test_the_tour_meets_every_exit_code_that_it_expects(demo):
    assert re.findall(r"\(exit code (\d)\)", demo()) == ["3", "4", "5", "5"]


def test_the_shell_reaches_the_service_and_leaves_nothing_behind(demo):
    output = demo("--shell", typed="autocallctl status --json\necho children "
                                   '$(grep -ls "^PPid:.$PPID$" /proc/*/status)\n')
    assert '"ready"' in output
    children = re.findall(r"/proc/\d+", output)
    assert len(children) == 4
    scratch = re.search(r"/tmp/autocalld-demo\.\w+", output)[0]
    assert not any(Path(path).exists() for path in [scratch, *children])
