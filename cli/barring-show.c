/* 'barring show' and 'barring check'. */
#include "cli/barring.h"
#include "cli/json.h"
#include "common/text.h"
#include "daemon/rules/report.h"
#include "daemon/rules/rule-read.h"

static const AcdField document_fields[] = {
    {"file", ACD_FIELD_TEXT, NULL},          {"problem", ACD_FIELD_TEXT, NULL},
    {"loaded", ACD_FIELD_FLAG, NULL},        {"override", ACD_FIELD_FLAG, NULL},
    {"call_back_ms", ACD_FIELD_COUNT, NULL}, {0},
};

static const AcdField rule_fields[] = {
    {"service", ACD_FIELD_TEXT, NULL},
    {"active", ACD_FIELD_FLAG, NULL},
    {"id", ACD_FIELD_TEXT, NULL},
    {"line", ACD_FIELD_COUNT, NULL},
    {"action", ACD_FIELD_TEXT, NULL},
    {"target", ACD_FIELD_TEXT, NULL},
    {0},
};

static GVariant *rules_of(GVariant *document)
{
    return g_variant_lookup_value(document, "rules", G_VARIANT_TYPE("aa{sv}"));
}

static void print_json(GVariant *document)
{
    g_autoptr(JsonObject) value = acd_json_from_record(document, document_fields);
    g_autoptr(GVariant) rules = rules_of(document);
    JsonArray *list = json_array_new();

    for (gsize i = 0; i < g_variant_n_children(rules); i++) {
        g_autoptr(GVariant) rule = g_variant_get_child_value(rules, i);
        JsonObject *element = acd_json_from_record(rule, rule_fields);

        acd_json_copy_texts(element, rule, "conditions");
        acd_json_copy_texts(element, rule, "numbers");
        json_array_add_object_element(list, element);
    }
    acd_json_copy_texts(value, document, "warnings");
    json_object_set_array_member(value, "rules", list);
    acd_json_print(value);
}

static void print_warnings(GVariant *document)
{
    g_autofree const char **warnings = acd_record_texts(document, "warnings");

    for (const char **warning = warnings; *warning != NULL; warning++)
        acd_term_field(ACD_DOT_WAIT, "Warning", "%s", *warning);
}

static void print_rule(GVariant *rule, const char *label)
{
    g_autofree const char **conditions = acd_record_texts(rule, "conditions");
    g_autofree const char **numbers = acd_record_texts(rule, "numbers");
    g_autofree char *when = g_strjoinv(" and ", (char **)conditions);
    const char *action = acd_record_text(rule, "action");
    const char *target = acd_record_text(rule, "target");
    const gboolean active = acd_record_flag(rule, "active");

    acd_term_field(active ? ACD_DOT_GOOD : ACD_DOT_IDLE, label, "%s%s%s %s%s (%s, line %d%s)",
                   g_str_equal(action, "none") ? "no action" : action,
                   *target != '\0' ? " to " : "", target, *when != '\0' ? "if " : "every call",
                   when, acd_record_text(rule, "id"), (int)acd_record_number(rule, "line"),
                   active ? "" : "; the service is switched off");
    /* A condition names only the first few of a long list. */
    if (*numbers == NULL || strstr(when, numbers[g_strv_length((char **)numbers) - 1]) != NULL)
        return;
    for (const char **number = numbers; *number != NULL; number++)
        acd_term_line(ACD_DOT_BLANK, "             %s", *number);
}

static void print_service(GVariant *rules, const char *service, const char *label, const char *none)
{
    for (gsize i = 0; i < g_variant_n_children(rules); i++) {
        g_autoptr(GVariant) rule = g_variant_get_child_value(rules, i);

        if (g_str_equal(acd_record_text(rule, "service"), service)) {
            print_rule(rule, label);
            none = NULL;
        }
    }
    if (none != NULL)
        acd_term_field(ACD_DOT_IDLE, label, "%s", none);
}

static void print_document(GVariant *document)
{
    g_autoptr(GVariant) rules = rules_of(document);
    const char *problem = acd_record_text(document, "problem");
    const gboolean loaded = acd_record_flag(document, "loaded");
    const gint64 call_back_ms = acd_record_number(document, "call_back_ms");
    g_autofree char *lifted = acd_text_duration(call_back_ms);
    const char *none = loaded ? "nothing is barred" : "refused, but for emergency calls";

    acd_term_field(ACD_DOT_BLANK, "File", "%s", acd_record_text(document, "file"));
    if (*problem != '\0')
        acd_term_field(ACD_DOT_BAD, "Problem", "%s%s", problem,
                       loaded ? " (the last good rules are in force)" : "");
    print_warnings(document);
    print_service(rules, "outgoing", "Outgoing", none);
    print_service(rules, "incoming", "Incoming", loaded ? none : "rejected");
    if (call_back_ms > 0)
        acd_term_field(ACD_DOT_WAIT, "Incoming", "not barred for %s, after an emergency call",
                       lifted);
    print_service(rules, "diversion", "Diversion", NULL);
    if (acd_record_flag(document, "override"))
        acd_term_field(ACD_DOT_GOOD, "Override", "rules against anonymous callers do not apply");
}

static void print_summary(GVariant *document)
{
    g_autoptr(GVariant) rules = rules_of(document);
    const gsize count = g_variant_n_children(rules);

    acd_term_line(ACD_DOT_GOOD, "%s: valid, with %zu rule%s", acd_record_text(document, "file"),
                  count, count == 1 ? "" : "s");
    print_warnings(document);
}

static GVariant *read_document(const char *path, GError **error)
{
    g_autoptr(AcdRules) rules = acd_rule_read(path, error);

    if (rules == NULL)
        return acd_barring_recast(error);
    return g_variant_ref_sink(acd_report_rules(path, rules, NULL, 0));
}

/* With path NULL, the service's. */
static AcdExit report(const char *path, void (*print)(GVariant *document))
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) document =
        path != NULL ? read_document(path, &error) : acd_barring_call("GetRules", NULL, &error);

    if (document == NULL)
        return acd_fail(error);
    if (acd_json_wanted())
        print_json(document);
    else
        print(document);
    return ACD_EXIT_DONE;
}

static AcdExit show(char **arguments)
{
    return report(acd_barring_file, print_document);
}

static AcdExit check(char **arguments)
{
    return report(arguments[0], print_summary);
}

static const GOptionEntry options[] = {ACD_BARRING_FILE_OPTION, {0}};

const AcdCommand acd_barring_show = {
    .name = "barring show",
    .arguments = "",
    .summary = "Show the rules in force",
    .details = "A rule that allows a call wins over any that bars it.\n\n"
               "Example:\n"
               "  autocallctl barring show --json | jq -r '.rules[].id'",
    .options = options,
    .run = show,
};

const AcdCommand acd_barring_check = {
    .name = "barring check",
    .arguments = "FILE",
    .summary = "Say whether a rule document is valid",
    .details = "Needs no service. Exits 2, with the line and the cause, if it is not.\n\n"
               "Example:\n"
               "  autocallctl barring check simservs.xml",
    .min_arguments = 1,
    .max_arguments = 1,
    .run = check,
};
