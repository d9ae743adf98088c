/* Whether ModemManager is running. It never starts it, and outlasts a restart of the bus. */
#pragma once

#include <gio/gio.h>

typedef struct AcdMmPresence AcdMmPresence;

/* Called from the main loop: once at first, then at each change. bus is NULL if it does not run. */
typedef void (*AcdMmPresenceChanged)(gpointer data, GDBusConnection *bus);

AcdMmPresence *acd_mm_presence_new(AcdMmPresenceChanged changed, gpointer data);
void acd_mm_presence_free(AcdMmPresence *presence);
