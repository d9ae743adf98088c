/* What `dial` shows while it follows a call: each attempt, and the wait for the next. */
#pragma once

#include "cli/call.h"

typedef struct AcdProgress AcdProgress;

AcdProgress *acd_progress_new(void);
void acd_progress_free(AcdProgress *progress);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdProgress, acd_progress_free)

void acd_progress_update(AcdProgress *progress, const AcdCallView *call);

/* A line of its own, which stops the countdown. Not shown with --json. */
void acd_progress_note(AcdProgress *progress, AcdDot dot, const char *text);

/* The call as last seen; NULL before the first update. */
const AcdCallView *acd_progress_call(const AcdProgress *progress);

/* That call, with the result of each attempt under "log". */
JsonObject *acd_progress_to_json(const AcdProgress *progress);
