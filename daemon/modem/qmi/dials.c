#include "daemon/modem/qmi/dials.h"

#include <string.h>

#include "daemon/modem/qmi/reason.h"

#define VOICE_DIAL 0x20
#define TLV_CALL_TYPE 0x10
#define TLV_CLIR 0x11
#define CLIR_SUPPRESS 1
#define CLIR_INVOKE 2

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

gboolean acd_qmi_dials_hold(AcdQmiVoice *voice, const AcdCallReport *report)
{
    if (g_queue_is_empty(&voice->dials) || report->incoming ||
        acd_legs_find_id(&voice->legs, report->id) != NULL)
        return FALSE;
    g_queue_push_tail(&voice->held, g_memdup2(report, sizeof *report));
    if (voice->held.length > MAX_HELD) {
        g_free(g_queue_pop_head(&voice->held));
        acd_legs_doubt(&voice->legs);
    }
    return TRUE;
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
            acd_qmi_voice_apply(voice, report);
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
        acd_qmi_voice_send_end(voice, entry);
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
    acd_qmi_voice_ask_list(voice);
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
    dial->early = dial->request.urgent && acd_legs_any_hanging_up(&voice->legs);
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
        if (!acd_legs_any_hanging_up(&voice->legs))
            send_dial(voice, dial);
    } else if (dial->replied) {
        if (!g_queue_is_empty(&voice->held))
            dial->entry->maybe_sent = TRUE;
        acd_end_reason_merge(&dial->entry->reason, &dial->reason);
        acd_legs_end(&voice->legs, remove_dial(voice, dial), "no clear reply from the modem");
        release_held(voice);
    }
}

void acd_qmi_dials_settle(AcdQmiVoice *voice)
{
    /* A copy, since the listener may dial from inside an event. */
    g_autoptr(GList) dials = g_list_copy(voice->dials.head);

    for (const GList *item = dials; item != NULL; item = item->next)
        settle_dial(voice, item->data);
}

gboolean acd_qmi_dials_await_list(const AcdQmiVoice *voice)
{
    for (const GList *item = voice->dials.head; item != NULL; item = item->next) {
        if (((const Dial *)item->data)->replied)
            return TRUE;
    }
    return FALSE;
}

AcdLeg acd_qmi_dials_add(AcdQmiVoice *voice, const AcdDial *request)
{
    Dial *dial = g_new0(Dial, 1);

    dial->entry = acd_legs_add(&voice->legs);
    g_strlcpy(dial->digits, request->digits, sizeof dial->digits);
    dial->request = *request;
    dial->request.digits = dial->digits;
    g_queue_push_tail(&voice->dials, dial);
    send_dial(voice, dial);
    return dial->entry->leg;
}
