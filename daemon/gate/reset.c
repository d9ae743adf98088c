/* The manual reset. */
#include "daemon/gate/gate-private.h"

typedef struct {
    AcdGate *gate;
    AcdResetFunc done;
    gpointer data;
} Reset;

static void fail(const AcdGate *gate, const char *outcome, AcdResetFunc done, gpointer data)
{
    const AcdVerdict verdict = {.refusal = ACD_ERROR_STORAGE_FAILED};
    g_autofree char *cause = acd_gate_explain(gate, &verdict, NULL);
    g_autoptr(GError) error =
        g_error_new(ACD_ERROR, ACD_ERROR_STORAGE_FAILED, "%s: %s", outcome, cause);

    done(error, data);
}

static void on_durable(gboolean durable, gpointer data)
{
    g_autofree Reset *reset = data;

    if (durable)
        reset->done(NULL, reset->data);
    else
        fail(reset->gate, "the reset is not on disk yet", reset->done, reset->data);
}

void acd_gate_reset(AcdGate *gate, const AcdNumber *number, const char *caller, AcdResetFunc done,
                    gpointer data)
{
    const AcdStoreState state = acd_store_state(gate->store);
    const gboolean afresh = number == NULL && state == ACD_STORE_DAMAGED;
    AcdRow row = acd_row_begin(ACD_KIND_RESET, number != NULL ? number->id : "", caller);

    if (state != ACD_STORE_OK && !afresh) {
        fail(gate, "nothing was reset", done, data);
        return;
    }
    if (afresh) {
        acd_store_start_afresh(gate->store);
        row.detail = "the damaged store was set aside";
    }
    if (number != NULL) {
        acd_ledger_reset(gate->ledger, number->id);
    } else {
        acd_ledger_clear(gate->ledger);
        acd_store_clear_entries(gate->store);
    }
    row.result = ACD_RESULT_DONE;
    acd_recorder_put(gate->recorder, &row);

    const Reset reset = {gate, done, data};

    acd_store_commit(gate->store, on_durable, g_memdup2(&reset, sizeof reset));
    acd_gate_advance(gate);
    acd_gate_notify_status(gate);
}
