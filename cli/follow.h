/* Placing a call and staying with it, through Ctrl-C and restarts of the service. */
#pragma once

#include "cli/progress.h"

typedef enum {
    ACD_FOLLOW_ENDED,
    ACD_FOLLOW_DETACHED,
    ACD_FOLLOW_REFUSED, /* Dial failed. */
    ACD_FOLLOW_LOST,    /* How the call ended is not known. */
} AcdFollowEnd;

/* `arguments` are Dial's, floating. The error is set for REFUSED and LOST. */
AcdFollowEnd acd_follow_dial(GVariant *arguments, gboolean detach, AcdProgress *progress,
                             GError **error);
