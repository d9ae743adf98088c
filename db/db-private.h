/* Shared by the files behind db.h. */
#pragma once

#include "db/db.h"
#include "db/sql.h"

#define ENTRY_COLUMNS                                                                              \
    "number, failures, met_permanent, witnessed, released_ms, cause, category, blacklisted_us"
#define SERIES_COLUMNS                                                                             \
    "number, dial, caller, owner, attempts, repeats, hangup_after, had_tones, requested_ms"
#define SSAC_COLUMNS "service, factor_percent, time_s, exempt_classes, timer_ends_ms"
#define ROW_COLUMNS                                                                                \
    "id, time_us, began_ms, ended_ms, number, caller, detail, kind, result, reason, cause, "       \
    "category, repeat, count, reported, began_turn, ended_turn, repeats, blacklist_size, country"

typedef enum {
    STATEMENT_BEGIN,
    STATEMENT_COMMIT,
    STATEMENT_PUT_CLOCK,
    STATEMENT_CLEAR_ENTRIES,
    STATEMENT_PUT_ENTRY,
    STATEMENT_DROP_ENTRY,
    STATEMENT_PUT_SERIES,
    STATEMENT_DROP_SERIES,
    STATEMENT_PUT_SSAC,
    STATEMENT_PUT_CALL_BACK,
    STATEMENT_PUT_ROW,
    STATEMENT_PRUNE,
    STATEMENT_COUNT,
} AcdStatement;

struct AcdDb {
    char *path;
    char *boot_id;
    /* NULL after a failure, until the next use. */
    sqlite3 *sql;
    sqlite3_stmt *statements[STATEMENT_COUNT];
    /* Whether this connection has begun a write. */
    gboolean has_written;
    int log_pages;
    /* The run clock's reading at this boot. */
    gint64 boot_ms;
    /*
     * Serials are given out before the store is read, so a new row's id is this plus its serial.
     * A loaded row's serial is its id, negated.
     */
    gint64 last_loaded_id;
};

gboolean acd_db_connect(AcdDb *db, GError **error);
void acd_db_disconnect(AcdDb *db);

/* From ROW_COLUMNS. The row borrows its strings until the statement's next step. */
gboolean acd_db_read_row(sqlite3_stmt *source, AcdRow *row, GError **error);
