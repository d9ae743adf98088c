/* The SIP proxy and barring server, on the default main context. */
#pragma once

#include "daemon/config/config.h"

typedef struct AcdSipServer AcdSipServer;

/* config must outlive it. */
AcdSipServer *acd_sip_server_new(const AcdConfig *config, GError **error);
/* Refuses the requests that are still open. Answered and emergency calls go on. */
void acd_sip_server_free(AcdSipServer *server);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSipServer, acd_sip_server_free)

const char *acd_sip_server_address(const AcdSipServer *server);

/* For a reload, on any thread: reads the files that the new settings name. */
gboolean acd_sip_server_prepare(AcdSipServer *server, const AcdConfig *fresh, GError **error);
/* Once those settings have replaced its own in place. done may come before this returns. */
void acd_sip_server_apply(AcdSipServer *server, void (*done)(gpointer data), gpointer data);
