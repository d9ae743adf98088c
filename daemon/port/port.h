/* The AT port: an ordinary modem to a terminal, with the gate behind its dial command. */
#pragma once

#include "daemon/gate/gate.h"

typedef struct AcdPort AcdPort;

/* NULL if the configuration asks for none. One that cannot be made is a problem in the status. */
AcdPort *acd_port_new(AcdGate *gate);
void acd_port_free(AcdPort *port);
