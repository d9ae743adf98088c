/* The tables, and the steps from each format version to the next. */
#pragma once

#include "db/sql.h"

/* Fails unless the file is a store that this release can open. Writes nothing. */
gboolean acd_schema_check(sqlite3 *sql, GError **error);

/* Brings an empty or older store to this release's format, whole or not at all. */
gboolean acd_schema_migrate(sqlite3 *sql, GError **error);
