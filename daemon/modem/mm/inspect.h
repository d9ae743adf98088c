/* What ModemManager's objects say of a modem. Nothing here uses the bus. */
#pragma once

#include <libmm-glib.h>

#include "daemon/modem/modem.h"

/*
 * The modem that has device as a port or as its sysfs path; without a device, the oldest that can
 * make calls, else the oldest. A new reference, or NULL.
 */
MMObject *acd_mm_choose_modem(MMManager *manager, const char *device);

/* detail is set to NULL for READY. */
AcdModemState acd_mm_modem_state(MMObject *object, char **detail);

gboolean acd_mm_is_roaming(MMObject *object);

/* These two give the path of a port, or NULL. */
char *acd_mm_primary_port(MMModem *modem);
char *acd_mm_qmi_port(MMModem *modem);

/* Only the credible ones. */
GStrv acd_mm_emergency_numbers(MMSim *sim);
