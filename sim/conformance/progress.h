/* Shows how a run is going, on standard error: redrawn on a terminal, plain lines elsewhere. */
#pragma once

#include "sim/conformance/record.h"

typedef struct AcdProgress AcdProgress;

AcdProgress *acd_progress_new(guint cases);
/* Clears what was being redrawn. */
void acd_progress_free(AcdProgress *progress);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdProgress, acd_progress_free)

void acd_progress_update(AcdProgress *progress, const char *name, const char *text);
void acd_progress_finish(AcdProgress *progress, const char *name, const AcdSimRecord *record);
