"""Who may do what, with the real polkitd and without it."""

import signal
import time

import pytest

from bed import NUMBER, OTHER_NUMBER, BusError, Call, Exit, refused
from bed.bus import grant_to_visitor
from bed.client import NAME

# Each request, and the permission that it needs.
REQUESTS = {
    "property": ("status", lambda client: client["ModemState"]),
    "properties": ("status", lambda client: client.properties()),
    "GetManagedObjects": ("status", lambda client: client.calls()),
    "Check": ("status", lambda client: client.check(NUMBER)),
    "CheckPermit": ("permit", lambda client: client.call("CheckPermit", "sa{sv}", NUMBER, {})),
    "GetSettings": ("status", lambda client: client.call("GetSettings")),
    "GetSsac": ("status", lambda client: client.call("GetSsac")),
    "ClearSsac": ("configure", lambda client: client.call("ClearSsac")),
    "Reload": ("configure", lambda client: client.call("Reload")),
    "Explain": ("status", lambda client: client.explain(NUMBER)),
    "ListBlacklist": ("status", lambda client: client.blacklist()),
    "ListWaiting": ("status", lambda client: client.call("ListWaiting")),
    "Dial": ("dial", lambda client: client.dial(NUMBER)),
    "Dial 112": ("dial", lambda client: client.dial("112")),
    "Dial manual": ("dial-manual", lambda client: client.dial(NUMBER, manual=True)),
    "GetHistory": ("history", lambda client: client.history()),
    "Reset": ("reset", lambda client: client.reset(NUMBER)),
    "ResetAll": ("reset", lambda client: client.call("ResetAll")),
}
ACTIONS = {"status", "dial", "permit", "dial-manual", "history", "reset", "configure"}
GRANTS = {
    None: ACTIONS,
    "admin": ACTIONS,
    "dialer": {"status", "dial"},
    "line": {"permit"},
    "outsider": set(),
}

with_and_without_polkit = pytest.mark.parametrize("polkit", [True, False],
                                                  ids=["polkit", "no-polkit"])


def is_allowed(bed, client, name):
    """An emergency call that polkit was too slow to judge says nothing, so it is tried again."""
    for _ in range(20):
        setups, began = len(bed.sim.setups()), time.monotonic()
        try:
            reply = REQUESTS[name][1](client)
        except BusError as error:
            assert error.name == "org.autocalld1.Error.NotAuthorized", name
            assert len(bed.sim.setups()) == setups
            return False
        was_judged = name != "Dial 112" or time.monotonic() - began < 0.25
        if isinstance(reply, Call):
            call = Call(bed.client(), reply.path)
            call.wait_for(State="active")
            call.hangup()
            call.wait_for(State="ended")
        if was_judged:
            break
    return True


def allowed_requests(bed, user):
    client = bed.client(user)
    return {name for name in REQUESTS if is_allowed(bed, client, name)}


def requests_needing(actions):
    return {name for name, (action, _) in REQUESTS.items() if action in actions}


@with_and_without_polkit
@pytest.mark.parametrize("user", GRANTS)
def test_each_group_gets_its_permissions_and_no_more(bed, user, polkit):
    if polkit:
        bed.start_polkit()
    assert allowed_requests(bed, user) == requests_needing(GRANTS[user])


@pytest.mark.parametrize("actions", [["status"], ["dial"], ["dial", "dial-manual"], ["history"],
                                     ["reset"]], ids="+".join)
def test_polkit_can_grant_each_permission_alone(bed, actions):
    bed.start_polkit(grant_to_visitor(*actions))
    assert allowed_requests(bed, "visitor") == requests_needing(actions)


def test_the_shipped_polkit_rules_agree_with_the_groups(make_bed):
    bed = make_bed(start=False)
    bed.start_polkit()
    for user, grants in GRANTS.items():
        for action in ACTIONS:
            result = bed.run("sh", "-c", f"pkcheck -a org.autocalld1.{action} -p $$; exit $?",
                             user=user, expect=None)
            assert result.returncode in ((0,) if action in grants else (1, 2)), (user, action)


def test_autocallctl_exits_7_when_not_authorised(bed):
    bed.ctl("dial", NUMBER, user="outsider", expect=Exit.NOT_AUTHORIZED)
    bed.ctl("dial", NUMBER, "--manual", user="dialer", expect=Exit.NOT_AUTHORIZED)
    bed.ctl("reset", "--all", user="dialer", expect=Exit.NOT_AUTHORIZED)
    assert bed.sim.setups() == []


def test_the_history_says_who_dialled_and_who_reset(make_bed):
    bed = make_bed(rules=["default 17"])
    bed.ctl("dial", NUMBER, user="dialer", expect=Exit.FAILED)
    bed.ctl("reset", NUMBER, user="admin")
    assert [(row["kind"], row["caller"]) for row in bed.ctl_json("history", user="admin")] == [
        ("automatic", "dialer"), ("reset", "admin")]


def test_a_silent_polkit_lets_an_emergency_call_through_after_250_ms(bed):
    polkitd = bed.start_polkit()
    client = bed.client("outsider")
    assert not is_allowed(bed, client, "Dial 112")
    polkitd.send_signal(signal.SIGSTOP)
    start = time.monotonic()
    client.dial("112")
    # Far above 250 ms for a loaded machine's sake, and far below D-Bus's own timeout.
    assert 0.25 <= time.monotonic() - start < 10
    assert bed.sim.wait_for("setup")["emergency"]


def test_a_silent_polkit_lets_no_ordinary_call_through_and_holds_up_no_group(bed):
    polkitd = bed.start_polkit()
    polkitd.send_signal(signal.SIGSTOP)
    outsider = bed.spawn_ctl("dial", OTHER_NUMBER, user="outsider")
    bed.client("dialer").dial(NUMBER, hangup_after=1).wait_for(State="ended", Result="answered")
    assert outsider.running
    polkitd.send_signal(signal.SIGCONT)
    assert outsider.wait() == Exit.NOT_AUTHORIZED
    assert bed.sim.setups(OTHER_NUMBER) == []


@with_and_without_polkit
@pytest.mark.parametrize("ender", ["dialer", "admin"])
def test_only_the_owner_or_an_administrator_controls_a_call(bed, ender, polkit):
    if polkit:
        bed.start_polkit()
    call = bed.client("dialer").dial(NUMBER)
    call.wait_for(State="active")
    for user in "dialer2", "outsider":
        theirs = Call(bed.client(user), call.path)
        with refused("NotAuthorized"):
            theirs.hangup()
        with refused("NotAuthorized"):
            theirs.call("SendTones", "s", "1")
    assert call["State"] == "active"
    Call(bed.client(ender), call.path).hangup()
    bed.sim.wait_for("release")


@with_and_without_polkit
def test_an_outsider_learns_no_number(bed, polkit):
    if polkit:
        bed.start_polkit()
    outsider, insider = bed.client("outsider"), bed.client("dialer")
    outsider.listen()
    insider.listen()
    for request in outsider.calls, outsider.properties, lambda: outsider.dial(NUMBER):
        with refused("NotAuthorized"):
            request()

    call = insider.dial(NUMBER, hangup_after=1)
    call.wait_for(State="ended")
    with refused("NotAuthorized"):
        Call(outsider, call.path).properties()
    assert NUMBER in str(insider.signals())
    assert {signal.member for signal in outsider.signals()} == {
        "PropertiesChanged", "CallAdded", "StateChanged"}
    assert NUMBER[-6:] not in str(outsider.signals())


def test_only_root_may_own_the_name(make_bed):
    bed = make_bed(start=False)
    with refused("AccessDenied"):
        bed.client("admin").call_bus("RequestName", "su", NAME, 0)


def test_the_store_is_closed_to_other_users(bed):
    bed.client().dial(NUMBER).wait_for(State="active")
    modes = {path.name: path.stat().st_mode & 0o077 for path in bed.state_dir.iterdir()}
    assert "autocalld.db" in modes and not any(modes.values()), modes
