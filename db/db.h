/* Reading and writing the tables. Every call blocks, so only the store's thread makes them. */
#pragma once

#include "daemon/policy/ledger.h"
#include "db/batch.h"
#include "db/records.h"

/* All that a start needs. */
typedef struct {
    /* Only to be merged into another. */
    AcdLedger *ledger;
    /* Of AcdSeries and AcdRow. */
    GPtrArray *series;
    GPtrArray *open_rows;
    AcdKeptBarring barring;
} AcdSnapshot;

void acd_snapshot_free(AcdSnapshot *snapshot);

typedef struct {
    /* NULL for all. */
    const char *number;
    AcdCountry home;
    gint64 since_wall;
    gint64 after;
    gint64 before;
    guint limit;
    gboolean newest;
    gboolean with_open;
} AcdHistoryFilter;

typedef struct AcdDb AcdDb;

AcdDb *acd_db_new(const char *path, const char *boot_id);
void acd_db_free(AcdDb *db);

/* Must succeed before a write or a query. Makes the store if it is missing. */
AcdSnapshot *acd_db_load(AcdDb *db, gint64 now, GError **error);

/* Durable on success. After a failure all of the batch or none is on disk, and it may be redone. */
gboolean acd_db_write(AcdDb *db, const AcdBatch *batch, gint64 now, guint max_rows, GError **error);

/*
 * Adds what matches to rows, as AcdRow with their times left on the run clock, and narrows the
 * filter to the rest. It breaks off soon after another thread sets *write_waits, and is then to be
 * called again. Once the filter's limit is 0 the page is whole, and oldest first.
 */
gboolean acd_db_query(AcdDb *db, AcdHistoryFilter *rest, GPtrArray *rows, const gint *write_waits,
                      GError **error);

/* The next load starts a new store. */
gboolean acd_db_set_aside(AcdDb *db, GError **error);
