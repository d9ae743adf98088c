/* Permits: attempts that a dialer makes on a line of its own, and reports. */
#include "daemon/gate/gate-private.h"

/* An emergency permit is never refused, so past the limit it takes the place of an old one. */
void acd_permit_make_room(AcdGate *gate)
{
    for (guint i = 0; gate->calls->len >= ACD_MAX_CALLS && i < gate->calls->len; i++) {
        AcdCall *call = gate->calls->pdata[i];

        if (call->own_line && call->kind == ACD_KIND_EMERGENCY) {
            acd_attempt_close(call, ACD_RESULT_FAILED, ACD_CAUSE_NONE, "never reported");
            return;
        }
    }
}

gboolean acd_gate_report(AcdGate *gate, AcdCall *permit, AcdResult result, AcdCause cause,
                         GError **error)
{
    g_return_val_if_fail(permit->own_line, FALSE);

    if (permit->state == ACD_CALL_ENDED) {
        g_set_error_literal(error, ACD_ERROR, ACD_ERROR_WRONG_STATE,
                            "this permit is closed; acquire a new one for each attempt");
        return FALSE;
    }
    acd_attempt_close(permit, result, cause, NULL);
    return TRUE;
}

void acd_gate_abandon(AcdGate *gate, AcdCall *permit)
{
    /* The attempt may outlast the service. Left open, it is booked at the next start. */
    if (permit->state != ACD_CALL_ENDED && !gate->stopping)
        acd_attempt_close(permit, ACD_RESULT_FAILED, ACD_CAUSE_NONE,
                          "the permit's holder left without a report");
}
