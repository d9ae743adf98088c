/* Tells the log what the gate does, with numbers masked unless the configuration says otherwise. */
#pragma once

#include "daemon/gate/gate.h"

typedef struct AcdLog AcdLog;

AcdLog *acd_log_new(AcdGate *gate);
void acd_log_free(AcdLog *log);
