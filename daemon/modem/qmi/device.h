/* Finding a QMI device node, and telling what is wrong with one. */
#pragma once

#include "daemon/config/config.h"

/* What to watch when no device is configured: cdc-wdm0 and wwan0qmi0 both match. */
#define ACD_QMI_DEVICE_GLOB "/dev/[cw]*[0-9]"

/* The first QMI port under root, which is "/" outside tests. It opens none. NULL if none. */
char *acd_qmi_device_find(const char *root);

/* Why path cannot be opened and what to do, or NULL. Only a change to the node can mend that. */
char *acd_qmi_device_problem(const char *path, const AcdModemConfig *config);

/* Differs once the node has been made anew, as when a USB modem restarts. */
char *acd_qmi_device_identity(const char *path);
