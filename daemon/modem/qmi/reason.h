/* What a QMI call end reason means. */
#pragma once

#include "daemon/modem/legs.h"

AcdEndReason acd_qmi_end_reason(guint16 reason);

/* For a dial that the modem refused with this QMI error and no end reason. */
AcdEndReason acd_qmi_refusal_reason(guint16 error);
