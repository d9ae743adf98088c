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
    g_source_set_ready_time(source, soonest(set) != NULL ? soonest(set)->due : -1);
    return G_SOURCE_CONTINUE;
}

AcdDeadlines *acd_deadlines_new(guint seconds, AcdDeadlineFunc expired)
{
    static GSourceFuncs funcs = {.dispatch = dispatch};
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
    /* Each change wakes the main loop, so a time that has become too early is left to run out. */
    if (g_source_get_ready_time(&set->source) < 0)
        g_source_set_ready_time(&set->source, deadline->due);
}

void acd_deadline_stop(AcdDeadline *deadline)
{
    if (deadline->set != NULL)
        g_queue_unlink(&deadline->set->queue, &deadline->link);
    deadline->set = NULL;
}
