#include "db/file.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

#include "db/schema.h"

#define BUSY_TIMEOUT_MS 2000

#define LOG_RESERVE_BYTES (ACD_DB_LOG_PAGES * 4096)

static const char settings[] = "PRAGMA journal_mode = WAL;"
                               "PRAGMA synchronous = FULL;"
                               "PRAGMA cache_size = -256;"
                               "PRAGMA temp_store = MEMORY";

static gboolean fail_with_errno(const char *doing, GError **error)
{
    g_set_error(error, ACD_DB_ERROR, ACD_DB_ERROR_FAILED, "cannot %s: %s", doing,
                g_strerror(errno));
    return FALSE;
}

static gboolean is_missing(const char *path)
{
    return g_access(path, F_OK) != 0 && errno == ENOENT;
}

static gboolean rename_durably(const char *from, const char *to, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(to);

    if (g_rename(from, to) != 0)
        return fail_with_errno("rename it", error);

    const int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const gboolean synced = (fd >= 0 && fsync(fd) == 0) || fail_with_errno("sync it", error);

    if (fd >= 0)
        close(fd);
    return synced;
}

gboolean acd_db_file_set_aside(const char *path, GError **error)
{
    g_autofree char *log = g_strconcat(path, "-wal", NULL);

    for (guint n = 1;; n++) {
        g_autofree char *aside = g_strdup_printf("%s.damaged-%u", path, n);
        g_autofree char *log_aside = g_strconcat(aside, "-wal", NULL);

        if (g_access(aside, F_OK) == 0 || g_access(log_aside, F_OK) == 0)
            continue;
        return (is_missing(path) || rename_durably(path, aside, error)) &&
               (is_missing(log) || rename_durably(log, log_aside, error));
    }
}

gboolean acd_db_file_ensure(const char *path, GError **error)
{
    g_autofree char *log = g_strconcat(path, "-wal", NULL);

    if (!is_missing(path))
        return TRUE;
    /* A new store would forget the blacklist, and would have this log replayed into it. */
    if (!is_missing(log))
        return acd_sql_damaged("it is missing, though its log is there", error);

    g_autofree char *draft = g_strconcat(path, ".new", NULL);
    sqlite3 *sql = NULL;

    g_unlink(draft);
    const gboolean made =
        (sqlite3_open(draft, &sql) == SQLITE_OK || acd_sql_fail(sql, error)) &&
        acd_sql_run(sql, "PRAGMA journal_mode = MEMORY; PRAGMA synchronous = FULL", error) &&
        acd_schema_migrate(sql, error);

    sqlite3_close(sql);
    return made && rename_durably(draft, path, error);
}

/* -1 if it is not known. */
static gint64 size_of(const char *path, const char *suffix)
{
    g_autofree char *name = g_strconcat(path, suffix, NULL);
    GStatBuf status;

    return g_stat(name, &status) == 0 ? status.st_size : -1;
}

/* SQLite reads the rest of a page as zeros. With a log, the page may be whole in there. */
static gboolean check_last_page(sqlite3 *sql, const char *path, GError **error)
{
    const gint64 size = size_of(path, "");
    gint64 page_size = 0;

    if (!acd_sql_select_integer(sql, "PRAGMA page_size", &page_size, error))
        return FALSE;
    return size < 0 || size % MAX(page_size, 1) == 0 || size_of(path, "-wal") > 0 ||
           acd_sql_damaged("it is cut short", error);
}

sqlite3 *acd_db_file_open(const char *path, GError **error)
{
    sqlite3 *sql = NULL;

    if (is_missing(path)) {
        acd_sql_damaged("it was removed while in use", error);
        return NULL;
    }
    /* SQLite would delete the log of an empty file, which it takes one byte to be too. */
    if (size_of(path, "") == 0 || size_of(path, "") == 1) {
        acd_sql_damaged("it is empty", error);
        return NULL;
    }
    if (sqlite3_open_v2(path, &sql, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL) !=
        SQLITE_OK) {
        acd_sql_fail(sql, error);
        sqlite3_close(sql);
        return NULL;
    }
    sqlite3_busy_timeout(sql, BUSY_TIMEOUT_MS);
    /* Only a clean stop folds the log in, so that closing after a failure changes nothing. */
    sqlite3_db_config(sql, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);

    if (acd_schema_check(sql, error) && check_last_page(sql, path, error) &&
        acd_sql_run(sql, settings, error) && acd_schema_migrate(sql, error))
        return sql;
    sqlite3_close(sql);
    return NULL;
}

/*
 * After a failed sync Linux still shows the bytes, but never writes them. A new connection takes
 * them for a commit, and a power cut would then lose every commit that follows them in the log.
 */
gboolean acd_db_file_fold_log(sqlite3 *sql, GError **error)
{
    const int status = sqlite3_wal_checkpoint(sql, "main") & 0xff;

    return status == SQLITE_OK || status == SQLITE_FULL || status == SQLITE_BUSY ||
           acd_sql_fail(sql, error);
}

void acd_db_file_reserve(sqlite3 *sql)
{
    sqlite3_file *log = NULL;
    int chunk = LOG_RESERVE_BYTES;
    sqlite3_int64 size = LOG_RESERVE_BYTES;

    sqlite3_file_control(sql, "main", SQLITE_FCNTL_JOURNAL_POINTER, (void *)&log);
    if (log == NULL || log->pMethods == NULL)
        return;
    log->pMethods->xFileControl(log, SQLITE_FCNTL_CHUNK_SIZE, &chunk);
    log->pMethods->xFileControl(log, SQLITE_FCNTL_SIZE_HINT, &size);
}
