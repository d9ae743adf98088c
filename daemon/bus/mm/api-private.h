/* Shared by the files that serve ModemManager's API. */
#pragma once

#include <ModemManager.h>

#include "daemon/bus/marshal.h"
#include "daemon/bus/mm/api.h"
#include "daemon/bus/mm/interfaces.h"

struct AcdMmApi {
    AcdLink *link;
    AcdGate *gate;
    AcdTree *tree;
    AcdObject *manager;
    /* NULL while there is no modem. */
    AcdObject *modem;
    MMModemState modem_state;

    /* Of AcdMmApiCall, oldest first. */
    GPtrArray *calls;
    guint next_call_index;
    /* Of AcdCall: on the line, and about to get an object unless a Start claims them. */
    GPtrArray *newcomers;
    guint adoption;

    GCancellable *cancellable;
};

/* A Call object. Counted, since a Start may outlast it. */
typedef struct {
    AcdMmApi *api;
    /* NULL once it is deleted; api must then not be used. */
    AcdObject *object;
    AcdNumber number;
    /* ACD_NO_OWNER if it mirrors a call that came another way. */
    uid_t creator;
    MMCallDirection direction;
    MMCallState state;
    MMCallStateReason reason;
    /* A Start is under way, and has been called off. */
    gboolean starting;
    gboolean cancelled;
    /* The gate has admitted it once, so it cannot be started again. */
    gboolean spent;
    /* NULL unless it is live. */
    AcdCall *live;
    /* Of GDBusMethodInvocation, to be answered when the modem has done as asked. */
    GQueue accepts;
    GQueue hangups;
} AcdMmApiCall;

/* name.c */
void acd_mm_api_claim_name(AcdMmApi *api);

/* modem.c */
void acd_mm_api_update_modem(AcdMmApi *api);
void acd_mm_api_announce_call(const AcdMmApi *api, const char *signal, const char *path);

/* list.c */
/* NULL if the creator has too many that are still of use. */
AcdMmApiCall *acd_mm_api_create_call(AcdMmApi *api, const AcdNumber *number, uid_t creator,
                                     GError **error);
AcdMmApiCall *acd_mm_api_find_call(const AcdMmApi *api, const char *path);
void acd_mm_api_delete_call(AcdMmApiCall *call);
/* For the gate's call_added and call_changed. */
void acd_mm_api_mirror(AcdCall *live, gpointer data);

/* call.c */
/* Takes its number, creator, direction and first state from model. */
AcdMmApiCall *acd_mm_api_call_new(const AcdMmApiCall *model);
/* Takes it off the bus, and drops the reference that new gave. */
void acd_mm_api_call_withdraw(AcdMmApiCall *call);
void acd_mm_api_call_set_state(AcdMmApiCall *call, MMCallState state, MMCallStateReason reason);
void acd_mm_api_call_bind(AcdMmApiCall *call, AcdCall *live);
/* Brings the state into line with the live call's. */
void acd_mm_api_call_follow(AcdMmApiCall *call);
void acd_mm_api_call_hang_up(AcdMmApiCall *call);
AcdPermission acd_mm_api_call_control_permission(const AcdMmApiCall *call, const AcdPeer *peer);

/* start.c */
gboolean acd_mm_api_is_emergency(const AcdMmApi *api, const AcdNumber *number);
AcdPermission acd_mm_api_start_permission(gpointer object, const AcdInvocation *request);
void acd_mm_api_start(gpointer object, const AcdInvocation *request);
