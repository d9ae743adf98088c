/* Bounds what one client can have waiting in the service. GDBus by itself queues without end. */
#pragma once

#include <gio/gio.h>

/* Lasts as long as the connection. */
void acd_intake_guard(GDBusConnection *connection);
