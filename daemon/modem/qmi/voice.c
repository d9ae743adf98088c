#include "daemon/modem/qmi/voice.h"

#include <string.h>

#include "daemon/modem/qmi/reason.h"

#define VOICE_REGISTER_INDICATIONS 0x03
#define VOICE_DIAL 0x20
#define VOICE_END 0x21
#define VOICE_ANSWER 0x22
#define VOICE_CALL_STATUS 0x2E
#define VOICE_LIST_CALLS 0x2F

#define TLV_CALL_TYPE 0x10
#define TLV_CLIR 0x11
#define TLV_CALL_NOTIFICATIONS 0x13
#define CLIR_SUPPRESS 1
#define CLIR_INVOKE 2

/* libqmi drops a frame that it cannot split into TLVs, so a call's end can go unheard. */
#define CHECK_INTERVAL_S 5
#define MAX_HANG_UP_TRIES 12
#define MAX_HELD 64

typedef struct {
    AcdLegEntry *entry;
    char digits[ACD_NUMBER_MAX_DIGITS + 2];
    AcdDial request;
    /* A reply came, or timed out, and named no call: the call list decides. */
    gboolean replied;
    gboolean refused;
    AcdEndReason reason;
    /* Urgent, and sent while the line was still being cleared for it. */
    gboolean early;
} Dial;

static void ask_list(AcdQmiVoice *voice);
static void keep_checking(AcdQmiVoice *voice);

static void on_command_reply(gpointer voice, const AcdQmiReply *reply)
{
    if (reply->result != ACD_QMI_OK)
        ask_list(voice);
}

static void send_command(AcdQmiVoice *voice, guint16 message, const AcdLegEntry *entry)
{
    const guint8 id = (guint8)entry->id;

    acd_qmi_link_send(voice->link,
                      &(AcdQmiRequest){QMI_SERVICE_VOICE, message, .tlvs = {{0x01, sizeof id, &id}},
                                       .replied = on_command_reply, .data = voice});
}

static gboolean is_clearing(const AcdQmiVoice *voice)
{
    for (const GList *item = voice->legs.entries.head; item != NULL; item = item->next) {
        if (((const AcdLegEntry *)item->data)->hanging_up)
            return TRUE;
    }
    return FALSE;
}

static void apply_report(AcdQmiVoice *voice, const AcdCallReport *report)
{
    if (acd_legs_find_id(&voice->legs, report->id) == NULL) {
        if (report->phase >= ACD_CALL_ENDING && voice->spent[report->id])
            return;
        voice->spent[report->id] = FALSE;
        /* The caller's number may come only when it starts to ring. */
        if (report->incoming && report->phase == ACD_CALL_STARTING)
            return;
    }
    voice->spent[report->id] = TRUE;
    acd_legs_report(&voice->legs, report);
    keep_checking(voice);
}

/* A call's reports, even its end, can come before the dial's reply says that it is ours. */
static void take_reports(AcdQmiVoice *voice, const AcdQmiCalls *calls)
{
    if (calls->flawed)
        acd_legs_doubt(&voice->legs);
    for (gsize i = 0; i < calls->count; i++) {
        const AcdCallReport *report = &calls->calls[i];

        if (g_queue_is_empty(&voice->dials) || report->incoming ||
            acd_legs_find_id(&voice->legs, report->id) != NULL) {
            apply_report(voice, report);
            continue;
        }
        g_queue_push_tail(&voice->held, g_memdup2(report, sizeof *report));
        if (voice->held.length > MAX_HELD) {
            g_free(g_queue_pop_head(&voice->held));
            acd_legs_doubt(&voice->legs);
        }
    }
}

/* Applies the held reports that no dial is left to claim, or whose call now has a leg. */
static void release_held(AcdQmiVoice *voice)
{
    gboolean all = g_queue_is_empty(&voice->dials);

    for (GList *item = voice->held.head, *next; item != NULL; item = next) {
        AcdCallReport *report = item->data;

        next = item->next;
        if (all || acd_legs_find_id(&voice->legs, report->id) != NULL) {
            g_queue_delete_link(&voice->held, item);
            apply_report(voice, report);
            g_free(report);
        }
    }
}

static AcdLegEntry *remove_dial(AcdQmiVoice *voice, Dial *dial)
{
    AcdLegEntry *entry = dial->entry;

    g_queue_remove(&voice->dials, dial);
    g_free(dial);
    return entry;
}

static void name_call(AcdQmiVoice *voice, Dial *dial, guint id)
{
    AcdLegEntry *entry = remove_dial(voice, dial);

    acd_legs_bind(&voice->legs, entry, id);
    voice->spent[id] = TRUE;
    if (entry->hanging_up)
        send_command(voice, VOICE_END, entry);
    release_held(voice);
}

static Dial *find_dial(const AcdQmiVoice *voice, AcdLeg leg)
{
    for (const GList *item = voice->dials.head; item != NULL; item = item->next) {
        Dial *dial = item->data;

        if (dial->entry->leg == leg)
            return dial;
    }
    return NULL;
}

static void on_dial_reply(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiVoice *voice = data;
    Dial *dial = find_dial(voice, reply->tag);
    AcdQmiDialReply parsed;
    gboolean readable = acd_qmi_parse_dial_reply(reply->tlvs, &parsed);

    if (dial == NULL)
        return;
    voice->epoch++;
    if (reply->result == ACD_QMI_OK && readable && parsed.id != ACD_CALL_NO_ID) {
        name_call(voice, dial, parsed.id);
        return;
    }
    dial->replied = TRUE;
    dial->refused = reply->result == ACD_QMI_REFUSED && readable;
    if (dial->refused)
        dial->reason = parsed.reason.kind != ACD_END_UNSTATED
                           ? parsed.reason
                           : acd_qmi_refusal_reason(reply->error);
    else
        dial->entry->maybe_sent = TRUE;
    ask_list(voice);
}

static void send_dial(AcdQmiVoice *voice, Dial *dial)
{
    const guint8 type = QMI_VOICE_CALL_TYPE_EMERGENCY;
    const guint8 clir = dial->request.caller_id == ACD_CALLER_ID_HIDE ? CLIR_INVOKE : CLIR_SUPPRESS;
    AcdQmiRequest request = {
        QMI_SERVICE_VOICE,
        VOICE_DIAL,
        .tlvs = {{0x01, strlen(dial->digits), dial->digits}},
        .replied = on_dial_reply,
        .data = voice,
        .tag = dial->entry->leg,
    };

    if (dial->request.emergency_type)
        request.tlvs[1] = (AcdQmiTlv){TLV_CALL_TYPE, sizeof type, &type};
    else if (dial->request.caller_id != ACD_CALLER_ID_DEFAULT)
        request.tlvs[1] = (AcdQmiTlv){TLV_CLIR, sizeof clir, &clir};
    dial->replied = dial->refused = FALSE;
    dial->reason = (AcdEndReason){0};
    dial->early = dial->request.urgent && is_clearing(voice);
    voice->epoch++;
    acd_qmi_link_send(voice->link, &request);
}

/* The held call that this dial must have made, whatever became of its reply. */
static const AcdCallReport *find_own_call(const AcdQmiVoice *voice, const Dial *dial)
{
    for (const GList *item = voice->held.head; item != NULL; item = item->next) {
        const AcdCallReport *report = item->data;

        if (strcmp(report->number, dial->digits) == 0 ||
            (report->number[0] == '\0' && dial->replied && !dial->refused))
            return report;
    }
    return NULL;
}

static void settle_dial(AcdQmiVoice *voice, Dial *dial)
{
    const AcdCallReport *own = find_own_call(voice, dial);

    if (own != NULL) {
        name_call(voice, dial, own->id);
    } else if (dial->refused && dial->early && !dial->entry->hanging_up) {
        if (!is_clearing(voice))
            send_dial(voice, dial);
    } else if (dial->replied) {
        if (!g_queue_is_empty(&voice->held))
            dial->entry->maybe_sent = TRUE;
        acd_leg_note_reason(dial->entry, &dial->reason);
        acd_legs_end(&voice->legs, remove_dial(voice, dial), "no clear reply from the modem");
        release_held(voice);
    }
}

static void settle_dials(AcdQmiVoice *voice)
{
    /* A copy, since the listener may dial from inside an event. */
    g_autoptr(GList) dials = g_list_copy(voice->dials.head);

    for (const GList *item = dials; item != NULL; item = item->next)
        settle_dial(voice, item->data);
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
    settle_dials(voice);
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
        ask_list(voice);
}

static void send_list_request(AcdQmiVoice *voice)
{
    voice->listing = TRUE;
    acd_qmi_link_send(voice->link,
                      &(AcdQmiRequest){QMI_SERVICE_VOICE, VOICE_LIST_CALLS, .replied = on_list,
                                       .data = voice, .tag = voice->epoch});
}

static void ask_list(AcdQmiVoice *voice)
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
            send_command(voice, VOICE_END, entry);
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

static gboolean any_dial_replied(const AcdQmiVoice *voice)
{
    for (const GList *item = voice->dials.head; item != NULL; item = item->next) {
        if (((const Dial *)item->data)->replied)
            return TRUE;
    }
    return FALSE;
}

void acd_qmi_voice_indication(AcdQmiVoice *voice, guint16 message, AcdQmiTlvs tlvs)
{
    AcdQmiCalls calls;

    /* Until then, the first call list is on its way and is newer. */
    if (message != VOICE_CALL_STATUS || !voice->started)
        return;
    if (!acd_qmi_parse_call_status(tlvs, &calls)) {
        acd_legs_doubt(&voice->legs);
        ask_list(voice);
        return;
    }
    take_reports(voice, &calls);
    /* An indication may be older than our last dial, so only a list proves that a call is gone. */
    if (calls.flawed || any_dial_replied(voice) ||
        acd_legs_any_missing(&voice->legs, calls.calls, calls.count))
        ask_list(voice);
}

AcdLeg acd_qmi_voice_dial(AcdQmiVoice *voice, const AcdDial *request)
{
    Dial *dial = g_new0(Dial, 1);

    dial->entry = acd_legs_add(&voice->legs);
    g_strlcpy(dial->digits, request->digits, sizeof dial->digits);
    dial->request = *request;
    dial->request.digits = dial->digits;
    g_queue_push_tail(&voice->dials, dial);
    send_dial(voice, dial);
    keep_checking(voice);
    return dial->entry->leg;
}

void acd_qmi_voice_hang_up(AcdQmiVoice *voice, AcdLeg leg)
{
    AcdLegEntry *entry = acd_legs_find(&voice->legs, leg);

    if (entry == NULL || entry->hanging_up)
        return;
    entry->hanging_up = TRUE;
    if (entry->id != ACD_CALL_NO_ID)
        send_command(voice, VOICE_END, entry);
    else if (voice->started)
        ask_list(voice);
}

void acd_qmi_voice_accept(AcdQmiVoice *voice, AcdLeg leg)
{
    const AcdLegEntry *entry = acd_legs_find(&voice->legs, leg);

    if (entry != NULL && entry->id != ACD_CALL_NO_ID)
        send_command(voice, VOICE_ANSWER, entry);
}

static void on_acquired(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiVoice *voice = data;
    const guint8 on = 1;

    if (reply->result != ACD_QMI_OK) {
        acd_qmi_link_fail(voice->link, "the modem gives no access to its voice service: restart "
                                       "it, and check that its firmware can make calls");
        return;
    }
    /* A modem that refuses this sends the indications anyway. */
    acd_qmi_link_send(voice->link,
                      &(AcdQmiRequest){QMI_SERVICE_VOICE, VOICE_REGISTER_INDICATIONS,
                                       .tlvs = {{TLV_CALL_NOTIFICATIONS, sizeof on, &on}}});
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
