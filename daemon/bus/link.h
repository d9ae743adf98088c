/* The service's connection to the system bus, which is made again if the bus restarts. */
#pragma once

#include "daemon/bus/peers.h"

/* Any member may be NULL. */
typedef struct {
    /* Register objects here: it comes before any name is owned. */
    void (*connected)(gpointer listener);
    void (*disconnecting)(gpointer listener);
    AcdPeerFunc peer_left;
} AcdLinkEvents;

typedef struct AcdLink AcdLink;

/* Connects. It fails if the service is there already, so call it before touching the modem. */
AcdLink *acd_link_new(GError **error);
void acd_link_free(AcdLink *link);

/* Both before the link is opened. */
void acd_link_listen(AcdLink *link, const AcdLinkEvents *events, gpointer listener);
void acd_link_want_name(AcdLink *link, const char *name);

/* Blocks until the names are owned. */
gboolean acd_link_open(AcdLink *link, GError **error);

/* Sends what is queued, and tells the listeners. */
void acd_link_close(AcdLink *link);

/* NULL while the bus is away. */
GDBusConnection *acd_link_connection(const AcdLink *link);
AcdPeers *acd_link_peers(const AcdLink *link);

#define ACD_NAME_DO_NOT_QUEUE 4U
#define ACD_NAME_GRANTED 1U

/* The bus's RequestName, for a name that the service can do without. */
void acd_request_name(GDBusConnection *connection, const char *name, guint flags,
                      GCancellable *cancellable, GAsyncReadyCallback done, gpointer data);
