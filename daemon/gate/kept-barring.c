/* The part of barring that outlasts the service: values that were set, and times that run. */
#include "daemon/gate/gate-private.h"

static void plan_lapse(AcdGate *gate)
{
    const AcdKeptBarring *kept = &gate->barring;
    const gint64 ends[] = {kept->ssac[ACD_SSAC_VOICE].timer_ends,
                           kept->ssac[ACD_SSAC_VIDEO].timer_ends, kept->call_back_ends};
    const gint64 now = acd_clock_now();
    gint64 next = ACD_NEVER;

    for (gsize i = 0; i < G_N_ELEMENTS(ends); i++) {
        if (ends[i] > now)
            next = MIN(next, ends[i]);
    }
    acd_timer_set(gate->lapse, next);
}

/* The run clock is saved only by a write. Without one, a power cut would revive what has lapsed. */
void acd_kept_barring_on_lapse(gpointer data)
{
    AcdGate *gate = data;

    acd_store_commit(gate->store, NULL, NULL);
    plan_lapse(gate);
}

void acd_kept_barring_store(AcdGate *gate)
{
    acd_store_put_barring(gate->store, &gate->barring);
    plan_lapse(gate);
}

void acd_kept_barring_adopt(AcdGate *gate, const AcdKeptBarring *stored)
{
    AcdKeptBarring *kept = &gate->barring;

    for (gsize i = 0; i < ACD_SSAC_SERVICES; i++) {
        if (!acd_ssac_bars(&kept->ssac[i].values))
            kept->ssac[i].values = stored->ssac[i].values;
        kept->ssac[i].timer_ends = MAX(kept->ssac[i].timer_ends, stored->ssac[i].timer_ends);
    }
    kept->call_back_ends = MAX(kept->call_back_ends, stored->call_back_ends);
    acd_kept_barring_store(gate);
}
