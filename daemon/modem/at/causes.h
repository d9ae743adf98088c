/* Why a call ended, in each maker's words. Pure. Only call-control causes come out. */
#pragma once

#include "daemon/policy/cause.h"

/* maker is the answer to AT+CGMI, or NULL. */
AcdCause acd_at_parse_ceer(const char *line, const char *maker);

/* Huawei's unsolicited ^CEND. FALSE for any other line. */
gboolean acd_at_parse_cend(const char *line, guint *id, AcdCause *cause);
