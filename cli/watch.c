#include "cli/watch.h"

#include "cli/client.h"
#include "cli/failure.h"

struct AcdWatch {
    const AcdWatchEvents *events;
    gpointer data;
    GDBusConnection *bus;
    GHashTable *calls; /* path -> AcdCallView */
    guint service_subscription;
    guint owner_subscription;
    gulong closed_handler;
};

static void update_call(AcdWatch *watch, const char *path, GVariant *changes)
{
    const AcdCallView *before = g_hash_table_lookup(watch->calls, path);
    AcdCallView *call = acd_call_view_new(path, before, changes);

    watch->events->call_changed(call, before, watch->data);
    g_hash_table_replace(watch->calls, call->path, call);
}

static void on_properties_changed(AcdWatch *watch, const char *path, GVariant *arguments)
{
    g_autoptr(GVariant) changes = NULL;
    const char *interface;

    g_variant_get(arguments, "(&s@a{sv}as)", &interface, &changes, NULL);
    if (g_str_equal(interface, ACD_CALL_INTERFACE) && g_hash_table_contains(watch->calls, path))
        update_call(watch, path, changes);
    else if (g_str_equal(interface, ACD_MANAGER_INTERFACE) && watch->events->manager_changed)
        watch->events->manager_changed(changes, watch->data);
}

static void on_interfaces_added(AcdWatch *watch, const char *root, GVariant *arguments)
{
    g_autoptr(GVariant) interfaces = NULL;
    g_autoptr(GVariant) properties = NULL;
    const char *path;

    g_variant_get(arguments, "(&o@a{sa{sv}})", &path, &interfaces);
    properties = g_variant_lookup_value(interfaces, ACD_CALL_INTERFACE, G_VARIANT_TYPE_VARDICT);
    if (properties != NULL)
        update_call(watch, path, properties);
}

static void on_interfaces_removed(AcdWatch *watch, const char *root, GVariant *arguments)
{
    const char *path;

    g_variant_get_child(arguments, 0, "&o", &path);
    g_hash_table_remove(watch->calls, path);
}

static void on_recorded(AcdWatch *watch, const char *root, GVariant *arguments)
{
    g_autoptr(GVariant) row = g_variant_get_child_value(arguments, 0);

    if (watch->events->recorded != NULL)
        watch->events->recorded(row, watch->data);
}

static void on_signal(GDBusConnection *bus, const char *sender, const char *path,
                      const char *interface, const char *name, GVariant *arguments, gpointer data)
{
    static const struct {
        const char *name;
        const char *type;
        void (*handle)(AcdWatch *watch, const char *path, GVariant *arguments);
    } signals[] = {
        {"PropertiesChanged", "(sa{sv}as)", on_properties_changed},
        {"InterfacesAdded", "(oa{sa{sv}})", on_interfaces_added},
        {"InterfacesRemoved", "(oas)", on_interfaces_removed},
        {"Recorded", "(a{sv})", on_recorded},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(signals); i++) {
        if (g_str_equal(name, signals[i].name) &&
            g_str_equal(g_variant_get_type_string(arguments), signals[i].type))
            signals[i].handle(data, path, arguments);
    }
}

static void on_objects(GObject *source, GAsyncResult *result, gpointer data)
{
    AcdWatch *watch = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) objects = acd_client_finish(result, &error);
    g_autoptr(GPtrArray) calls = NULL;

    if (objects == NULL) {
        /* A service that went away is reported by the bus. */
        if (!g_error_matches(error, ACD_CLI_ERROR, ACD_CLI_ERROR_NO_SERVICE))
            watch->events->failed(error, watch->data);
        return;
    }
    calls = acd_call_views_from_objects(objects);
    for (guint i = 0; i < calls->len; i++) {
        const AcdCallView *call = calls->pdata[i];

        update_call(watch, call->path, call->properties);
    }
}

void acd_watch_read(AcdWatch *watch)
{
    AcdRequest request = acd_request_objects();

    request.never_prompt = TRUE;
    acd_client_begin(&request, on_objects, watch);
}

static void on_owner_changed(GDBusConnection *bus, const char *sender, const char *path,
                             const char *interface, const char *name, GVariant *arguments,
                             gpointer data)
{
    AcdWatch *watch = data;
    const char *old_owner;
    const char *new_owner;

    if (g_strcmp0(sender, ACD_DBUS_NAME) != 0)
        return;
    g_variant_get(arguments, "(&s&s&s)", NULL, &old_owner, &new_owner);
    if (*old_owner != '\0') {
        g_hash_table_remove_all(watch->calls);
        watch->events->service_changed(FALSE, watch->data);
    }
    if (*new_owner != '\0') {
        acd_watch_read(watch);
        watch->events->service_changed(TRUE, watch->data);
    }
}

static void on_closed(GDBusConnection *bus, gboolean vanished, GError *cause, gpointer data)
{
    const AcdWatch *watch = data;
    g_autoptr(GError) error =
        g_error_new_literal(ACD_CLI_ERROR, ACD_CLI_ERROR_NO_SERVICE, "The system bus went away.");

    watch->events->failed(error, watch->data);
}

AcdWatch *acd_watch_new(const AcdWatchEvents *events, gpointer data, GError **error)
{
    GDBusConnection *bus = acd_client_bus(error);
    AcdWatch *watch;

    if (bus == NULL)
        return NULL;
    watch = g_new0(AcdWatch, 1);
    watch->events = events;
    watch->data = data;
    watch->bus = bus;
    watch->calls =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)acd_call_view_free);
    watch->service_subscription =
        g_dbus_connection_signal_subscribe(bus, ACD_BUS_NAME, NULL, NULL, NULL, NULL,
                                           G_DBUS_SIGNAL_FLAGS_NONE, on_signal, watch, NULL);
    watch->owner_subscription = g_dbus_connection_signal_subscribe(
        bus, ACD_DBUS_NAME, ACD_DBUS_NAME, "NameOwnerChanged", NULL, ACD_BUS_NAME,
        G_DBUS_SIGNAL_FLAGS_NONE, on_owner_changed, watch, NULL);
    watch->closed_handler = g_signal_connect(bus, "closed", G_CALLBACK(on_closed), watch);
    return watch;
}

void acd_watch_free(AcdWatch *watch)
{
    g_dbus_connection_signal_unsubscribe(watch->bus, watch->service_subscription);
    g_dbus_connection_signal_unsubscribe(watch->bus, watch->owner_subscription);
    g_signal_handler_disconnect(watch->bus, watch->closed_handler);
    g_hash_table_unref(watch->calls);
    g_free(watch);
}
