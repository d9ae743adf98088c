/* For clients that load or time the service. They use sd-bus, which takes far less CPU than it. */
#pragma once

#include <glib.h>
#include <systemd/sd-bus.h>

G_NORETURN void die(const char *what, const char *why);

/* Dies of a result of sd-bus that is an error. */
int must(int result);

/* To $DBUS_SYSTEM_BUS_ADDRESS, and never to the machine's own bus. */
sd_bus *connect_to_bed(void);
