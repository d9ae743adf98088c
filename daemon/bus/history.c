#include "daemon/bus/history.h"

#include "daemon/bus/marshal.h"
#include "dbus/names.h"

typedef struct {
    GDBusMethodInvocation *invocation;
    AcdPeer *peer;
    AcdHistoryFilter filter;
    AcdNumber number;
} Page;

struct AcdHistory {
    const AcdGate *gate;
    GQueue waiting;
    /* With the store, or just answered. */
    Page *current;
    guint next;
};

static void page_free(gpointer data)
{
    Page *page = data;

    g_clear_object(&page->invocation);
    acd_peer_unref(page->peer);
    g_free(page);
}

static gboolean read_next(gpointer data);

static void on_rows(GPtrArray *rows, const GError *error, gpointer data)
{
    AcdHistory *history = data;
    GDBusMethodInvocation *invocation = g_steal_pointer(&history->current->invocation);
    const AcdRowForm form =
        history->current->filter.with_open ? ACD_ROW_FOR_AUDIT : ACD_ROW_WITH_ID;

    /* Not at once: a service that is stopping waits for the store to have nothing to do. */
    history->next = g_idle_add_full(G_PRIORITY_DEFAULT, read_next, history, NULL);
    if (rows == NULL) {
        g_dbus_method_invocation_return_error(invocation, ACD_ERROR, ACD_ERROR_STORAGE_FAILED,
                                              "cannot read the history (%s); see 'autocallctl "
                                              "status'",
                                              error->message);
        return;
    }

    GVariantBuilder list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aa{sv}"));

    for (guint i = 0; i < rows->len; i++)
        g_variant_builder_add_value(&list, acd_marshal_row(rows->pdata[i], form));
    g_dbus_method_invocation_return_value(invocation, g_variant_new("(aa{sv})", &list));
}

/* Another reader's page goes before a second one for the same reader. */
static Page *take_next(AcdHistory *history)
{
    for (GList *link = history->waiting.head; history->current != NULL && link != NULL;
         link = link->next) {
        Page *page = link->data;

        if (page->peer != history->current->peer) {
            g_queue_delete_link(&history->waiting, link);
            return page;
        }
    }
    return g_queue_pop_head(&history->waiting);
}

static gboolean read_next(gpointer data)
{
    AcdHistory *history = data;
    Page *page = NULL;

    while ((page = take_next(history)) != NULL && page->peer->gone)
        page_free(page);
    g_clear_pointer(&history->current, page_free);
    history->current = page;
    history->next = 0;
    if (page != NULL)
        acd_store_query(acd_gate_store(history->gate), &page->filter, on_rows, history);
    return G_SOURCE_REMOVE;
}

static gboolean read_filter(const AcdInvocation *request, Page *page)
{
    AcdHistoryFilter *filter = &page->filter;
    const char *spelling = NULL;
    guint64 after = 0;
    guint64 before = G_MAXUINT64;
    const AcdOption options[] = {
        {"number", "&s", (gpointer)&spelling},
        {"since", "x", &filter->since_wall},
        {"after", "t", &after},
        {"before", "t", &before},
        {"limit", "u", &filter->limit},
        {"newest", "b", &filter->newest},
        {"audit", "b", &filter->with_open},
    };

    if (!acd_read_options(request, 0, options, G_N_ELEMENTS(options)) ||
        (spelling != NULL && !acd_read_number(request, spelling, &page->number)))
        return FALSE;
    if (filter->limit < 1 || filter->limit > ACD_HISTORY_PAGE) {
        acd_invocation_fail_args(request, "'limit' must be from 1 to %d; use 'after' to read on",
                                 ACD_HISTORY_PAGE);
        return FALSE;
    }
    filter->number = spelling != NULL ? page->number.id : NULL;
    filter->after = (gint64)MIN(after, G_MAXINT64);
    filter->before = (gint64)MIN(before, G_MAXINT64);
    return TRUE;
}

void acd_history_get(AcdHistory *history, const AcdInvocation *request)
{
    g_autofree Page *page = g_new0(Page, 1);

    page->filter = (AcdHistoryFilter){.home = acd_gate_config(history->gate)->policy.country,
                                      .since_wall = G_MININT64,
                                      .limit = ACD_HISTORY_PAGE};
    if (!read_filter(request, page))
        return;
    page->invocation = request->invocation;
    page->peer = acd_peer_ref(request->peer);
    g_queue_push_tail(&history->waiting, g_steal_pointer(&page));
    if (history->current == NULL)
        read_next(history);
}

AcdHistory *acd_history_new(const AcdGate *gate)
{
    AcdHistory *history = g_new0(AcdHistory, 1);

    history->gate = gate;
    return history;
}

void acd_history_free(AcdHistory *history)
{
    g_clear_handle_id(&history->next, g_source_remove);
    g_clear_pointer(&history->current, page_free);
    g_queue_clear_full(&history->waiting, page_free);
    g_free(history);
}
