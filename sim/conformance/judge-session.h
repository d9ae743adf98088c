/* Leads a person and their own dialer through one test, judging as it goes. */
#pragma once

#include "sim/conformance/judge.h"
#include "sim/modem.h"

typedef struct {
    AcdSimTest test;
    AcdSimDeclared declared;
    guint32 seed;
    gint64 patience; /* microseconds for which a test waits with nothing happening */
    gint64 duration; /* microseconds for which free rules are judged */
} AcdSimSessionPlan;

/* Gives the network the test's causes. Rules that are given later take their place. */
void acd_sim_session_prepare(AcdSimModem *modem, const AcdSimSessionPlan *plan);

/*
 * Opens the port and returns once the record has a verdict; FALSE if the port cannot be made.
 * The modem's observer must be acd_sim_record_observe(), with this record.
 */
gboolean acd_sim_session_run(AcdSimModem *modem, AcdSimRecord *record,
                             const AcdSimSessionPlan *plan, GError **error);
