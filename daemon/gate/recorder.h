/* Writes the history, where a storm of refusals is one row with a count, written rarely. */
#pragma once

#include "daemon/config/config.h"
#include "db/store.h"

typedef void (*AcdRecordedFunc)(const AcdRow *row, gpointer data);

typedef struct AcdRecorder AcdRecorder;

/* recorded is told of each row that has its result, and of the first refusal of a storm. */
AcdRecorder *acd_recorder_new(AcdStore *store, const AcdPolicyConfig *policy,
                              AcdRecordedFunc recorded, gpointer data);
void acd_recorder_free(AcdRecorder *recorder);

/* A row that begins now. It borrows the strings. */
AcdRow acd_row_begin(AcdKind kind, const char *number, const char *caller);

/* Adds or updates a row. The caller commits. */
void acd_recorder_put(AcdRecorder *recorder, AcdRow *row);

/* Committed within a minute. */
void acd_recorder_refuse(AcdRecorder *recorder, const AcdRow *request, AcdError reason);
