/* An org.autocalld1.Call object for each of the gate's calls. */
#pragma once

#include "daemon/bus/tree.h"
#include "daemon/gate/gate.h"

typedef struct AcdCallObjects AcdCallObjects;

AcdCallObjects *acd_call_objects_new(AcdTree *tree, AcdGate *gate);
void acd_call_objects_free(AcdCallObjects *objects);

char *acd_call_object_path(const AcdCall *call);

/* What the peer needs in order to end the call or send tones on it. */
AcdPermission acd_call_control_permission(const AcdCall *call, const AcdPeer *peer);
