#include "daemon/bus/rota.h"

typedef struct {
    const AcdPeer *peer;
    /* Never empty. */
    GQueue requests;
} Lane;

struct AcdRota {
    GSource source;
    /* Of Lane, in the order of their turn. */
    GQueue lanes;
    GDestroyNotify serve;
    GDestroyNotify drop;
};

static Lane *next_lane(const AcdRota *rota)
{
    for (const GList *link = rota->lanes.head; link != NULL; link = link->next) {
        Lane *lane = link->data;

        if (!lane->peer->awaits_answer)
            return lane;
    }
    return NULL;
}

static gboolean prepare(GSource *source, int *timeout)
{
    *timeout = -1;
    return next_lane((AcdRota *)source) != NULL;
}

static gboolean dispatch(GSource *source, GSourceFunc callback, gpointer data)
{
    AcdRota *rota = (AcdRota *)source;
    Lane *lane = next_lane(rota);

    if (lane == NULL)
        return G_SOURCE_CONTINUE;

    gpointer request = g_queue_pop_head(&lane->requests);

    g_queue_remove(&rota->lanes, lane);
    if (g_queue_is_empty(&lane->requests))
        g_free(lane);
    else
        g_queue_push_tail(&rota->lanes, lane);
    rota->serve(request);
    return G_SOURCE_CONTINUE;
}

AcdRota *acd_rota_new(GDestroyNotify serve, GDestroyNotify drop)
{
    static GSourceFuncs funcs = {.prepare = prepare, .dispatch = dispatch};
    AcdRota *rota = (AcdRota *)g_source_new(&funcs, sizeof *rota);

    rota->serve = serve;
    rota->drop = drop;
    g_source_attach(&rota->source, NULL);
    return rota;
}

void acd_rota_free(AcdRota *rota)
{
    while (!g_queue_is_empty(&rota->lanes)) {
        g_autofree Lane *lane = g_queue_pop_head(&rota->lanes);

        g_queue_clear_full(&lane->requests, rota->drop);
    }
    g_source_destroy(&rota->source);
    g_source_unref(&rota->source);
}

void acd_rota_add(AcdRota *rota, const AcdPeer *peer, gpointer request)
{
    const GList *link = rota->lanes.head;

    while (link != NULL && ((const Lane *)link->data)->peer != peer)
        link = link->next;

    Lane *lane = link != NULL ? link->data : g_new0(Lane, 1);

    lane->peer = peer;
    g_queue_push_tail(&lane->requests, request);
    if (link == NULL)
        g_queue_push_tail(&rota->lanes, lane);
}

static void on_answered(gpointer data, GObject *invocation)
{
    AcdPeer *peer = data;

    peer->awaits_answer = FALSE;
    acd_peer_unref(peer);
}

void acd_rota_await_answer(AcdPeer *peer, GDBusMethodInvocation *invocation)
{
    peer->awaits_answer = TRUE;
    g_object_weak_ref(G_OBJECT(invocation), on_answered, acd_peer_ref(peer));
}
