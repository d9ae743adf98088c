/* Totals since the service started. They are not taken from the history, which is pruned. */
#pragma once

#include "daemon/gate/gate.h"

typedef struct AcdCounters AcdCounters;

AcdCounters *acd_counters_new(AcdGate *gate);
void acd_counters_free(AcdCounters *counters);

/* Adds the totals of GetCounters to an a{sv}. */
void acd_counters_marshal(const AcdCounters *counters, GVariantBuilder *dict);
