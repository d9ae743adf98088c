/* The report as files: escaping, JUnit XML and saving. */
#include "common/text.h"
#include "sim/conformance/report-parts.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <unistd.h>

/* XML 1.0 has no place for most controls, even as references, so they are spelt out. */
static void append_lines(GString *out, const char *markup)
{
    g_auto(GStrv) lines = g_strsplit(markup, "\n", -1);

    for (guint i = 0; lines[i]; i++) {
        g_autofree char *shown = acd_text_printable(lines[i], G_MAXSIZE);

        g_string_append_printf(out, "%s%s", i > 0 ? "\n" : "", shown);
    }
}

static gboolean spell_out(const GMatchInfo *match, GString *out, gpointer data)
{
    g_autofree char *digits = g_match_info_fetch(match, 1);

    g_string_append_printf(out, "\\x%s%s", digits[1] ? "" : "0", digits);
    return FALSE;
}

void acd_sim_markup(GString *out, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *markup = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);

    if (strstr(markup, "&#x")) {
        g_autoptr(GRegex) control = g_regex_new("&#x([0-9a-f]+);", G_REGEX_RAW, 0, NULL);
        g_autofree char *plain =
            g_regex_replace_eval(control, markup, -1, 0, 0, spell_out, NULL, NULL);

        append_lines(out, plain);
    } else {
        append_lines(out, markup);
    }
}

static void add_junit_case(GString *out, const AcdSimRecord *record)
{
    g_autofree char *name = acd_sim_report_case_name(record);
    gint64 milliseconds = acd_sim_record_duration(record) / 1000;

    acd_sim_markup(out, "    <testcase classname=\"%s\" name=\"%s\" time=\"%d.%03d\">\n",
                   record->test, name, (int)(milliseconds / 1000), (int)(milliseconds % 1000));
    if (record->verdict == ACD_SIM_VERDICT_FAILED)
        acd_sim_markup(out, "      <failure message=\"%s\">%s</failure>\n", record->reason,
                       record->reason);
    else if (record->verdict == ACD_SIM_VERDICT_NOT_RUN)
        acd_sim_markup(out, "      <skipped message=\"%s\"/>\n", record->reason);
    else
        acd_sim_markup(out, "      <system-out>%s</system-out>\n", record->reason);
    g_string_append(out, "    </testcase>\n");
}

static void add_property(GString *out, const char *name, const char *value)
{
    if (value)
        acd_sim_markup(out, "      <property name=\"%s\" value=\"%s\"/>\n", name, value);
}

char *acd_sim_report_junit(const AcdSimReport *report)
{
    GString *out = g_string_new("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n");
    g_autoptr(GDateTime) started = g_date_time_new_from_unix_utc(report->started / G_USEC_PER_SEC);
    g_autofree char *timestamp = g_date_time_format(started, "%FT%T");
    g_autofree char *seed = g_strdup_printf("%u", report->seed);
    g_autofree char *pace = acd_sim_report_pace(report);

    acd_sim_markup(out,
                   "  <testsuite name=\"autocall-sim\" tests=\"%u\" failures=\"%u\" errors=\"0\" "
                   "skipped=\"%u\" timestamp=\"%s\">\n    <properties>\n",
                   report->records->len, acd_sim_report_count(report, ACD_SIM_VERDICT_FAILED),
                   acd_sim_report_count(report, ACD_SIM_VERDICT_NOT_RUN), timestamp);
    add_property(out, "subject", report->subject);
    add_property(out, "seed", seed);
    add_property(out, "time", pace);
    for (guint i = 0; report->versions && report->versions[i]; i++)
        add_property(out, "version", report->versions[i]);
    g_string_append(out, "    </properties>\n");
    for (guint i = 0; i < report->records->len; i++)
        add_junit_case(out, report->records->pdata[i]);
    return g_string_free(g_string_append(out, "  </testsuite>\n</testsuites>\n"), FALSE);
}

static gboolean cannot_write(const char *path, int code, GError **error)
{
    g_set_error(error, G_IO_ERROR, g_io_error_from_errno(code),
                "cannot write the report to '%s': %s; name a file that you may write", path,
                g_strerror(code));
    return FALSE;
}

static gboolean check_path(const char *path, GError **error)
{
    if (!path)
        return TRUE;
    if (g_file_test(path, G_FILE_TEST_IS_DIR))
        return cannot_write(path, EISDIR, error);
    if (g_access(path, W_OK) == 0)
        return TRUE;
    if (errno != ENOENT || !*path)
        return cannot_write(path, errno, error);

    g_autofree char *directory = g_path_get_dirname(path);
    return g_access(directory, W_OK) == 0 || cannot_write(path, errno, error);
}

gboolean acd_sim_report_check_paths(const char *html_path, const char *junit_path, GError **error)
{
    if (html_path && g_strcmp0(html_path, junit_path) == 0)
        return acd_sim_reject_word(error, html_path, "free", "a different file for each report");
    return check_path(html_path, error) && check_path(junit_path, error);
}

/* In place, since a rename would replace a link or a device such as /dev/stdout. */
static gboolean save(const AcdSimReport *report, char *(*format)(const AcdSimReport *),
                     const char *path, GError **error)
{
    if (!path)
        return TRUE;

    g_autofree char *text = format(report);
    FILE *file = fopen(path, "we");
    if (!file)
        return cannot_write(path, errno, error);

    gboolean written = fputs(text, file) >= 0;
    return (fclose(file) == 0 && written) || cannot_write(path, errno, error);
}

gboolean acd_sim_report_save(const AcdSimReport *report, const char *html_path,
                             const char *junit_path, GError **error)
{
    gboolean html_saved = save(report, acd_sim_report_html, html_path, error);

    return save(report, acd_sim_report_junit, junit_path, html_saved ? error : NULL) && html_saved;
}
