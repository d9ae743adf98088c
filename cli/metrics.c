#include <sys/stat.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"
#include "cli/metrics-text.h"
#include "daemon/policy/ssac.h"

static char *output;

static const GOptionEntry options[] = {
    {"output", 'o', 0, G_OPTION_ARG_FILENAME, &output, "Replace FILE in one step", "FILE"},
    {0},
};

static void add_value(JsonObject *metrics, const char *name, const char *help, gint64 value)
{
    acd_metric_sample(acd_metric_add(metrics, name, help), (double)value, NULL);
}

static void add_states(JsonArray *samples, const char *const *states, const char *current)
{
    for (const char *const *state = states; *state != NULL; state++)
        acd_metric_sample(samples, g_str_equal(*state, current), "state", *state, NULL);
}

static void add_status(JsonObject *metrics, GVariant *manager)
{
    static const char *const modem[] = {"absent", "starting", "no-service", "ready", NULL};
    static const char *const store[] = {"loading", "ok", "failed", "damaged", "too-new", NULL};
    g_autofree const char **problems = acd_record_texts(manager, "Problems");

    acd_metric_sample(acd_metric_add(metrics, "info", "The version and the kind of modem."), 1,
                      "version", acd_record_text(manager, "Version"), "modem_type",
                      acd_record_text(manager, "ModemType"), NULL);
    add_states(acd_metric_add(metrics, "modem_state", "1 for the state that the modem is in."),
               modem, acd_record_text(manager, "ModemState"));
    add_value(metrics, "modem_roaming", "Whether the modem is roaming.",
              acd_record_flag(manager, "ModemRoaming"));
    add_states(acd_metric_add(metrics, "storage_state", "1 for the state that the store is in."),
               store, acd_record_text(manager, "StorageState"));
    add_value(metrics, "problems", "Problems that 'autocallctl status' lists.",
              g_strv_length((char **)problems));
    add_value(metrics, "blacklist_size", "Entries at which the blacklist is full.",
              acd_record_number(manager, "BlacklistSize"));
}

static void add_counts(JsonObject *metrics, GVariant *counters)
{
    static const struct {
        const char *key;
        const char *name;
        const char *help;
    } counts[] = {
        {"blacklisted", "blacklist_entries", "Numbers on the blacklist."},
        {"waiting", "waiting_numbers", "Numbers whose wait before a repeat is running."},
        {"calls", "calls", "Calls, permits and retry series that have not ended."},
        {"blacklistings", "blacklistings_total", "Times that a number was blacklisted."},
        {"resets", "resets_total", "Manual resets."},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(counts); i++) {
        g_autoptr(GVariant) known = g_variant_lookup_value(counters, counts[i].key, NULL);

        if (known != NULL)
            add_value(metrics, counts[i].name, counts[i].help,
                      acd_record_number(counters, counts[i].key));
    }
}

static void add_attempts(JsonObject *metrics, GVariant *counters)
{
    JsonArray *samples = acd_metric_add(metrics, "attempts_total", "Attempts by kind and result.");
    g_autoptr(GVariantIter) rows = NULL;
    const char *kind = NULL;
    const char *result = NULL;
    guint64 count = 0;

    if (!g_variant_lookup(counters, "attempts", "a(sst)", &rows))
        return;
    while (g_variant_iter_next(rows, "(&s&st)", &kind, &result, &count))
        acd_metric_sample(samples, (double)count, "kind", kind, "result", result, NULL);
}

static void add_refusals(JsonObject *metrics, GVariant *counters)
{
    JsonArray *samples = acd_metric_add(metrics, "refusals_total", "Refusals by reason.");
    g_autoptr(GVariantIter) rows = NULL;
    const char *reason = NULL;
    guint64 count = 0;

    if (!g_variant_lookup(counters, "refusals", "a{st}", &rows))
        return;
    while (g_variant_iter_next(rows, "{&st}", &reason, &count))
        acd_metric_sample(samples, (double)count, "reason", reason, NULL);
}

static void add_ssac(JsonObject *metrics, GVariant *ssac)
{
    JsonArray *factors = acd_metric_add(metrics, "ssac_factor_ratio",
                                        "The share of attempts that access barring lets pass.");
    JsonArray *waits =
        acd_metric_add(metrics, "ssac_wait_seconds", "What is left of the access barring timer.");

    for (AcdSsacService service = ACD_SSAC_VOICE; service < ACD_SSAC_SERVICES; service++) {
        const char *word = acd_ssac_service_word(service);
        g_autoptr(GVariant) record = g_variant_lookup_value(ssac, word, G_VARIANT_TYPE_VARDICT);
        AcdSsacValues values;
        const gboolean bars =
            acd_ssac_parse(acd_record_text(record, "factor"), acd_record_text(record, "time"),
                           acd_record_text(record, "special_ac"), &values, NULL);

        acd_metric_sample(factors, bars ? values.factor_percent / 100.0 : 1, "service", word, NULL);
        acd_metric_sample(waits, (double)acd_record_number(record, "wait_ms") / 1000, "service",
                          word, NULL);
    }
}

static GVariant *ask(AcdRequest request, GError **error)
{
    request.reply_type = "(a{sv})";
    request.unattended = TRUE;
    return acd_client_call(&request, error);
}

/* With an error, the set says only that the service is not up. */
static JsonObject *collect(GError **error)
{
    JsonObject *metrics = json_object_new();
    g_autoptr(GVariant) manager =
        ask(acd_request_properties(ACD_ROOT_PATH, ACD_MANAGER_INTERFACE), error);
    g_autoptr(GVariant) counters =
        manager != NULL ? ask((AcdRequest){.method = "GetCounters"}, error) : NULL;
    g_autoptr(GVariant) ssac =
        counters != NULL ? ask((AcdRequest){.method = "GetSsac"}, error) : NULL;

    add_value(metrics, "up", "Whether the service answered.", ssac != NULL);
    if (ssac != NULL) {
        add_status(metrics, manager);
        add_counts(metrics, counters);
        add_attempts(metrics, counters);
        add_refusals(metrics, counters);
        add_ssac(metrics, ssac);
    }
    return metrics;
}

static gboolean replace_file(const char *text, GError **error)
{
    g_autoptr(GError) cause = NULL;
    struct stat old;

    /* The rename would put a file in the place of /dev/null, or of a link. */
    if (lstat(output, &old) == 0 && !S_ISREG(old.st_mode)) {
        g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                    "--output: %s is not a plain file. Name one, such as autocalld.prom.", output);
        return FALSE;
    }
    /* node_exporter reads it as another user. */
    umask(0022);
    if (g_file_set_contents_full(output, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0644, &cause))
        return TRUE;
    g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                "--output: %s. Name a file in a folder that you may write to.", cause->message);
    return FALSE;
}

static AcdExit run(char **arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GError) write_error = NULL;
    g_autoptr(JsonObject) metrics = collect(&error);
    g_autofree char *text = acd_metrics_to_text(metrics);

    if (g_strcmp0(output, "-") == 0)
        g_clear_pointer(&output, g_free);
    if (output != NULL && !replace_file(text, &write_error))
        return acd_fail(write_error);
    if (output == NULL && !acd_json_wanted())
        acd_term_write(text);
    /* That the service is away is a measurement, not a failure to measure. */
    if (error != NULL && !g_error_matches(error, ACD_CLI_ERROR, ACD_CLI_ERROR_NO_SERVICE))
        return acd_fail_with(metrics, error);
    if (acd_json_wanted())
        acd_json_print(metrics);
    return ACD_EXIT_DONE;
}

const AcdCommand acd_command_metrics = {
    .name = "metrics",
    .arguments = "",
    .summary = "Print metrics for Prometheus",
    .details = "For node_exporter's textfile collector. They hold no phone numbers. A service\n"
               "that is away gives 'autocalld_up 0' and exit code 0, and is not started.\n\n"
               "Example:\n"
               "  autocallctl metrics --output /var/lib/prometheus/node-exporter/autocalld.prom",
    .options = options,
    .run = run,
};
