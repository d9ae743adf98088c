/* Changes that go to disk together. A later change to a record replaces an earlier one. */
#pragma once

#include "db/records.h"

typedef struct {
    /* A call or a reply is held back until it is durable. */
    gboolean is_awaited;
    /* Applied before the entries below. */
    gboolean clear_entries;
    /* Number to AcdEntry, and number to AcdSeries; NULL deletes. */
    GHashTable *entries;
    GHashTable *series;
    /* Address of its serial to AcdRow. */
    GHashTable *rows;
    /* NULL if it has not changed. */
    AcdKeptBarring *barring;
} AcdBatch;

AcdBatch *acd_batch_new(void);
void acd_batch_free(AcdBatch *batch);
gboolean acd_batch_is_empty(const AcdBatch *batch);

/* Takes back a batch that could not be written, and frees it. */
void acd_batch_put_beneath(AcdBatch *batch, AcdBatch *older);
