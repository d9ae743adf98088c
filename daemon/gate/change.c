/* An operator's change, which is acknowledged once it is on disk. */
#include "daemon/gate/gate-private.h"

typedef struct {
    AcdGate *gate;
    const char *outcome;
    AcdChangeFunc done;
    gpointer data;
} Change;

void acd_change_fail(const AcdGate *gate, const char *outcome, AcdChangeFunc done, gpointer data)
{
    const AcdVerdict verdict = {.refusal = ACD_ERROR_STORAGE_FAILED};
    g_autofree char *cause = acd_gate_explain(gate, &verdict, NULL);
    g_autoptr(GError) error =
        g_error_new(ACD_ERROR, ACD_ERROR_STORAGE_FAILED, "%s: %s", outcome, cause);

    done(error, data);
}

static void on_durable(gboolean durable, gpointer data)
{
    g_autofree Change *change = data;

    if (durable)
        change->done(NULL, change->data);
    else
        acd_change_fail(change->gate, change->outcome, change->done, change->data);
}

void acd_change_commit(AcdGate *gate, const char *outcome, AcdChangeFunc done, gpointer data)
{
    const Change change = {gate, outcome, done, data};

    acd_store_commit(gate->store, on_durable, g_memdup2(&change, sizeof change));
}
