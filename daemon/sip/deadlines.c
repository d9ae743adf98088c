#include "daemon/sip/deadlines.h"

struct AcdDeadlines {
    GSource source;
    /* Soonest first. */
    GQueue queue;
    gint64 length_us;
    AcdDeadlineFunc expired;
};

static AcdDeadline *soonest(const AcdDeadlines *set)
{
    return (AcdDeadline *)set->queue.head;
}

static gboolean dispatch(GSource *source, GSourceFunc unused, gpointer data)
{
    AcdDeadlines *set = (AcdDeadlines *)source;

    while (soonest(set) != NULL && soonest(set)->due <= g_source_get_time(source)) {
        AcdDeadline *deadline = soonest(set);

        acd_deadline_stop(deadline);
        set->expired(deadline->link.data);
    }
    return G_SOURCE_CONTINUE;
}

/* Cheaper than a ready time, each change of which wakes the main loop. */
static gboolean prepare(GSource *source, int *timeout_ms)
{
    const AcdDeadline *next = soonest((AcdDeadlines *)source);

    *timeout_ms =
        next == NULL ? -1 : (int)((MAX(next->due - g_source_get_time(source), 0) + 999) / 1000);
    return *timeout_ms == 0;
}

AcdDeadlines *acd_deadlines_new(guint seconds, AcdDeadlineFunc expired)
{
    static GSourceFuncs funcs = {.prepare = prepare, .dispatch = dispatch};
    AcdDeadlines *set = (AcdDeadlines *)g_source_new(&funcs, sizeof(AcdDeadlines));

    set->length_us = (gint64)seconds * G_USEC_PER_SEC;
    set->expired = expired;
    g_source_attach(&set->source, NULL);
    return set;
}

void acd_deadlines_free(AcdDeadlines *set)
{
    g_source_destroy(&set->source);
    g_source_unref(&set->source);
}

void acd_deadline_start(AcdDeadline *deadline, AcdDeadlines *set, gpointer owner)
{
    acd_deadline_stop(deadline);
    *deadline = (AcdDeadline){{.data = owner}, set, g_get_monotonic_time() + set->length_us};
    g_queue_push_tail_link(&set->queue, &deadline->link);
}

void acd_deadline_stop(AcdDeadline *deadline)
{
    if (deadline->set != NULL)
        g_queue_unlink(&deadline->set->queue, &deadline->link);
    deadline->set = NULL;
}
