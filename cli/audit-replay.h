/* Replays rows of the history, and judges each automatic attempt by what went before it. */
#pragma once

#include "db/records.h"

typedef enum {
    ACD_BREACH_EARLY_REPEAT,
    ACD_BREACH_SURPLUS_REPEAT,
    ACD_BREACH_BLACKLISTED,
    ACD_BREACH_FULL_LIST,
} AcdBreachKind;

typedef struct {
    AcdBreachKind kind;
    const AcdRow *row;
    /* The failure that it followed, or that blacklisted the number. 0 for FULL_LIST. */
    gint64 earlier_id;
    gint64 earlier_wall;
    /* The gap in milliseconds, the number of the repeat, or the entries on the list. */
    gint64 found;
    /* The least wait, the repeats allowed, or the size of the list. */
    gint64 limit;
} AcdBreach;

typedef struct {
    guint64 rows;
    /* Automatic attempts that were judged. */
    guint64 attempts;
    guint64 breaches;
    /* Rows that are gone, and the first row after the last of them. */
    guint64 missing_rows;
    guint64 unbroken_from;
    /* Automatic attempts that are still open, or during which the settings changed. */
    guint64 unjudged_attempts;
} AcdAuditTotals;

typedef void (*AcdBreachFunc)(const AcdBreach *breach, gpointer data);

typedef struct AcdReplay AcdReplay;

AcdReplay *acd_replay_new(AcdBreachFunc found, gpointer data);
void acd_replay_free(AcdReplay *replay);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdReplay, acd_replay_free)

/* Takes every row, open ones too, in the order of their ids and with times on the run clock. */
void acd_replay_add(AcdReplay *replay, const AcdRow *row);

const AcdAuditTotals *acd_replay_totals(const AcdReplay *replay);
