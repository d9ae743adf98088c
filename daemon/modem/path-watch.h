/* Waits for a device node. GFileMonitor would poll while the node's folder is missing. */
#pragma once

#include <glib.h>

typedef struct AcdPathWatch AcdPathWatch;

/* May free the watch. */
typedef void (*AcdPathChanged)(gpointer data);

/*
 * Calls back when path, a missing folder above it or the target of a link may have appeared or
 * changed owner or mode. The last part of path may be a glob. Look at the path after this call,
 * not before, or a change between the two is missed.
 */
AcdPathWatch *acd_path_watch_new(const char *path, AcdPathChanged changed, gpointer data);
void acd_path_watch_free(AcdPathWatch *watch);
