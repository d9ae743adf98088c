#include "cli/client.h"

#include "cli/failure.h"
#include "common/await.h"

#define UNATTENDED_TIMEOUT_MS 10000

static GDBusConnection *bus;

GDBusConnection *acd_client_bus(GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (bus != NULL)
        return bus;
    acd_error_quark();
    bus = g_bus_get_sync(G_BUS_TYPE_SYSTEM, NULL, &cause);
    if (bus == NULL) {
        g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_NO_SERVICE,
                    "Cannot reach autocalld, because the system bus is not there (%s). Start "
                    "D-Bus, or correct DBUS_SYSTEM_BUS_ADDRESS.",
                    cause->message);
        return NULL;
    }
    g_dbus_connection_set_exit_on_close(bus, FALSE);
    return bus;
}

static gboolean is_bus_error(const GError *error, GDBusError code)
{
    return g_error_matches(error, G_DBUS_ERROR, (int)code);
}

static gboolean is_not_running(const GError *error)
{
    g_autofree char *name = g_dbus_error_get_remote_error(error);

    /* The last two are a failed activation. */
    return is_bus_error(error, G_DBUS_ERROR_SERVICE_UNKNOWN) ||
           is_bus_error(error, G_DBUS_ERROR_NAME_HAS_NO_OWNER) ||
           (name != NULL && (g_str_has_prefix(name, "org.freedesktop.DBus.Error.Spawn.") ||
                             g_str_has_prefix(name, "org.freedesktop.systemd1.")));
}

static gboolean is_cut_off(const GError *error)
{
    return is_bus_error(error, G_DBUS_ERROR_NO_REPLY) ||
           is_bus_error(error, G_DBUS_ERROR_TIMED_OUT) ||
           g_error_matches(error, G_IO_ERROR, G_IO_ERROR_TIMED_OUT) ||
           g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CLOSED);
}

static GError *reword(GError *cause)
{
    if (is_not_running(cause))
        return g_error_new_literal(ACD_CLI_ERROR, ACD_CLI_ERROR_NO_SERVICE,
                                   "autocalld is not running. Start it with 'systemctl start "
                                   "autocalld'; 'journalctl -u autocalld' says why it stopped.");
    if (is_cut_off(cause))
        return g_error_new_literal(ACD_CLI_ERROR, ACD_CLI_ERROR_NO_SERVICE,
                                   "autocalld did not answer. See 'systemctl status autocalld'.");
    g_dbus_error_strip_remote_error(cause);
    if (is_bus_error(cause, G_DBUS_ERROR_ACCESS_DENIED))
        return g_error_new_literal(ACD_ERROR, ACD_ERROR_NOT_AUTHORIZED, cause->message);
    if (is_bus_error(cause, G_DBUS_ERROR_INVALID_ARGS))
        return g_error_new_literal(ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE, cause->message);
    return g_error_copy(cause);
}

static GDBusCallFlags flags_of(const AcdRequest *request)
{
    if (request->unattended)
        return G_DBUS_CALL_FLAGS_NO_AUTO_START;
    return request->never_prompt ? G_DBUS_CALL_FLAGS_NONE
                                 : G_DBUS_CALL_FLAGS_ALLOW_INTERACTIVE_AUTHORIZATION;
}

void acd_client_begin(const AcdRequest *request, GAsyncReadyCallback callback, gpointer data)
{
    g_dbus_connection_call(
        bus, ACD_BUS_NAME, request->path != NULL ? request->path : ACD_ROOT_PATH,
        request->interface != NULL ? request->interface : ACD_MANAGER_INTERFACE, request->method,
        request->arguments, G_VARIANT_TYPE(request->reply_type), flags_of(request),
        request->unattended ? UNATTENDED_TIMEOUT_MS : G_MAXINT, NULL, callback, data);
}

GVariant *acd_client_finish(GAsyncResult *result, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(GVariant) reply = g_dbus_connection_call_finish(bus, result, &cause);

    if (reply == NULL) {
        g_propagate_error(error, reword(cause));
        return NULL;
    }
    if (g_variant_n_children(reply) == 0)
        return g_steal_pointer(&reply);
    return g_variant_get_child_value(reply, 0);
}

GVariant *acd_client_call(const AcdRequest *request, GError **error)
{
    g_autoptr(GMainContext) context = g_main_context_new();
    g_autoptr(GAsyncResult) result = NULL;

    if (acd_client_bus(error) == NULL) {
        if (request->arguments != NULL)
            g_variant_unref(request->arguments);
        return NULL;
    }
    g_main_context_push_thread_default(context);
    acd_client_begin(request, acd_keep_result, &result);
    while (result == NULL)
        g_main_context_iteration(context, TRUE);
    g_main_context_pop_thread_default(context);
    return acd_client_finish(result, error);
}

AcdRequest acd_request_properties(const char *path, const char *interface)
{
    return (AcdRequest){
        .path = path,
        .interface = ACD_PROPERTIES_INTERFACE,
        .method = "GetAll",
        .arguments = g_variant_new("(s)", interface),
        .reply_type = "(a{sv})",
    };
}

AcdRequest acd_request_objects(void)
{
    return (AcdRequest){
        .interface = ACD_OBJECT_MANAGER_INTERFACE,
        .method = "GetManagedObjects",
        .reply_type = "(a{oa{sa{sv}}})",
    };
}

AcdRequest acd_request_hangup(const char *path)
{
    return (AcdRequest){
        .path = path,
        .interface = ACD_CALL_INTERFACE,
        .method = "Hangup",
        .reply_type = "()",
    };
}

GVariant *acd_client_manager(GError **error)
{
    const AcdRequest request = acd_request_properties(ACD_ROOT_PATH, ACD_MANAGER_INTERFACE);

    return acd_client_call(&request, error);
}

GVariant *acd_client_explain(const char *number, GError **error)
{
    const AcdRequest request = {
        .method = "Explain",
        .arguments = g_variant_new("(s)", number),
        .reply_type = "(a{sv})",
    };

    return acd_client_call(&request, error);
}

GVariant *acd_client_list(const char *method, GError **error)
{
    const AcdRequest request = {.method = method, .reply_type = "(aa{sv})"};

    return acd_client_call(&request, error);
}

GVariant *acd_client_history(GVariantDict *filter, GError **error)
{
    const AcdRequest request = {
        .method = "GetHistory",
        .arguments = g_variant_new("(@a{sv})", g_variant_dict_end(filter)),
        .reply_type = "(aa{sv})",
    };

    return acd_client_call(&request, error);
}
