#include "sim/command.h"

#include "build-config.h"
#include "sim/conformance/judge-session.h"
#include "sim/conformance/report.h"
#include "sim/language.h"

#define MAX_SECONDS (7 * 24 * 60 * 60)
#define MAX_BLACKLIST_SIZE 10000
#define DEFAULT_DURATION_S 1800
#define EXTRA_PATIENCE_S 600

typedef struct {
    char *test, *type, *link, *name;
    char *repeats, *blacklist_size, *cause_27, *waits;
    char *seed, *patience, *duration;
    char *html, *junit;
    GStrv rules;
} Options;

static void options_clear(Options *options)
{
    char *const texts[] = {options->test,     options->type,     options->link,
                           options->name,     options->repeats,  options->blacklist_size,
                           options->cause_27, options->waits,    options->seed,
                           options->patience, options->duration, options->html,
                           options->junit};

    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    g_strfreev(options->rules);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static gboolean parse_options(Options *options, int argc, char **argv, GError **error)
{
    const GOptionEntry entries[] = {
        {"test", 0, 0, G_OPTION_ARG_STRING, &options->test,
         "28.2, 28.3, 28.4, or free (the default) for the rules alone", "TEST"},
        {"type", 0, 0, G_OPTION_ARG_STRING, &options->type, "qmi (the default), at or at-socket",
         "TYPE"},
        {"link", 0, 0, G_OPTION_ARG_FILENAME, &options->link, "Where the port appears", "PATH"},
        {"repeats", 0, 0, G_OPTION_ARG_STRING, &options->repeats,
         "The declared number of repeats (10)", "N"},
        {"blacklist-size", 0, 0, G_OPTION_ARG_STRING, &options->blacklist_size,
         "The declared size of the blacklist (8)", "M"},
        {"cause-27-category", 0, 0, G_OPTION_ARG_STRING, &options->cause_27,
         "The declared category of cause 27 (2)", "2|3"},
        {"waits", 0, 0, G_OPTION_ARG_STRING, &options->waits,
         "The declared waits; the last carries on (5,60,60,60,180)", "S,S..."},
        {"seed", 0, 0, G_OPTION_ARG_STRING, &options->seed, "Draw the causes of an earlier run",
         "N"},
        {"rule", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->rules,
         "A line for the simulator, as for 'modem'; may be repeated", "LINE"},
        {"patience", 0, 0, G_OPTION_ARG_STRING, &options->patience,
         "Fail a test after this long with nothing new (the longest wait + 600)", "S"},
        {"duration", 0, 0, G_OPTION_ARG_STRING, &options->duration,
         "How long to judge free rules (1800)", "S"},
        {"name", 0, 0, G_OPTION_ARG_FILENAME, &options->name, "What the reports call the dialer",
         "TEXT"},
        {"report", 0, 0, G_OPTION_ARG_FILENAME, &options->html, "Write an HTML report", "FILE"},
        {"junit", 0, 0, G_OPTION_ARG_FILENAME, &options->junit, "Write JUnit XML", "FILE"},
        {NULL},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);

    g_option_context_set_summary(
        context, "Play the network on a pseudo-terminal, and judge whatever dials it.");
    g_option_context_set_description(
        context,
        "Lines on standard input, besides those of 'autocall-sim modem':\n"
        "  reset [NUMBER]   you are about to clear that number, or all, on the dialer\n"
        "  manual           the next set-up is a person's\n"
        "  end              give the verdict now\n\n"
        "Exits with 0 if the dialer passed, 1 if it failed, and 2 if nothing was judged.\n\n"
        "Example:\n"
        "  autocall-sim judge --test 28.3 --type at --link /tmp/modem --report 28.3.html\n");
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return FALSE;
    if (argc > 1)
        return acd_sim_reject_word(error, argv[1], "an option", "--help to list them");
    return acd_sim_command_check_link(options->link, error);
}

/* Leaves the value alone if the option was not given. */
static gboolean read_number(const char *option, const char *text, guint least, guint most,
                            guint *value, GError **error)
{
    guint64 number = *value;

    if (text && !g_ascii_string_to_unsigned(text, 10, least, most, &number, NULL)) {
        g_autofree char *what = g_strconcat("a value for ", option, NULL);
        g_autofree char *fix = g_strdup_printf("a whole number from %u to %u", least, most);

        return acd_sim_reject_word(error, text, what, fix);
    }
    *value = (guint)number;
    return TRUE;
}

static gboolean read_waits(const char *text, AcdSimDeclared *declared, GError **error)
{
    if (!text)
        return TRUE;

    g_auto(GStrv) words = g_strsplit_set(text, ",;", -1);
    guint count = g_strv_length(words);
    if (count == 0 || count > ACD_SIM_MAX_REPEATS)
        return acd_sim_reject_word(error, text, "a value for --waits",
                                   "1 to 10 numbers of seconds, such as 5,60,60,60,180");
    for (guint i = 0; i < ACD_SIM_MAX_REPEATS; i++) {
        if (!read_number("--waits", words[MIN(i, count - 1)], declared->waits[i], MAX_SECONDS,
                         &declared->waits[i], error)) {
            g_prefix_error(error, "repeat %u: ", i + 1);
            return FALSE;
        }
    }
    return TRUE;
}

static gboolean read_test(const char *name, AcdSimTest *test, GError **error)
{
    for (*test = 0; acd_sim_test_names[*test]; (*test)++) {
        if (g_str_equal(acd_sim_test_names[*test], name))
            return TRUE;
    }
    return acd_sim_reject_word(error, name, "a test", "28.2, 28.3, 28.4 or free");
}

static gboolean read_plan(const Options *options, AcdSimSessionPlan *plan, GError **error)
{
    AcdSimDeclared *declared = &plan->declared;
    guint duration = DEFAULT_DURATION_S, patience = 0;

    *plan = (AcdSimSessionPlan){.declared = acd_sim_declared_standard(), .seed = g_random_int()};
    if (!read_test(options->test ? options->test : "free", &plan->test, error) ||
        !read_number("--repeats", options->repeats, 0, ACD_SIM_MAX_REPEATS, &declared->repeats,
                     error) ||
        !read_number("--blacklist-size", options->blacklist_size, ACD_SIM_LEAST_BLACKLIST_SIZE,
                     MAX_BLACKLIST_SIZE, &declared->blacklist_size, error) ||
        !read_number("--cause-27-category", options->cause_27, 2, 3, &declared->cause_27_category,
                     error) ||
        !read_waits(options->waits, declared, error) ||
        !read_number("--seed", options->seed, 0, G_MAXUINT32, &plan->seed, error) ||
        !read_number("--duration", options->duration, 1, MAX_SECONDS, &duration, error))
        return FALSE;
    if (options->duration && plan->test != ACD_SIM_TEST_FREE)
        return acd_sim_reject_word(error, "--duration", "for a test, which ends by itself",
                                   "--patience, or --test free");
    for (guint i = 0; i < ACD_SIM_MAX_REPEATS; i++)
        patience = MAX(patience, declared->waits[i] + EXTRA_PATIENCE_S);
    if (!read_number("--patience", options->patience, 1, MAX_SECONDS, &patience, error))
        return FALSE;
    plan->patience = patience * G_TIME_SPAN_SECOND;
    plan->duration = duration * G_TIME_SPAN_SECOND;
    return TRUE;
}

static char *describe_declared(const AcdSimDeclared *declared)
{
    GString *text = g_string_new("As given to the judge:\n");

    g_string_append_printf(text, "  Repeats (N):            %u\n", declared->repeats);
    g_string_append(text, "  Least waits in seconds:");
    for (guint i = 0; i < declared->repeats; i++)
        g_string_append_printf(text, " %u", declared->waits[i]);
    g_string_append_printf(text, "\n  Blacklist size (M):     %u\n", declared->blacklist_size);
    g_string_append_printf(text, "  Category of cause 27:   %u\n", declared->cause_27_category);
    return g_string_free(text, FALSE);
}

/* Under libfaketime the report must not claim real time. */
static guint clock_speed(void)
{
    const char *setting = g_getenv("FAKETIME");
    const char *factor = setting ? strchr(setting, 'x') : NULL;

    return factor ? (guint)g_ascii_strtoull(factor + 1, NULL, 10) : 1;
}

static AcdSimExit publish(const Options *options, const AcdSimSessionPlan *plan,
                          AcdSimRecord *record, const char *command, gint64 started, GError **error)
{
    static const char *const versions[] = {"autocall-sim " ACD_VERSION, NULL};
    g_autoptr(GPtrArray) records = g_ptr_array_new();
    g_autofree char *declaration = describe_declared(&plan->declared);
    const AcdSimReport report = {
        .records = records,
        .subject = record->method,
        .versions = versions,
        .command = command,
        .declaration = declaration,
        .started = started,
        .seed = plan->seed,
        .speed = clock_speed(),
    };

    g_ptr_array_add(records, record);
    g_print("\n");
    acd_sim_report_print(&report);
    return acd_sim_report_save(&report, options->html, options->junit, error) &&
                   acd_sim_report_passed(&report)
               ? ACD_SIM_EXIT_OK
               : ACD_SIM_EXIT_FAILED;
}

AcdSimExit acd_sim_command_judge(int argc, char **argv, GError **error)
{
    g_autofree char *command = acd_sim_report_command_line(argv);
    gint64 started = g_get_real_time();
    g_auto(Options) options = {0};
    AcdSimSessionPlan plan;

    if (!parse_options(&options, argc, argv, error) || !read_plan(&options, &plan, error) ||
        !acd_sim_report_check_paths(options.html, options.junit, error))
        return ACD_SIM_EXIT_USAGE;

    const char *type = options.type ? options.type : "qmi";
    g_autoptr(AcdSimRecord) record = acd_sim_record_new(
        acd_sim_test_names[plan.test], options.name ? options.name : "own dialer", type, NULL);
    g_autoptr(AcdSimModem) modem =
        acd_sim_modem_new(type, options.link, acd_sim_record_observe, record, error);
    if (!modem)
        return ACD_SIM_EXIT_USAGE;
    acd_sim_session_prepare(modem, &plan);
    if (!acd_sim_run_rules(modem, options.rules, error) ||
        !acd_sim_session_run(modem, record, &plan, error))
        return ACD_SIM_EXIT_USAGE;
    return publish(&options, &plan, record, command, started, error);
}
