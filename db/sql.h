/* The little that the store adds to SQLite's own API. */
#pragma once

#include <glib.h>
#include <sqlite3.h>

#define ACD_DB_ERROR (acd_db_error_quark())
GQuark acd_db_error_quark(void);

typedef enum {
    /* May pass: a full or read-only disk, a lock, an I/O error. */
    ACD_DB_ERROR_FAILED,
    ACD_DB_ERROR_DAMAGED,
    ACD_DB_ERROR_TOO_NEW,
} AcdDbError;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(sqlite3_stmt, sqlite3_finalize)

/* Sets error from the connection's last failure. Always FALSE. */
gboolean acd_sql_fail(sqlite3 *sql, GError **error);

/* For content that SQLite accepts and no release wrote. Always FALSE. */
gboolean acd_sql_damaged(const char *what, GError **error);

gboolean acd_sql_run(sqlite3 *sql, const char *statements, GError **error);
sqlite3_stmt *acd_sql_prepare(sqlite3 *sql, const char *statement, GError **error);

/* Steps a statement that returns no rows, and makes it ready for the next use. */
gboolean acd_sql_finish(sqlite3_stmt *statement, GError **error);

typedef gboolean (*AcdSqlRowFunc)(sqlite3_stmt *row, gpointer data, GError **error);

/* Stops early, with success, if func returns FALSE without an error. */
gboolean acd_sql_step_all(sqlite3_stmt *statement, AcdSqlRowFunc func, gpointer data,
                          GError **error);
gboolean acd_sql_select(sqlite3 *sql, const char *query, AcdSqlRowFunc func, gpointer data,
                        GError **error);

/* The value is 0 for NULL, and if there is no row. */
gboolean acd_sql_step_integer(sqlite3_stmt *statement, gint64 *value, GError **error);
gboolean acd_sql_select_integer(sqlite3 *sql, const char *query, gint64 *value, GError **error);

/* The text must outlive the step. */
void acd_sql_bind_text(sqlite3_stmt *statement, int index, const char *text);

/* "" for NULL, and for bytes that are not UTF-8. */
const char *acd_sql_text(sqlite3_stmt *row, int column);
