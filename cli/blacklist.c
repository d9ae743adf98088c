#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"

#define ROW_FORMAT "%-16s  %-20s  %-8s  %s"

static const AcdField fields[] = {
    {"number", ACD_FIELD_TEXT, NULL},     {"cause", ACD_FIELD_CODE, NULL},
    {"category", ACD_FIELD_CODE, NULL},   {"since", ACD_FIELD_TIME, NULL},
    {"cause_name", ACD_FIELD_TEXT, NULL}, {0},
};

static void print_json(GVariant *entries)
{
    AcdJsonList list = {0};

    for (gsize i = 0; i < g_variant_n_children(entries); i++) {
        g_autoptr(GVariant) entry = g_variant_get_child_value(entries, i);
        g_autoptr(JsonObject) element = acd_json_from_record(entry, fields);

        acd_json_list_add(&list, element);
    }
    acd_json_list_end(&list);
}

static void print_table(GVariant *entries)
{
    acd_term_line(ACD_DOT_BLANK, ROW_FORMAT, "NUMBER", "SINCE", "CATEGORY", "CAUSE");
    for (gsize i = 0; i < g_variant_n_children(entries); i++) {
        g_autoptr(GVariant) entry = g_variant_get_child_value(entries, i);
        g_autofree char *since = acd_phrase_time(acd_record_number(entry, "since"));
        g_autofree char *category =
            g_strdup_printf("%d", (int)acd_record_number(entry, "category"));
        g_autofree char *cause = acd_record_cause(entry);

        acd_term_line(ACD_DOT_BAD, ROW_FORMAT, acd_record_text(entry, "number"), since, category,
                      *cause != '\0' ? cause : "none given");
    }
}

static AcdExit run(char **arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) entries = acd_client_list("ListBlacklist", &error);

    if (entries == NULL)
        return acd_fail(error);
    if (acd_json_wanted())
        print_json(entries);
    else if (g_variant_n_children(entries) == 0)
        acd_term_line(ACD_DOT_GOOD, "The blacklist is empty.");
    else
        print_table(entries);
    return ACD_EXIT_DONE;
}

const AcdCommand acd_command_blacklist = {
    .name = "blacklist",
    .arguments = "",
    .summary = "List the blacklisted numbers",
    .details = "Oldest first. An entry stays until 'autocallctl reset' clears it.\n\n"
               "Example:\n"
               "  autocallctl blacklist --json | jq -r '.[].number'",
    .run = run,
};
