#include "db/sql.h"

G_DEFINE_QUARK(acd_db_error, acd_db_error)

gboolean acd_sql_fail(sqlite3 *sql, GError **error)
{
    const int code = sqlite3_errcode(sql) & 0xff;
    const int system_error = sqlite3_system_errno(sql);

    /* The statements are fixed, so a plain SQL error means that the tables are not ours. */
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR)
        return acd_sql_damaged(sqlite3_errmsg(sql), error);
    if ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system_error != 0)
        g_set_error(error, ACD_DB_ERROR, ACD_DB_ERROR_FAILED, "%s: %s", sqlite3_errmsg(sql),
                    g_strerror(system_error));
    else
        g_set_error_literal(error, ACD_DB_ERROR, ACD_DB_ERROR_FAILED, sqlite3_errmsg(sql));
    return FALSE;
}

gboolean acd_sql_damaged(const char *what, GError **error)
{
    g_set_error_literal(error, ACD_DB_ERROR, ACD_DB_ERROR_DAMAGED, what);
    return FALSE;
}

gboolean acd_sql_run(sqlite3 *sql, const char *statements, GError **error)
{
    return sqlite3_exec(sql, statements, NULL, NULL, NULL) == SQLITE_OK || acd_sql_fail(sql, error);
}

sqlite3_stmt *acd_sql_prepare(sqlite3 *sql, const char *statement, GError **error)
{
    sqlite3_stmt *prepared = NULL;

    if (sqlite3_prepare_v2(sql, statement, -1, &prepared, NULL) != SQLITE_OK)
        acd_sql_fail(sql, error);
    return prepared;
}

gboolean acd_sql_finish(sqlite3_stmt *statement, GError **error)
{
    const gboolean done =
        sqlite3_step(statement) == SQLITE_DONE || acd_sql_fail(sqlite3_db_handle(statement), error);

    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    return done;
}

gboolean acd_sql_step_all(sqlite3_stmt *statement, AcdSqlRowFunc func, gpointer data,
                          GError **error)
{
    int status = SQLITE_OK;

    while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
        GError *failure = NULL;

        if (func(statement, data, &failure))
            continue;
        if (failure == NULL)
            return TRUE;
        g_propagate_error(error, failure);
        return FALSE;
    }
    return status == SQLITE_DONE || acd_sql_fail(sqlite3_db_handle(statement), error);
}

gboolean acd_sql_select(sqlite3 *sql, const char *query, AcdSqlRowFunc func, gpointer data,
                        GError **error)
{
    g_autoptr(sqlite3_stmt) statement = acd_sql_prepare(sql, query, error);

    return statement != NULL && acd_sql_step_all(statement, func, data, error);
}

static gboolean read_integer(sqlite3_stmt *row, gpointer value, GError **error)
{
    *(gint64 *)value = sqlite3_column_int64(row, 0);
    return TRUE;
}

gboolean acd_sql_step_integer(sqlite3_stmt *statement, gint64 *value, GError **error)
{
    *value = 0;
    return acd_sql_step_all(statement, read_integer, value, error);
}

gboolean acd_sql_select_integer(sqlite3 *sql, const char *query, gint64 *value, GError **error)
{
    g_autoptr(sqlite3_stmt) statement = acd_sql_prepare(sql, query, error);

    return statement != NULL && acd_sql_step_integer(statement, value, error);
}

void acd_sql_bind_text(sqlite3_stmt *statement, int index, const char *text)
{
    sqlite3_bind_text(statement, index, text, -1, SQLITE_STATIC);
}

const char *acd_sql_text(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);

    return text != NULL && g_utf8_validate(text, -1, NULL) ? text : "";
}
