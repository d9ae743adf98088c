"""What a modem or a caller sends never reaches a terminal or the log raw."""

import re

from bed import NUMBER, Exit, wait_until

HOSTILE = "\x1b]0;x\x07\x9b2J\u202e\x08"
RAW = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")


def test_from_a_modem_a_caller_and_a_file(make_bed):
    bed = make_bed(modem="at", start=False)
    rules = bed.dir / "rules.xml"
    rules.write_text(
        '<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap">'
        '<outgoing-communication-barring><ruleset xmlns="urn:ietf:params:xml:ns:common-policy">'
        '<rule id="a"><conditions><identity><one id="tel:+441632960009"/></identity></conditions>'
        '</rule><rule id="b"><conditions><media xmlns="urn:&#x9b;&#x202e;&#13;"/></conditions>'
        "</rule></ruleset></outgoing-communication-barring></simservs>")
    bed.configure({"barring": {"rules": rules}, "log": {"show-numbers": True, HOSTILE: HOSTILE}})
    bed.start_sim(["default ring"])
    bed.start_daemon()
    monitor = bed.spawn_ctl("monitor")
    client = bed.client()

    call = client.dial(NUMBER)
    call.wait_for(State="ringing")
    lines = f'\r\n^CEND:1,0,104,{HOSTILE}\r\n+CEER: {HOSTILE}\r\n+CLIP: "{HOSTILE}",129\r\n'
    bed.sim.command(f"raw {lines.encode().hex()}")
    bed.sim.command("hangup 17")
    call.wait_for(State="ended")
    bed.sim.command("incoming unavailable")
    bed.sim.command(f"raw {lines.encode().hex()}")
    wait_until(lambda: len(client.calls()) == 2, "the incoming call")

    outputs = [bed.ctl(command, HOSTILE, expect=Exit.USAGE).stderr
               for command in ("dial", "check", "reset", "history")]
    outputs.append(bed.ctl("dial", "+441632960009", expect=Exit.BARRED).stderr)
    for command in ("status", "history", "history --csv", "barring show", "declaration", "metrics"):
        outputs.append(bed.ctl(*command.split()).stdout)
    bed.stop_daemon()
    outputs += [monitor.stdout, bed.daemon.log]

    assert [text for text in outputs if RAW.search(text)] == []
    assert "\\x1b" in bed.daemon.log and "\\x1b" in "".join(outputs[5:-1])
