#include "daemon/modem/qmi/voice.h"

#include "daemon/modem/qmi/dials.h"

#define VOICE_REGISTER_INDICATIONS 0x03
#define VOICE_END 0x21
#define VOICE_ANSWER 0x22
#define VOICE_LIST_CALLS 0x2F

#define TLV_CALL_NOTIFICATIONS 0x13

/* libqmi drops a frame that it cannot split into TLVs, so a call's end can go unheard. */
#define CHECK_INTERVAL_S 5
#define MAX_HANG_UP_TRIES 12

static void keep_checking(AcdQmiVoice *voice);

static void on_command_reply(gpointer voice, const AcdQmiReply *reply)
{
    if (reply->result != ACD_QMI_OK)
        acd_qmi_voice_ask_list(voice);
}

static void send_command(AcdQmiVoice *voice, guint16 message, const AcdLegEntry *entry)
{
    const guint8 id = (guint8)entry->id;

    acd_qmi_link_send(voice->link,
                      &(AcdQmiRequest){QMI_SERVICE_VOICE, message, .tlvs = {{0x01, sizeof id, &id}},
                                       .replied = on_command_reply, .data = voice});
}

void acd_qmi_voice_send_end(AcdQmiVoice *voice, const AcdLegEntry *entry)
{
    send_command(voice, VOICE_END, entry);
}

void acd_qmi_voice_apply(AcdQmiVoice *voice, const AcdCallReport *report)
{
    if (acd_legs_find_id(&voice->legs, report->id) == NULL) {
        if (report->phase >= ACD_PHASE_ENDING && voice->spent[report->id])
            return;
        voice->spent[report->id] = FALSE;
        /* The caller's number may come only when it starts to ring. */
        if (report->incoming && report->phase == ACD_PHASE_STARTING)
            return;
    }
    voice->spent[report->id] = TRUE;
    acd_legs_report(&voice->legs, report);
    keep_checking(voice);
}

static void take_reports(AcdQmiVoice *voice, const AcdQmiCalls *calls)
{
    if (calls->flawed)
        acd_legs_doubt(&voice->legs);
    for (gsize i = 0; i < calls->count; i++) {
        if (!acd_qmi_dials_hold(voice, &calls->calls[i]))
            acd_qmi_voice_apply(voice, &calls->calls[i]);
    }
}

static void take_list(AcdQmiVoice *voice, const AcdQmiReply *reply)
{
    AcdQmiCalls calls;

    if (reply->result == ACD_QMI_OK && acd_qmi_parse_call_list(reply->tlvs, &calls)) {
        acd_legs_end_missing(&voice->legs, calls.calls, calls.count);
        take_reports(voice, &calls);
    } else if (voice->started || reply->result == ACD_QMI_REFUSED) {
        acd_legs_doubt(&voice->legs);
    } else {
        acd_qmi_link_fail(voice->link, "the modem does not list its calls: restart it");
        return;
    }
    acd_qmi_dials_settle(voice);
    if (!voice->started) {
        voice->started = TRUE;
        voice->changed(voice->legs.modem);
    }
}

static void on_list(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiVoice *voice = data;
    gboolean stale = reply->tag != voice->epoch;
    gboolean again = voice->list_again || stale;

    voice->listing = voice->list_again = FALSE;
    if (!stale)
        take_list(voice, reply);
    if (again && voice->started)
        acd_qmi_voice_ask_list(voice);
}

static void send_list_request(AcdQmiVoice *voice)
{
    voice->listing = TRUE;
    acd_qmi_link_send(voice->link,
                      &(AcdQmiRequest){QMI_SERVICE_VOICE, VOICE_LIST_CALLS, .replied = on_list,
                                       .data = voice, .tag = voice->epoch});
}

void acd_qmi_voice_ask_list(AcdQmiVoice *voice)
{
    if (voice->listing)
        voice->list_again = TRUE;
    else
        send_list_request(voice);
}

static gboolean on_check(gpointer data)
{
    AcdQmiVoice *voice = data;

    voice->check_timer = 0;
    for (const GList *item = voice->legs.entries.head; item != NULL; item = item->next) {
        AcdLegEntry *entry = item->data;

        if (entry->hanging_up && ++entry->hang_up_tries > MAX_HANG_UP_TRIES) {
            acd_qmi_link_fail(voice->link, "the modem does not end a call");
            return G_SOURCE_REMOVE;
        }
        if (entry->hang_up_tries > 1 && entry->id != ACD_CALL_NO_ID)
            acd_qmi_voice_send_end(voice, entry);
    }
    if (!g_queue_is_empty(&voice->legs.entries)) {
        send_list_request(voice);
        keep_checking(voice);
    }
    return G_SOURCE_REMOVE;
}

static void keep_checking(AcdQmiVoice *voice)
{
    if (voice->check_timer == 0 && !g_queue_is_empty(&voice->legs.entries))
        voice->check_timer = g_timeout_add_seconds(CHECK_INTERVAL_S, on_check, voice);
}

void acd_qmi_voice_indication(AcdQmiVoice *voice, guint16 message, AcdQmiTlvs tlvs)
{
    AcdQmiCalls calls;

    /* Until then, the first call list is on its way and is newer. */
    if (message != ACD_QMI_VOICE_CALL_STATUS || !voice->started)
        return;
    if (!acd_qmi_parse_call_status(tlvs, &calls)) {
        acd_legs_doubt(&voice->legs);
        acd_qmi_voice_ask_list(voice);
        return;
    }
    take_reports(voice, &calls);
    /* An indication may be older than our last dial, so only a list proves that a call is gone. */
    if (calls.flawed || acd_qmi_dials_await_list(voice) ||
        acd_legs_any_missing(&voice->legs, calls.calls, calls.count))
        acd_qmi_voice_ask_list(voice);
}

AcdLeg acd_qmi_voice_dial(AcdQmiVoice *voice, const AcdDial *request)
{
    AcdLeg leg = acd_qmi_dials_add(voice, request);

    keep_checking(voice);
    return leg;
}

void acd_qmi_voice_hang_up(AcdQmiVoice *voice, AcdLeg leg)
{
    AcdLegEntry *entry = acd_legs_find(&voice->legs, leg);

    if (entry == NULL || entry->hanging_up)
        return;
    entry->hanging_up = TRUE;
    if (entry->id != ACD_CALL_NO_ID)
        acd_qmi_voice_send_end(voice, entry);
    else if (voice->started)
        acd_qmi_voice_ask_list(voice);
}

void acd_qmi_voice_accept(AcdQmiVoice *voice, AcdLeg leg)
{
    const AcdLegEntry *entry = acd_legs_find(&voice->legs, leg);

    if (entry != NULL && entry->id != ACD_CALL_NO_ID)
        send_command(voice, VOICE_ANSWER, entry);
}

void acd_qmi_voice_ask_for_indications(AcdQmiLink *link)
{
    const guint8 on = 1;

    /* A modem that refuses this sends the indications anyway. */
    acd_qmi_link_send(link, &(AcdQmiRequest){QMI_SERVICE_VOICE, VOICE_REGISTER_INDICATIONS,
                                             .tlvs = {{TLV_CALL_NOTIFICATIONS, sizeof on, &on}}});
}

static void on_acquired(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiVoice *voice = data;

    if (reply->result != ACD_QMI_OK) {
        acd_qmi_link_fail(voice->link, "the modem gives no access to its voice service: restart "
                                       "it, and check that its firmware can make calls");
        return;
    }
    acd_qmi_voice_ask_for_indications(voice->link);
    send_list_request(voice);
}

void acd_qmi_voice_start(AcdQmiVoice *voice)
{
    acd_qmi_link_acquire(voice->link, QMI_SERVICE_VOICE, on_acquired, voice);
}

void acd_qmi_voice_stop(AcdQmiVoice *voice)
{
    g_clear_handle_id(&voice->check_timer, g_source_remove);
    g_queue_clear_full(&voice->dials, g_free);
    g_queue_clear_full(&voice->held, g_free);
    *voice = (AcdQmiVoice){.legs = voice->legs, .link = voice->link, .changed = voice->changed};
}
