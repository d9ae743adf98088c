"""Waiting for conditions, so that no test depends on how fast the machine is."""

import time

PATIENCE_S = 30


def wait_until(condition, what="a condition", timeout=PATIENCE_S):
    """Returns the first true value of condition(). The timeout is in real seconds."""
    deadline = time.monotonic() + timeout
    pause = 0.005
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout} s for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.05)
    return value
