/* The dialer that 'autocallctl run' wraps: running it, and learning how its call went. */
#pragma once

#include <gio/gio.h>

#include "daemon/policy/cause.h"

typedef enum {
    ACD_OUTCOME_ANSWERED,
    ACD_OUTCOME_FAILED,
    ACD_OUTCOME_NOT_SENT,
} AcdOutcomeKind;

typedef struct {
    AcdOutcomeKind kind;
    /* ACD_CAUSE_NONE if none was reported. */
    AcdCause cause;
    /* As a shell gives it: 128 and the number for a signal. */
    int exit_status;
} AcdOutcome;

typedef struct AcdWrapped AcdWrapped;

/* With quiet, the command's stdout goes to stderr. SIGINT, SIGTERM and SIGHUP are passed on. */
AcdWrapped *acd_wrapped_start(char **command, const char *number, gboolean quiet, GError **error);

void acd_wrapped_terminate(AcdWrapped *wrapped);

/* Runs the default main context until the command has exited, and frees wrapped. */
AcdOutcome acd_wrapped_finish(AcdWrapped *wrapped);
