#include "sim/conformance/report-parts.h"

static void add_case(GString *out, const AcdSimRecord *record)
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
        add_case(out, report->records->pdata[i]);
    return g_string_free(g_string_append(out, "  </testsuite>\n</testsuites>\n"), FALSE);
}
