/* One thread that runs jobs in order, and hands each back to the main loop. */
#pragma once

#include <glib.h>

typedef struct {
    /* On the thread. */
    void (*run)(gpointer job);
    /* On the main loop, unless the worker has been freed. */
    void (*finish)(gpointer job);
    GDestroyNotify free;
} AcdJobType;

typedef struct AcdWorker AcdWorker;

AcdWorker *acd_worker_new(void);

/* Waits until every job has run. */
void acd_worker_free(AcdWorker *worker);

void acd_worker_push(AcdWorker *worker, const AcdJobType *type, gpointer job);
guint acd_worker_unfinished(const AcdWorker *worker);
