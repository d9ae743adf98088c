/* Why an INVITE failed, in the terms of the repeat-call rules. */
#pragma once

#include "daemon/policy/cause.h"
#include "daemon/sip/sofia.h"

/* A Reason header's Q.850 cause, else the status as RFC 3398 maps it, else ACD_CAUSE_NONE. */
AcdCause acd_sip_cause(const sip_t *response);
