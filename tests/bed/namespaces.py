"""Command prefixes that give a program its own view of the machine. All need root."""

import os
import shlex

import pytest


def require_root(purpose):
    if os.geteuid() != 0:
        pytest.fail(f"{purpose} needs root: run tools/test, which uses sudo", pytrace=False)


def with_mounts(mounts):
    """mounts maps each path to the file or directory that is seen in its place."""
    if not mounts:
        return []
    require_root("a mount namespace")
    steps = [shlex.join(["mount", "--bind", str(ours), path]) for path, ours in mounts.items()]
    return ["unshare", "--mount", "sh", "-c", " && ".join([*steps, 'exec "$@"']), "sh"]


def with_boottime_offset(seconds):
    require_root("a time namespace")
    return ["unshare", "--time", f"--boottime={seconds}", "--fork"]


def in_network_of(pid):
    return ["nsenter", f"--net=/proc/{pid}/ns/net"]
