/* Reload, which answers with what came of it. */
#include "daemon/bus/manager-private.h"

typedef struct {
    const AcdGate *gate;
    GDBusMethodInvocation *invocation;
} Request;

static void on_reloaded(AcdReloadResult result, gpointer data)
{
    g_autofree Request *request = data;

    if (result == ACD_RELOAD_STOPPED) {
        g_dbus_method_invocation_return_error_literal(
            request->invocation, ACD_ERROR, ACD_ERROR_WRONG_STATE, "the service is stopping");
        return;
    }

    const GPtrArray *problems = acd_gate_config(request->gate)->problems;
    const char *bad_rules = acd_rule_file_problem(acd_gate_rule_file(request->gate));

    if (result == ACD_RELOAD_APPLIED && bad_rules == NULL) {
        GVariant *notes =
            g_variant_new_strv((const char *const *)problems->pdata, (gssize)problems->len);

        g_dbus_method_invocation_return_value(request->invocation, g_variant_new("(@as)", notes));
        return;
    }

    g_autoptr(GString) lines = g_string_new(NULL);

    for (guint i = 0; i < problems->len; i++)
        g_string_append_printf(lines, "%s\n", (const char *)problems->pdata[i]);
    if (result == ACD_RELOAD_APPLIED)
        g_string_append_printf(lines,
                               "%s\nthe configuration was reloaded, but not the rule "
                               "document; mend it",
                               bad_rules);

    g_autofree char *message = g_utf8_make_valid(g_strchomp(lines->str), -1);

    g_dbus_method_invocation_return_error_literal(request->invocation, ACD_ERROR,
                                                  ACD_ERROR_BAD_FILE, message);
}

void acd_manager_reload(gpointer data, const AcdInvocation *invocation)
{
    const AcdManager *manager = data;
    const Request request = {manager->gate, invocation->invocation};

    acd_reload_request(manager->reload, on_reloaded, g_memdup2(&request, sizeof request));
}
