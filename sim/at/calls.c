/* Calls once they exist: what the host can do with them, and what it is told. */
#include "sim/at/at.h"

#define RING_INTERVAL_MS 3000
#define LATE_CLIP_MS 500
#define CVHU_IGNORE_ATH 1

typedef enum {
    CLCC_ACTIVE = 0,
    CLCC_DIALING = 2,
    CLCC_ALERTING = 3,
    CLCC_INCOMING = 4,
    CLCC_WAITING = 5,
} ClccState;

typedef enum {
    CEND_NO_SERVICE = 21,
    CEND_CLIENT = 29,
    CEND_NETWORK = 104,
} CendStatus;

static const GPtrArray *calls_of(const AcdSimAt *at)
{
    return acd_sim_network_calls(at->front.network);
}

static AcdSimCall *find_in_state(const AcdSimAt *at, AcdSimCallState state)
{
    for (guint i = 0; i < calls_of(at)->len; i++) {
        AcdSimCall *call = calls_of(at)->pdata[i];

        if (call->state == state)
            return call;
    }
    return NULL;
}

/* The quirk's data session takes the first index. */
static guint listed_id(const AcdSimAt *at, guint id)
{
    return id + (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_DATA_SESSION) ? 1 : 0);
}

static void hang_up(AcdSimAt *at, AcdSimCall *call)
{
    at->hanging_up = TRUE;
    acd_sim_call_release(call, (AcdSimEnd){ACD_SIM_END_HANG_UP, 0});
    at->hanging_up = FALSE;
}

void acd_sim_at_drop_own_call(AcdSimAt *at)
{
    at->packet_data = FALSE;
    for (guint i = calls_of(at)->len; i > 0; i--) {
        AcdSimCall *call = calls_of(at)->pdata[i - 1];

        if (call->serial == at->own_call)
            hang_up(at, call);
    }
}

static AcdSimAtResult hang_up_all(AcdSimAt *at)
{
    while (calls_of(at)->len > 0 && !acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_IGNORE_HANGUP))
        hang_up(at, calls_of(at)->pdata[0]);
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_hook(AcdSimAt *at)
{
    at->packet_data = FALSE;
    if (!acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_IGNORE_ATH) &&
        at->profile.cvhu != CVHU_IGNORE_ATH)
        return hang_up_all(at);
    acd_sim_at_drop_own_call(at);
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_chup(AcdSimAt *at, const AcdSimAtRequest *request)
{
    return acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_NO_CHUP) ? ACD_SIM_AT_ERROR : hang_up_all(at);
}

AcdSimAtResult acd_sim_at_answer(AcdSimAt *at)
{
    AcdSimCall *call = find_in_state(at, ACD_SIM_CALL_INCOMING);

    if (!call)
        return ACD_SIM_AT_NO_CARRIER;
    acd_sim_call_answer(call);
    if (!call->data)
        return ACD_SIM_AT_OK;
    at->own_call = call->serial;
    return ACD_SIM_AT_CONNECT;
}

AcdSimAtResult acd_sim_at_go_online(AcdSimAt *at)
{
    return at->own_call || at->packet_data ? ACD_SIM_AT_CONNECT : ACD_SIM_AT_NO_CARRIER;
}

/* The network has no hold, so only the operations that release. */
AcdSimAtResult acd_sim_at_chld(AcdSimAt *at, const AcdSimAtRequest *request)
{
    guint operation = 0;
    AcdSimCall *call = NULL;

    if (!acd_sim_at_number_arg(request, 0, 19, &operation))
        return ACD_SIM_AT_ERROR;
    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_IGNORE_HANGUP))
        return ACD_SIM_AT_OK;
    if (operation == 1) {
        while ((call = find_in_state(at, ACD_SIM_CALL_ACTIVE)))
            hang_up(at, call);
        return find_in_state(at, ACD_SIM_CALL_INCOMING) ? acd_sim_at_answer(at) : ACD_SIM_AT_OK;
    }
    if (operation == 0)
        call = find_in_state(at, ACD_SIM_CALL_INCOMING);
    else if (operation > 10)
        call = acd_sim_network_find_call(at->front.network, operation - 10 - listed_id(at, 0));
    if (!call)
        return ACD_SIM_AT_NOT_ALLOWED;
    hang_up(at, call);
    return ACD_SIM_AT_OK;
}

static ClccState listed_state(const AcdSimAt *at, const AcdSimCall *call)
{
    if (call->state == ACD_SIM_CALL_INCOMING)
        return calls_of(at)->pdata[0] == call ? CLCC_INCOMING : CLCC_WAITING;
    if (call->state == ACD_SIM_CALL_DIALING)
        return CLCC_DIALING;
    if (call->state == ACD_SIM_CALL_ALERTING &&
        !acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_EARLY_ACTIVE))
        return CLCC_ALERTING;
    return CLCC_ACTIVE;
}

static guint address_type(const AcdSimCall *call)
{
    return *call->number ? acd_sim_at_number_type(call->number) : ACD_SIM_AT_TYPE_NO_NUMBER;
}

AcdSimAtResult acd_sim_at_clcc(AcdSimAt *at, const AcdSimAtRequest *request)
{
    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_NO_CLCC))
        return ACD_SIM_AT_ERROR;
    if (request->form == ACD_SIM_AT_TEST)
        return ACD_SIM_AT_OK;

    g_autoptr(GString) list = g_string_new(NULL);
    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_DATA_SESSION))
        g_string_append(list, "+CLCC: 1,1,0,1,0,\"\",128\n");
    for (guint i = 0; i < calls_of(at)->len; i++) {
        const AcdSimCall *call = calls_of(at)->pdata[i];

        g_string_append_printf(list, "+CLCC: %u,%d,%u,%d,0,\"%s\",%u%s\n", listed_id(at, call->id),
                               call->incoming, listed_state(at, call), call->data, call->number,
                               address_type(call), acd_sim_at_extra_fields(at));
    }
    if (list->len > 0)
        acd_sim_at_reply(at, "%s", g_strchomp(list->str));
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_cpas(AcdSimAt *at, const AcdSimAtRequest *request)
{
    guint in_call = calls_of(at)->len > 0 ? 4 : 0;

    acd_sim_at_reply(at, "+CPAS: %u", find_in_state(at, ACD_SIM_CALL_INCOMING) ? 3 : in_call);
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_vts(AcdSimAt *at, const AcdSimAtRequest *request)
{
    AcdSimCall *call = find_in_state(at, ACD_SIM_CALL_ACTIVE);
    const char *tone = request->args[0];

    if (strlen(tone) != 1 || !strchr(ACD_SIM_TONES, g_ascii_toupper(*tone)))
        return ACD_SIM_AT_ERROR;
    if (!call || call->data)
        return ACD_SIM_AT_NOT_ALLOWED;
    acd_sim_call_send_tone(call, g_ascii_toupper(*tone));
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_ceer(AcdSimAt *at, const AcdSimAtRequest *request)
{
    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_NO_CEER))
        return ACD_SIM_AT_ERROR;

    g_autofree char *report = acd_sim_maker_error_report(at->maker, at->last_end);
    acd_sim_at_reply(at, "+CEER:%s", report);
    return ACD_SIM_AT_OK;
}

static gboolean identify_caller(gpointer data)
{
    AcdSimAt *at = data;
    const AcdSimCall *call = find_in_state(at, ACD_SIM_CALL_INCOMING);

    at->clip_timer = 0;
    if (call && at->profile.clip)
        acd_sim_at_unsolicited(at, "+CLIP: \"%s\",%u,,,,%u%s", call->number, address_type(call),
                               call->presentation, acd_sim_at_extra_fields(at));
    return G_SOURCE_REMOVE;
}

static void ring(AcdSimAt *at, const AcdSimCall *call)
{
    at->rings++;
    if (at->profile.crc)
        acd_sim_at_unsolicited(at, "+CRING: %s", call->data ? "ASYNC" : "VOICE");
    else
        acd_sim_at_unsolicited_result(at, ACD_SIM_AT_RING);
    g_clear_handle_id(&at->clip_timer, g_source_remove);
    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_LATE_CLIP))
        at->clip_timer = g_timeout_add(LATE_CLIP_MS, identify_caller, at);
    else
        identify_caller(at);
}

static gboolean on_ring_due(gpointer data)
{
    AcdSimAt *at = data;
    const AcdSimCall *call = find_in_state(at, ACD_SIM_CALL_INCOMING);
    guint answer_after = at->profile.s[ACD_SIM_AT_S_AUTO_ANSWER];

    if (!call) {
        at->ring_timer = 0;
        return G_SOURCE_REMOVE;
    }
    if (listed_state(at, call) == CLCC_WAITING)
        return G_SOURCE_CONTINUE;
    if (answer_after == 0 || at->rings < answer_after || at->mode != ACD_SIM_AT_MODE_IDLE)
        ring(at, call);
    else if (acd_sim_at_answer(at) == ACD_SIM_AT_CONNECT)
        acd_sim_at_finish(at, ACD_SIM_AT_CONNECT);
    return G_SOURCE_CONTINUE;
}

static void announce(AcdSimAt *at, const AcdSimCall *call)
{
    at->rings = 0;
    if (listed_state(at, call) == CLCC_INCOMING)
        ring(at, call);
    else if (at->profile.ccwa)
        acd_sim_at_unsolicited(at, "+CCWA: \"%s\",%u,1,,%u", call->number, address_type(call),
                               call->presentation);
    g_clear_handle_id(&at->ring_timer, g_source_remove);
    at->ring_timer = g_timeout_add(RING_INTERVAL_MS, on_ring_due, at);
}

static AcdSimAtResult end_result(AcdSimEnd end)
{
    if (end.kind != ACD_SIM_END_CAUSE)
        return ACD_SIM_AT_NO_CARRIER;
    if (end.value == ACD_SIM_CAUSE_BUSY)
        return ACD_SIM_AT_BUSY;
    return end.value == ACD_SIM_CAUSE_NO_ANSWER || end.value == ACD_SIM_CAUSE_NO_RESPONSE
               ? ACD_SIM_AT_NO_ANSWER
               : ACD_SIM_AT_NO_CARRIER;
}

static void send_cend(AcdSimAt *at, const AcdSimCall *call)
{
    guint id = listed_id(at, call->id);

    if (call->end.kind == ACD_SIM_END_CAUSE)
        acd_sim_at_unsolicited(at, "^CEND:%u,0,%u,%u", id, CEND_NETWORK, call->end.value);
    else if (call->end.kind == ACD_SIM_END_HANG_UP)
        acd_sim_at_unsolicited(at, "^CEND:%u,0,%u,%u", id, CEND_CLIENT, ACD_SIM_CAUSE_NORMAL);
    else if (call->end.kind == ACD_SIM_END_REASON)
        acd_sim_at_unsolicited(at, "^CEND:%u,0,%u", id, call->end.value);
    else
        acd_sim_at_unsolicited(at, "^CEND:%u,0,%u", id,
                               call->end.kind == ACD_SIM_END_RADIO_LOST ? CEND_NO_SERVICE
                                                                        : CEND_NETWORK);
}

static void on_release(AcdSimAt *at, const AcdSimCall *call)
{
    gboolean own = call->serial == at->own_call;
    gboolean silent = acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_NO_END_INDICATION);
    gboolean bare = acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_BARE_OK);

    at->last_end = call->end;
    if (own)
        at->own_call = 0;
    if (at->maker->progress_lines && !silent)
        send_cend(at, call);
    if (at->hanging_up)
        return;
    if (own && at->mode == ACD_SIM_AT_MODE_DIALING)
        acd_sim_at_finish(at, bare ? ACD_SIM_AT_OK : end_result(call->end));
    else if (own && at->mode == ACD_SIM_AT_MODE_DATA)
        acd_sim_at_finish(at, ACD_SIM_AT_NO_CARRIER);
    else if (own || !(silent || call->data || at->maker->progress_lines))
        acd_sim_at_unsolicited_result(at, end_result(call->end));
}

static void on_answer(AcdSimAt *at, const AcdSimCall *call)
{
    if (call->serial != at->own_call)
        return;
    if (at->profile.colp)
        acd_sim_at_reply(at, "+COLP: \"%s\",%u", call->number, address_type(call));
    if (!call->data)
        at->own_call = 0;
    acd_sim_at_finish(at, call->data ? ACD_SIM_AT_CONNECT : ACD_SIM_AT_OK);
}

void acd_sim_at_call_changed(AcdSimAt *at, const AcdSimCall *call)
{
    gboolean progress = at->maker->progress_lines && !call->data;

    switch (call->state) {
    case ACD_SIM_CALL_DIALING:
        at->last_end = (AcdSimEnd){ACD_SIM_END_NO_CAUSE, 0};
        if (progress)
            acd_sim_at_unsolicited(at, "^ORIG:%u,0", listed_id(at, call->id));
        break;
    case ACD_SIM_CALL_ALERTING:
        if (progress)
            acd_sim_at_unsolicited(at, "^CONF:%u", listed_id(at, call->id));
        break;
    case ACD_SIM_CALL_INCOMING:
        announce(at, call);
        break;
    case ACD_SIM_CALL_ACTIVE:
        if (progress)
            acd_sim_at_unsolicited(at, "^CONN:%u,0", listed_id(at, call->id));
        on_answer(at, call);
        break;
    case ACD_SIM_CALL_RELEASED:
        on_release(at, call);
        break;
    }
}
