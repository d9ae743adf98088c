#include "sim/conformance/judge.h"
#include "sim/conformance/report-parts.h"
#include "sim/conformance/report-style.h"

static const struct {
    const char *style;
    const char *sign;
} looks[] = {
    [ACD_SIM_VERDICT_NOT_RUN] = {"not-run", "–"},
    [ACD_SIM_VERDICT_PASSED] = {"passed", "✓"},
    [ACD_SIM_VERDICT_FAILED] = {"failed", "✗"},
};

static const struct {
    const char *shape;
    const char *meaning;
} symbols[] = {
    {"<rect class=\"setup\" x=\"9\" width=\"3\" height=\"16\"/>", "set-up or message"},
    {"<circle class=\"release\" cx=\"10\" cy=\"8\" r=\"3\"/>", "release; the number is its cause"},
    {"<circle class=\"answer\" cx=\"10\" cy=\"8\" r=\"3\"/>", "answer"},
    {"<rect class=\"wait\" width=\"20\" height=\"16\"/>",
     "least wait; the figure over it is the measured gap"},
    {"<rect class=\"short\" width=\"20\" height=\"16\"/>", "time not waited"},
    {"<rect class=\"silence\" width=\"20\" height=\"16\"/>", "required silence"},
};

static const AcdSimRecord *record_at(const AcdSimReport *report, guint index)
{
    return report->records->pdata[index];
}

static void add_banner(GString *out, const AcdSimReport *report)
{
    g_autofree char *totals = acd_sim_report_totals(report);
    AcdSimVerdict verdict = ACD_SIM_VERDICT_NOT_RUN;
    const char *word = "Incomplete";

    if (acd_sim_report_passed(report)) {
        verdict = ACD_SIM_VERDICT_PASSED;
        word = "Passed";
    } else if (acd_sim_report_count(report, ACD_SIM_VERDICT_FAILED) > 0) {
        verdict = ACD_SIM_VERDICT_FAILED;
        word = "Failed";
    }
    acd_sim_markup(out,
                   "<div class=\"banner %s\"><b>%s %s</b>&#8195;%s%s<p>%s It rests on what a "
                   "simulated network saw; type approval needs a test laboratory.</p></div>\n",
                   looks[verdict].style, looks[verdict].sign, word, totals,
                   report->speed > 1 ? ", with time sped up" : "", ACD_SIM_REPORT_CAVEAT);
}

static void add_facts(GString *out, const AcdSimReport *report)
{
    g_autoptr(GDateTime) started = g_date_time_new_from_unix_utc(report->started / G_USEC_PER_SEC);
    g_autofree char *date = g_date_time_format(started, "%F %T UTC");
    g_autofree char *pace = acd_sim_report_pace(report);

    acd_sim_markup(out, "<dl><dt>Started</dt><dd>%s</dd><dt>Time</dt><dd>%s</dd>", date, pace);
    acd_sim_markup(out, "<dt>Seed</dt><dd>%u</dd>", report->seed);
    if (report->command)
        acd_sim_markup(out, "<dt>Command</dt><dd><code>%s</code></dd>", report->command);
    for (guint i = 0; report->versions && report->versions[i]; i++) {
        g_string_append(out, i == 0 ? "<dt>Versions</dt>" : "");
        acd_sim_markup(out, "<dd>%s</dd>", report->versions[i]);
    }
    if (report->declaration)
        g_string_append(
            out, "<dt>Declaration</dt><dd><a href=\"#declaration\">after the cases</a></dd>");
    g_string_append(out, "</dl>\n");
}

static gboolean same_row(gconstpointer a, gconstpointer b)
{
    const AcdSimRecord *first = a, *second = b;

    return g_str_equal(first->test, second->test) && g_str_equal(first->variant, second->variant);
}

static void add_matrix_cell(GString *out, const AcdSimReport *report, const AcdSimRecord *row,
                            const char *method)
{
    g_string_append(out, "<td>");
    for (guint i = 0; i < report->records->len; i++) {
        const AcdSimRecord *record = record_at(report, i);
        const char *verdict = acd_sim_verdict_name(record->verdict);

        if (same_row(record, row) && g_str_equal(record->method, method))
            acd_sim_markup(out, "<a class=\"chip %s\" href=\"#case-%u\" title=\"%s\">%s %s</a>",
                           looks[record->verdict].style, i + 1, verdict,
                           looks[record->verdict].sign, *record->modem ? record->modem : verdict);
    }
    g_string_append(out, "</td>");
}

/* The repeat-call tests run over many methods and the others over few, so each has its own. */
static void add_matrix(GString *out, const AcdSimReport *report, gboolean repeat_calls)
{
    g_autoptr(GPtrArray) rows = g_ptr_array_new();
    g_autoptr(GPtrArray) methods = g_ptr_array_new();

    for (guint i = 0; i < report->records->len; i++) {
        const AcdSimRecord *record = record_at(report, i);

        if (g_strv_contains(acd_sim_test_names, record->test) != repeat_calls)
            continue;
        if (!g_ptr_array_find_with_equal_func(rows, record, same_row, NULL))
            g_ptr_array_add(rows, (gpointer)record);
        if (!g_ptr_array_find_with_equal_func(methods, record->method, g_str_equal, NULL))
            g_ptr_array_add(methods, record->method);
    }
    if (rows->len == 0)
        return;

    g_string_append(out, "<div class=\"wide\"><table><thead><tr><th>Test</th>");
    for (guint i = 0; i < methods->len; i++)
        acd_sim_markup(out, "<th>%s</th>", (const char *)methods->pdata[i]);
    g_string_append(out, "</tr></thead><tbody>\n");
    for (guint i = 0; i < rows->len; i++) {
        const AcdSimRecord *row = rows->pdata[i];

        acd_sim_markup(out, "<tr><th>%s <span class=\"sub\">%s</span></th>", row->test,
                       row->variant);
        for (guint j = 0; j < methods->len; j++)
            add_matrix_cell(out, report, row, methods->pdata[j]);
        g_string_append(out, "</tr>\n");
    }
    g_string_append(out, "</tbody></table></div>\n");
}

static void add_exceptions(GString *out, const AcdSimReport *report)
{
    for (guint i = 0; i < report->records->len; i++) {
        const AcdSimRecord *record = record_at(report, i);
        g_autofree char *name = acd_sim_report_case_name(record);

        if (record->verdict != ACD_SIM_VERDICT_PASSED)
            acd_sim_markup(
                out, "<p><a class=\"chip %s\" href=\"#case-%u\">%s %s</a> <b>%s</b> %s: %s</p>\n",
                looks[record->verdict].style, i + 1, looks[record->verdict].sign,
                acd_sim_verdict_name(record->verdict), record->test, name, record->reason);
    }
}

static void add_key(GString *out)
{
    g_string_append(out, "<p>Time runs from left to right, with long spans squeezed so that short "
                         "ones can be read.</p><p class=\"key\">");
    for (gsize i = 0; i < G_N_ELEMENTS(symbols); i++)
        g_string_append_printf(out, "<span><svg width=\"20\" height=\"16\">%s</svg> %s</span> ",
                               symbols[i].shape, symbols[i].meaning);
    g_string_append(out, "</p>\n");
}

static void add_event(GString *out, const AcdSimMark *mark, gint64 start)
{
    gint64 milliseconds = (mark->time - start) / 1000;
    g_autofree char *description = acd_sim_mark_describe(mark);

    g_string_append(out, mark->breach ? "<tr class=\"failed\">" : "<tr>");
    acd_sim_markup(out, "<td class=\"time\">%d.%03d</td><td>%s</td><td>%s</td></tr>\n",
                   (int)(milliseconds / 1000), (int)(milliseconds % 1000),
                   mark->number ? mark->number : "", description);
}

static void add_events(GString *out, const AcdSimRecord *record)
{
    gboolean open = record->verdict == ACD_SIM_VERDICT_FAILED;

    if (record->marks->len == 0)
        return;
    g_string_append_printf(out,
                           "<details%s><summary>Events (%u)</summary><table><thead><tr>"
                           "<th class=\"time\">Seconds</th><th>Number</th>"
                           "<th style=\"width:70%%\">Event</th></tr></thead><tbody>\n",
                           open ? " open=\"\"" : "", record->marks->len);
    for (guint i = 0; i < record->marks->len; i++)
        add_event(out, acd_sim_record_mark(record, i), acd_sim_record_mark(record, 0)->time);
    g_string_append(out, "</tbody></table></details>\n");
}

static void add_case(GString *out, const AcdSimRecord *record, guint number)
{
    g_autofree char *name = acd_sim_report_case_name(record);

    acd_sim_markup(out,
                   "<section id=\"case-%u\" class=\"%s\"><span class=\"chip\">%s %s</span>"
                   "<h3>%s <span class=\"sub\">%s</span></h3><p>%s</p>\n",
                   number, looks[record->verdict].style, looks[record->verdict].sign,
                   acd_sim_verdict_name(record->verdict), record->test, name, record->reason);
    acd_sim_report_timeline(out, record);
    add_events(out, record);
    g_string_append(out, "</section>\n");
}

char *acd_sim_report_html(const AcdSimReport *report)
{
    const char *subject = report->subject ? report->subject : "";
    GString *out =
        g_string_new("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n"
                     "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"/>\n"
                     "<meta http-equiv=\"Content-Security-Policy\" "
                     "content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n"
                     "<style>\n" ACD_SIM_REPORT_STYLE "</style>\n");

    acd_sim_markup(out,
                   "<title>Conformance report: %s</title></head><body>\n"
                   "<h1>Conformance report</h1><p class=\"sub\">%s</p>\n",
                   subject, subject);
    add_banner(out, report);
    add_facts(out, report);
    g_string_append(out, "<h2>Summary</h2>\n");
    add_matrix(out, report, TRUE);
    add_matrix(out, report, FALSE);
    add_exceptions(out, report);
    g_string_append(out, "<h2>Cases</h2>\n");
    add_key(out);
    for (guint i = 0; i < report->records->len; i++)
        add_case(out, record_at(report, i), i + 1);
    if (report->declaration)
        acd_sim_markup(out, "<h2 id=\"declaration\">Declaration</h2>\n<pre>%s</pre>\n",
                       report->declaration);
    return g_string_free(g_string_append(out, "</body></html>\n"), FALSE);
}
