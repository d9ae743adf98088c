/* A guard for sofia-sip's resolver, which loops for ever if it has no route to a name server. */
#pragma once

#include "daemon/sip/sofia.h"

/* Whether the URI needs no lookup, or there is a route to one of the name servers. */
gboolean acd_sip_can_look_up(const url_t *uri);
