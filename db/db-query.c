/* Finding a page of the history. */
#include "db/db-private.h"

/* So that a query gets on even while writes never stop. */
#define LEAST_ROWS_IN_A_TURN 32

typedef struct {
    sqlite3 *sql;
    AcdHistoryFilter *rest;
    GPtrArray *rows;
    const gint *write_waits;
    guint rows_seen;
    /* Whether the scan was left before its end. */
    gboolean broke_off;
} Query;

static gboolean must_give_way(const Query *query)
{
    return query->rows_seen >= LEAST_ROWS_IN_A_TURN && g_atomic_int_get(query->write_waits);
}

/* In the text, ?1 is the id and ?2 is the filter's time. */
static gboolean look_up(const Query *query, const char *text, gint64 id, gint64 *value,
                        GError **error)
{
    g_autoptr(sqlite3_stmt) statement = acd_sql_prepare(query->sql, text, error);

    if (statement == NULL)
        return FALSE;
    sqlite3_bind_int64(statement, 1, id);
    sqlite3_bind_int64(statement, 2, query->rest->since_wall);
    return acd_sql_step_integer(statement, value, error);
}

/* Up to the next peak that is late enough, all rows that are too early precede all that are not. */
static gboolean skip_forward(const Query *query, GError **error)
{
    gint64 *early = &query->rest->after;
    gint64 last = 0;

    if (!look_up(query,
                 "SELECT coalesce((SELECT min(id) FROM peaks WHERE id > ?1 AND time_us >= ?2),"
                 " (SELECT max(id) FROM history))",
                 *early, &last, error))
        return FALSE;
    while (*early < last) {
        const gint64 middle = last - (last - *early) / 2;
        gint64 is_early = 0;

        if (!look_up(query,
                     "SELECT time_us < ?2 FROM history WHERE id <= ?1 ORDER BY id DESC LIMIT 1",
                     middle, &is_early, error))
            return FALSE;
        if (is_early)
            *early = middle;
        else
            last = middle - 1;
    }
    return TRUE;
}

/* Going back from a row that is too early, times only fall until a peak. */
static gboolean skip_back(const Query *query, GError **error)
{
    return look_up(query, "SELECT max(id) + 1 FROM peaks WHERE id < ?1 AND time_us >= ?2",
                   query->rest->before, &query->rest->before, error);
}

static gboolean matches(const AcdHistoryFilter *filter, const AcdRow *row)
{
    return (filter->with_open || row->result != ACD_RESULT_NONE) &&
           (filter->number == NULL || acd_identity_same(filter->number, row->number, filter->home));
}

static gboolean take_row(sqlite3_stmt *source, gpointer data, GError **error)
{
    Query *query = data;
    AcdHistoryFilter *rest = query->rest;
    AcdRow row = {0};

    if (!acd_db_read_row(source, &row, error))
        return FALSE;
    query->rows_seen++;
    *(rest->newest ? &rest->before : &rest->after) = row.serial;

    const gboolean too_early = row.wall < rest->since_wall;

    if (too_early && !(rest->newest ? skip_back : skip_forward)(query, error))
        return FALSE;
    if (!too_early && matches(rest, &row)) {
        g_ptr_array_add(query->rows, acd_row_copy(&row));
        rest->limit--;
    }
    query->broke_off = too_early || rest->limit == 0 || must_give_way(query);
    return !query->broke_off;
}

static gboolean scan(Query *query, GError **error)
{
    AcdHistoryFilter *rest = query->rest;
    g_autofree char *text =
        g_strconcat("SELECT " ROW_COLUMNS " FROM history WHERE id > ?1 AND id < ?2",
                    rest->number != NULL ? " AND bucket = ?3" : "",
                    rest->newest ? " ORDER BY id DESC" : " ORDER BY id", NULL);
    g_autoptr(sqlite3_stmt) statement = acd_sql_prepare(query->sql, text, error);

    if (statement == NULL)
        return FALSE;
    if (rest->number != NULL)
        sqlite3_bind_int64(statement, 3, acd_identity_bucket(rest->number));
    while (rest->limit > 0 && !must_give_way(query)) {
        sqlite3_reset(statement);
        sqlite3_bind_int64(statement, 1, rest->after);
        sqlite3_bind_int64(statement, 2, rest->before);
        query->broke_off = FALSE;
        if (!acd_sql_step_all(statement, take_row, query, error))
            return FALSE;
        if (!query->broke_off)
            rest->limit = 0;
    }
    return TRUE;
}

static int compare_serials(gconstpointer a, gconstpointer b)
{
    return (*(const AcdRow *const *)a)->serial < (*(const AcdRow *const *)b)->serial ? -1 : 1;
}

gboolean acd_db_query(AcdDb *db, AcdHistoryFilter *rest, GPtrArray *rows, const gint *write_waits,
                      GError **error)
{
    Query query = {.rest = rest, .rows = rows, .write_waits = write_waits};
    const gboolean connected = acd_db_connect(db, error);

    query.sql = db->sql;
    if (!connected || !scan(&query, error)) {
        acd_db_disconnect(db);
        return FALSE;
    }
    if (rest->newest && rest->limit == 0)
        g_ptr_array_sort(rows, compare_serials);
    return TRUE;
}
