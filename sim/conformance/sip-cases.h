/* The cases that only the SIP server has. */
#pragma once

#include "sim/conformance/plan.h"

#define ACD_SIP_PROGRAM "autocall-sipd"

/* Test 12.18 of TS 34.229-1. */
void acd_sip_add_access_barring(GArray *plan);
/* The ACR/CB test purposes of ETSI TS 186 017-2. */
void acd_sip_add_purposes(GArray *plan);
