#include "cli/call.h"
#include "cli/client.h"
#include "cli/command.h"
#include "cli/manager.h"
#include "cli/ssac.h"
#include "common/text.h"

static void print_json(GVariant *manager, GPtrArray *calls, GVariant *waiting)
{
    g_autoptr(JsonObject) value = acd_manager_to_json(manager);
    JsonArray *call_list = json_array_new();
    JsonArray *waiting_list = json_array_new();

    for (guint i = 0; i < calls->len; i++)
        json_array_add_object_element(call_list, acd_call_view_to_json(calls->pdata[i]));
    for (gsize i = 0; i < g_variant_n_children(waiting); i++) {
        g_autoptr(GVariant) standing = g_variant_get_child_value(waiting, i);

        json_array_add_object_element(waiting_list,
                                      acd_json_from_record(standing, acd_standing_fields));
    }
    json_object_set_array_member(value, "calls", call_list);
    json_object_set_array_member(value, "waiting", waiting_list);
    acd_json_print(value);
}

static void print_calls(GPtrArray *calls)
{
    if (calls->len == 0)
        acd_term_field(ACD_DOT_IDLE, "Calls", "none");
    for (guint i = 0; i < calls->len; i++) {
        g_autofree char *summary = acd_call_view_summary(calls->pdata[i]);

        acd_term_field(acd_call_view_dot(calls->pdata[i]), "Call", "%s", summary);
    }
}

static void print_waiting(GVariant *waiting)
{
    if (g_variant_n_children(waiting) == 0)
        acd_term_field(ACD_DOT_IDLE, "Waiting", "none");
    for (gsize i = 0; i < g_variant_n_children(waiting); i++) {
        g_autoptr(GVariant) standing = g_variant_get_child_value(waiting, i);
        g_autofree char *wait = acd_text_duration(acd_record_number(standing, "wait_ms"));
        g_autofree char *cause = acd_record_cause(standing);

        acd_term_field(ACD_DOT_WAIT, "Waiting", "%s for %s%s%s, %d of %d repeats used",
                       acd_record_text(standing, "number"), wait, *cause != '\0' ? " after " : "",
                       cause, (int)acd_record_number(standing, "repeats"),
                       (int)acd_record_number(standing, "repeat_limit"));
    }
}

static void print_access_barring(void)
{
    const AcdRequest request = {.method = "GetSsac", .reply_type = "(a{sv})"};
    g_autoptr(GVariant) state = acd_client_call(&request, NULL);

    if (state != NULL)
        acd_ssac_print_barred(state);
}

static AcdExit run(char **arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) manager = acd_client_manager(&error);
    g_autoptr(GPtrArray) calls = manager != NULL ? acd_call_views_fetch_live(&error) : NULL;
    g_autoptr(GVariant) waiting = calls != NULL ? acd_client_list("ListWaiting", &error) : NULL;

    if (waiting == NULL)
        return acd_fail(error);
    if (acd_json_wanted()) {
        print_json(manager, calls, waiting);
    } else {
        acd_manager_print(manager);
        print_access_barring();
        print_calls(calls);
        print_waiting(waiting);
    }
    return ACD_EXIT_DONE;
}

const AcdCommand acd_command_status = {
    .name = "status",
    .arguments = "",
    .summary = "Show the modem, live calls and waiting numbers",
    .details = "Exits 0 whenever the service answers, whatever state the modem is in.\n\n"
               "Example:\n"
               "  autocallctl status --json | jq -r .modem.state",
    .run = run,
};
