/* The store's file: making it, opening it safely, and setting a damaged one aside. */
#pragma once

#include "db/sql.h"

/* The room that the log claims. */
#define ACD_DB_LOG_PAGES 1024

/* Makes an empty store, unless the file or its log is there. */
gboolean acd_db_file_ensure(const char *path, GError **error);

/* A file that is damaged or too new is left as it was. */
sqlite3 *acd_db_file_open(const char *path, GError **error);

/* Copies the log into the store, as far as there is room. A connection's first write needs it. */
gboolean acd_db_file_fold_log(sqlite3 *sql, GError **error);

/* Claims disk room for the log, while in a write transaction. Does what it can. */
void acd_db_file_reserve(sqlite3 *sql);

/* Renames the closed store to PATH.damaged-N. */
gboolean acd_db_file_set_aside(const char *path, GError **error);
