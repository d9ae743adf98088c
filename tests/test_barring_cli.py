"""autocallctl barring, through the service and on a file."""

import json

import pytest

from bed import CTL, NUMBER, OTHER_NUMBER, Exit, numbers, wait_until

STRANGER = "+12025550199"
DOCUMENT = f"""<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap"
    xmlns:p="urn:ietf:params:xml:ns:common-policy">
  <outgoing-communication-barring>
    <p:ruleset>
      <p:rule id="office">
        <p:conditions><p:identity><p:one id="tel:{NUMBER}"/></p:identity></p:conditions>
        <p:actions><allow>true</allow></p:actions>
      </p:rule>
      <p:rule id="abroad">
        <p:conditions><roaming/></p:conditions><p:actions><allow>false</allow></p:actions>
      </p:rule>
      <p:rule id="no-video">
        <p:conditions><media>video</media></p:conditions>
        <p:actions><allow>false</allow></p:actions>
      </p:rule>
      <p:rule id="holiday">
        <p:conditions><p:validity>
          <p:from>2001-12-24T00:00:00Z</p:from><p:until>2001-12-27T00:00:00Z</p:until>
        </p:validity></p:conditions>
        <p:actions><allow>false</allow></p:actions>
      </p:rule>
      <p:rule id="odd">
        <p:conditions><p:sphere value="work"/></p:conditions>
        <p:actions><allow>false</allow></p:actions>
      </p:rule>
    </p:ruleset>
  </outgoing-communication-barring>
</simservs>
"""


def barring_rule(bed, *args):
    """The rule that bars the call; None if it is allowed."""
    result = bed.ctl("barring", "explain", "--json", *args, expect=None)
    ruling = json.loads(result.stdout)
    assert result.returncode == (Exit.BARRED if ruling["barred"] else Exit.OK)
    return ruling["rule"] if ruling["barred"] else None


def test_each_edit_is_in_force_when_it_returns(make_bed):
    bed = make_bed(modem="none", config={"policy": {"country-code": 44}})
    assert "nothing is barred" in bed.ctl("barring").stdout
    for command in (["barring", "allow-only"], ["reset"]):
        for slip in ("+44 1632 960001", "(01632) 960001", f"{NUMBER},{OTHER_NUMBER}"):
            bed.ctl(*command, *slip.split(), expect=Exit.USAGE)
    bed.ctl("barring", "explain", STRANGER)

    outcome = bed.ctl_json("barring", "allow-only", NUMBER, OTHER_NUMBER)
    assert outcome == {"file": str(bed.state_dir / "simservs.xml"), "changed": True,
                       "defeats": [], "notes": []}
    bed.ctl("check", STRANGER, expect=Exit.BARRED)
    bed.ctl("check", NUMBER)
    assert bed.ctl_json("barring", "explain", "112")["emergency"]

    assert "are barred" in bed.ctl("barring", "block", "01632 960001").stdout
    bed.ctl("check", NUMBER, expect=Exit.BARRED)
    assert "no change" in bed.ctl("barring", "block", NUMBER).stdout
    bed.ctl("barring", "unblock", NUMBER)
    bed.ctl("check", NUMBER)
    assert "allow-only --add" in bed.ctl("barring", "unblock", STRANGER, expect=Exit.ERROR).stderr
    bed.ctl("barring", "allow-only", "--add", STRANGER)
    rules = {rule["id"]: rule for rule in bed.ctl_json("barring", "show")["rules"]}
    assert rules["autocallctl-allow-outgoing"]["numbers"] == [OTHER_NUMBER, NUMBER, STRANGER]

    bed.ctl("barring", "allow-all")
    bed.ctl("barring", "reject-anonymous")
    bed.ctl("barring", "block", "--incoming", NUMBER)
    bed.restart_daemon(kill=True, modem_state=None)
    assert barring_rule(bed, "--anonymous") == "autocallctl-reject-anonymous"
    assert barring_rule(bed, "--incoming", NUMBER) == "autocallctl-block-incoming"
    assert barring_rule(bed, "--incoming") is None
    assert barring_rule(bed, NUMBER) is None
    bed.ctl("barring", "accept-anonymous")
    assert barring_rule(bed, "--anonymous") is None


def test_the_time_for_a_call_back_shows(bed):
    bed.ctl("barring", "reject-anonymous")
    bed.ctl("dial", "--hangup-after", "1", "112")
    assert "after an emergency call" in bed.ctl("barring", "show").stdout
    assert barring_rule(bed, "--anonymous") is None
    assert barring_rule(bed, "--anonymous", "--at", "2099-01-01") is not None


@pytest.mark.parametrize("local", [False, True], ids=["service", "file"])
def test_a_document_of_ones_own(make_bed, local):
    bed = make_bed(modem="none", start=False)
    path = bed.dir / "rules.xml"
    path.write_text(DOCUMENT)
    where = ["--file", path] if local else []
    if not local:
        bed.configure({"barring": {"rules": path}})
        bed.start_daemon(modem_state=None)

    shown = bed.ctl("barring", "show", *where).stdout
    assert "(abroad, line 9)" in shown and f"{path}:23: " in shown
    assert barring_rule(bed, *where, STRANGER) is None
    assert barring_rule(bed, *where, STRANGER, "--roaming") == "abroad"
    assert barring_rule(bed, *where, STRANGER, "--video") == "no-video"
    assert barring_rule(bed, *where, STRANGER, "--at", "2001-12-25 12:00") == "holiday"
    assert "'office' allows" in bed.ctl("barring", "explain", *where, "--video", NUMBER).stdout

    defeated = bed.ctl_json("barring", "block", *where, NUMBER, expect=Exit.ERROR)
    assert "'office' on line 5" in defeated["defeats"][0]
    bed.ctl("barring", "unblock", *where, NUMBER)
    for bad in ["112", "not a number"]:
        refusal = bed.ctl_json("barring", "block", *where, STRANGER, bad, expect=Exit.USAGE)
        assert refusal["error"] == "invalid-number" and bad in refusal["message"]
    assert path.read_text() == DOCUMENT

    broken = DOCUMENT.replace("<roaming/>", "<roaming>")
    path.write_text(broken)
    refusal = bed.ctl_json("barring", "block", *where, STRANGER, expect=Exit.USAGE)
    assert refusal["error"] == "bad-file" and f"{path}:10: " in refusal["message"]
    assert path.read_text() == broken
    if not local:
        wait_until(lambda: "last good rules" in bed.ctl("barring", "show").stdout, "the problem")
        bed.restart_daemon(modem_state=None)
        assert not bed.ctl_json("barring", "show")["loaded"]
        bed.ctl("barring", "explain", NUMBER, expect=Exit.BARRED)


def test_check_and_usage_need_no_service(make_bed):
    bed = make_bed(modem="none", start=False)
    path = bed.dir / "rules.xml"
    assert str(path) in bed.ctl("barring", "check", path, expect=Exit.USAGE).stderr
    path.write_text(DOCUMENT)
    assert "valid, with 5 rules" in bed.ctl("barring", "check", path).stdout
    assert len(bed.ctl_json("barring", "check", path)["warnings"]) == 1
    path.write_text(DOCUMENT.replace(' id="abroad"', ""))
    assert f"{path}:9: " in bed.ctl("barring", "check", path, expect=Exit.USAGE).stderr

    assert "reject-anonymous" in bed.ctl("barring", "--help").stdout
    assert "--add" in bed.ctl("barring", "allow-only", "--help").stdout
    for misuse in [["blok"], ["block"], ["explain"], ["explain", NUMBER, "--at", "soon"],
                   ["block", NUMBER, "--country-code", "44"]]:
        assert bed.ctl_json("barring", *misuse, expect=Exit.USAGE)["error"] == "usage"
    bed.ctl("barring", "show", expect=Exit.UNAVAILABLE)


def test_who_may_edit_and_editors_at_once(make_bed):
    bed = make_bed(modem="none")
    path = bed.state_dir / "simservs.xml"
    bed.ctl("barring", "show", user="outsider", expect=Exit.NOT_AUTHORIZED)
    bed.ctl("barring", "explain", NUMBER, user="outsider", expect=Exit.NOT_AUTHORIZED)
    bed.ctl("barring", "show", user="dialer")
    bed.ctl("barring", "block", NUMBER, user="dialer", expect=Exit.NOT_AUTHORIZED)
    assert not path.exists()

    editors = [bed.spawn_ctl("barring", "block", number, *(["--file", path] if i % 2 else []))
               for i, number in enumerate(numbers(6))]
    assert [editor.wait() for editor in editors] == [0] * 6
    bed.ctl("barring", "block", NUMBER, user="admin")
    [rule] = bed.ctl_json("barring", "show")["rules"]
    assert sorted(rule["numbers"]) == [NUMBER, *numbers(6)]


def test_a_file_that_cannot_be_written_names_the_fix(make_bed):
    bed = make_bed(modem="none", start=False)
    path = bed.dir / "rules.xml"
    path.write_text(DOCUMENT)
    block = ["barring", "block", STRANGER, "--file"]
    assert "user dialer must own it" in bed.ctl(*block, path, user="dialer",
                                                expect=Exit.USAGE).stderr
    assert "create the folder" in bed.ctl(*block, bed.dir / "no" / "a.xml",
                                          expect=Exit.USAGE).stderr
    read_only = bed.run("unshare", "--mount", "sh", "-c", 'mount --bind -r "$0" "$0" && exec "$@"',
                        bed.dir, CTL, *block, path, expect=Exit.USAGE)
    assert f"ReadWritePaths={bed.dir}" in read_only.stderr
    assert path.read_text() == DOCUMENT
