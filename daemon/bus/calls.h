/* An org.autocalld1.Call object for each of the gate's calls. */
#pragma once

#include "daemon/bus/tree.h"
#include "daemon/gate/gate.h"

typedef struct {
    AcdGate *gate;
    AcdCall *call;
    AcdObject *object;
    gint64 expires;
} AcdCallObject;

typedef struct AcdCallObjects AcdCallObjects;

AcdCallObjects *acd_call_objects_new(AcdTree *tree, AcdGate *gate);
void acd_call_objects_free(AcdCallObjects *objects);

char *acd_call_object_path(const AcdCall *call);

/* An AcdAdmitFunc that answers a GDBusMethodInvocation with the call's path. */
void acd_call_answer_request(AcdCall *call, const GError *refusal, gpointer invocation);

/* What the peer needs in order to end the call or send tones on it. */
AcdPermission acd_call_control_permission(const AcdCall *call, const AcdPeer *peer);
/* The same for a method of an AcdCallObject. */
AcdPermission acd_call_object_permission(gpointer object, const AcdInvocation *request);
