"""Steps that many tests take with a client."""

from .waiting import wait_until

BUSY, UNASSIGNED = 17, 1


def talk(client, number, **options):
    call = client.dial(number, **options)
    call.wait_for(State="active")
    call.hangup()
    call.wait_for(State="ended")


def fail(client, number, cause=BUSY):
    """One failed attempt, under a permit."""
    client.acquire(number).report(False, cause)


def fail_when_allowed(client, number, cause=BUSY):
    wait_until(lambda: client.check(number)[0], f"the wait for {number}")
    fail(client, number, cause)


def blacklist(client, *numbers):
    """Takes one first wait. Returns once the entries are on disk."""
    for number in numbers * 2:
        fail_when_allowed(client, number, UNASSIGNED)
    wait_for_store(client)
    assert all(client.explain(number)["blacklisted"] for number in numbers)


def wait_for_store(client):
    """A call's end is announced before it is written, but reading the history waits for that."""
    client.history(limit=1)


def outcome(call):
    seen = call.wait_for(State="ended")
    return seen["Result"], seen["Cause"]


def wait_for_history(client, count=1, **filters):
    wait_until(lambda: len(client.history(**filters)) >= count, f"{count} rows of history")
    return [(row["kind"], row["result"], row.get("cause")) for row in client.history(**filters)]


def wait_for_detail(client, words):
    wait_until(lambda: words in client["ModemDetail"], f"{words!r} in the modem's detail")


def wait_for_call(client, **wanted):
    return wait_until(lambda: client.calls(**wanted), f"a call with {wanted}")[0]
