#include "cli/barring.h"
#include "cli/json.h"
#include "cli/when.h"
#include "daemon/rules/report.h"
#include "daemon/rules/rule-read.h"

static AcdQuestion asked;
static gboolean incoming;
static gboolean outgoing;
static gboolean at_home;
static char *at;

static const GOptionEntry options[] = {
    {"outgoing", 0, 0, G_OPTION_ARG_NONE, &outgoing, "A call to the number (the default)", NULL},
    {"incoming", 0, 0, G_OPTION_ARG_NONE, &incoming, "A call from it, or from an unknown one",
     NULL},
    {"anonymous", 0, 0, G_OPTION_ARG_NONE, &asked.anonymous, "A caller who hides the number", NULL},
    {"diverted", 0, 0, G_OPTION_ARG_NONE, &asked.diverted, "A call that was diverted", NULL},
    {"video", 0, 0, G_OPTION_ARG_NONE, &asked.video, "A video call", NULL},
    {"roaming", 0, 0, G_OPTION_ARG_NONE, &asked.roaming, "While roaming", NULL},
    {"no-roaming", 0, 0, G_OPTION_ARG_NONE, &at_home, "While at home", NULL},
    {"at", 0, 0, G_OPTION_ARG_FILENAME, (gpointer)&at, "At this time: '2026-12-24 18:00'", "TIME"},
    ACD_BARRING_FILE_OPTION,
    ACD_BARRING_COUNTRY_OPTION,
    {0},
};

static const AcdField fields[] = {
    {"number", ACD_FIELD_TEXT, NULL},    {"direction", ACD_FIELD_TEXT, NULL},
    {"barred", ACD_FIELD_FLAG, NULL},    {"rule", ACD_FIELD_TEXT, NULL},
    {"emergency", ACD_FIELD_FLAG, NULL}, {"roaming", ACD_FIELD_FLAG, NULL},
    {"message", ACD_FIELD_TEXT, NULL},   {0},
};

static GVariant *ask_service(const char *spelling, GError **error)
{
    GVariantDict dict = G_VARIANT_DICT_INIT(NULL);

    g_variant_dict_insert(&dict, "incoming", "b", incoming);
    g_variant_dict_insert(&dict, "anonymous", "b", asked.anonymous);
    g_variant_dict_insert(&dict, "diverted", "b", asked.diverted);
    g_variant_dict_insert(&dict, "video", "b", asked.video);
    if (asked.roaming || at_home)
        g_variant_dict_insert(&dict, "roaming", "b", asked.roaming);
    if (at != NULL)
        g_variant_dict_insert(&dict, "time", "x", asked.wall);
    return acd_barring_call(
        "ExplainCall",
        g_variant_new("(s@a{sv})", spelling != NULL ? spelling : "", g_variant_dict_end(&dict)),
        error);
}

static GVariant *ask_file(const char *spelling, GError **error)
{
    g_autoptr(AcdRules) rules = acd_rule_read(acd_barring_file, error);
    AcdQuestion question = asked;
    AcdNumber number;

    if (rules == NULL || (spelling != NULL && !acd_number_parse(spelling, &number, error)))
        return acd_barring_recast(error);
    if (spelling != NULL) {
        question.number = number.id;
        question.emergency =
            !incoming && acd_emergency_classify(&number, NULL, NULL) != ACD_EMERGENCY_NO;
    }
    question.direction = incoming ? ACD_DIRECTION_INCOMING : ACD_DIRECTION_OUTGOING;
    return g_variant_ref_sink(acd_report_ruling(&question, rules));
}

static const char *find_misuse(const char *spelling)
{
    if (incoming && outgoing)
        return "--outgoing goes with neither --incoming nor --anonymous.";
    if (asked.roaming && at_home)
        return "Give --roaming or --no-roaming, not both.";
    if (spelling == NULL && !incoming)
        return "'barring explain' needs a NUMBER, --incoming or --anonymous.";
    return NULL;
}

static void print_ruling(GVariant *ruling)
{
    const gboolean barred = acd_record_flag(ruling, "barred");
    const char *number = acd_record_text(ruling, "number");

    acd_term_line(barred ? ACD_DOT_BAD : ACD_DOT_GOOD, "%s %s %s%s: %s",
                  asked.anonymous ? "An anonymous call" : "A call", incoming ? "from" : "to",
                  *number != '\0' ? number : "an unknown number",
                  acd_record_flag(ruling, "roaming") ? " while roaming" : "",
                  barred ? "barred" : "allowed");
    acd_term_field(ACD_DOT_BLANK, "Why", "%s", acd_record_text(ruling, "message"));
}

static AcdExit run(char **arguments)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autoptr(GError) error = NULL;

    incoming = incoming || asked.anonymous;
    asked.wall = g_get_real_time();
    if (find_misuse(arguments[0]) != NULL)
        return acd_fail_as(ACD_CLI_ERROR_USAGE, "%s", find_misuse(arguments[0]));
    if (at != NULL && !acd_when_parse(at, now, &asked.wall, &error))
        return acd_fail_as(ACD_CLI_ERROR_USAGE, "--at: %s", error->message);
    if (!acd_barring_home(&asked.home, &error))
        return acd_fail(error);

    g_autoptr(GVariant) ruling = acd_barring_file != NULL ? ask_file(arguments[0], &error)
                                                          : ask_service(arguments[0], &error);

    if (ruling == NULL)
        return acd_fail(error);

    g_autoptr(JsonObject) value = acd_json_from_record(ruling, fields);

    if (acd_json_wanted())
        acd_json_print(value);
    else
        print_ruling(ruling);
    return acd_record_flag(ruling, "barred") ? ACD_EXIT_BARRED : ACD_EXIT_DONE;
}

const AcdCommand acd_barring_explain = {
    .name = "barring explain",
    .arguments = "[NUMBER]",
    .summary = "Say which rule decides a call",
    .details = "Places no call. Exits 6 if it would be barred.\n\n"
               "Examples:\n"
               "  autocallctl barring explain --roaming +12025550101\n"
               "  autocallctl barring explain --anonymous",
    .options = options,
    .max_arguments = 1,
    .run = run,
};
