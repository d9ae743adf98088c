#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"

static gboolean all;

static const GOptionEntry options[] = {
    {"all", 0, 0, G_OPTION_ARG_NONE, &all, "Every number, and a damaged store", NULL},
    {0},
};

static AcdExit reset_all(void)
{
    const AcdRequest request = {.method = "ResetAll", .reply_type = "()"};
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) manager = acd_client_manager(&error);
    g_autoptr(GVariant) reply = manager != NULL ? acd_client_call(&request, &error) : NULL;
    g_autoptr(JsonObject) value = json_object_new();
    gboolean damaged;
    gint64 count;

    if (reply == NULL)
        return acd_fail(error);
    count = acd_record_number(manager, "BlacklistCount");
    damaged = g_str_equal(acd_record_text(manager, "StorageState"), "damaged");
    json_object_set_boolean_member(value, "all", TRUE);
    json_object_set_int_member(value, "blacklisted", count);
    json_object_set_boolean_member(value, "new_store", damaged);
    if (acd_json_wanted())
        acd_json_print(value);
    else if (damaged)
        acd_term_line(ACD_DOT_GOOD, "Set the damaged store aside and started a new one.");
    else
        acd_term_line(ACD_DOT_GOOD, "Cleared %d blacklist %s and every counter.", (int)count,
                      count == 1 ? "entry" : "entries");
    return ACD_EXIT_DONE;
}

static void report(GVariant *before, AcdJsonList *list)
{
    const char *number = acd_record_text(before, "number");
    const int failures = (int)acd_record_number(before, "failures");
    const gboolean blacklisted = acd_record_flag(before, "blacklisted");
    const gboolean cleared =
        blacklisted || failures > 0 || acd_record_number(before, "wait_ms") > 0;

    if (acd_json_wanted()) {
        g_autoptr(JsonObject) element = json_object_new();

        acd_json_set_text(element, "number", number);
        json_object_set_boolean_member(element, "cleared", cleared);
        json_object_set_boolean_member(element, "blacklisted", blacklisted);
        json_object_set_int_member(element, "failures", failures);
        acd_json_list_add(list, element);
    } else if (blacklisted) {
        acd_term_line(ACD_DOT_GOOD, "%s: cleared its blacklist entry and counter", number);
    } else if (cleared) {
        acd_term_line(ACD_DOT_GOOD, "%s: cleared its counter of %d failed %s", number, failures,
                      failures == 1 ? "attempt" : "attempts");
    } else {
        acd_term_line(ACD_DOT_IDLE, "%s: nothing to clear", number);
    }
}

static gboolean reset_one(const char *number, AcdJsonList *list, GError **error)
{
    /* Asked again, because an earlier argument may have been another spelling of this one. */
    g_autoptr(GVariant) before = acd_client_explain(number, error);
    g_autoptr(GVariant) reply = NULL;
    AcdRequest request = {.method = "Reset", .reply_type = "()"};

    if (before == NULL)
        return FALSE;
    request.arguments = g_variant_new("(s)", number);
    reply = acd_client_call(&request, error);
    if (reply != NULL)
        report(before, list);
    return reply != NULL;
}

static gboolean check_numbers(char **numbers, GError **error)
{
    for (guint i = 0; numbers[i] != NULL; i++) {
        g_autoptr(GVariant) standing = acd_client_explain(numbers[i], error);

        if (standing != NULL)
            continue;
        if (numbers[1] != NULL && g_error_matches(*error, ACD_ERROR, ACD_ERROR_INVALID_NUMBER))
            g_prefix_error(error, "Nothing was reset, because of argument %u: ", i + 1);
        return FALSE;
    }
    return TRUE;
}

static AcdExit reset_numbers(char **numbers)
{
    g_autoptr(GError) error = NULL;
    AcdJsonList list = {0};

    if (!check_numbers(numbers, &error))
        return acd_fail(error);
    while (*numbers != NULL && reset_one(*numbers, &list, &error))
        numbers++;
    if (error != NULL && !list.begun)
        return acd_fail(error);
    if (acd_json_wanted())
        acd_json_list_end(&list);
    return error != NULL ? acd_fail_late(error) : ACD_EXIT_DONE;
}

static AcdExit run(char **arguments)
{
    g_autoptr(GError) error = NULL;

    if (!acd_command_number_list(arguments, &error))
        return acd_fail(error);
    if (all == (arguments[0] != NULL))
        return acd_fail_as(ACD_CLI_ERROR_USAGE, "'reset' takes either numbers or --all.");
    return all ? reset_all() : reset_numbers(arguments);
}

const AcdCommand acd_command_reset = {
    .name = "reset",
    .arguments = "NUMBER…",
    .summary = "Clear numbers' blacklist entries and counters",
    .details = "If one number is bad, none is reset. The history records who did it.\n\n"
               "Example:\n"
               "  autocallctl reset +441632960001 '01632 960002'",
    .options = options,
    .max_arguments = G_MAXUINT,
    .run = run,
};
