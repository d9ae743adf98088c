/* The results of a run: as a table for a terminal, an HTML page and JUnit XML. */
#pragma once

#include "sim/conformance/record.h"

/* Borrows all that it points to. */
typedef struct {
    const GPtrArray *records;    /* of AcdSimRecord, in the order in which to show them */
    const char *subject;         /* what was tested: "autocalld 1.0" */
    const char *const *versions; /* lines such as "autocalld 1.0"; NULL-terminated, or NULL */
    const char *command;         /* the command line, or NULL */
    const char *declaration;     /* plain text, or NULL */
    gint64 started;              /* g_get_real_time() */
    guint32 seed;
    guint left_out; /* cases that the options did not choose */
    guint speed;    /* how many times faster than real time the clocks ran; 0 or 1 for real time */
} AcdSimReport;

/* A subcommand's arguments, before they are parsed, as a shell would take them. */
char *acd_sim_report_command_line(char *const *argv);

guint acd_sim_report_count(const AcdSimReport *report, AcdSimVerdict verdict);
/* Whether there is a case, and every one passed. */
gboolean acd_sim_report_passed(const AcdSimReport *report);

/* "set-up, repeat 1, 6.02 s after the release (least 5 s)", without the number. Not escaped. */
char *acd_sim_mark_describe(const AcdSimMark *mark);

/* The verdicts, the reason for each that is not a pass, and the totals. */
char *acd_sim_report_table(const AcdSimReport *report, gboolean colour);
char *acd_sim_report_html(const AcdSimReport *report);
char *acd_sim_report_junit(const AcdSimReport *report);

/* Prints the table, in colour if standard output is a terminal that wants it. */
void acd_sim_report_print(const AcdSimReport *report);
/* Call before a run, so that a bad path does not lose its results. Either path may be NULL. */
gboolean acd_sim_report_check_paths(const char *html_path, const char *junit_path, GError **error);
gboolean acd_sim_report_save(const AcdSimReport *report, const char *html_path,
                             const char *junit_path, GError **error);
