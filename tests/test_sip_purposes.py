"""The test purposes of ETSI TS 186 017-2 and test 12.18 of TS 34.229-1, with the real SIPp."""

import array
import re
import subprocess

import pytest

from bed import NUMBER, OTHER_NUMBER, numbers
from bed.sip import (ANONYMOUS, DEFAULT_ANNOUNCEMENT, HOST, OVERRIDE, diversion, free_port,
                     identity, incoming, outgoing, simservs, start_sipd)
from bed.sipp import Caller, Sipp, header

CALLER = f"sip:{OTHER_NUMBER}@example.org;user=phone"
CALLEE = f"sip:{NUMBER}@example.org;user=phone"
FRIEND, ELSEWHERE = (f"sip:{number}@example.org;user=phone" for number in numbers(2))
PRIVACY = ["id", "header", "user", "critical"]

ACR = incoming(ANONYMOUS)
ICB = incoming(identity(f"tel:{OTHER_NUMBER}"))
OCB = outgoing(identity(f"tel:{NUMBER}"))

PCMU, PCMA = 0, 8
SOX_TYPES = {PCMU: "ul", PCMA: "al"}


@pytest.fixture
def bed(make_bed):
    return make_bed(modem="none", start=False)


@pytest.fixture
def sound(bed):
    """A sweep, in which no packet is like another. It ends in mid-packet."""
    path = bed.dir / "sweep.wav"
    sox("-n", "-r", 8000, "-b", 16, path, "synth", 0.41, "sine", "300-3400", "vol", 0.9)
    return path


def sox(*arguments, data=None):
    return subprocess.run(["sox", "-D", *map(str, arguments)], input=data, check=True,
                          stdout=subprocess.PIPE).stdout


def serve(bed, *services, user=NUMBER, **settings):
    return start_sipd(bed, {user: simservs(*services)}, **settings)


def call(bed, sipd, scenario, caller=CALLER, target=CALLEE, **options):
    return Caller(bed, sipd, scenario, caller, target, **options)


def answering(bed, sipd):
    return Sipp(bed, "callee-answers", sipd.next_hop_port)


def only_invite_at(next_hop, bed, sipd, **options):
    """Completes a call that is allowed. It must be the first that the next hop has seen."""
    caller = call(bed, sipd, "answered", **options)
    caller.talk_to(next_hop)
    [invite] = next_hop.received("INVITE")
    assert header(invite, "Call-ID") == header(caller.received()[0], "Call-ID")
    return invite


def assert_heard(caller, path, law=PCMU):
    """The caller got the stream that the 183 promised, and sox decodes it to the file's sound."""
    [progress] = caller.finish().received("SIP/2.0 183")
    assert header(progress, "Content-Type") == "application/sdp"
    assert f"c=IN IP4 {HOST}\n" in progress
    port = int(re.search(rf"^m=audio (\d+) RTP/AVP {law}$", progress, re.MULTILINE)[1])

    packets = caller.media.read()
    first = packets[0]
    for i, packet in enumerate(packets):
        assert packet._replace(payload=len(packet.payload)) == (
            (HOST, port), 0x80, i == 0, law, (first.sequence + i) % 2**16,
            (first.timestamp + 160 * i) % 2**32, first.ssrc, 160)

    heard = array.array("h", sox("-t", SOX_TYPES[law], "-r", 8000, "-c", 1, "-", "-t", "s16", "-",
                                 data=b"".join(packet.payload for packet in packets)))
    expected = array.array("h", sox(path, "-t", "s16", "-"))
    assert max(expected) > 1000
    expected.extend([0] * (-len(expected) % 160))
    assert len(heard) == len(expected)
    # Half a step of G.711.
    assert all(abs(got - wanted) <= abs(wanted) / 32 + 8 for got, wanted in zip(heard, expected))


def test_n01_001_anonymous_caller_is_refused(bed):
    sipd = serve(bed, ACR)
    next_hop = answering(bed, sipd)
    for caller in [call(bed, sipd, "refused", status=433, privacy=privacy, transport=transport)
                   for privacy in PRIVACY for transport in ("udp", "tcp")]:
        assert caller.finish().received("SIP/2.0 433 Anonymity Disallowed")
    only_invite_at(next_hop, bed, sipd, privacy="none")


def test_n01_002_anonymous_caller_hears_the_default_announcement(bed):
    sipd = serve(bed, ACR, announcement=DEFAULT_ANNOUNCEMENT)
    next_hop = answering(bed, sipd)
    for caller in [call(bed, sipd, "announced", status=433, privacy=privacy)
                   for privacy in PRIVACY]:
        assert_heard(caller, DEFAULT_ANNOUNCEMENT)
    only_invite_at(next_hop, bed, sipd, privacy="none")


def test_n01_003_anonymous_caller_goes_to_voicemail(bed):
    port = free_port()
    uri = f"sip:voicemail@{HOST}:{port}"
    sipd = serve(bed, ACR, voicemail=uri)
    next_hop = answering(bed, sipd)
    for privacy in PRIVACY:
        voicemail = Sipp(bed, "callee-answers", port)
        assert only_invite_at(voicemail, bed, sipd, privacy=privacy).startswith(f"INVITE {uri}")
    only_invite_at(next_hop, bed, sipd, privacy="none")


def test_n02_001_outgoing_call_is_barred(bed):
    sipd = serve(bed, OCB, user=OTHER_NUMBER)
    next_hop = answering(bed, sipd)
    call(bed, sipd, "refused", status=603, case="orig").finish()
    only_invite_at(next_hop, bed, sipd, case="orig", target=FRIEND)


def test_n02_002_outgoing_call_is_barred_with_an_announcement(bed, sound):
    sipd = serve(bed, OCB, user=OTHER_NUMBER, announcement=sound)
    next_hop = answering(bed, sipd)
    assert_heard(call(bed, sipd, "announced", status=603, case="orig"), sound)
    only_invite_at(next_hop, bed, sipd, case="orig", target=FRIEND)


def test_n03_001_incoming_call_is_barred(bed):
    sipd = serve(bed, ICB)
    next_hop = answering(bed, sipd)
    call(bed, sipd, "refused", status=603).finish()
    only_invite_at(next_hop, bed, sipd, caller=FRIEND)


def test_n03_002_incoming_call_is_barred_with_an_announcement(bed, sound):
    sipd = serve(bed, ICB, announcement=sound)
    next_hop = answering(bed, sipd)
    assert_heard(call(bed, sipd, "announced", status=603, payload_types="9 8 0", transport="tcp"),
                 sound, PCMA)
    without_g711 = call(bed, sipd, "refused", status=603, payload_types="9").finish()
    assert not without_g711.media.read()
    only_invite_at(next_hop, bed, sipd, caller=FRIEND)


def test_n04_001_override_category_takes_anonymous_calls(bed):
    sipd = serve(bed, ACR, OVERRIDE)
    invite = only_invite_at(answering(bed, sipd), bed, sipd, privacy="id")
    assert invite.startswith(f"INVITE {CALLEE} ")


@pytest.mark.parametrize("barring, privacy, status", [(ACR, "id", 433), (ICB, "none", 603)],
                         ids=["n05_001", "n05_002"])
def test_barred_caller_is_not_diverted(bed, barring, privacy, status):
    sipd = serve(bed, barring, diversion(ELSEWHERE))
    next_hop = answering(bed, sipd)
    call(bed, sipd, "refused", status=status, privacy=privacy).finish()
    invite = only_invite_at(next_hop, bed, sipd, caller=FRIEND)
    assert invite.startswith(f"INVITE {ELSEWHERE}")
    assert header(invite, "History-Info")


def test_n05_003_no_diversion_to_a_barred_target(bed):
    barring = outgoing(identity(ELSEWHERE))
    [twin] = numbers(3)[2:]
    sipd = start_sipd(bed, {NUMBER: simservs(barring, diversion(ELSEWHERE)),
                            twin: simservs(barring, diversion(FRIEND))})
    next_hop = answering(bed, sipd)
    call(bed, sipd, "refused", status=603).finish()
    invite = only_invite_at(next_hop, bed, sipd, target=f"sip:{twin}@example.org;user=phone")
    assert invite.startswith(f"INVITE {FRIEND}")


def test_media_goes_only_to_trusted_addresses(bed, sound):
    sipd = serve(bed, ICB, announcement=sound, trusted=f"{HOST};127.0.0.2")
    untrusted = call(bed, sipd, "refused", status=603, rtp_host="127.0.0.3").finish()
    assert_heard(call(bed, sipd, "announced", status=603, rtp_host="127.0.0.2"), sound)
    assert not untrusted.media.read()


def test_cancel_stops_the_announcement(bed):
    sipd = serve(bed, ICB, announcement=DEFAULT_ANNOUNCEMENT)
    impatient = call(bed, sipd, "cancels").finish()
    heard = len(impatient.media.read())
    patient = call(bed, sipd, "announced", status=603)
    patient.process.wait_until(lambda: len(patient.media.read()) > 5, "media")
    assert len(impatient.media.read()) == heard


def test_an_unusable_sound_is_reported_and_barring_holds(bed):
    empty = bed.dir / "empty.wav"
    empty.touch()
    for path, cause in [(empty, "not a WAV file"), (bed.dir, "not a regular file"),
                        (bed.dir / "missing.wav", "No such file")]:
        sipd = serve(bed, ICB, announcement=path)
        call(bed, sipd, "refused", status=603).finish()
        sipd.process.wait_until(
            lambda: re.search(f"{re.escape(str(path))}.*{cause}", sipd.process.stderr), cause)


@pytest.mark.long
def test_12_18_access_barring_outlasts_its_lifting(make_bed):
    # The timer runs for 44.8 to 83.2 s, so the second call has 4 real seconds to spare.
    bed = make_bed(modem="none", speed=5)
    sipd = start_sipd(bed, gate=True)
    next_hop = answering(bed, sipd)

    bed.ctl("ssac", "set", "voice", "p00", "s64", "11111")
    call(bed, sipd, "refused", status=503, case="orig").finish()
    first = bed.clock.now()
    bed.ctl("ssac", "clear")

    bed.clock.sleep(max(0, first + 25 - bed.clock.now()))
    [refusal] = call(bed, sipd, "refused", status=503, case="orig").finish().received("SIP/2.0 503")
    assert 0 < int(header(refusal, "Retry-After")) <= 84 - 25

    bed.clock.sleep(max(0, first + 84 - bed.clock.now()))
    assert not next_hop.received()
    only_invite_at(next_hop, bed, sipd, case="orig")
