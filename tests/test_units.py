"""The systemd units' sandboxes, as systemd scores them. tools/test-packages runs the units."""

import subprocess

import pytest

from bed import BUILD


@pytest.mark.parametrize("unit, most", [("autocalld", 15), ("autocall-sipd", 20)])
def test_the_exposure_is_low(unit, most):
    subprocess.run(["systemd-analyze", "security", "--offline=true", f"--threshold={most}",
                    BUILD / f"systemd/{unit}.service"], check=True)
