/* An answered call: its tones, and hanging up on time. */
#include "daemon/gate/gate-private.h"

#include <string.h>

#define PAUSE_MS 2000
#define TONE_MS 300
#define MAX_QUEUED_TONES 256

void acd_conversation_begin(AcdCall *call)
{
    if (call->gate->modem->ops->send_tone != NULL)
        g_string_assign(call->tones, call->number.tones);
    call->due = call->hangup_detail == NULL ? acd_clock_now() : ACD_NEVER;
}

void acd_conversation_advance(AcdCall *call, gint64 now)
{
    AcdModem *modem = call->gate->modem;

    if (call->tones->len > 0 && now < call->hangup_at) {
        const char tone = call->tones->str[0];

        g_string_erase(call->tones, 0, 1);
        if (tone != ',')
            modem->ops->send_tone(modem, call->leg, tone);
        call->due = now + (tone == ',' ? PAUSE_MS : TONE_MS);
        return;
    }
    if (call->hangup_at == ACD_NEVER && call->hangup_after_s != ACD_NO_LIMIT)
        call->hangup_at = now + (gint64)call->hangup_after_s * 1000;
    call->due = call->hangup_at;
    if (now >= call->hangup_at)
        acd_attempt_abort(call, "hung up");
}

gboolean acd_gate_send_tones(AcdGate *gate, AcdCall *call, const char *tones, GError **error)
{
    if (!acd_number_are_tones(tones)) {
        g_set_error(error, ACD_ERROR, ACD_ERROR_INVALID_NUMBER,
                    "give 1 to %d tones from 0-9, *, #, A-D and the comma", ACD_NUMBER_MAX_TONES);
        return FALSE;
    }
    if (call->state != ACD_CALL_ACTIVE || call->hangup_detail != NULL ||
        gate->modem->ops->send_tone == NULL) {
        g_set_error_literal(error, ACD_ERROR, ACD_ERROR_WRONG_STATE,
                            "tones need an answered call on a line that can send them");
        return FALSE;
    }
    if (call->tones->len + strlen(tones) > MAX_QUEUED_TONES) {
        g_set_error(error, ACD_ERROR, ACD_ERROR_LIMIT_EXCEEDED,
                    "more than %d tones would be waiting; send the rest later", MAX_QUEUED_TONES);
        return FALSE;
    }
    if (call->due == call->hangup_at)
        call->due = acd_clock_now();
    g_string_append(call->tones, tones);
    acd_gate_advance(gate);
    return TRUE;
}

gboolean acd_gate_accept(AcdGate *gate, AcdCall *call, uid_t new_owner, GError **error)
{
    if (call->state != ACD_CALL_INCOMING || call->hangup_detail != NULL) {
        g_set_error_literal(error, ACD_ERROR, ACD_ERROR_WRONG_STATE,
                            "only an incoming call that is still ringing can be accepted");
        return FALSE;
    }
    call->owner = new_owner;
    gate->modem->ops->accept(gate->modem, call->leg);
    return TRUE;
}

void acd_gate_hang_up(AcdGate *gate, AcdCall *call)
{
    const gboolean was_stored = !call->last;

    if (call->state == ACD_CALL_ENDED)
        return;
    acd_series_forget(call);
    if (call->state == ACD_CALL_WAITING)
        acd_call_end(call, ACD_ERROR_NONE, NULL);
    else if (call->own_line && call->announced)
        acd_attempt_close(call, ACD_RESULT_FAILED, ACD_CAUSE_NONE, "the permit was withdrawn");
    else
        acd_attempt_abort(call, "hung up before answer");
    if (was_stored)
        acd_store_commit(gate->store, NULL, NULL);
    acd_gate_advance(gate);
}
