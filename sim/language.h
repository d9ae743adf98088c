/* The line language of scripts, --rule and standard input; docs/simulator.md describes it. */
#pragma once

#include "sim/modem.h"

#define ACD_SIM_MAX_LINE 65536

/* A line that is not understood changes nothing. */
gboolean acd_sim_run_line(AcdSimModem *modem, const char *line, GError **error);

/* Stops at the first bad line, which the error names. */
gboolean acd_sim_run_script(AcdSimModem *modem, const char *path, GError **error);

/* The same for the values of --rule, which may be NULL. */
gboolean acd_sim_run_rules(AcdSimModem *modem, char *const *lines, GError **error);
