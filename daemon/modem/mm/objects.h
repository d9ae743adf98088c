/*
 * mm_manager_new(), checked. GLib fetches the objects in a thread and drops the signals that come
 * meanwhile, so a modem that registers just then would seem unregistered for good.
 */
#pragma once

#include <libmm-glib.h>

void acd_mm_objects_fetch(GDBusConnection *bus, GCancellable *cancellable,
                          GAsyncReadyCallback callback, gpointer data);
MMManager *acd_mm_objects_finish(GAsyncResult *result, GError **error);
