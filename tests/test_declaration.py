"""autocallctl declaration says what the running service does."""

from bed import NUMBER, Exit


def said(declaration, source):
    return " ".join(statement["text"] for statement in declaration["statements"]
                    if statement["source"] == source)


def test_the_defaults_are_the_standards(bed):
    declaration = bed.ctl_json("declaration")
    assert declaration["repeats"] == 10
    assert declaration["waits_s"] == [5, 60, 60, 60, 180, 180, 180, 180, 180, 180]
    assert declaration["blacklist_size"] == 64
    assert (declaration["cause_27_category"], declaration["other_cause_category"]) == (2, 2)
    assert declaration["call_methods"] == ["retry", "dbus", "modemmanager", "permit", "sip"]
    assert declaration["at_port"] is None
    assert "Category 3, unobtainable, permanent: 1, 3, 22, 28, 38." in said(declaration, "standard")
    assert "plus 1 s" in said(declaration, "ours")
    assert "no causes" not in said(declaration, "declared")

    text = bed.ctl("declaration").stdout
    assert max(map(len, text.splitlines())) <= 80
    for statement in declaration["statements"]:
        assert f"[{statement['source']}] {statement['text']}" in " ".join(text.split())

    bed.stop_daemon()
    bed.ctl("declaration", expect=Exit.UNAVAILABLE)


def test_it_follows_the_settings_in_force(make_bed):
    bed = make_bed(modem="at", start=False)
    bed.configure({
        "policy": {"repeats": 3, "waits": "7;70;180", "blacklist-size": 9, "cause-27-category": 3,
                   "country-code": 44, "emergency-numbers": "123;4567", "ring-timeout": "never"},
        "at-port": {"path": bed.dir / "tty", "refusal": "extended"},
        "ssac": {"apply-to": "all", "access-classes": "11;14"},
        "sip": {"gate": False},
    })
    bed.start_sim(["default 27"])
    bed.start_daemon()
    bed.configure({})

    declaration = bed.ctl_json("declaration")
    assert (declaration["repeats"], declaration["waits_s"]) == (3, [7, 70, 180])
    assert declaration["call_methods"] == ["retry", "dbus", "at-port", "modemmanager", "permit"]
    for phrase in ["N = 3", "seconds: 7, 70, 180.", "M = 9", "Cause 27 is in category 3",
                   f"on {bed.dir}/tty", "gets DELAYED", "gets BLACKLISTED", "123, 4567",
                   "every call. Special access classes held: 11, 14.", "NOT held to the schedule",
                   "ring-timeout"]:
        assert phrase in said(declaration, "declared")
    assert bed.ctl_json("dial", NUMBER, expect=Exit.FAILED)["category"] == 3


def test_a_line_without_causes_is_declared(make_bed):
    bed = make_bed(modem="modemmanager", config={"modemmanager": {"qmi-device": None}})
    declaration = bed.ctl_json("declaration")
    assert not declaration["modem"]["gives_causes"]
    assert ("This line gives no causes, so category 3 cannot be told from category 2. "
            "The strict choice is other-cause-category=3.") in said(declaration, "declared")
