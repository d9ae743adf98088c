/* The one timer behind all calls, and the order in which they get the line. */
#include "daemon/gate/gate-private.h"

static void advance_call(AcdCall *call)
{
    const gint64 now = acd_clock_now();

    if (call->state == ACD_CALL_WAITING)
        acd_series_consider(call, now);
    else if (call->state == ACD_CALL_INCOMING && call->screening == ACD_SCREENING_PENDING)
        acd_attempt_screen_again(call);
    else if (call->state == ACD_CALL_ENDED || now < call->due)
        return;
    else if (call->state == ACD_CALL_ACTIVE)
        acd_conversation_advance(call, now);
    else
        acd_attempt_abort(call, "ring timeout");
}

static gpointer hold(gconstpointer call, gpointer unused)
{
    return acd_call_ref((AcdCall *)call);
}

void acd_gate_advance(AcdGate *gate)
{
    gint64 due = ACD_NEVER;

    /* Listeners call the gate from inside a round. */
    gate->advance_again = TRUE;
    if (gate->advancing)
        return;

    gate->advancing = TRUE;
    while (gate->advance_again) {
        g_autoptr(GPtrArray) round = g_ptr_array_copy(gate->calls, hold, NULL);

        gate->advance_again = FALSE;
        for (guint i = 0; i < round->len; i++)
            advance_call(round->pdata[i]);
        /* A call that ended may have held the line for those before it. */
        gate->advance_again |= gate->calls->len < round->len;
    }
    gate->advancing = FALSE;

    for (guint i = 0; i < gate->calls->len; i++)
        due = MIN(due, ((const AcdCall *)gate->calls->pdata[i])->due);
    acd_timer_set(gate->timer, due);
}
