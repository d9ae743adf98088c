#include "db/worker.h"

typedef struct {
    const AcdJobType *type;
    gpointer job;
} Task;

/* A GTask would do the same with a pool that keeps no order and wakes up to retire threads. */
struct AcdWorker {
    GSource source;
    GThreadPool *pool;
    GAsyncQueue *done;
    guint unfinished;
};

static void task_free(gpointer data)
{
    Task *task = data;

    task->type->free(task->job);
    g_free(task);
}

static void run(gpointer data, gpointer user_data)
{
    Task *task = data;
    AcdWorker *worker = user_data;

    task->type->run(task->job);
    g_async_queue_push(worker->done, task);
    g_source_set_ready_time(&worker->source, 0);
}

static gboolean dispatch(GSource *source, GSourceFunc callback, gpointer user_data)
{
    AcdWorker *worker = (AcdWorker *)source;

    g_source_set_ready_time(source, -1);
    for (Task *task = NULL; (task = g_async_queue_try_pop(worker->done)) != NULL;) {
        worker->unfinished--;
        task->type->finish(task->job);
        task_free(task);
    }
    return G_SOURCE_CONTINUE;
}

AcdWorker *acd_worker_new(void)
{
    static GSourceFuncs funcs = {.dispatch = dispatch};
    AcdWorker *worker = (AcdWorker *)g_source_new(&funcs, sizeof(AcdWorker));

    worker->done = g_async_queue_new_full(task_free);
    worker->pool = g_thread_pool_new(run, worker, 1, TRUE, NULL);
    g_source_attach(&worker->source, NULL);
    return worker;
}

void acd_worker_free(AcdWorker *worker)
{
    g_thread_pool_free(worker->pool, FALSE, TRUE);
    g_async_queue_unref(worker->done);
    g_source_destroy(&worker->source);
    g_source_unref(&worker->source);
}

void acd_worker_push(AcdWorker *worker, const AcdJobType *type, gpointer job)
{
    Task *task = g_new(Task, 1);

    *task = (Task){.type = type, .job = job};
    worker->unfinished++;
    g_thread_pool_push(worker->pool, task, NULL);
}

guint acd_worker_unfinished(const AcdWorker *worker)
{
    return worker->unfinished;
}
