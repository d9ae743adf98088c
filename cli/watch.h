/* The service's signals, as whole calls and in order, across its restarts. */
#pragma once

#include "cli/call.h"

/* Called from the default main context. The last two may be NULL. */
typedef struct {
    /* A call appeared, changed or was read again. `before` is NULL the first time. */
    void (*call_changed)(const AcdCallView *call, const AcdCallView *before, gpointer data);
    /* The service came or went. Its calls went with it; a new one's are read unasked. */
    void (*service_changed)(gboolean running, gpointer data);
    /* The bus closed, or the service would not be read. */
    void (*failed)(const GError *error, gpointer data);
    void (*manager_changed)(GVariant *changes, gpointer data);
    void (*recorded)(GVariant *row, gpointer data);
} AcdWatchEvents;

typedef struct AcdWatch AcdWatch;

/* Subscribes, and sends nothing to the service. */
AcdWatch *acd_watch_new(const AcdWatchEvents *events, gpointer data, GError **error);

/* Reads the calls that exist, which also makes the service send its private signals here. */
void acd_watch_read(AcdWatch *watch);

/* The default main context must not run again after this. */
void acd_watch_free(AcdWatch *watch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdWatch, acd_watch_free)
