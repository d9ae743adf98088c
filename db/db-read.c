/* Reading rows with every value checked, and loading all that a start needs. */
#include "db/db-private.h"

#include <string.h>

#include "daemon/policy/number.h"
#include "db/file.h"

/* Far beyond any real value, and small enough that sums of two cannot overflow. */
#define MAX_MAGNITUDE (G_GINT64_CONSTANT(1) << 60)

typedef struct {
    AcdDb *db;
    gint64 now;
    AcdSnapshot *snapshot;
} Load;

/* Walks a row's columns in order, and notes a value that no release would have written. */
typedef struct {
    sqlite3_stmt *row;
    int column;
    gboolean bad;
} Cursor;

static gint64 next_within(Cursor *cursor, gint64 least, gint64 most)
{
    const gint64 value = sqlite3_column_int64(cursor->row, cursor->column++);

    cursor->bad |= value < least || value > most;
    return CLAMP(value, least, most);
}

static gint64 next_time(Cursor *cursor)
{
    return next_within(cursor, -MAX_MAGNITUDE, MAX_MAGNITUDE);
}

static guint next_count(Cursor *cursor)
{
    return (guint)next_within(cursor, 0, G_MAXUINT32);
}

static gboolean next_flag(Cursor *cursor)
{
    return next_within(cursor, 0, 1) == 1;
}

static const char *next_text(Cursor *cursor)
{
    return acd_sql_text(cursor->row, cursor->column++);
}

static const char *next_number(Cursor *cursor)
{
    const char *number = next_text(cursor);

    cursor->bad |= strlen(number) > ACD_NUMBER_MAX_ADDRESS;
    return number;
}

static gboolean check(const Cursor *cursor, GError **error)
{
    return !cursor->bad || acd_sql_damaged("it holds a value that is out of range", error);
}

static gboolean read_clock(sqlite3_stmt *row, gpointer data, GError **error)
{
    const Load *load = data;
    Cursor cursor = {.row = row};
    const gboolean same_boot = strcmp(next_text(&cursor), load->db->boot_id) == 0;
    const gint64 boot_ms = next_time(&cursor);
    const gint64 written_ms = next_time(&cursor);

    /* Should time since boot ever go back, none has passed since the last write. */
    load->db->boot_ms = same_boot ? MAX(boot_ms, written_ms - load->now) : written_ms;
    return check(&cursor, error);
}

static gboolean read_entry(sqlite3_stmt *row, gpointer data, GError **error)
{
    const Load *load = data;
    Cursor cursor = {.row = row};
    AcdEntry *entry = acd_entry_new(next_number(&cursor));

    entry->counter.failures = (guint)next_within(&cursor, 0, G_MAXUINT16);
    entry->counter.met_permanent = next_flag(&cursor);
    entry->witnessed = next_flag(&cursor);
    entry->counter.released_at = next_time(&cursor) - load->db->boot_ms;
    entry->counter.released_at = MIN(entry->counter.released_at, load->now);
    entry->counter.cause = (AcdCause)next_within(&cursor, 0, ACD_CAUSE_MAX);
    entry->counter.category = (AcdCategory)next_within(&cursor, 0, ACD_CATEGORY_PERMANENT);
    entry->blacklisted = sqlite3_column_type(row, cursor.column) != SQLITE_NULL;
    entry->blacklisted_since = next_time(&cursor);
    cursor.bad |= entry->id[0] == '\0';
    cursor.bad |= !acd_ledger_add(load->snapshot->ledger, entry);
    return check(&cursor, error);
}

static gboolean read_series(sqlite3_stmt *row, gpointer data, GError **error)
{
    const Load *load = data;
    Cursor cursor = {.row = row};
    AcdSeries series = {0};

    series.number = next_number(&cursor);
    series.dial = next_text(&cursor);
    series.caller = next_text(&cursor);
    series.owner = next_count(&cursor);
    series.attempts = next_count(&cursor);
    series.repeats = next_count(&cursor);
    series.hangup_after_s = next_count(&cursor);
    series.had_tones = next_flag(&cursor);
    series.requested = next_time(&cursor) - load->db->boot_ms;
    g_ptr_array_add(load->snapshot->series, acd_series_copy(&series));
    return check(&cursor, error);
}

static gboolean read_ssac(sqlite3_stmt *row, gpointer data, GError **error)
{
    const Load *load = data;
    Cursor cursor = {.row = row};
    AcdKeptBarring *barring = &load->snapshot->barring;
    AcdSsacService service = ACD_SSAC_VOICE;

    if (!acd_ssac_parse_service(next_text(&cursor), &service, NULL))
        return acd_sql_damaged("it names a service that does not exist", error);

    AcdSsacValues *values = &barring->ssac[service].values;

    values->factor_percent = (guint)next_within(&cursor, 0, 100);
    values->time_s = (guint)next_within(&cursor, 0, ACD_SSAC_MAX_TIME_S);
    values->exempt = (AcdAccessClasses)next_within(&cursor, 0, ACD_SSAC_ALL_CLASSES);
    barring->ssac[service].timer_ends = next_time(&cursor) - load->db->boot_ms;
    return check(&cursor, error);
}

static gboolean read_call_back(sqlite3_stmt *row, gpointer data, GError **error)
{
    const Load *load = data;
    Cursor cursor = {.row = row};

    load->snapshot->barring.call_back_ends = next_time(&cursor) - load->db->boot_ms;
    return check(&cursor, error);
}

gboolean acd_db_read_row(sqlite3_stmt *source, AcdRow *row, GError **error)
{
    Cursor cursor = {.row = source};

    row->serial = next_within(&cursor, 1, MAX_MAGNITUDE);
    row->wall = next_time(&cursor);
    row->began = next_time(&cursor);
    row->ended = next_time(&cursor);
    row->number = next_number(&cursor);
    row->caller = next_text(&cursor);
    row->detail = next_text(&cursor);
    cursor.bad |= !acd_kind_from_word(next_text(&cursor), &row->kind);
    cursor.bad |= !acd_result_from_word(next_text(&cursor), &row->result);
    row->reason = acd_error_from_word(next_text(&cursor));
    row->cause = (AcdCause)next_within(&cursor, 0, ACD_CAUSE_MAX);
    row->category = (AcdCategory)next_within(&cursor, 0, ACD_CATEGORY_PERMANENT);
    row->repeat = next_count(&cursor);
    row->count = next_count(&cursor);
    row->reported = next_flag(&cursor);
    row->began_turn = next_within(&cursor, 0, MAX_MAGNITUDE);
    row->ended_turn = next_within(&cursor, 0, MAX_MAGNITUDE);
    row->rules.repeats = next_count(&cursor);
    row->rules.blacklist_size = next_count(&cursor);
    row->rules.country = next_count(&cursor);
    return check(&cursor, error);
}

static gboolean read_open_row(sqlite3_stmt *source, gpointer data, GError **error)
{
    const Load *load = data;
    AcdRow row = {0};

    if (!acd_db_read_row(source, &row, error))
        return FALSE;
    row.serial = -row.serial;
    row.began -= load->db->boot_ms;
    g_ptr_array_add(load->snapshot->open_rows, acd_row_copy(&row));
    return TRUE;
}

static gboolean read_last_id(sqlite3_stmt *row, gpointer data, GError **error)
{
    const Load *load = data;
    Cursor cursor = {.row = row};

    load->db->last_loaded_id = next_within(&cursor, 0, MAX_MAGNITUDE);
    return check(&cursor, error);
}

void acd_snapshot_free(AcdSnapshot *snapshot)
{
    acd_ledger_free(snapshot->ledger);
    g_ptr_array_unref(snapshot->series);
    g_ptr_array_unref(snapshot->open_rows);
    g_free(snapshot);
}

AcdSnapshot *acd_db_load(AcdDb *db, gint64 now, GError **error)
{
    static const struct {
        const char *query;
        AcdSqlRowFunc read;
    } parts[] = {
        {"SELECT boot_id, boot_ms, written_ms FROM clock", read_clock},
        {"SELECT max(id) FROM history", read_last_id},
        {"SELECT " ENTRY_COLUMNS " FROM numbers", read_entry},
        {"SELECT " SERIES_COLUMNS " FROM series ORDER BY requested_ms", read_series},
        {"SELECT " SSAC_COLUMNS " FROM ssac", read_ssac},
        {"SELECT ends_ms FROM call_back", read_call_back},
        {"SELECT " ROW_COLUMNS " FROM history WHERE result = '' ORDER BY id", read_open_row},
    };

    if (!acd_db_file_ensure(db->path, error) || !acd_db_connect(db, error))
        return NULL;

    Load load = {.db = db, .now = now, .snapshot = g_new0(AcdSnapshot, 1)};

    load.snapshot->ledger = acd_ledger_new(NULL, NULL);
    load.snapshot->series = g_ptr_array_new_with_free_func(g_free);
    load.snapshot->open_rows = g_ptr_array_new_with_free_func(g_free);
    db->boot_ms = 0;
    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        if (!acd_sql_select(db->sql, parts[i].query, parts[i].read, &load, error)) {
            acd_snapshot_free(load.snapshot);
            acd_db_disconnect(db);
            return NULL;
        }
    }
    return load.snapshot;
}
