/* The back end for a modem on a serial port. */
#pragma once

#include "daemon/modem/modem.h"

AcdModem *acd_at_modem_new(const char *device, guint baud);

/*
 * For a modem whose voice calls another back end has. It reports only the data calls that it
 * dials, and smuggled ones, and takes a dial in any state.
 */
AcdModem *acd_at_modem_new_for_data(const char *device, guint baud);

/* Whether a call that appears now may have been dialled by a terminal's stray data. */
gboolean acd_at_modem_suspects_smuggling(const AcdModem *modem);
