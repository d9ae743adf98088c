/* Calls to the service on a stage's bus. */
#include "sim/conformance/stage-private.h"

#include "common/await.h"
#include "dbus/names.h"

#define READY_POLL_MS 50

static gboolean has_result(gpointer place)
{
    return *(GAsyncResult **)place != NULL;
}

/* Not a blocking call, since the modem lives on this main context. */
static GVariant *call_service(AcdStage *stage, const char *path, const char *interface,
                              const char *method, GVariant *parameters, GError **error)
{
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autoptr(GAsyncResult) result = NULL;

    g_dbus_connection_call(stage->bus, ACD_BUS_NAME, path, interface, method, parameters, NULL,
                           G_DBUS_CALL_FLAGS_NO_AUTO_START, G_MAXINT, cancellable, acd_keep_result,
                           (gpointer)&result);
    if (!acd_stage_wait(stage, has_result, (gpointer)&result, acd_stage_patience(stage))) {
        acd_stage_halt(stage, "the service did not answer %s", method);
        g_cancellable_cancel(cancellable);
    }
    while (!result)
        g_main_context_iteration(NULL, TRUE);
    return g_dbus_connection_call_finish(stage->bus, result, error);
}

GVariant *acd_stage_call(AcdStage *stage, const char *path, const char *interface,
                         const char *method, GVariant *parameters, GError **error)
{
    g_autoptr(GError) failure = NULL;
    GVariant *reply = call_service(stage, path, interface, method, parameters, &failure);

    if (reply)
        return reply;

    g_autofree char *name = g_dbus_error_get_remote_error(failure);

    g_dbus_error_strip_remote_error(failure);
    if (!name || !g_str_has_prefix(name, ACD_BUS_NAME ".Error."))
        acd_stage_halt(stage, "%s failed: %s", method, failure->message);
    g_propagate_error(error, g_steal_pointer(&failure));
    return NULL;
}

gboolean acd_stage_command(AcdStage *stage, const char *method, GVariant *parameters)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply =
        acd_stage_call(stage, ACD_ROOT_PATH, ACD_MANAGER_INTERFACE, method, parameters, &error);

    return reply || acd_stage_halt(stage, "%s was refused: %s", method, error->message);
}

gboolean acd_stage_await_property(AcdStage *stage, const char *name, const char *wanted)
{
    const gint64 deadline = acd_sim_now() + acd_stage_patience(stage);

    do {
        g_autoptr(GVariant) reply =
            call_service(stage, ACD_ROOT_PATH, ACD_PROPERTIES_INTERFACE, "Get",
                         g_variant_new("(ss)", ACD_MANAGER_INTERFACE, name), NULL);
        g_autoptr(GVariant) expected =
            g_variant_ref_sink(g_variant_new("(v)", g_variant_new_string(wanted)));

        if (reply && g_variant_equal(reply, expected))
            return TRUE;
    } while (acd_sim_now() < deadline &&
             acd_stage_sleep(stage, READY_POLL_MS * G_TIME_SPAN_MILLISECOND * stage->speed));
    return acd_stage_halt(stage, "the service's %s did not become %s", name, wanted);
}
