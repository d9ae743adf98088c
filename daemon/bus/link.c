#include "daemon/bus/link.h"

#include "common/await.h"
#include "daemon/bus/connect.h"
#include "dbus/names.h"

#define RECONNECT_S 1
#define CLOSE_PATIENCE_MS 2000
/* Of a header, and of the usual requests and replies. */
#define USUAL_TYPES "(a{yv}(s)(sa{sv})(bst)(o))"

typedef struct {
    const AcdLinkEvents *events;
    gpointer data;
} Listener;

struct AcdLink {
    GArray *listeners;
    GPtrArray *names;
    char *address;
    /* The first connection, until it is opened. */
    GDBusConnection *unopened;
    GDBusConnection *connection;
    AcdPeers *peers;
    guint reconnect;
    GCancellable *cancellable;
    /* Unless some value has a type, GLib works out its layout anew for each message. */
    GVariant *usual_types;
};

static gboolean reconnect(gpointer data);

static void on_peer_left(AcdPeer *peer, gpointer data)
{
    const AcdLink *link = data;

    for (guint i = 0; i < link->listeners->len; i++) {
        const Listener *listener = &g_array_index(link->listeners, Listener, i);

        if (listener->events->peer_left != NULL)
            listener->events->peer_left(peer, listener->data);
    }
}

static void detach(AcdLink *link)
{
    g_signal_handlers_disconnect_by_data(link->connection, link);
    for (guint i = 0; i < link->listeners->len; i++) {
        const Listener *listener = &g_array_index(link->listeners, Listener, i);

        if (listener->events->disconnecting != NULL)
            listener->events->disconnecting(listener->data);
    }

    g_autoptr(GDBusConnection) connection = g_steal_pointer(&link->connection);

    acd_peers_free(g_steal_pointer(&link->peers));
}

static void on_closed(GDBusConnection *connection, gboolean vanished, GError *error, gpointer data)
{
    AcdLink *link = data;

    g_warning("the system bus went away; calls and series go on until it is back");
    detach(link);
    link->reconnect = g_timeout_add_seconds(RECONNECT_S, reconnect, link);
}

static void attach(AcdLink *link, GDBusConnection *connection)
{
    link->connection = connection;
    link->peers = acd_peers_new(connection, on_peer_left, link);
    g_signal_connect(connection, "closed", G_CALLBACK(on_closed), link);
    for (guint i = 0; i < link->listeners->len; i++) {
        const Listener *listener = &g_array_index(link->listeners, Listener, i);

        if (listener->events->connected != NULL)
            listener->events->connected(listener->data);
    }
}

void acd_request_name(GDBusConnection *connection, const char *name, guint flags,
                      GCancellable *cancellable, GAsyncReadyCallback done, gpointer data)
{
    g_dbus_connection_call(connection, ACD_DBUS_NAME, ACD_DBUS_PATH, ACD_DBUS_NAME, "RequestName",
                           g_variant_new("(su)", name, flags), G_VARIANT_TYPE("(u)"),
                           G_DBUS_CALL_FLAGS_NONE, -1, cancellable, done, data);
}

static void on_reconnected(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(GError) error = NULL;
    GDBusConnection *connection = g_task_propagate_pointer(G_TASK(result), &error);
    AcdLink *link = data;

    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;
    if (connection == NULL || g_dbus_connection_is_closed(connection)) {
        g_clear_object(&connection);
        link->reconnect = g_timeout_add_seconds(RECONNECT_S, reconnect, link);
        return;
    }
    g_message("the system bus is back");
    attach(link, connection);
    for (guint i = 0; i < link->names->len; i++)
        acd_request_name(connection, link->names->pdata[i], 0, NULL, NULL, NULL);
}

static void connect_in_thread(GTask *task, gpointer source, gpointer address,
                              GCancellable *cancellable)
{
    g_task_return_pointer(task, acd_bus_connect(address, cancellable, NULL), g_object_unref);
}

static gboolean reconnect(gpointer data)
{
    AcdLink *link = data;
    g_autoptr(GTask) task = g_task_new(NULL, link->cancellable, on_reconnected, link);

    link->reconnect = 0;
    g_task_set_task_data(task, g_strdup(link->address), g_free);
    g_task_run_in_thread(task, connect_in_thread);
    return G_SOURCE_REMOVE;
}

static GAsyncResult *wait_for(GAsyncResult *const *slot)
{
    while (*slot == NULL)
        g_main_context_iteration(NULL, TRUE);
    return *slot;
}

static void fail_as_owned(const char *name, GError **error)
{
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_EXISTS,
                "another program owns the bus name %s; stop it first", name);
}

static gboolean own_name(GDBusConnection *connection, const char *name, GError **error)
{
    g_autoptr(GAsyncResult) result = NULL;
    guint32 answer = 0;

    acd_request_name(connection, name, ACD_NAME_DO_NOT_QUEUE, NULL, acd_keep_result,
                     (gpointer)&result);

    g_autoptr(GVariant) reply = g_dbus_connection_call_finish(connection, wait_for(&result), error);

    if (reply == NULL) {
        g_prefix_error(error,
                       "cannot own the bus name %s (run as root, with org.autocalld1.conf in "
                       "/usr/share/dbus-1/system.d): ",
                       name);
        return FALSE;
    }
    g_variant_get(reply, "(u)", &answer);
    if (answer != ACD_NAME_GRANTED)
        fail_as_owned(name, error);
    return answer == ACD_NAME_GRANTED;
}

gboolean acd_link_open(AcdLink *link, GError **error)
{
    attach(link, g_steal_pointer(&link->unopened));

    g_autoptr(GDBusConnection) connection = g_object_ref(link->connection);

    for (guint i = 0; i < link->names->len; i++) {
        if (!own_name(connection, link->names->pdata[i], error))
            return FALSE;
    }
    return TRUE;
}

void acd_link_close(AcdLink *link)
{
    g_cancellable_cancel(link->cancellable);
    g_clear_handle_id(&link->reconnect, g_source_remove);
    if (link->connection == NULL)
        return;

    g_autoptr(GDBusConnection) connection = g_object_ref(link->connection);
    /* Static, since the answer may never come from a bus that hangs. */
    static GAsyncResult *flushed;
    gboolean late = FALSE;
    const guint timeout = g_timeout_add(CLOSE_PATIENCE_MS, acd_set_flag, &late);

    detach(link);
    g_dbus_connection_flush(connection, NULL, acd_keep_result, (gpointer)&flushed);
    while (flushed == NULL && !late)
        g_main_context_iteration(NULL, TRUE);
    g_clear_object(&flushed);
    g_source_remove(timeout);
}

static gboolean is_owned(GDBusConnection *connection, const char *name)
{
    g_autoptr(GVariant) owner = g_dbus_connection_call_sync(
        connection, ACD_DBUS_NAME, ACD_DBUS_PATH, ACD_DBUS_NAME, "GetNameOwner",
        g_variant_new("(s)", name), NULL, G_DBUS_CALL_FLAGS_NONE, -1, NULL, NULL);

    return owner != NULL;
}

AcdLink *acd_link_new(GError **error)
{
    g_autofree char *address = g_dbus_address_get_for_bus_sync(G_BUS_TYPE_SYSTEM, NULL, error);
    g_autoptr(GDBusConnection) connection =
        address != NULL ? acd_bus_connect(address, NULL, error) : NULL;

    if (connection == NULL) {
        g_prefix_error(error, "cannot reach the system bus (is dbus-daemon running?): ");
        return NULL;
    }
    if (is_owned(connection, ACD_BUS_NAME)) {
        fail_as_owned(ACD_BUS_NAME, error);
        return NULL;
    }

    AcdLink *link = g_new0(AcdLink, 1);

    link->address = g_steal_pointer(&address);
    link->unopened = g_steal_pointer(&connection);
    link->listeners = g_array_new(FALSE, FALSE, sizeof(Listener));
    link->names = g_ptr_array_new_with_free_func(g_free);
    link->cancellable = g_cancellable_new();
    link->usual_types = g_variant_new_array(G_VARIANT_TYPE(USUAL_TYPES), NULL, 0);
    return link;
}

void acd_link_free(AcdLink *link)
{
    g_array_unref(link->listeners);
    g_ptr_array_unref(link->names);
    g_object_unref(link->cancellable);
    g_variant_unref(link->usual_types);
    g_free(link->address);
    g_free(link);
}

void acd_link_listen(AcdLink *link, const AcdLinkEvents *events, gpointer listener)
{
    const Listener added = {events, listener};

    g_array_append_val(link->listeners, added);
}

void acd_link_want_name(AcdLink *link, const char *name)
{
    g_ptr_array_add(link->names, g_strdup(name));
}

GDBusConnection *acd_link_connection(const AcdLink *link)
{
    return link->connection;
}

AcdPeers *acd_link_peers(const AcdLink *link)
{
    return link->peers;
}
