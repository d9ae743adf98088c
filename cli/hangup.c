#include "cli/call.h"
#include "cli/client.h"
#include "cli/command.h"

static gboolean all;

static const GOptionEntry options[] = {
    {"all", 0, 0, G_OPTION_ARG_NONE, &all, "Every call and series", NULL},
    {0},
};

/* "3", "call/3" or the object path. */
static gboolean has_id(const AcdCallView *call, gconstpointer target)
{
    g_autofree char *suffix = g_strconcat("/", target, NULL);

    return g_str_equal(call->path, target) || g_str_has_suffix(call->path, suffix);
}

static gboolean is_listed(const AcdCallView *call, gconstpointer paths)
{
    return g_strv_contains(paths, call->path);
}

static GPtrArray *matching(GPtrArray *calls,
                           gboolean (*matches)(const AcdCallView *, gconstpointer),
                           gconstpointer target)
{
    GPtrArray *found = g_ptr_array_new();

    for (guint i = 0; i < calls->len; i++) {
        if (matches(calls->pdata[i], target))
            g_ptr_array_add(found, calls->pdata[i]);
    }
    return found;
}

/* Digits may be a short number or an id. The number wins, as "call/3" can name the other. */
static GPtrArray *choose_named(GPtrArray *calls, const char *target, GError **error)
{
    const gboolean is_id = g_regex_match_simple("^(" ACD_ROOT_PATH "/)?call/\\d+$", target, 0, 0);
    g_autoptr(GPtrArray) by_id = matching(calls, has_id, target);
    g_autoptr(GError) cause = NULL;
    g_autoptr(GVariant) standing = is_id ? NULL : acd_client_explain(target, &cause);
    const char *name = standing != NULL ? acd_record_text(standing, "number") : target;
    g_autofree const char **paths = NULL;

    if (standing != NULL && g_variant_lookup(standing, "calls", "^a&o", &paths)) {
        g_autoptr(GPtrArray) by_number = matching(calls, is_listed, (gconstpointer)paths);

        if (by_number->len > 0)
            return g_steal_pointer(&by_number);
    }
    if (by_id->len > 0)
        return g_steal_pointer(&by_id);
    if (cause != NULL)
        g_propagate_error(error, g_steal_pointer(&cause));
    else
        g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_NO_CALL,
                    "No call matches %s. 'autocallctl status' lists the calls.", name);
    return NULL;
}

static GPtrArray *choose_only(GPtrArray *calls, GError **error)
{
    g_autoptr(GString) list = g_string_new(NULL);

    if (all || calls->len == 1)
        return g_ptr_array_ref(calls);
    if (calls->len == 0) {
        g_set_error_literal(error, ACD_CLI_ERROR, ACD_CLI_ERROR_NO_CALL,
                            "There is no call to hang up.");
        return NULL;
    }
    for (guint i = 0; i < calls->len; i++)
        g_string_append_printf(list, "%scall/%" G_GUINT64_FORMAT " %s", i > 0 ? ", " : "",
                               acd_call_view_id(calls->pdata[i]),
                               acd_call_view_text(calls->pdata[i], "Number"));
    g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                "There are %u calls (%s). Name one, or give --all.", calls->len, list->str);
    return NULL;
}

static gboolean hang_up(const AcdCallView *call, AcdJsonList *list, GError **error)
{
    const AcdRequest request = acd_request_hangup(call->path);
    g_autoptr(GVariant) reply = acd_client_call(&request, error);
    g_autoptr(JsonObject) element = acd_call_view_to_json(call);

    if (reply == NULL)
        return FALSE;
    if (acd_json_wanted())
        acd_json_list_add(list, element);
    else
        acd_term_line(ACD_DOT_IDLE, "Hung up call/%" G_GUINT64_FORMAT " %s", acd_call_view_id(call),
                      acd_call_view_text(call, "Number"));
    return TRUE;
}

/* One call that may not be ended does not spare the others. */
static AcdExit hang_up_each(GPtrArray *calls)
{
    g_autoptr(GError) error = NULL;
    AcdJsonList list = {0};

    /* Waiting series first, or one would dial as soon as the line came free. */
    for (int waiting = TRUE; waiting >= FALSE; waiting--) {
        for (guint i = 0; i < calls->len; i++) {
            if (acd_call_view_is(calls->pdata[i], "State", "waiting") == waiting)
                hang_up(calls->pdata[i], &list, error == NULL ? &error : NULL);
        }
    }
    if (error != NULL && !list.begun)
        return acd_fail(error);
    if (acd_json_wanted())
        acd_json_list_end(&list);
    else if (calls->len == 0)
        acd_term_line(ACD_DOT_IDLE, "There are no calls.");
    return error != NULL ? acd_fail_late(error) : ACD_EXIT_DONE;
}

static AcdExit run(char **arguments)
{
    const char *target = arguments[0];
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) calls = NULL;
    g_autoptr(GPtrArray) chosen = NULL;

    if (all && target != NULL)
        return acd_fail_as(ACD_CLI_ERROR_USAGE, "'hangup' takes either one call or --all.");
    calls = acd_call_views_fetch_live(&error);
    if (calls != NULL)
        chosen = target != NULL ? choose_named(calls, target, &error) : choose_only(calls, &error);
    return chosen != NULL ? hang_up_each(chosen) : acd_fail(error);
}

const AcdCommand acd_command_hangup = {
    .name = "hangup",
    .arguments = "[NUMBER | call/ID]",
    .summary = "End a call or a series",
    .details = "With no argument, ends the only call. 'autocallctl status' shows the ids.\n"
               "Hanging up before answer counts as a failed attempt.\n\n"
               "Example:\n"
               "  autocallctl hangup +441632960001",
    .options = options,
    .max_arguments = 1,
    .run = run,
};
