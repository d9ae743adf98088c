#include "sim/command.h"

#include "common/text.h"
#include "sim/conformance/clause28.h"
#include "sim/conformance/host.h"
#include "sim/conformance/method.h"
#include "sim/conformance/policy.h"
#include "sim/conformance/probe.h"
#include "sim/conformance/report.h"
#include "sim/conformance/run.h"

#include <string.h>

/* Faster, and the service's timeouts for its modem become too short for a busy machine. */
#define FAST_SPEED 15

typedef struct {
    gboolean fast;
    gboolean list;
    GStrv methods;
    GStrv tests;
    GStrv modems;
    char *config;
    char *seed;
    char *report;
    char *junit;
    char *order;
} Options;

static void options_clear(Options *options)
{
    g_strfreev(options->methods);
    g_strfreev(options->tests);
    g_strfreev(options->modems);
    g_free(options->config);
    g_free(options->seed);
    g_free(options->report);
    g_free(options->junit);
    g_free(options->order);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static gboolean parse_options(Options *options, int argc, char **argv, GError **error)
{
    const GOptionEntry entries[] = {
        {"fast", 0, 0, G_OPTION_ARG_NONE, &options->fast,
         "Run the clocks " G_STRINGIFY(FAST_SPEED) " times faster, with libfaketime", NULL},
        {"config", 0, 0, G_OPTION_ARG_FILENAME, &options->config,
         "Test the [policy] section of this file, not the defaults", "FILE"},
        {"method", 0, 0, G_OPTION_ARG_STRING_ARRAY, &options->methods, "Only this call method",
         "NAME"},
        {"test", 0, 0, G_OPTION_ARG_STRING_ARRAY, &options->tests,
         "Only the tests whose name starts so", "NAME"},
        {"modem", 0, 0, G_OPTION_ARG_STRING_ARRAY, &options->modems, "Only over qmi, at or none",
         "TYPE"},
        {"seed", 0, 0, G_OPTION_ARG_STRING, &options->seed, "Draw the causes of an earlier run",
         "NUMBER"},
        {"report", 0, 0, G_OPTION_ARG_FILENAME, &options->report, "Write an HTML report", "FILE"},
        {"junit", 0, 0, G_OPTION_ARG_FILENAME, &options->junit, "Write JUnit XML", "FILE"},
        {"list", 0, 0, G_OPTION_ARG_NONE, &options->list, "List the cases, and run none", NULL},
        {ACD_RUN_CHILD_OPTION, 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_FILENAME, &options->order,
         NULL, NULL},
        {NULL},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);

    g_option_context_set_summary(
        context, "Run the standard's tests against autocalld, on a private bus and a simulated\n"
                 "network. Exits with 0 only if every case passes.");
    g_option_context_set_description(
        context, "--method, --test and --modem may be repeated. In real time a run takes about\n"
                 "half an hour.\n\n"
                 "Examples:\n"
                 "  autocall-sim conformance --fast --method at-port --test 28.2\n"
                 "  autocall-sim conformance --config autocalld.conf --report report.html\n");
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return FALSE;
    return argc <= 1 || acd_sim_reject_word(error, argv[1], "an option", "--test before a test");
}

static const char *method_of(const AcdCase *c)
{
    return c->method->name;
}

static const char *test_of(const AcdCase *c)
{
    return c->test;
}

static const char *modem_of(const AcdCase *c)
{
    return c->modem ? c->modem : "none";
}

typedef struct {
    GStrv wanted;
    const char *what;
    const char *(*name_of)(const AcdCase *c);
    gboolean by_prefix;
} Filter;

static gboolean matches(const Filter *filter, const char *word, const AcdCase *c)
{
    const gsize length = strlen(word) + (filter->by_prefix && *word ? 0 : 1);

    return g_ascii_strncasecmp(filter->name_of(c), word, length) == 0;
}

static gboolean check_word(const Filter *filter, const char *word, const GArray *plan,
                           GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();

    for (guint i = 0; i < plan->len; i++) {
        const AcdCase *c = &g_array_index(plan, AcdCase, i);

        if (matches(filter, word, c))
            return TRUE;
        if (!g_ptr_array_find_with_equal_func(names, filter->name_of(c), g_str_equal, NULL))
            g_ptr_array_add(names, (gpointer)filter->name_of(c));
    }
    g_ptr_array_add(names, NULL);

    g_autofree char *choices = g_strjoinv(", ", (char **)names->pdata);
    return acd_sim_reject_word(error, word, filter->what, choices);
}

static void apply_filter(const Filter *filter, GArray *plan)
{
    for (guint i = plan->len; filter->wanted && i-- > 0;) {
        gboolean kept = FALSE;

        for (GStrv word = filter->wanted; *word && !kept; word++)
            kept = matches(filter, *word, &g_array_index(plan, AcdCase, i));
        if (!kept)
            g_array_remove_index(plan, i);
    }
}

static gboolean select_cases(GArray *plan, const Options *options, GError **error)
{
    const Filter filters[] = {
        {options->methods, "a call method", method_of, FALSE},
        {options->tests, "a test", test_of, TRUE},
        {options->modems, "a modem", modem_of, FALSE},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(filters); i++) {
        for (GStrv word = filters[i].wanted; word && *word; word++) {
            if (!check_word(&filters[i], *word, plan, error))
                return FALSE;
        }
    }
    for (gsize i = 0; i < G_N_ELEMENTS(filters); i++)
        apply_filter(&filters[i], plan);
    if (plan->len == 0)
        g_set_error_literal(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                            "no case has that method, test and modem together; see --list");
    return plan->len > 0;
}

static void list_cases(const GArray *plan)
{
    for (guint i = 0; i < plan->len; i++) {
        const AcdCase *c = &g_array_index(plan, AcdCase, i);
        g_autofree char *name = acd_case_name(c);

        g_print("%-28s %s\n", name, c->title);
    }
}

static gboolean choose_seed(const char *text, guint32 *seed, GError **error)
{
    guint64 value = g_random_int();

    if (text && !g_ascii_string_to_unsigned(text, 10, 0, G_MAXUINT32, &value, NULL))
        return acd_sim_reject_word(error, text, "a seed", "a number from 0 to 4294967295");
    *seed = (guint32)value;
    return TRUE;
}

static void announce(const GArray *plan, const AcdStageSettings *settings)
{
    gint64 longest = G_TIME_SPAN_MINUTE;

    for (guint i = 0; i < plan->len; i++) {
        const AcdCase *c = &g_array_index(plan, AcdCase, i);

        if (c->play == acd_clause28_play)
            longest = MAX(longest,
                          acd_clause28_duration(*(const AcdSimTest *)c->data, &settings->declared));
    }

    const gint64 minutes = (longest / settings->speed - 1) / G_TIME_SPAN_MINUTE + 1;
    g_autofree char *duration = acd_text_duration(minutes * 60 * 1000);

    g_printerr("Running %u %s %s, with seed %u. Allow about %s.\n", plan->len,
               plan->len == 1 ? "case" : "cases",
               settings->speed > 1 ? "on fast clocks" : "in real time", settings->seed, duration);
}

static const char *find_obstacle(const Options *options, const AcdProbe *probe)
{
    g_autofree char *library = acd_host_find_faketime();

    if (options->fast && !library)
        return "--fast needs libfaketime, which is missing; install it, or leave out --fast";
    return probe->obstacle;
}

static AcdSimExit run_and_report(GArray *plan, const Options *options, const char *command,
                                 GError **error)
{
    g_autofree char *policy =
        options->config ? acd_policy_read(options->config, error) : g_strdup("");
    AcdStageSettings settings = {.policy = policy, .speed = options->fast ? FAST_SPEED : 1};
    const gint64 started = g_get_real_time();
    g_auto(AcdProbe) probe = {0};

    if (!policy || !choose_seed(options->seed, &settings.seed, error) ||
        !acd_sim_report_check_paths(options->report, options->junit, error))
        return ACD_SIM_EXIT_USAGE;
    acd_probe_run(&probe, policy);
    if (probe.bad_policy) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "%s:%s", options->config,
                    probe.bad_policy);
        return ACD_SIM_EXIT_USAGE;
    }
    settings.declared = probe.declared;

    const char *obstacle = find_obstacle(options, &probe);
    for (guint i = 0; obstacle && i < plan->len; i++)
        g_array_index(plan, AcdCase, i).lacking = obstacle;
    if (!obstacle)
        announce(plan, &settings);

    g_autoptr(GPtrArray) records = acd_run_cases(plan, &settings, !obstacle);
    g_autoptr(GArray) whole_plan = acd_plan_new();
    const AcdSimReport report = {
        .left_out = whole_plan->len - plan->len,
        .records = records,
        .subject = probe.versions ? probe.versions[0] : "autocalld",
        .versions = (const char *const *)probe.versions,
        .command = command,
        .declaration = probe.declaration,
        .started = started,
        .seed = settings.seed,
        .speed = settings.speed,
    };

    acd_sim_report_print(&report);
    if (!acd_sim_report_save(&report, options->report, options->junit, error))
        return ACD_SIM_EXIT_FAILED;
    if (obstacle)
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_FAILED, "nothing was run: %s", obstacle);
    return acd_sim_report_passed(&report) ? ACD_SIM_EXIT_OK : ACD_SIM_EXIT_FAILED;
}

AcdSimExit acd_sim_command_conformance(int argc, char **argv, GError **error)
{
    g_autofree char *command = acd_sim_report_command_line(argv);
    g_autoptr(GArray) plan = acd_plan_new();
    g_auto(Options) options = {0};

    if (!parse_options(&options, argc, argv, error) || !select_cases(plan, &options, error))
        return ACD_SIM_EXIT_USAGE;
    if (options.order)
        return acd_run_child(options.order, error) ? ACD_SIM_EXIT_OK : ACD_SIM_EXIT_USAGE;
    if (!options.list)
        return run_and_report(plan, &options, command, error);
    list_cases(plan);
    return ACD_SIM_EXIT_OK;
}
