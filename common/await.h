/* Callbacks for code that runs the main loop until something has happened. */
#pragma once

#include <gio/gio.h>

/* slot is a GAsyncResult **, and gets a reference. */
void acd_keep_result(GObject *source, GAsyncResult *result, gpointer slot);

/* flag is a gboolean *. The source stays. */
gboolean acd_set_flag(gpointer flag);
