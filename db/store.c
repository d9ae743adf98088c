#include "db/store.h"

#include "common/text.h"
#include "daemon/clock.h"
#include "db/sql.h"
#include "db/worker.h"

#define RETRY_MS 5000
/* History that is kept in memory while it cannot be written. */
#define MAX_PENDING_ROWS 10000

typedef struct {
    AcdCommitFunc done;
    gpointer data;
} Waiter;

typedef struct {
    AcdStore *store;
    gint64 now;
    GError *error;

    gboolean afresh;
    AcdSnapshot *snapshot;

    AcdBatch *batch;
    guint max_rows;
    GArray *waiters;
} Job;

struct AcdStore {
    char *path;
    /* Belongs to the worker's thread. */
    AcdDb *db;
    AcdWorker *worker;
    AcdStoreState state;
    char *problem;
    gboolean was_loaded;
    guint max_rows;
    gint64 last_serial;
    gboolean dropped_row;

    AcdBatch *pending;
    GArray *waiters;
    gboolean commit_wanted;
    /* One load or write at a time, so that commits asked for meanwhile share the next sync. */
    Job *running;
    /* Atomic. A query gives way to a write that is queued behind it. */
    gint write_waits;
    AcdTimer *retry;

    const AcdStoreEvents *events;
    gpointer listener;
};

static void write_pending(AcdStore *store);

static GArray *take_waiters(AcdStore *store)
{
    GArray *waiters = store->waiters;

    store->waiters = g_array_new(FALSE, FALSE, sizeof(Waiter));
    return waiters;
}

static void tell_waiters(const GArray *waiters, gboolean durable)
{
    for (guint i = 0; i < waiters->len; i++) {
        const Waiter *waiter = &g_array_index(waiters, Waiter, i);

        waiter->done(durable, waiter->data);
    }
}

static void set_state(AcdStore *store, AcdStoreState state, char *problem)
{
    const gboolean changed = state != store->state || g_strcmp0(problem, store->problem) != 0;

    g_free(store->problem);
    store->problem = problem;
    store->state = state;
    acd_timer_set(store->retry, state == ACD_STORE_FAILED ? acd_clock_now() + RETRY_MS : ACD_NEVER);
    if (changed)
        store->events->state_changed(store->listener);
}

static void fail(AcdStore *store, const GError *error)
{
    static const struct {
        AcdStoreState state;
        const char *fault;
        const char *fix;
    } faults[] = {
        [ACD_DB_ERROR_FAILED] = {ACD_STORE_FAILED, "cannot be written",
                                 "they resume by themselves once its folder is writable, the disk "
                                 "has room and no other program locks the file"},
        [ACD_DB_ERROR_DAMAGED] = {ACD_STORE_DAMAGED, "is damaged",
                                  "restore it and restart the service, or run 'autocallctl reset "
                                  "--all' to set it aside and start a new one"},
        [ACD_DB_ERROR_TOO_NEW] = {ACD_STORE_TOO_NEW, "is from a newer release",
                                  "install that release again, or stop the service and move the "
                                  "file and its -wal away"},
    };
    g_autoptr(GArray) waiters = take_waiters(store);
    g_autofree char *path = acd_text_printable(store->path, PATH_MAX);
    g_autofree char *cause = acd_text_printable(error->message, 200);

    set_state(store, faults[error->code].state,
              g_strdup_printf("the store %s %s (%s), so automatic calls are refused; %s", path,
                              faults[error->code].fault, cause, faults[error->code].fix));
    tell_waiters(waiters, FALSE);
}

static Job *job_new(AcdStore *store)
{
    Job *job = g_new0(Job, 1);

    job->store = store;
    job->now = acd_clock_now();
    store->running = job;
    return job;
}

static void job_free(gpointer data)
{
    Job *job = data;

    g_clear_error(&job->error);
    g_clear_pointer(&job->snapshot, acd_snapshot_free);
    g_clear_pointer(&job->batch, acd_batch_free);
    g_clear_pointer(&job->waiters, g_array_unref);
    g_free(job);
}

static void run_load(gpointer data)
{
    Job *job = data;

    if (!job->afresh || acd_db_set_aside(job->store->db, &job->error))
        job->snapshot = acd_db_load(job->store->db, job->now, &job->error);
}

static void finish_load(gpointer data)
{
    Job *job = data;
    AcdStore *store = job->store;

    if (job->error != NULL) {
        store->running = NULL;
        fail(store, job->error);
        return;
    }
    g_hash_table_remove_all(store->pending->entries);
    g_hash_table_remove_all(store->pending->series);
    g_clear_pointer(&store->pending->barring, g_free);
    store->was_loaded = TRUE;
    store->events->loaded(job->snapshot, store->listener);
    store->running = NULL;

    /* The first write notes this boot, and shows whether the disk takes writes at all. */
    write_pending(store);
    if (store->state == ACD_STORE_LOADING)
        set_state(store, ACD_STORE_OK, NULL);
}

static void load(AcdStore *store, gboolean afresh)
{
    static const AcdJobType type = {run_load, finish_load, job_free};
    Job *job = job_new(store);

    job->afresh = afresh;
    store->was_loaded = FALSE;
    acd_worker_push(store->worker, &type, job);
}

static void run_write(gpointer data)
{
    Job *job = data;

    g_atomic_int_set(&job->store->write_waits, FALSE);
    acd_db_write(job->store->db, job->batch, job->now, job->max_rows, &job->error);
}

static void finish_write(gpointer data)
{
    Job *job = data;
    AcdStore *store = job->store;

    store->running = NULL;
    if (job->error != NULL) {
        acd_batch_put_beneath(store->pending, g_steal_pointer(&job->batch));
        g_array_prepend_vals(store->waiters, job->waiters->data, job->waiters->len);
        fail(store, job->error);
        return;
    }
    if (store->commit_wanted)
        write_pending(store);
    if (store->state == ACD_STORE_FAILED)
        set_state(store, ACD_STORE_OK, NULL);
    tell_waiters(job->waiters, TRUE);
}

static void write_pending(AcdStore *store)
{
    static const AcdJobType type = {run_write, finish_write, job_free};
    Job *job = job_new(store);

    job->batch = store->pending;
    job->max_rows = store->max_rows;
    job->waiters = take_waiters(store);
    job->batch->is_awaited = job->waiters->len > 0;
    store->pending = acd_batch_new();
    store->commit_wanted = FALSE;
    g_atomic_int_set(&store->write_waits, TRUE);
    acd_worker_push(store->worker, &type, job);
}

void acd_store_commit(AcdStore *store, AcdCommitFunc done, gpointer data)
{
    const Waiter waiter = {done, data};
    const gboolean all_under_way = store->running != NULL && store->running->batch != NULL &&
                                   acd_batch_is_empty(store->pending);

    if (done != NULL)
        g_array_append_val(all_under_way ? store->running->waiters : store->waiters, waiter);
    if (all_under_way)
        return;
    store->commit_wanted = TRUE;
    if (store->running == NULL && store->state == ACD_STORE_OK)
        write_pending(store);
}

static void on_retry(gpointer data)
{
    AcdStore *store = data;

    if (store->running != NULL)
        return;
    if (store->was_loaded)
        write_pending(store);
    else
        load(store, FALSE);
}

void acd_store_start_afresh(AcdStore *store)
{
    load(store, TRUE);
    set_state(store, ACD_STORE_LOADING, NULL);
}

typedef struct {
    AcdStore *store;
    AcdHistoryFilter filter;
    char *number;
    AcdHistoryFunc done;
    gpointer data;
    GPtrArray *rows;
    GError *error;
} Query;

static void push_query(gboolean durable, gpointer data);

static void run_query(gpointer data)
{
    Query *query = data;

    if (!acd_db_query(query->store->db, &query->filter, query->rows, &query->store->write_waits,
                      &query->error))
        g_clear_pointer(&query->rows, g_ptr_array_unref);
}

static void finish_query(gpointer data)
{
    Query *query = data;

    if (query->rows != NULL && query->filter.limit > 0) {
        push_query(TRUE, g_memdup2(query, sizeof *query));
        *query = (Query){0};
        return;
    }
    /* With a write under way, that write or the next query finds the damage. */
    if (g_error_matches(query->error, ACD_DB_ERROR, ACD_DB_ERROR_DAMAGED) &&
        query->store->running == NULL)
        fail(query->store, query->error);
    query->done(query->rows, query->error, query->data);
}

static void query_free(gpointer data)
{
    Query *query = data;

    g_clear_pointer(&query->rows, g_ptr_array_unref);
    g_clear_error(&query->error);
    g_free(query->number);
    g_free(query);
}

static void push_query(gboolean durable, gpointer data)
{
    static const AcdJobType type = {run_query, finish_query, query_free};
    Query *query = data;

    acd_worker_push(query->store->worker, &type, query);
}

void acd_store_query(AcdStore *store, const AcdHistoryFilter *filter, AcdHistoryFunc done,
                     gpointer data)
{
    Query *query = g_new(Query, 1);

    *query = (Query){.store = store, .filter = *filter, .done = done, .data = data};
    query->rows = g_ptr_array_new_with_free_func(g_free);
    query->filter.number = query->number = g_strdup(filter->number);
    if (store->state == ACD_STORE_OK && !acd_batch_is_empty(store->pending))
        acd_store_commit(store, push_query, query);
    else
        push_query(TRUE, query);
}

void acd_store_put_entry(AcdStore *store, const char *number, const AcdEntry *entry)
{
    g_hash_table_insert(store->pending->entries, g_strdup(number),
                        entry != NULL ? acd_entry_copy(entry) : NULL);
}

void acd_store_put_series(AcdStore *store, const char *number, const AcdSeries *series)
{
    g_hash_table_insert(store->pending->series, g_strdup(number),
                        series != NULL ? acd_series_copy(series) : NULL);
}

void acd_store_clear_entries(AcdStore *store)
{
    g_hash_table_remove_all(store->pending->entries);
    store->pending->clear_entries = TRUE;
}

void acd_store_put_barring(AcdStore *store, const AcdKeptBarring *barring)
{
    g_free(store->pending->barring);
    store->pending->barring = g_memdup2(barring, sizeof *barring);
}

void acd_store_put_row(AcdStore *store, AcdRow *row)
{
    if (row->serial == 0) {
        if (store->state != ACD_STORE_OK &&
            g_hash_table_size(store->pending->rows) >= MAX_PENDING_ROWS) {
            store->dropped_row = TRUE;
            return;
        }
        /* A gap in the ids tells the audit that something is missing. */
        store->last_serial += store->dropped_row ? 2 : 1;
        store->dropped_row = FALSE;
        row->serial = store->last_serial;
    }

    AcdRow *copy = acd_row_copy(row);

    g_hash_table_replace(store->pending->rows, &copy->serial, copy);
}

void acd_store_set_history_limit(AcdStore *store, guint max_rows)
{
    store->max_rows = max_rows;
}

AcdStoreState acd_store_state(const AcdStore *store)
{
    return store->state;
}

const char *acd_store_state_word(AcdStoreState state)
{
    static const char *const words[] = {
        [ACD_STORE_LOADING] = "loading", [ACD_STORE_OK] = "ok",
        [ACD_STORE_FAILED] = "failed",   [ACD_STORE_DAMAGED] = "damaged",
        [ACD_STORE_TOO_NEW] = "too-new",
    };

    return words[state];
}

const char *acd_store_problem(const AcdStore *store)
{
    return store->problem;
}

gboolean acd_store_was_loaded(const AcdStore *store)
{
    return store->was_loaded;
}

gboolean acd_store_is_busy(const AcdStore *store)
{
    return acd_worker_unfinished(store->worker) > 0;
}

AcdStore *acd_store_new(const char *folder, const AcdStoreEvents *events, gpointer listener)
{
    AcdStore *store = g_new0(AcdStore, 1);

    store->path = g_build_filename(folder, "autocalld.db", NULL);
    store->db = acd_db_new(store->path, acd_clock_boot_id());
    store->worker = acd_worker_new();
    store->max_rows = G_MAXUINT;
    store->pending = acd_batch_new();
    store->waiters = g_array_new(FALSE, FALSE, sizeof(Waiter));
    store->retry = acd_timer_new(on_retry, store);
    store->events = events;
    store->listener = listener;
    load(store, FALSE);
    return store;
}

void acd_store_free(AcdStore *store)
{
    acd_worker_free(store->worker);
    acd_db_free(store->db);
    acd_timer_free(store->retry);
    acd_batch_free(store->pending);
    g_array_unref(store->waiters);
    g_free(store->problem);
    g_free(store->path);
    g_free(store);
}
