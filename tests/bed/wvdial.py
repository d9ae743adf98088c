"""The real wvdial, from PATH or from where tools/test unpacked it."""

import shutil

from .paths import SOURCE


def spawn_wvdial(bed, port, number):
    program = shutil.which("wvdial") or SOURCE / "build-wvdial/usr/bin/wvdial"
    assert shutil.which(program), "wvdial is missing: run tools/test, which unpacks it"
    config = bed.dir / "wvdial.conf"
    config.write_text(f"""[Dialer Defaults]
Modem = {port}
Phone = {number}
Username = test
Password = test
Carrier Check = no
""")
    # It locks the port by its base name, which every bed shares.
    locks = bed.dir / "locks"
    locks.mkdir(exist_ok=True)
    return bed.spawn("wvdial", [program, "--config", config], mounts={"/var/lock": locks})
