/* All authorisation: the groups first, and polkit for everyone else. */
#pragma once

#include "daemon/bus/peers.h"

typedef enum {
    /* Already settled, as for a call's owner. */
    ACD_PERMISSION_NONE,
    ACD_PERMISSION_STATUS,
    /* STATUS, on the way to an emergency call: a polkit that is slow to answer counts as no. */
    ACD_PERMISSION_STATUS_URGENT,
    ACD_PERMISSION_DIAL,
    /* DIAL, where a polkit that is slow to answer counts as yes. */
    ACD_PERMISSION_DIAL_EMERGENCY,
    ACD_PERMISSION_DIAL_MANUAL,
    /* DIAL_MANUAL, for a call that can go as an automatic one rather than wait long. */
    ACD_PERMISSION_DIAL_MANUAL_OPTIONAL,
    ACD_PERMISSION_PERMIT,
    /* PERMIT, for an emergency call. */
    ACD_PERMISSION_PERMIT_EMERGENCY,
    ACD_PERMISSION_HISTORY,
    ACD_PERMISSION_RESET,
    ACD_PERMISSION_CONFIGURE,
} AcdPermission;

/* refusal is NULL if the peer may. */
typedef void (*AcdAuthorizedFunc)(const GError *refusal, gpointer data);

/* Calls done at once, unless polkit must be asked. */
void acd_authorize(GDBusConnection *connection, AcdPeer *peer, AcdPermission permission,
                   gboolean interactive, AcdAuthorizedFunc done, gpointer data);
