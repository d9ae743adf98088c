#include "sim/conformance/sip-call.h"

#include "sim/conformance/record.h"

static gboolean check(AcdSipRig *rig, gboolean held, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* What did not come because the stage halted is no failure of the server's. */
static gboolean check(AcdSipRig *rig, gboolean held, const char *format, ...)
{
    va_list arguments;

    if (acd_stage_halted(rig->stage))
        return FALSE;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    acd_sim_record_check(acd_stage_record(rig->stage), held, "%s", text);
    return held;
}

static const AcdSimSipMessage *expect(AcdSipCall *call, AcdSimSipAgent *agent, const char *method,
                                      guint status)
{
    const AcdSimSipMessage *message =
        acd_sip_rig_await(call->rig, agent, call->invite, method, status, status);
    const gboolean came =
        status == 0 ? check(call->rig, message != NULL, "the called side gets the %s", method)
                    : check(call->rig, message != NULL, "the caller's %s gets %u", method, status);

    return came ? message : NULL;
}

static const AcdSimSipMessage *response(const AcdSipCall *call, guint least, guint most)
{
    return acd_sim_sip_agent_find(call->rig->caller, call->invite, "INVITE", least, most);
}

gboolean acd_sip_call_begin(AcdSipCall *call, AcdSipRig *rig, const AcdSipParties *parties)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *from = acd_sip_uri(parties->from);
    g_autofree char *to = acd_sip_uri(parties->to);
    g_autofree char *headers = g_strdup_printf(
        "P-Asserted-Identity: <%s>\r\nPrivacy: %s\r\nP-Served-User: <%s>;sescase=%s\r\n", from,
        parties->privacy, parties->originating ? from : to, parties->originating ? "orig" : "term");

    call->rig = rig;
    call->media = acd_sim_media_new(&error);
    if (call->media == NULL)
        return acd_stage_halt(rig->stage, "%s", error->message);
    call->invite =
        acd_sim_sip_agent_invite(rig->caller, from, to, headers, acd_sim_media_port(call->media));

    const AcdSimSipMessage *first =
        acd_sip_rig_await(rig, rig->caller, call->invite, "INVITE", 100, 699);

    return check(rig, first != NULL && first->status == 100, "the first response is 100 Trying");
}

void acd_sip_call_clear(AcdSipCall *call)
{
    g_clear_pointer(&call->media, acd_sim_media_free);
}

static const AcdSimSipMessage *invite_at(const AcdSipCall *call, const AcdSimSipAgent *callee)
{
    return acd_sim_sip_agent_find(callee, call->invite, "INVITE", 0, 0);
}

static gboolean is_sent_on(const AcdSipCall *call)
{
    return invite_at(call, call->rig->next_hop) != NULL ||
           invite_at(call, call->rig->voicemail) != NULL;
}

static gboolean is_decided(gpointer call)
{
    return is_sent_on(call) || response(call, 200, 699) != NULL;
}

gboolean acd_sip_call_went_on(AcdSipCall *call)
{
    acd_stage_wait(call->rig->stage, is_decided, call, acd_stage_patience(call->rig->stage));
    return is_sent_on(call);
}

/* `sdp` is the message in which the sender described its end. */
static gboolean hears(AcdSipRig *rig, AcdSimMedia *media, const AcdSimSipMessage *sdp,
                      const char *what)
{
    guint16 port = 0;
    guint format = 0;
    const char *fault = acd_sim_sip_message_audio(sdp, &port, &format) && format == 0
                            ? acd_sim_media_fault(media, port)
                            : "there is no SDP for PCMU";

    if (fault != NULL)
        return check(rig, FALSE, "%s, but %s", what, fault);
    return check(rig, TRUE, "%s, in %u RTP packets", what, acd_sim_media_packets(media));
}

gboolean acd_sip_call_is_refused(AcdSipCall *call, guint status, gboolean announced)
{
    AcdSipRig *rig = call->rig;

    if (acd_sip_call_went_on(call))
        return check(rig, FALSE, "the call is refused with %u, but its INVITE was sent on", status);

    const AcdSimSipMessage *final = response(call, 200, 699);
    const AcdSimSipMessage *progress = response(call, 183, 183);

    if (final != NULL && final->status != status)
        return check(rig, FALSE, "the call is refused with %u, but it got %u", status,
                     final->status);
    if (!check(rig, final != NULL, "the call is refused with %u", status))
        return FALSE;
    if (!announced)
        return check(rig, progress == NULL && acd_sim_media_packets(call->media) == 0,
                     "there is no early media");
    return check(rig, progress != NULL, "183 comes before the refusal") &&
           hears(rig, call->media, progress, "the caller hears the announcement");
}

static gboolean talks(AcdSipRig *rig, AcdSimMedia *speaker, const AcdSimSipMessage *speaker_sdp,
                      AcdSimMedia *listener, const AcdSimSipMessage *listener_sdp, const char *what)
{
    guint16 port = 0;
    guint format = 0;

    if (!acd_sim_sip_message_audio(listener_sdp, &port, &format) ||
        port != acd_sim_media_port(listener))
        return check(rig, FALSE, "%s, but its SDP did not get through", what);
    acd_sim_media_play(speaker, port);
    acd_stage_sleep(rig->stage, ACD_SECONDS(1));
    return hears(rig, listener, speaker_sdp, what);
}

gboolean acd_sip_call_completes(AcdSipCall *call, AcdSimSipAgent *callee, const char *user)
{
    AcdSipRig *rig = call->rig;
    const AcdSimSipMessage *offer = acd_sip_call_went_on(call) ? invite_at(call, callee) : NULL;
    g_autofree char *reached = offer != NULL ? acd_sip_uri_number(offer->uri) : NULL;
    g_autoptr(GError) error = NULL;
    g_autoptr(AcdSimMedia) far_end = acd_sim_media_new(&error);

    if (far_end == NULL)
        return acd_stage_halt(rig->stage, "%s", error->message);
    if (!check(rig, g_strcmp0(reached, user) == 0, "the INVITE goes on to %s", user))
        return FALSE;
    acd_sim_sip_agent_respond(callee, offer, 180, "Ringing", "", 0);
    if (expect(call, rig->caller, "INVITE", 180) == NULL)
        return FALSE;
    acd_sim_sip_agent_respond(callee, offer, 200, "OK", "", acd_sim_media_port(far_end));

    const AcdSimSipMessage *answer = expect(call, rig->caller, "INVITE", 200);

    if (answer == NULL || expect(call, callee, "ACK", 0) == NULL ||
        !talks(rig, far_end, answer, call->media, offer, "the caller hears the called side") ||
        !talks(rig, call->media, offer, far_end, answer, "the called side hears the caller"))
        return FALSE;
    acd_sim_sip_agent_bye(rig->caller, answer);

    const AcdSimSipMessage *bye = expect(call, callee, "BYE", 0);

    if (bye == NULL)
        return FALSE;
    acd_sim_sip_agent_respond(callee, bye, 200, "OK", "", 0);
    return expect(call, rig->caller, "BYE", 200) != NULL;
}

static guint count_invites(AcdSimSipAgent *agent)
{
    const GPtrArray *received = acd_sim_sip_agent_received(agent);
    guint count = 0;

    for (guint i = 0; i < received->len; i++)
        if (acd_sim_sip_message_is_request(received->pdata[i], "INVITE"))
            count++;
    return count;
}

gboolean acd_sip_check_invites(AcdSipRig *rig, guint expected)
{
    const guint count = count_invites(rig->next_hop) + count_invites(rig->voicemail);

    return check(rig, count == expected, "only allowed calls were sent on: %u INVITE(s) for %u",
                 count, expected);
}
