/* The SIP proxy and barring server, on the default main context. */
#pragma once

#include "daemon/config/config.h"

typedef struct AcdSipServer AcdSipServer;

/* config must outlive it. */
AcdSipServer *acd_sip_server_new(const AcdConfig *config, GError **error);
/* Refuses the requests that are still open. Answered and emergency calls go on. */
void acd_sip_server_free(AcdSipServer *server);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSipServer, acd_sip_server_free)
