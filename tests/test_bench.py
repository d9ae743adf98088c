"""tools/bench still runs. Its figures are not judged here."""

import os
import re
import subprocess

import pytest

from bed import BUILD, SOURCE
from bench import GROUPS
from bench.figure import Figure


@pytest.mark.parametrize("group", GROUPS)
def test_each_group_prints_figures_beside_their_targets(group):
    result = subprocess.run([SOURCE / "tools/bench", "--quick", group], text=True, timeout=240,
                            env={**os.environ, "AUTOCALLD_BUILD_DIR": BUILD}, capture_output=True)
    assert result.returncode == 0, result.stderr
    assert re.search(r"\d.* at (most|least) [\d.]+×?$", result.stdout, re.MULTILINE)


@pytest.mark.parametrize("figure, ending", [
    (Figure("", 12, 10, "µs", 1.2), "1.20  at most 1.2×: met"),
    (Figure("", 13, 10, "µs", 1.2), "1.30  at most 1.2×: MISSED"),
    (Figure("", 8, 10, "MB/s", at_least=0.9), "0.80  at least 0.9×: MISSED"),
    (Figure("", 1, 6, "/min", 0, absolute=True), "0.17  at most 0: MISSED"),
    (Figure("", 1, 0, "µs", 1.2), "at most 1.2×: MISSED"),
    (Figure("", 30, 10, "µs"), "3.00"),
])
def test_a_figure_is_judged_by_its_target(figure, ending):
    assert figure.format(judged=True).endswith(ending)
