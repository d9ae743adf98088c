/* Acquire, org.autocalld1.Permit, and noticing that a permit's holder has left the bus. */
#pragma once

#include "daemon/bus/tree.h"
#include "daemon/gate/gate.h"

/* For an object whose data is an AcdCallObject. */
extern const AcdInterface acd_permit_methods;

typedef struct AcdPermits AcdPermits;

AcdPermits *acd_permits_new(AcdLink *link, AcdGate *gate);
/* After the link is closed. */
void acd_permits_free(AcdPermits *permits);

AcdPermission acd_permits_permission(const AcdPermits *permits, const AcdInvocation *request);
void acd_permits_acquire(AcdPermits *permits, const AcdInvocation *request);
