/* Sending a request to another party, with History-Info (RFC 7044) to say so. */
#pragma once

#include "daemon/sip/sofia.h"

/* How many times History-Info says that the request has been diverted. */
guint acd_sip_count_diversions(msg_t *request);

/* FALSE, with nothing changed, if the target is no sip: or tel: URI. */
gboolean acd_sip_retarget(msg_t *request, const char *target);
