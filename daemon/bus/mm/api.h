/* ModemManager's voice API in front of the gate, for dialers that were written for it. */
#pragma once

#include "daemon/bus/link.h"
#include "daemon/gate/gate.h"

typedef struct AcdMmApi AcdMmApi;

/* Before the link is opened. If own-name cannot be honoured, the gate's problems say why. */
AcdMmApi *acd_mm_api_new(AcdLink *link, AcdGate *gate);

/* After the link is closed. */
void acd_mm_api_free(AcdMmApi *api);
