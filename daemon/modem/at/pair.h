/* One modem by two ports: voice through its main back end, data and the passage through AT. */
#pragma once

#include "daemon/modem/modem.h"

/* Takes voice, whose status it shows. */
AcdModem *acd_pair_modem_new(AcdModem *voice, const char *at_device, guint baud);
