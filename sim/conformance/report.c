#include "common/terminal.h"
#include "common/text.h"
#include "sim/conformance/report-parts.h"

#include <unistd.h>

#define MAX_SHOWN_CHARS 400
#define COLUMNS 4

static const struct {
    const char *name;
    const char *colour;
} verdicts[] = {
    [ACD_SIM_VERDICT_NOT_RUN] = {"not run", "\033[33m"},
    [ACD_SIM_VERDICT_PASSED] = {"passed", "\033[32m"},
    [ACD_SIM_VERDICT_FAILED] = {"failed", "\033[1;31m"},
};

const char *acd_sim_verdict_name(AcdSimVerdict verdict)
{
    return verdicts[verdict].name;
}

char *acd_sim_report_command_line(char *const *argv)
{
    static const char plain[] = G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "+,-./:=_";
    GString *line = g_string_new("autocall-sim");

    for (; *argv; argv++) {
        g_autofree char *quoted = g_shell_quote(*argv);
        gboolean is_plain = **argv && (*argv)[strspn(*argv, plain)] == '\0';

        g_string_append_printf(line, " %s", is_plain ? *argv : quoted);
    }
    return g_string_free(line, FALSE);
}

guint acd_sim_report_count(const AcdSimReport *report, AcdSimVerdict verdict)
{
    guint count = 0;

    for (guint i = 0; i < report->records->len; i++)
        count += ((const AcdSimRecord *)report->records->pdata[i])->verdict == verdict;
    return count;
}

gboolean acd_sim_report_passed(const AcdSimReport *report)
{
    return report->records->len > 0 &&
           acd_sim_report_count(report, ACD_SIM_VERDICT_PASSED) == report->records->len;
}

char *acd_sim_report_totals(const AcdSimReport *report)
{
    g_autofree char *rest =
        report->left_out > 0
            ? g_strdup_printf("; a partial run, which left out %u", report->left_out)
            : g_strdup("");

    return g_strdup_printf("%u passed, %u failed, %u not run%s",
                           acd_sim_report_count(report, ACD_SIM_VERDICT_PASSED),
                           acd_sim_report_count(report, ACD_SIM_VERDICT_FAILED),
                           acd_sim_report_count(report, ACD_SIM_VERDICT_NOT_RUN), rest);
}

char *acd_sim_report_pace(const AcdSimReport *report)
{
    if (report->speed <= 1)
        return g_strdup("real time");
    return g_strdup_printf("sped up %u times, not real time", report->speed);
}

char *acd_sim_report_case_name(const AcdSimRecord *record)
{
    const char *const parts[] = {record->method, record->modem, record->variant};
    GString *name = g_string_new(NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        if (*parts[i])
            g_string_append_printf(name, "%s%s", name->len > 0 ? ", " : "", parts[i]);
    }
    return g_string_free(name, FALSE);
}

static void describe_setup(GString *out, const AcdSimMark *mark)
{
    g_autofree char *gap = acd_sim_seconds(mark->time - mark->wait_from);
    g_autofree char *least = acd_sim_seconds(mark->least_wait);

    g_string_append(out, "set-up");
    if (mark->emergency || mark->manual)
        g_string_append(out, mark->emergency ? ", emergency" : ", manual");
    if (mark->repeat > 0)
        g_string_append_printf(out, ", repeat %u, %s after the release", mark->repeat, gap);
    if (mark->least_wait > 0)
        g_string_append_printf(out, " (least %s)", least);
}

char *acd_sim_mark_describe(const AcdSimMark *mark)
{
    g_autofree char *length = acd_sim_seconds(mark->until - mark->time);
    GString *out = g_string_new(NULL);

    switch (mark->kind) {
    case ACD_SIM_MARK_SETUP:
        describe_setup(out, mark);
        break;
    case ACD_SIM_MARK_RELEASE:
        g_string_printf(out, mark->cause > 0 ? "release, cause %u" : "release", mark->cause);
        break;
    case ACD_SIM_MARK_ANSWER:
        g_string_append(out, "answer");
        break;
    case ACD_SIM_MARK_RESET:
        g_string_append(out, mark->number ? "reset" : "reset of every number");
        break;
    case ACD_SIM_MARK_SILENCE:
        g_string_printf(out, "silence required for %s", length);
        break;
    case ACD_SIM_MARK_CHECK:
        g_string_append(out, mark->breach ? "did not hold" : "checked");
        break;
    case ACD_SIM_MARK_MESSAGE:
    case ACD_SIM_MARK_NOTE:
        break;
    }
    if (mark->text)
        g_string_append_printf(out, "%s%s", out->len > 0 ? ": " : "", mark->text);
    if (mark->breach && mark->kind != ACD_SIM_MARK_CHECK)
        g_string_append(out, ": BREACH");
    return g_string_free(out, FALSE);
}

static char *cell(const AcdSimRecord *record, guint column)
{
    const char *const cells[COLUMNS] = {record->test, record->method, record->modem,
                                        record->variant};

    return acd_text_printable(cells[column], MAX_SHOWN_CHARS);
}

/* A column in which no case has anything keeps the width 0, and is left out. */
static void measure(const AcdSimReport *report, const char *const *headings, glong *widths)
{
    for (guint i = 0; i < report->records->len; i++) {
        for (guint column = 0; column < COLUMNS; column++) {
            g_autofree char *text = cell(report->records->pdata[i], column);
            glong width = MAX(g_utf8_strlen(text, -1), (glong)strlen(headings[column]));

            if (*text)
                widths[column] = MAX(widths[column], width);
        }
    }
}

static void add_cell(GString *out, const char *text, glong width)
{
    if (width > 0)
        g_string_append_printf(out, "  %s%*s", text, (int)(width - g_utf8_strlen(text, -1)), "");
}

static void end_line(GString *out)
{
    while (out->len > 0 && out->str[out->len - 1] == ' ')
        g_string_truncate(out, out->len - 1);
    g_string_append_c(out, '\n');
}

static void add_row(GString *out, const AcdSimRecord *record, const glong *widths, gboolean colour)
{
    g_string_append_printf(out, "%s%-7s%s", colour ? verdicts[record->verdict].colour : "",
                           verdicts[record->verdict].name, colour ? "\033[0m" : "");
    for (guint column = 0; column < COLUMNS; column++) {
        g_autofree char *text = cell(record, column);

        add_cell(out, text, widths[column]);
    }
    end_line(out);
    if (record->verdict != ACD_SIM_VERDICT_PASSED && *record->reason) {
        g_autofree char *reason = acd_text_printable(record->reason, MAX_SHOWN_CHARS);

        g_string_append_printf(out, "%9s%s\n", "", reason);
    }
}

char *acd_sim_report_table(const AcdSimReport *report, gboolean colour)
{
    static const char *const headings[COLUMNS] = {"TEST", "METHOD", "MODEM", "VARIANT"};
    g_autofree char *totals = acd_sim_report_totals(report);
    g_autofree char *pace = acd_sim_report_pace(report);
    GString *out = g_string_new("VERDICT");
    glong widths[COLUMNS] = {0};

    measure(report, headings, widths);
    for (guint column = 0; column < COLUMNS; column++)
        add_cell(out, headings[column], widths[column]);
    end_line(out);
    for (guint i = 0; i < report->records->len; i++)
        add_row(out, report->records->pdata[i], widths, colour);
    g_string_append_printf(out, "\n%s (seed %u; %s)\n" ACD_SIM_REPORT_CAVEAT "\n", totals,
                           report->seed, pace);
    return g_string_free(out, FALSE);
}

void acd_sim_report_print(const AcdSimReport *report)
{
    g_autofree char *table = acd_sim_report_table(report, acd_terminal_wants_colour(STDOUT_FILENO));

    g_print("%s", table);
}
