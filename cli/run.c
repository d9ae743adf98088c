#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"
#include "cli/refusal.h"
#include "cli/wrapped.h"
#include "daemon/policy/cause.h"
#include "daemon/policy/emergency.h"

static gboolean manual;

static const GOptionEntry options[] = {
    {"manual", 0, 0, G_OPTION_ARG_NONE, &manual, "A person asked for this call", NULL},
    {0},
};

static char *acquire(const char *number, GError **error)
{
    const AcdRequest request = {
        .method = "Acquire",
        .arguments = g_variant_new_parsed("(%s, {'manual': <%b>})", number, manual),
        .reply_type = "(o)",
        .never_prompt = TRUE,
    };
    g_autoptr(GVariant) path = acd_client_call(&request, error);

    return path != NULL ? g_variant_dup_string(path, NULL) : NULL;
}

static void report(const char *permit, const AcdOutcome *outcome)
{
    const gboolean sent = outcome->kind != ACD_OUTCOME_NOT_SENT;
    const AcdRequest request = {
        .path = permit,
        .interface = ACD_PERMIT_INTERFACE,
        .method = sent ? "Report" : "ReportNotSent",
        .arguments =
            sent ? g_variant_new("(bu)", outcome->kind == ACD_OUTCOME_ANSWERED, outcome->cause)
                 : NULL,
        .reply_type = "()",
        .never_prompt = TRUE,
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply = acd_client_call(&request, &error);

    if (reply == NULL)
        acd_term_complain("The result was not taken, so the attempt counts as failed: %s",
                          error->message);
}

typedef struct {
    AcdWrapped *wrapped;
    /* NULL once the service that gave it has gone: its successor uses the same paths again. */
    char *permit;
} Holding;

static void on_permit_changed(GDBusConnection *bus, const char *sender, const char *path,
                              const char *interface, const char *name, GVariant *parameters,
                              gpointer data)
{
    const Holding *holding = data;
    g_autoptr(GVariant) changes = g_variant_get_child_value(parameters, 1);

    if (holding->permit != NULL && g_str_equal(acd_record_text(changes, "State"), "ended"))
        acd_wrapped_terminate(holding->wrapped);
}

static void on_service_gone(GDBusConnection *bus, const char *name, gpointer data)
{
    Holding *holding = data;

    if (holding->permit != NULL)
        acd_term_complain("autocalld has stopped, so it will count this attempt as failed.");
    g_clear_pointer(&holding->permit, g_free);
}

/* The command is ended if the permit is withdrawn, as 'autocallctl hangup' does. Takes permit. */
static AcdOutcome hold(AcdWrapped *wrapped, char *permit)
{
    GDBusConnection *bus = acd_client_bus(NULL);
    Holding holding = {wrapped, permit};
    const guint changes = g_dbus_connection_signal_subscribe(
        bus, ACD_BUS_NAME, ACD_PROPERTIES_INTERFACE, "PropertiesChanged", permit,
        ACD_CALL_INTERFACE, G_DBUS_SIGNAL_FLAGS_NONE, on_permit_changed, &holding, NULL);
    const guint watch = g_bus_watch_name_on_connection(
        bus, ACD_BUS_NAME, G_BUS_NAME_WATCHER_FLAGS_NONE, NULL, on_service_gone, &holding, NULL);
    const AcdOutcome outcome = acd_wrapped_finish(wrapped);

    g_bus_unwatch_name(watch);
    g_dbus_connection_signal_unsubscribe(bus, changes);
    if (holding.permit != NULL)
        report(holding.permit, &outcome);
    g_free(holding.permit);
    return outcome;
}

static AcdExit conclude(JsonObject *value, const AcdOutcome *outcome)
{
    static const struct {
        const char *word;
        AcdExit status;
    } results[] = {
        [ACD_OUTCOME_ANSWERED] = {"answered", ACD_EXIT_DONE},
        [ACD_OUTCOME_FAILED] = {"failed", ACD_EXIT_CALL_FAILED},
        [ACD_OUTCOME_NOT_SENT] = {"not-sent", ACD_EXIT_UNAVAILABLE},
    };
    const char *word = results[outcome->kind].word;
    g_autofree char *cause = acd_phrase_cause(outcome->cause, acd_cause_name(outcome->cause), "");

    acd_json_set_text(value, "result", word);
    acd_json_set_text(value, "cause_name", acd_cause_name(outcome->cause));
    json_object_set_int_member(value, "exit_status", outcome->exit_status);
    if (outcome->cause != ACD_CAUSE_NONE)
        json_object_set_int_member(value, "cause", outcome->cause);
    if (acd_json_wanted())
        acd_json_print(value);
    else if (outcome->kind != ACD_OUTCOME_ANSWERED)
        acd_term_complain("%s%s%s; the command exited with %d.", word, *cause != '\0' ? ": " : "",
                          cause, outcome->exit_status);
    return results[outcome->kind].status;
}

static gboolean is_emergency_everywhere(const char *text)
{
    AcdNumber number;

    return acd_number_parse(text, &number, NULL) &&
           acd_emergency_classify(&number, NULL, NULL) != ACD_EMERGENCY_NO;
}

static JsonObject *begin_value(const char *number)
{
    static const AcdField fields[] = {
        {"result", ACD_FIELD_TEXT, NULL},
        {"cause", ACD_FIELD_CODE, NULL},
        {"cause_name", ACD_FIELD_TEXT, NULL},
        {"exit_status", ACD_FIELD_OPTIONAL, NULL},
        {0},
    };
    JsonObject *value = acd_json_from_record(NULL, fields);
    AcdNumber parsed;

    /* Not as typed, which may hold a PIN. */
    acd_json_set_text(value, "number", acd_number_parse(number, &parsed, NULL) ? parsed.id : NULL);
    return value;
}

static AcdExit run(char **arguments)
{
    const char *number = arguments[0];
    g_autofree char *program = g_find_program_in_path(arguments[1]);
    g_autoptr(JsonObject) value = begin_value(number);
    g_autoptr(GError) error = NULL;
    g_autofree char *permit = NULL;
    /* Such a call does not wait for the service, which may be away or stuck. */
    const gboolean urgent = is_emergency_everywhere(number);

    if (program == NULL)
        return acd_fail_as(ACD_CLI_ERROR_USAGE,
                           "Cannot run '%s': it is not an executable file, nor one on PATH.",
                           arguments[1]);
    if (!urgent && (permit = acquire(number, &error)) == NULL)
        return acd_fail_refused(value, number, error);

    AcdWrapped *wrapped = acd_wrapped_start(arguments + 1, number, acd_json_wanted(), &error);

    if (wrapped == NULL) {
        if (permit != NULL)
            report(permit, &(AcdOutcome){.kind = ACD_OUTCOME_NOT_SENT});
        return acd_fail_with(value, error);
    }
    if (urgent && (permit = acquire(number, &error)) == NULL)
        acd_term_complain("The emergency call goes ahead, unrecorded: %s", error->message);

    const AcdOutcome outcome =
        permit != NULL ? hold(wrapped, g_steal_pointer(&permit)) : acd_wrapped_finish(wrapped);

    return conclude(value, &outcome);
}

const AcdCommand acd_command_run = {
    .name = "run",
    .arguments = "NUMBER -- COMMAND…",
    .summary = "Run a dialer that has its own line, under a permit",
    .details = "COMMAND runs only if the rules allow a call to NUMBER now, and makes one attempt.\n"
               "Exit 0 means answered. Before any other exit it may write the TS 24.008 cause,\n"
               "or not-sent, to the file that $AUTOCALL_CAUSE_FILE names.\n\n"
               "Example:\n"
               "  autocallctl run +441632960001 -- \\\n"
               "    sh -c 'my-dialer \"$AUTOCALL_NUMBER\" || { echo 17 >\"$AUTOCALL_CAUSE_FILE\"; "
               "exit 1; }'",
    .options = options,
    .min_arguments = 2,
    .max_arguments = G_MAXUINT,
    .run = run,
};
