#include "db/db-private.h"

#include "db/file.h"

AcdDb *acd_db_new(const char *path, const char *boot_id)
{
    AcdDb *db = g_new0(AcdDb, 1);

    db->path = g_strdup(path);
    db->boot_id = g_strdup(boot_id);
    return db;
}

gboolean acd_db_connect(AcdDb *db, GError **error)
{
    int moved = 0;

    /* Writes to a file that has lost its name would succeed, and be gone at the next start. */
    if (db->sql != NULL)
        sqlite3_file_control(db->sql, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved)
        return acd_sql_damaged("it was removed or replaced while in use", error);
    if (db->sql == NULL)
        db->sql = acd_db_file_open(db->path, error);
    return db->sql != NULL;
}

void acd_db_disconnect(AcdDb *db)
{
    for (gsize i = 0; i < STATEMENT_COUNT; i++)
        sqlite3_finalize(g_steal_pointer(&db->statements[i]));
    sqlite3_close(g_steal_pointer(&db->sql));
    db->has_written = FALSE;
}

gboolean acd_db_set_aside(AcdDb *db, GError **error)
{
    acd_db_disconnect(db);
    return acd_db_file_set_aside(db->path, error);
}

void acd_db_free(AcdDb *db)
{
    if (db->sql != NULL)
        sqlite3_db_config(db->sql, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    acd_db_disconnect(db);
    g_free(db->path);
    g_free(db->boot_id);
    g_free(db);
}
