"""Where the source and the programs under test are."""

import os
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("AUTOCALLD_BUILD_DIR", SOURCE / "build")).resolve()
DAEMON = BUILD / "daemon/autocalld"
CTL = BUILD / "cli/autocallctl"
SIM = Path(os.environ.get("AUTOCALLD_SIM", BUILD / "sim/autocall-sim"))
