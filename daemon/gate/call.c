#include "daemon/gate/gate-private.h"

#include "common/text.h"

#define MAX_DETAIL_CHARS 120

AcdCall *acd_call_new(AcdGate *gate, AcdKind kind, const AcdNumber *number, const char *caller)
{
    AcdCall *call = g_rc_box_new0(AcdCall);

    call->gate = gate;
    call->id = ++gate->last_call_id;
    call->kind = kind;
    call->number = *number;
    call->bucket = acd_identity_bucket(number->id);
    call->caller = g_strdup(caller);
    call->owner = ACD_NO_OWNER;
    call->row = (AcdRow){.number = "", .caller = "", .detail = ""};
    call->requested = acd_clock_now();
    call->hangup_after_s = ACD_NO_LIMIT;
    call->next_attempt = call->due = call->stalled_since = call->hangup_at = ACD_NEVER;
    call->tones = g_string_new(NULL);
    if (kind != ACD_KIND_INCOMING)
        call->emergency = acd_gate_emergency(gate, number);
    g_ptr_array_add(gate->calls, call);
    return call;
}

AcdCall *acd_call_ref(AcdCall *call)
{
    return g_rc_box_acquire(call);
}

static void clear(gpointer data)
{
    AcdCall *call = data;

    g_free(call->caller);
    g_free(call->message);
    g_free(call->barring_detail);
    g_free(call->detail);
    g_string_free(call->tones, TRUE);
}

void acd_call_unref(AcdCall *call)
{
    g_rc_box_release_full(call, clear);
}

const char *acd_call_state_word(AcdCallState state)
{
    static const char *const words[] = {
        [ACD_CALL_WAITING] = "waiting", [ACD_CALL_DIALING] = "dialing",
        [ACD_CALL_RINGING] = "ringing", [ACD_CALL_INCOMING] = "incoming",
        [ACD_CALL_ACTIVE] = "active",   [ACD_CALL_ENDED] = "ended",
    };

    return words[state];
}

AcdBearer acd_call_bearer(const AcdCall *call)
{
    return (AcdBearer){.data = call->data, .sip = call->sip, .video = call->video};
}

gboolean acd_call_is_under_way(const AcdCall *call)
{
    return call->state != ACD_CALL_WAITING && call->state != ACD_CALL_ENDED;
}

gboolean acd_call_is_on_line(const AcdCall *call)
{
    return !call->own_line && acd_call_is_under_way(call);
}

gboolean acd_call_is_ours(const AcdCall *call)
{
    return call->kind != ACD_KIND_OBSERVED && call->kind != ACD_KIND_INCOMING;
}

void acd_call_set_detail(AcdCall *call, const char *detail)
{
    g_free(call->detail);
    call->detail = acd_text_printable(detail != NULL ? detail : "", MAX_DETAIL_CHARS);
    call->row.detail = call->detail;
}

void acd_call_announce(AcdCall *call)
{
    if (call->announced || call->screening != ACD_SCREENING_PASSED ||
        (call->state == ACD_CALL_ENDED && call->admit == NULL))
        return;

    g_autoptr(AcdCall) held = acd_call_ref(call);
    const AcdAdmitFunc admit = call->admit;

    held->announced = TRUE;
    held->admit = NULL;
    acd_gate_notify_call(held, TRUE);
    if (admit != NULL)
        admit(held, NULL, held->admit_data);
}

void acd_call_set_state(AcdCall *call, AcdCallState state)
{
    call->state = state;
    if (state != ACD_CALL_WAITING && state != ACD_CALL_ENDED) {
        call->reason = ACD_ERROR_NONE;
        g_clear_pointer(&call->message, g_free);
    }
    if (state != ACD_CALL_WAITING)
        call->next_attempt = ACD_NEVER;
    if (call->announced)
        acd_gate_notify_call(call, FALSE);
}

void acd_call_end(AcdCall *call, AcdError reason, char *message)
{
    g_autoptr(AcdCall) held = acd_call_ref(call);
    const AcdAdmitFunc admit = call->admit;

    g_free(held->message);
    held->message = message;
    held->reason = reason;
    if (held->emergency != ACD_EMERGENCY_NO && held->state == ACD_CALL_ACTIVE) {
        acd_barring_await_call_back(held->gate);
        acd_store_commit(held->gate->store, NULL, NULL);
    }
    acd_series_forget(held);
    g_ptr_array_remove(held->gate->calls, held);
    acd_call_set_state(held, ACD_CALL_ENDED);
    if (admit == NULL)
        return;
    if (reason == ACD_ERROR_NONE) {
        acd_call_announce(held);
        return;
    }

    g_autoptr(GError) refusal = g_error_new_literal(ACD_ERROR, (int)reason, message);

    held->admit = NULL;
    admit(NULL, refusal, held->admit_data);
}
