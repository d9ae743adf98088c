#include "daemon/gate/recorder.h"

#include <string.h>

#include "daemon/clock.h"

#define FLUSH_MS 60000
/* Further storms share rows without a number, so that a flood cannot push out the history. */
#define MAX_NAMED_STORMS 32

struct AcdRecorder {
    AcdStore *store;
    const AcdPolicyConfig *policy;
    gint64 last_turn;
    /* Of AcdRow. A storm is over after FLUSH_MS without a refusal. */
    GPtrArray *storms;
    AcdTimer *flush;
    gboolean flush_is_set;
    AcdRecordedFunc recorded;
    gpointer data;
};

static void on_flush(gpointer data)
{
    AcdRecorder *recorder = data;

    recorder->flush_is_set = FALSE;
    acd_store_commit(recorder->store, NULL, NULL);
}

AcdRow acd_row_begin(AcdKind kind, const char *number, const char *caller)
{
    const gint64 now = acd_clock_now();

    return (AcdRow){.wall = acd_clock_wall(),
                    .began = now,
                    .ended = now,
                    .number = number,
                    .caller = caller,
                    .detail = "",
                    .kind = kind,
                    .count = 1};
}

/* So that refusals after an attempt or a reset come after it in the history too. */
static void end_storms(AcdRecorder *recorder, const char *number)
{
    for (guint i = recorder->storms->len; i-- > 0;) {
        const char *refused = ((const AcdRow *)recorder->storms->pdata[i])->number;

        if (*number == '\0' || (*refused != '\0' && acd_identity_same(refused, number, 0)))
            g_ptr_array_remove_index_fast(recorder->storms, i);
    }
}

/* What the audit needs: the order of events, and the settings that they came under. */
static void stamp(AcdRecorder *recorder, AcdRow *row)
{
    const AcdPolicyConfig *policy = recorder->policy;
    const AcdRowRules rules = {policy->schedule.repeats, policy->blacklist_size, policy->country};

    row->ended_turn = ++recorder->last_turn;
    if (row->began_turn == 0) {
        row->began_turn = row->ended_turn;
        row->rules = rules;
    } else if (row->rules.repeats != rules.repeats || row->rules.country != rules.country ||
               row->rules.blacklist_size != rules.blacklist_size) {
        row->rules = (AcdRowRules){0};
    }
}

void acd_recorder_put(AcdRecorder *recorder, AcdRow *row)
{
    stamp(recorder, row);
    end_storms(recorder, row->number);
    row->ended = acd_clock_now();
    acd_store_put_row(recorder->store, row);
    if (row->result != ACD_RESULT_NONE)
        recorder->recorded(row, recorder->data);
}

static AcdRow *find_storm(AcdRecorder *recorder, const AcdRow *like)
{
    for (guint i = recorder->storms->len; i-- > 0;) {
        AcdRow *row = recorder->storms->pdata[i];

        if (like->began - row->ended >= FLUSH_MS)
            g_ptr_array_remove_index_fast(recorder->storms, i);
        else if (row->reason == like->reason && row->kind == like->kind &&
                 strcmp(row->number, like->number) == 0 && strcmp(row->caller, like->caller) == 0 &&
                 strcmp(row->detail, like->detail) == 0)
            return row;
    }
    return NULL;
}

void acd_recorder_refuse(AcdRecorder *recorder, const AcdRow *request, AcdError reason)
{
    AcdRow row = *request;

    row.reason = reason;
    row.result = reason == ACD_ERROR_NO_MODEM ? ACD_RESULT_NOT_SENT : ACD_RESULT_REFUSED;

    AcdRow *storm = find_storm(recorder, &row);

    if (storm == NULL && recorder->storms->len >= MAX_NAMED_STORMS &&
        row.kind != ACD_KIND_EMERGENCY) {
        row.number = "";
        if (reason != ACD_ERROR_BARRED)
            row.detail = "many numbers";
        storm = find_storm(recorder, &row);
    }
    if (!recorder->flush_is_set)
        acd_timer_set(recorder->flush, row.began + FLUSH_MS);
    recorder->flush_is_set = TRUE;

    if (storm != NULL) {
        storm->ended = row.began;
        storm->count += storm->count < G_MAXUINT32;
        acd_store_put_row(recorder->store, storm);
        recorder->recorded(storm, recorder->data);
        return;
    }
    acd_store_put_row(recorder->store, &row);
    g_ptr_array_add(recorder->storms, acd_row_copy(&row));
    recorder->recorded(&row, recorder->data);
}

AcdRecorder *acd_recorder_new(AcdStore *store, const AcdPolicyConfig *policy,
                              AcdRecordedFunc recorded, gpointer data)
{
    AcdRecorder *recorder = g_new0(AcdRecorder, 1);

    recorder->store = store;
    recorder->policy = policy;
    recorder->storms = g_ptr_array_new_with_free_func(g_free);
    recorder->flush = acd_timer_new(on_flush, recorder);
    recorder->recorded = recorded;
    recorder->data = data;
    return recorder;
}

void acd_recorder_free(AcdRecorder *recorder)
{
    acd_timer_free(recorder->flush);
    g_ptr_array_unref(recorder->storms);
    g_free(recorder);
}
