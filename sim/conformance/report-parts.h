/* What the forms of the report share. */
#pragma once

#include "sim/conformance/report.h"

#define ACD_SIM_REPORT_CAVEAT "A simulator's verdict is not a certificate."

/* "passed", "failed" or "not run". */
const char *acd_sim_verdict_name(AcdSimVerdict verdict);
/* "3 passed, 1 failed, 0 not run" */
char *acd_sim_report_totals(const AcdSimReport *report);
/* "real time" or "sped up 20 times, not real time" */
char *acd_sim_report_pace(const AcdSimReport *report);
/* The method, modem and variant, with commas between them. */
char *acd_sim_report_case_name(const AcdSimRecord *record);

/* As printf, with every argument escaped for HTML and XML. */
void acd_sim_markup(GString *out, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* An inline SVG drawing, or nothing if the record has nothing to draw. */
void acd_sim_report_timeline(GString *out, const AcdSimRecord *record);
