#include "db/db-private.h"

#include "db/file.h"

/* So that lowering the limit on a long history does not hold up a call. */
#define MAX_EXTRA_PRUNED 2000

static const char *const statement_text[STATEMENT_COUNT] = {
    [STATEMENT_BEGIN] = "BEGIN IMMEDIATE",
    [STATEMENT_COMMIT] = "COMMIT",
    [STATEMENT_PUT_CLOCK] = "REPLACE INTO clock VALUES (1, ?, ?, ?)",
    [STATEMENT_CLEAR_ENTRIES] = "DELETE FROM numbers",
    [STATEMENT_PUT_ENTRY] = "REPLACE INTO numbers (" ENTRY_COLUMNS ") VALUES (?,?,?,?,?,?,?,?)",
    [STATEMENT_DROP_ENTRY] = "DELETE FROM numbers WHERE number = ?",
    [STATEMENT_PUT_SERIES] = "REPLACE INTO series (" SERIES_COLUMNS ") VALUES (?,?,?,?,?,?,?,?,?)",
    [STATEMENT_DROP_SERIES] = "DELETE FROM series WHERE number = ?",
    [STATEMENT_PUT_SSAC] = "REPLACE INTO ssac (" SSAC_COLUMNS ") VALUES (?,?,?,?,?)",
    [STATEMENT_PUT_CALL_BACK] = "REPLACE INTO call_back VALUES (1, ?)",
    [STATEMENT_PUT_ROW] = "REPLACE INTO history (" ROW_COLUMNS ", bucket)"
                          " VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
    [STATEMENT_PRUNE] = "DELETE FROM history WHERE id IN (SELECT id FROM history"
                        " WHERE id <= (SELECT max(id) FROM history) - ? AND result <> ''"
                        " ORDER BY id LIMIT ?)",
};

static gboolean prepare(AcdDb *db, GError **error)
{
    for (gsize i = 0; i < STATEMENT_COUNT; i++) {
        if (db->statements[i] == NULL)
            db->statements[i] = acd_sql_prepare(db->sql, statement_text[i], error);
        if (db->statements[i] == NULL)
            return FALSE;
    }
    return TRUE;
}

static gboolean drop(sqlite3_stmt *statement, const char *number, GError **error)
{
    acd_sql_bind_text(statement, 1, number);
    return acd_sql_finish(statement, error);
}

static gboolean write_entry(AcdDb *db, gconstpointer number, gconstpointer value, GError **error)
{
    const AcdEntry *entry = value;
    sqlite3_stmt *put = db->statements[STATEMENT_PUT_ENTRY];

    if (entry == NULL)
        return drop(db->statements[STATEMENT_DROP_ENTRY], number, error);
    acd_sql_bind_text(put, 1, entry->id);
    sqlite3_bind_int64(put, 2, entry->counter.failures);
    sqlite3_bind_int64(put, 3, entry->counter.met_permanent);
    sqlite3_bind_int64(put, 4, entry->witnessed);
    sqlite3_bind_int64(put, 5, entry->counter.released_at + db->boot_ms);
    sqlite3_bind_int64(put, 6, entry->counter.cause);
    sqlite3_bind_int64(put, 7, entry->counter.category);
    if (entry->blacklisted)
        sqlite3_bind_int64(put, 8, entry->blacklisted_since);
    return acd_sql_finish(put, error);
}

static gboolean write_series(AcdDb *db, gconstpointer number, gconstpointer value, GError **error)
{
    const AcdSeries *series = value;
    sqlite3_stmt *put = db->statements[STATEMENT_PUT_SERIES];

    if (series == NULL)
        return drop(db->statements[STATEMENT_DROP_SERIES], number, error);
    acd_sql_bind_text(put, 1, series->number);
    acd_sql_bind_text(put, 2, series->dial);
    acd_sql_bind_text(put, 3, series->caller);
    sqlite3_bind_int64(put, 4, series->owner);
    sqlite3_bind_int64(put, 5, series->attempts);
    sqlite3_bind_int64(put, 6, series->repeats);
    sqlite3_bind_int64(put, 7, series->hangup_after_s);
    sqlite3_bind_int64(put, 8, series->had_tones);
    sqlite3_bind_int64(put, 9, series->requested + db->boot_ms);
    return acd_sql_finish(put, error);
}

static gboolean write_row(AcdDb *db, gconstpointer serial, gconstpointer value, GError **error)
{
    const AcdRow *row = value;
    sqlite3_stmt *put = db->statements[STATEMENT_PUT_ROW];

    sqlite3_bind_int64(put, 1, row->serial < 0 ? -row->serial : db->last_loaded_id + row->serial);
    sqlite3_bind_int64(put, 2, row->wall);
    sqlite3_bind_int64(put, 3, row->began + db->boot_ms);
    sqlite3_bind_int64(put, 4, row->ended + db->boot_ms);
    acd_sql_bind_text(put, 5, row->number);
    acd_sql_bind_text(put, 6, row->caller);
    acd_sql_bind_text(put, 7, row->detail);
    acd_sql_bind_text(put, 8, acd_kind_word(row->kind));
    acd_sql_bind_text(put, 9, acd_result_word(row->result));
    acd_sql_bind_text(put, 10, row->reason != ACD_ERROR_NONE ? acd_error_word(row->reason) : "");
    sqlite3_bind_int64(put, 11, row->cause);
    sqlite3_bind_int64(put, 12, row->category);
    sqlite3_bind_int64(put, 13, row->repeat);
    sqlite3_bind_int64(put, 14, row->count);
    sqlite3_bind_int64(put, 15, row->reported);
    sqlite3_bind_int64(put, 16, row->began_turn);
    sqlite3_bind_int64(put, 17, row->ended_turn);
    sqlite3_bind_int64(put, 18, row->rules.repeats);
    sqlite3_bind_int64(put, 19, row->rules.blacklist_size);
    sqlite3_bind_int64(put, 20, row->rules.country);
    sqlite3_bind_int64(put, 21, acd_identity_bucket(row->number));
    return acd_sql_finish(put, error);
}

typedef gboolean (*WriteFunc)(AcdDb *db, gconstpointer key, gconstpointer value, GError **error);

static gboolean write_each(AcdDb *db, GHashTable *changes, WriteFunc write_one, GError **error)
{
    GHashTableIter iter;
    gpointer key = NULL;
    gpointer value = NULL;

    g_hash_table_iter_init(&iter, changes);
    while (g_hash_table_iter_next(&iter, &key, &value)) {
        if (!write_one(db, key, value, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean write_barring(AcdDb *db, const AcdKeptBarring *barring, GError **error)
{
    sqlite3_stmt *put = db->statements[STATEMENT_PUT_SSAC];

    for (AcdSsacService service = ACD_SSAC_VOICE; service < ACD_SSAC_SERVICES; service++) {
        const AcdSsacValues *values = &barring->ssac[service].values;

        acd_sql_bind_text(put, 1, acd_ssac_service_word(service));
        sqlite3_bind_int64(put, 2, values->factor_percent);
        sqlite3_bind_int64(put, 3, values->time_s);
        sqlite3_bind_int64(put, 4, values->exempt);
        sqlite3_bind_int64(put, 5, barring->ssac[service].timer_ends + db->boot_ms);
        if (!acd_sql_finish(put, error))
            return FALSE;
    }
    put = db->statements[STATEMENT_PUT_CALL_BACK];
    sqlite3_bind_int64(put, 1, barring->call_back_ends + db->boot_ms);
    return acd_sql_finish(put, error);
}

static gboolean write_clock(AcdDb *db, gint64 now, GError **error)
{
    sqlite3_stmt *put = db->statements[STATEMENT_PUT_CLOCK];

    acd_sql_bind_text(put, 1, db->boot_id);
    sqlite3_bind_int64(put, 2, db->boot_ms);
    sqlite3_bind_int64(put, 3, db->boot_ms + now);
    return acd_sql_finish(put, error);
}

static gboolean prune(AcdDb *db, guint max_rows, guint added, GError **error)
{
    sqlite3_stmt *statement = db->statements[STATEMENT_PRUNE];

    sqlite3_bind_int64(statement, 1, max_rows);
    sqlite3_bind_int64(statement, 2, added + MAX_EXTRA_PRUNED);
    return acd_sql_finish(statement, error);
}

static int note_log_pages(void *db, sqlite3 *sql, const char *name, int pages)
{
    ((AcdDb *)db)->log_pages = pages;
    return SQLITE_OK;
}

/*
 * Folding the log costs three syncs, so it goes before a write that nobody waits for, if there is
 * one in time. On a disk that others have filled, the log goes on into the rest of its room.
 */
static gboolean must_fold_log(const AcdDb *db, gboolean is_awaited)
{
    return !db->has_written || db->log_pages >= ACD_DB_LOG_PAGES * (is_awaited ? 5 : 4) / 8;
}

static gboolean begin(AcdDb *db, gboolean is_awaited, GError **error)
{
    if (!acd_db_connect(db, error) || !prepare(db, error) ||
        (must_fold_log(db, is_awaited) && !acd_db_file_fold_log(db->sql, error)) ||
        !acd_sql_finish(db->statements[STATEMENT_BEGIN], error))
        return FALSE;
    if (!db->has_written) {
        acd_db_file_reserve(db->sql);
        /* This also turns off SQLite's own folding, which holds up the commit that sets it off. */
        sqlite3_wal_hook(db->sql, note_log_pages, db);
    }
    db->has_written = TRUE;
    return TRUE;
}

gboolean acd_db_write(AcdDb *db, const AcdBatch *batch, gint64 now, guint max_rows, GError **error)
{
    if (begin(db, batch->is_awaited, error) &&
        (!batch->clear_entries || acd_sql_finish(db->statements[STATEMENT_CLEAR_ENTRIES], error)) &&
        write_each(db, batch->entries, write_entry, error) &&
        write_each(db, batch->series, write_series, error) &&
        (batch->barring == NULL || write_barring(db, batch->barring, error)) &&
        write_each(db, batch->rows, write_row, error) &&
        prune(db, max_rows, g_hash_table_size(batch->rows), error) && write_clock(db, now, error) &&
        acd_sql_finish(db->statements[STATEMENT_COMMIT], error))
        return TRUE;

    /* Closing rolls back, and a new connection sees a disk that has been remounted. */
    acd_db_disconnect(db);
    return FALSE;
}
