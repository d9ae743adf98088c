"""tools/bench still runs. Its figures are not judged here."""

import os
import re
import subprocess

import pytest

from bed import BUILD, SOURCE
from bench import GROUPS


@pytest.mark.parametrize("group", GROUPS)
def test_each_group_prints_figures_beside_their_targets(group):
    result = subprocess.run([SOURCE / "tools/bench", "--quick", group], text=True, timeout=240,
                            env={**os.environ, "AUTOCALLD_BUILD_DIR": BUILD}, capture_output=True)
    assert result.stderr == ""
    assert re.search(r"\d.* at (most|least) [\d.]+×?: (met|MISSED)$", result.stdout, re.MULTILINE)
    assert result.returncode == ("MISSED" in result.stdout)
