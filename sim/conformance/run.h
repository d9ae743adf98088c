/* Runs cases side by side, each in a process of its own. */
#pragma once

#include "sim/conformance/stage-private.h"

/* The hidden option with which such a process is started, and what it does with its value. */
#define ACD_RUN_CHILD_OPTION "play"
gboolean acd_run_child(const char *order, GError **error);

/*
 * Returns an AcdSimRecord for each AcdCase, in the same order. A speed above 1 needs libfaketime.
 * After SIGINT, SIGTERM or SIGHUP the cases that have not ended are not run.
 */
GPtrArray *acd_run_cases(const GArray *cases, const AcdStageSettings *settings,
                         gboolean show_progress);
