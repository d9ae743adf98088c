/* Serial ports, to a modem or to a terminal. */
#pragma once

#include <glib.h>

/*
 * Raw, 8N1, non-blocking, closed on exec, and never the controlling terminal. The port's RTS/CTS
 * setting is left as it is. Returns -1 and a G_IO_ERROR that names path if it fails.
 */
int acd_serial_open(const char *path, guint baud, GError **error);
