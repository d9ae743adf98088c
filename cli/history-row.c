#include "cli/history-row.h"

#include "cli/term.h"

#define ROW_FORMAT "%-20s  %-16s  %-9s  %-8s  %-10s  %s"

const AcdField acd_history_fields[] = {
    {"time", ACD_FIELD_TIME, NULL},       {"number", ACD_FIELD_TEXT, NULL},
    {"kind", ACD_FIELD_TEXT, NULL},       {"result", ACD_FIELD_TEXT, NULL},
    {"cause", ACD_FIELD_CODE, NULL},      {"category", ACD_FIELD_CODE, NULL},
    {"caller", ACD_FIELD_TEXT, NULL},     {"count", ACD_FIELD_COUNT, NULL},
    {"cause_name", ACD_FIELD_TEXT, NULL}, {"reason", ACD_FIELD_TEXT, NULL},
    {"detail", ACD_FIELD_TEXT, NULL},     {"repeat", ACD_FIELD_OPTIONAL, NULL},
    {"own_line", ACD_FIELD_FLAG, NULL},   {0},
};

static AcdDot result_dot(const char *result)
{
    if (g_str_equal(result, "answered"))
        return ACD_DOT_GOOD;
    if (g_str_equal(result, "failed"))
        return ACD_DOT_BAD;
    return g_str_equal(result, "done") ? ACD_DOT_IDLE : ACD_DOT_WAIT;
}

static char *row_notes(GVariant *row)
{
    g_autofree char *cause = acd_record_cause(row);
    g_autofree char *reason = acd_record_dup_text(row, "reason");
    const gint64 repeat = acd_record_number(row, "repeat");
    const gint64 count = acd_record_number(row, "count");
    GString *notes = g_string_new(NULL);

    if (repeat > 0)
        g_string_printf(notes, "repeat %d", (int)repeat);
    acd_phrase_append(notes, cause);
    acd_phrase_append(notes, reason);
    acd_phrase_append(notes, acd_record_flag(row, "own_line") ? "own line" : "");
    if (count > 1)
        g_string_append_printf(notes, ", %" G_GINT64_FORMAT " times", count);
    return g_string_free(notes, FALSE);
}

static const char *or_dash(const char *text)
{
    return *text != '\0' ? text : "-";
}

void acd_history_print_row(GVariant *row)
{
    g_autofree char *time = acd_phrase_time(acd_record_number(row, "time"));
    g_autofree char *notes = row_notes(row);
    g_autofree char *number = acd_record_dup_text(row, "number");
    g_autofree char *kind = acd_record_dup_text(row, "kind");
    g_autofree char *result = acd_record_dup_text(row, "result");
    g_autofree char *caller = acd_record_dup_text(row, "caller");

    acd_term_line(result_dot(result), ROW_FORMAT, time, or_dash(number), kind, result,
                  or_dash(caller), notes);
}

void acd_history_print_heading(void)
{
    acd_term_line(ACD_DOT_BLANK, ROW_FORMAT, "TIME", "NUMBER", "KIND", "RESULT", "CALLER", "NOTES");
}
