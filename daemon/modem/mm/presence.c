#include "daemon/modem/mm/presence.h"

#include <ModemManager.h>

#define RECONNECT_S 1

struct AcdMmPresence {
    AcdMmPresenceChanged changed;
    gpointer data;
    GCancellable *cancellable;
    /* Private, since the shared connection ends the process when the bus goes away. */
    GDBusConnection *bus;
    guint name_watch;
    guint connect_timer;
    gboolean told;
    gboolean running;
};

static gboolean connect_to_bus(gpointer data);

static void tell(AcdMmPresence *presence, gboolean running)
{
    if (presence->told && presence->running == running)
        return;
    presence->told = TRUE;
    presence->running = running;
    presence->changed(presence->data, running ? presence->bus : NULL);
}

static void disconnect(AcdMmPresence *presence)
{
    g_clear_handle_id(&presence->name_watch, g_bus_unwatch_name);
    g_clear_object(&presence->bus);
}

static void retry(AcdMmPresence *presence)
{
    disconnect(presence);
    presence->connect_timer = g_timeout_add_seconds(RECONNECT_S, connect_to_bus, presence);
    tell(presence, FALSE);
}

static void on_appeared(GDBusConnection *bus, const char *name, const char *owner, gpointer data)
{
    tell(data, TRUE);
}

static void on_vanished(GDBusConnection *bus, const char *name, gpointer data)
{
    if (bus == NULL || g_dbus_connection_is_closed(bus))
        retry(data);
    else
        tell(data, FALSE);
}

static void on_connected(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(GError) error = NULL;
    GDBusConnection *bus = g_dbus_connection_new_for_address_finish(result, &error);
    AcdMmPresence *presence = data;

    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;
    presence->bus = bus;
    if (bus == NULL || g_dbus_connection_is_closed(bus))
        retry(presence);
    else
        presence->name_watch =
            g_bus_watch_name_on_connection(bus, MM_DBUS_SERVICE, G_BUS_NAME_WATCHER_FLAGS_NONE,
                                           on_appeared, on_vanished, presence, NULL);
}

static gboolean connect_to_bus(gpointer data)
{
    AcdMmPresence *presence = data;
    g_autofree char *address = g_dbus_address_get_for_bus_sync(G_BUS_TYPE_SYSTEM, NULL, NULL);

    presence->connect_timer = 0;
    if (address == NULL)
        retry(presence);
    else
        g_dbus_connection_new_for_address(address,
                                          G_DBUS_CONNECTION_FLAGS_AUTHENTICATION_CLIENT |
                                              G_DBUS_CONNECTION_FLAGS_MESSAGE_BUS_CONNECTION,
                                          NULL, presence->cancellable, on_connected, presence);
    return G_SOURCE_REMOVE;
}

AcdMmPresence *acd_mm_presence_new(AcdMmPresenceChanged changed, gpointer data)
{
    AcdMmPresence *presence = g_new0(AcdMmPresence, 1);

    presence->changed = changed;
    presence->data = data;
    presence->cancellable = g_cancellable_new();
    presence->connect_timer = g_timeout_add(0, connect_to_bus, presence);
    return presence;
}

void acd_mm_presence_free(AcdMmPresence *presence)
{
    g_cancellable_cancel(presence->cancellable);
    g_object_unref(presence->cancellable);
    g_clear_handle_id(&presence->connect_timer, g_source_remove);
    disconnect(presence);
    g_free(presence);
}
