"""Users and groups that exist only for the programs of one bed."""

import contextlib
import os
from pathlib import Path

from .namespaces import require_root

GROUP_IDS = {"autocall": 64101, "autocall-line": 64102, "autocall-admin": 64103}
USERS = {
    "outsider": [],
    "visitor": [],
    "dialer": ["autocall"],
    "dialer2": ["autocall"],
    "line": ["autocall-line"],
    "admin": ["autocall-admin"],
}
USER_IDS = {name: 64001 + i for i, name in enumerate(USERS)}


def _machine_entries(path):
    ours = {*USERS, *GROUP_IDS}
    return [line for line in Path(path).read_text().splitlines() if line.split(":")[0] not in ours]


def write_databases(directory):
    """Returns the mounts that put the users and groups in place."""
    passwd = _machine_entries("/etc/passwd")
    group = _machine_entries("/etc/group")
    for name, uid in USER_IDS.items():
        passwd.append(f"{name}:x:{uid}:{uid}::/nonexistent:/usr/sbin/nologin")
        group.append(f"{name}:x:{uid}:")
    for name, gid in GROUP_IDS.items():
        members = ",".join(user for user, groups in USERS.items() if name in groups)
        group.append(f"{name}:x:{gid}:{members}")
    (directory / "passwd").write_text("\n".join(passwd) + "\n")
    (directory / "group").write_text("\n".join(group) + "\n")
    return {"/etc/passwd": directory / "passwd", "/etc/group": directory / "group"}


def _group_ids(user):
    return [USER_IDS[user], *(GROUP_IDS[group] for group in USERS[user])]


def as_user(user):
    """A command prefix."""
    require_root("acting as another user")
    uid = USER_IDS[user]
    groups = ",".join(map(str, _group_ids(user)))
    return ["setpriv", f"--reuid={uid}", f"--regid={uid}", f"--groups={groups}"]


@contextlib.contextmanager
def acting_as(user):
    """A socket that is connected in this block keeps the user's credentials."""
    require_root("acting as another user")
    groups, gid = os.getgroups(), os.getegid()
    os.setgroups(_group_ids(user))
    os.setegid(USER_IDS[user])
    os.seteuid(USER_IDS[user])
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(gid)
        os.setgroups(groups)
