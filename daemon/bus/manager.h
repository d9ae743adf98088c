/* The org.autocalld1 API: the manager, and the objects beneath it. */
#pragma once

#include "daemon/bus/link.h"
#include "daemon/gate/gate.h"
#include "daemon/reload.h"

typedef struct AcdManager AcdManager;

AcdManager *acd_manager_new(AcdLink *link, AcdGate *gate, AcdReload *reload);

/* After the link is closed. */
void acd_manager_free(AcdManager *manager);
