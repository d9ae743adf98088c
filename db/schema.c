#include "db/schema.h"

/* "ACD1", which tells a store from any other SQLite file. */
#define APPLICATION_ID 0x41434431

/*
 * Step N makes format N + 1. A released step is never edited.
 *
 * Columns that end in _ms are on the run clock: time since boot, plus the clock's reading at the
 * last write of the boot before. It never runs ahead of true time and never goes back. Columns
 * that end in _us are the wall clock, for display.
 */
static const char *const steps[] = {
    "CREATE TABLE clock ("
    "  id INTEGER PRIMARY KEY CHECK (id = 1),"
    "  boot_id TEXT NOT NULL,"
    "  boot_ms INTEGER NOT NULL,"
    "  written_ms INTEGER NOT NULL);"

    "CREATE TABLE numbers ("
    "  number TEXT PRIMARY KEY,"
    "  failures INTEGER NOT NULL,"
    "  met_permanent INTEGER NOT NULL,"
    "  witnessed INTEGER NOT NULL,"
    "  released_ms INTEGER NOT NULL,"
    "  cause INTEGER NOT NULL,"
    "  category INTEGER NOT NULL,"
    "  blacklisted_us INTEGER" /* NULL unless it is blacklisted */
    ") WITHOUT ROWID;"

    "CREATE TABLE series ("
    "  number TEXT PRIMARY KEY,"
    "  dial TEXT NOT NULL,"
    "  caller TEXT NOT NULL,"
    "  owner INTEGER NOT NULL,"
    "  attempts INTEGER NOT NULL,"
    "  repeats INTEGER NOT NULL,"
    "  hangup_after INTEGER NOT NULL,"
    "  had_tones INTEGER NOT NULL,"
    "  requested_ms INTEGER NOT NULL"
    ") WITHOUT ROWID;"

    "CREATE TABLE ssac ("
    "  service TEXT PRIMARY KEY,"
    "  factor_percent INTEGER NOT NULL,"
    "  time_s INTEGER NOT NULL," /* 0 unless values are set */
    "  exempt_classes INTEGER NOT NULL,"
    "  timer_ends_ms INTEGER NOT NULL"
    ") WITHOUT ROWID;"

    "CREATE TABLE call_back ("
    "  id INTEGER PRIMARY KEY CHECK (id = 1),"
    "  ends_ms INTEGER NOT NULL);"

    "CREATE TABLE history ("
    "  id INTEGER PRIMARY KEY,"
    "  time_us INTEGER NOT NULL,"
    "  began_ms INTEGER NOT NULL,"
    "  ended_ms INTEGER NOT NULL,"
    "  number TEXT NOT NULL,"
    "  caller TEXT NOT NULL,"
    "  detail TEXT NOT NULL,"
    "  kind TEXT NOT NULL,"
    "  result TEXT NOT NULL," /* empty while the attempt is open */
    "  reason TEXT NOT NULL,"
    "  cause INTEGER NOT NULL,"
    "  category INTEGER NOT NULL,"
    "  repeat INTEGER NOT NULL,"
    "  count INTEGER NOT NULL,"
    "  reported INTEGER NOT NULL,"
    "  began_turn INTEGER NOT NULL," /* the order of events within one millisecond */
    "  ended_turn INTEGER NOT NULL,"
    "  repeats INTEGER NOT NULL," /* these three are the settings in force */
    "  blacklist_size INTEGER NOT NULL,"
    "  country INTEGER NOT NULL,"
    "  bucket INTEGER NOT NULL);" /* acd_identity_bucket(number) */
    "CREATE INDEX history_by_number ON history (bucket);"
    "CREATE INDEX history_open ON history (id) WHERE result = '';"

    /*
     * The rows after which the wall clock went back. Between two of them times rise with ids, so a
     * time is found by halving. An index on time_us would cost every commit a page, and would not
     * give the order of ids. The rows of one commit come in any order, so both sides are looked at.
     */
    "CREATE TABLE peaks ("
    "  id INTEGER PRIMARY KEY,"
    "  time_us INTEGER NOT NULL);"
    "CREATE TRIGGER peak_before AFTER INSERT ON history"
    "  WHEN new.time_us < (SELECT time_us FROM history WHERE id < new.id ORDER BY id DESC LIMIT 1)"
    "  BEGIN INSERT INTO peaks"
    "    SELECT id, time_us FROM history WHERE id < new.id ORDER BY id DESC LIMIT 1"
    "    ON CONFLICT DO NOTHING; END;"
    "CREATE TRIGGER peak_here AFTER INSERT ON history"
    "  WHEN new.time_us > (SELECT time_us FROM history WHERE id > new.id ORDER BY id LIMIT 1)"
    "  BEGIN INSERT INTO peaks VALUES (new.id, new.time_us) ON CONFLICT DO NOTHING; END;"
    "CREATE TRIGGER prune_peaks AFTER INSERT ON peaks"
    "  BEGIN DELETE FROM peaks WHERE id < (SELECT min(id) FROM history); END;",
};

static const gint64 newest_format = G_N_ELEMENTS(steps);

gboolean acd_schema_check(sqlite3 *sql, GError **error)
{
    gint64 application = 0;
    gint64 format = 0;

    if (!acd_sql_select_integer(sql, "PRAGMA application_id", &application, error) ||
        !acd_sql_select_integer(sql, "PRAGMA user_version", &format, error))
        return FALSE;
    if (format > newest_format) {
        g_set_error(error, ACD_DB_ERROR, ACD_DB_ERROR_TOO_NEW,
                    "it has format %d, and this release reads up to %d", (int)format,
                    (int)newest_format);
        return FALSE;
    }
    /* A store is whole before it gets its name, so an empty file is one that was cut short. */
    if (application != APPLICATION_ID || format < 1)
        return acd_sql_damaged("it is empty, or not an autocalld store", error);
    return TRUE;
}

gboolean acd_schema_migrate(sqlite3 *sql, GError **error)
{
    gint64 format = 0;

    if (!acd_sql_select_integer(sql, "PRAGMA user_version", &format, error))
        return FALSE;
    if (format == newest_format)
        return TRUE;

    g_autoptr(GString) script = g_string_new("BEGIN IMMEDIATE;");

    for (; format < newest_format; format++)
        g_string_append(script, steps[format]);
    g_string_append_printf(script, "PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                           APPLICATION_ID, (int)newest_format);
    return acd_sql_run(sql, script->str, error);
}
