/* For back ends: the status. The listener hears of a value only when it changes. */
#pragma once

#include "daemon/modem/modem.h"

void acd_modem_set_state(AcdModem *modem, AcdModemState state, const char *detail);
void acd_modem_set_device(AcdModem *modem, const char *device);
void acd_modem_set_roaming(AcdModem *modem, gboolean roaming);
void acd_modem_set_emergency_numbers(AcdModem *modem, const char *const *numbers);

/* For a modem that stands in front of another: takes over its whole status, and tells of it. */
void acd_modem_mirror_status(AcdModem *modem, const AcdModemStatus *status);

/* Frees what the status owns, and tells nobody. */
void acd_modem_clear_status(AcdModem *modem);

/* Milliseconds before the next try at a device that is there but does not work. */
guint acd_modem_backoff_ms(guint failures);

/* Whether a modem that fails now had worked for long enough that its back-off starts afresh. */
gboolean acd_modem_was_stable(const AcdModem *modem, gint64 started_at);
