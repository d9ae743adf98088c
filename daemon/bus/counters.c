#include "daemon/bus/counters.h"

#include "daemon/bus/marshal.h"

/* Each is listed from the start, since a counter that first appears at 1 shows no increase. */
static const AcdError reasons[] = {
    ACD_ERROR_TOO_SOON,       ACD_ERROR_CALL_IN_PROGRESS, ACD_ERROR_BLACKLISTED,
    ACD_ERROR_BLACKLIST_FULL, ACD_ERROR_BARRED,           ACD_ERROR_ACCESS_BARRED,
    ACD_ERROR_NO_MODEM,       ACD_ERROR_STORAGE_FAILED,   ACD_ERROR_LIMIT_EXCEEDED,
};

struct AcdCounters {
    AcdGate *gate;
    guint64 attempts[ACD_KIND_RESET][ACD_RESULT_DONE];
    guint64 refusals[G_N_ELEMENTS(reasons)];
    guint64 blacklistings;
    guint64 resets;
};

static void on_recorded(const AcdRow *row, gpointer listener)
{
    AcdCounters *counters = listener;

    if (row->kind == ACD_KIND_RESET)
        counters->resets++;
    else if (row->result < ACD_RESULT_DONE)
        counters->attempts[row->kind][row->result]++;
    for (gsize i = 0; i < G_N_ELEMENTS(reasons); i++) {
        if (acd_row_is_refusal(row) && row->reason == reasons[i])
            counters->refusals[i]++;
    }
}

static void on_blacklisted(const AcdEntry *entry, gpointer listener)
{
    ((AcdCounters *)listener)->blacklistings++;
}

void acd_counters_marshal(const AcdCounters *counters, GVariantBuilder *dict)
{
    GVariantBuilder attempts = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a(sst)"));
    GVariantBuilder refusals = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{st}"));

    for (AcdKind kind = ACD_KIND_AUTOMATIC; kind < ACD_KIND_RESET; kind++) {
        for (AcdResult result = ACD_RESULT_ANSWERED; result < ACD_RESULT_DONE; result++)
            g_variant_builder_add(&attempts, "(sst)", acd_kind_word(kind), acd_result_word(result),
                                  counters->attempts[kind][result]);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(reasons); i++)
        g_variant_builder_add(&refusals, "{st}", acd_error_word(reasons[i]), counters->refusals[i]);
    acd_dict_add(dict, "attempts", g_variant_builder_end(&attempts));
    acd_dict_add(dict, "refusals", g_variant_builder_end(&refusals));
    acd_dict_add(dict, "blacklistings", g_variant_new_uint64(counters->blacklistings));
    acd_dict_add(dict, "resets", g_variant_new_uint64(counters->resets));
}

AcdCounters *acd_counters_new(AcdGate *gate)
{
    static const AcdGateEvents events = {
        .recorded = on_recorded, .refused_again = on_recorded, .blacklisted = on_blacklisted};
    AcdCounters *counters = g_new0(AcdCounters, 1);

    counters->gate = gate;
    acd_gate_listen(gate, &events, counters);
    return counters;
}

void acd_counters_free(AcdCounters *counters)
{
    acd_gate_unlisten(counters->gate, counters);
    g_free(counters);
}
