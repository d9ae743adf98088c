#include "daemon/modem/mm/objects.h"

static void fetch(GTask *task);

static gboolean has_properties(GDBusProxy *proxy, GVariant *properties)
{
    GVariantIter iter;
    const char *name = NULL;
    GVariant *value = NULL;
    gboolean same = TRUE;

    g_variant_iter_init(&iter, properties);
    while (g_variant_iter_loop(&iter, "{&sv}", &name, &value)) {
        g_autoptr(GVariant) cached = g_dbus_proxy_get_cached_property(proxy, name);

        same = same && cached != NULL && g_variant_equal(cached, value);
    }
    return same;
}

static gboolean has_interfaces(GDBusObjectManager *manager, const char *path, GVariant *interfaces)
{
    GVariantIter iter;
    const char *name = NULL;
    GVariant *properties = NULL;
    gboolean same = TRUE;

    g_variant_iter_init(&iter, interfaces);
    while (g_variant_iter_loop(&iter, "{&s@a{sv}}", &name, &properties)) {
        g_autoptr(GDBusInterface) proxy = g_dbus_object_manager_get_interface(manager, path, name);

        same = same && proxy != NULL && has_properties(G_DBUS_PROXY(proxy), properties);
    }
    return same;
}

static gboolean is_up_to_date(GDBusObjectManager *manager, GVariant *reply)
{
    g_autoptr(GVariant) objects = g_variant_get_child_value(reply, 0);
    GList *known = g_dbus_object_manager_get_objects(manager);
    gboolean same = g_list_length(known) == g_variant_n_children(objects);
    GVariantIter iter;
    const char *path = NULL;
    GVariant *interfaces = NULL;

    g_list_free_full(known, g_object_unref);
    g_variant_iter_init(&iter, objects);
    while (g_variant_iter_loop(&iter, "{&o@a{sa{sv}}}", &path, &interfaces))
        same = same && has_interfaces(manager, path, interfaces);
    return same;
}

static void on_second_look(GObject *bus, GAsyncResult *result, gpointer data)
{
    g_autoptr(GTask) task = data;
    GError *error = NULL;
    g_autoptr(GVariant) reply =
        g_dbus_connection_call_finish(G_DBUS_CONNECTION(bus), result, &error);
    GDBusObjectManager *manager = g_task_get_task_data(task);

    if (reply == NULL)
        g_task_return_error(task, error);
    else if (is_up_to_date(manager, reply))
        g_task_return_pointer(task, g_object_ref(manager), g_object_unref);
    else
        fetch(g_steal_pointer(&task));
}

static void on_fetched(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(GTask) task = data;
    GError *error = NULL;
    MMManager *manager = mm_manager_new_finish(result, &error);

    if (manager == NULL) {
        g_task_return_error(task, error);
        return;
    }
    g_task_set_task_data(task, manager, g_object_unref);
    g_dbus_connection_call(g_task_get_source_object(task), MM_DBUS_SERVICE, MM_DBUS_PATH,
                           "org.freedesktop.DBus.ObjectManager", "GetManagedObjects", NULL,
                           G_VARIANT_TYPE("(a{oa{sa{sv}}})"), G_DBUS_CALL_FLAGS_NO_AUTO_START, -1,
                           g_task_get_cancellable(task), on_second_look, g_object_ref(task));
}

/* Takes the task. */
static void fetch(GTask *task)
{
    mm_manager_new(g_task_get_source_object(task),
                   G_DBUS_OBJECT_MANAGER_CLIENT_FLAGS_DO_NOT_AUTO_START,
                   g_task_get_cancellable(task), on_fetched, task);
}

void acd_mm_objects_fetch(GDBusConnection *bus, GCancellable *cancellable,
                          GAsyncReadyCallback callback, gpointer data)
{
    fetch(g_task_new(bus, cancellable, callback, data));
}

MMManager *acd_mm_objects_finish(GAsyncResult *result, GError **error)
{
    return g_task_propagate_pointer(G_TASK(result), error);
}
