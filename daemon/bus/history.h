/* GetHistory. One page is read at a time, so that an attempt's commit is behind one at most. */
#pragma once

#include "daemon/bus/tree.h"
#include "daemon/gate/gate.h"

typedef struct AcdHistory AcdHistory;

AcdHistory *acd_history_new(const AcdGate *gate);
/* Once the store is no longer busy. */
void acd_history_free(AcdHistory *history);

/* Once the store was loaded. */
void acd_history_get(AcdHistory *history, const AcdInvocation *request);
