/* The manual reset. */
#include "daemon/gate/gate-private.h"

void acd_gate_reset(AcdGate *gate, const AcdNumber *number, const char *caller, AcdChangeFunc done,
                    gpointer data)
{
    const AcdStoreState state = acd_store_state(gate->store);
    const gboolean afresh = number == NULL && state == ACD_STORE_DAMAGED;
    AcdRow row = acd_row_begin(ACD_KIND_RESET, number != NULL ? number->id : "", caller);

    if (state != ACD_STORE_OK && !afresh) {
        acd_change_fail(gate, "nothing was reset", done, data);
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
    acd_change_commit(gate, "the reset is not on disk yet", done, data);
    acd_gate_advance(gate);
    acd_gate_notify_status(gate);
}
