/* A connection to a bus, read through an intake. It takes no file descriptors. */
#pragma once

#include <gio/gio.h>

/* Blocks. */
GDBusConnection *acd_bus_connect(const char *address, GCancellable *cancellable, GError **error);
