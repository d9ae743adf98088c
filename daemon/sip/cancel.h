/* Cancelling an INVITE that was sent on. */
#pragma once

#include "daemon/sip/sofia.h"

/* The INVITE must have had a provisional response. It still gets its final one. */
void acd_sip_send_cancel(nta_agent_t *agent, nta_outgoing_t *invite, const sip_reason_t *reason);
