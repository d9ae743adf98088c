"""A private system bus with the distribution's default-deny policy, and polkitd on it."""

import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

from .modemmanager import NAME as MODEMMANAGER
from .paths import SOURCE

STOCK = Path("/usr/share/dbus-1")
POLKIT_NAME = "org.freedesktop.PolicyKit1"
POLKITD = "/usr/lib/polkit-1/polkitd"
GRANT_TO_ALL = "polkit.addRule(function () { return polkit.Result.YES; });"


def grant_to_visitor(*actions):
    ids = [f"org.autocalld1.{action}" for action in actions]
    return f"""polkit.addRule(function (action, subject) {{
        if (subject.user == "visitor" && {ids}.indexOf(action.id) >= 0)
            return polkit.Result.YES;
    }});"""


def write_bus_config(directory):
    """Returns the path of the configuration."""
    stock = ElementTree.parse(STOCK / "system.conf").findall("policy")
    parts = [
        "<type>system</type>",
        f"<listen>unix:path={directory}/bus</listen>",
        "<auth>EXTERNAL</auth>",
        *(ElementTree.tostring(policy, encoding="unicode") for policy in stock),
        f'<include ignore_missing="yes">{STOCK}/system.d/{POLKIT_NAME}.conf</include>',
        f"<include>{SOURCE}/dbus/org.autocalld1.conf</include>",
        # After ours, as on Debian, where it is in /etc.
        *(f'<include ignore_missing="yes">{folder}/system.d/{MODEMMANAGER}.conf</include>'
          for folder in (STOCK, "/etc/dbus-1")),
    ]
    if os.geteuid() != 0:
        parts.append(f'<policy user="{os.geteuid()}"><allow own="org.autocalld1"/></policy>')
    path = directory / "bus.conf"
    path.write_text("\n".join(["<busconfig>", *parts, "</busconfig>"]))
    return path


def write_polkit_files(directory, local_rules):
    """Returns the mounts that show polkitd our files, ModemManager's actions and local_rules."""
    actions, shipped, local = (directory / name for name in ("actions", "rules", "local-rules"))
    for path in actions, shipped, local:
        path.mkdir(exist_ok=True)
    shutil.copyfile(SOURCE / "dbus/org.autocalld1.policy", actions / "org.autocalld1.policy")
    shutil.copy(f"/usr/share/polkit-1/actions/{MODEMMANAGER}.policy", actions)
    for rules in SOURCE.glob("dbus/*.rules"):
        shutil.copyfile(rules, shipped / rules.name)
    (local / "10-test.rules").write_text(local_rules)
    return {
        "/usr/share/polkit-1/actions": actions,
        "/usr/share/polkit-1/rules.d": shipped,
        "/etc/polkit-1/rules.d": local,
    }
