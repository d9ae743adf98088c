#include "daemon/modem/mm/call.h"

/* ModemManager gives a modem 90 s to answer a dial. */
#define REPLY_TIMEOUT_MS 100000
#define GRACE_MS 2000

typedef struct {
    AcdMmCalls *calls;
    /* Once it is cancelled, calls may be gone. */
    GCancellable *cancellable;
    guint id;
    AcdMmReplied replied;
    gboolean deletion;
} Pending;

AcdMmCall *acd_mm_call_new(AcdMmCalls *calls)
{
    AcdMmCall *call = g_new0(AcdMmCall, 1);

    call->calls = calls;
    call->report.id = ++calls->last_id;
    call->tones = g_string_new(NULL);
    g_queue_push_tail(&calls->calls, call);
    return call;
}

void acd_mm_call_forget(AcdMmCall *call)
{
    g_queue_remove(&call->calls->calls, call);
    g_clear_handle_id(&call->grace_timer, g_source_remove);
    g_clear_handle_id(&call->hang_up_timer, g_source_remove);
    g_clear_handle_id(&call->stall_timer, g_source_remove);
    g_string_free(call->tones, TRUE);
    g_free(call->path);
    g_free(call);
}

AcdMmCall *acd_mm_call_find_path(const AcdMmCalls *calls, const char *path)
{
    for (const GList *item = calls->calls.head; item != NULL; item = item->next) {
        AcdMmCall *call = item->data;

        if (g_strcmp0(call->path, path) == 0)
            return call;
    }
    return NULL;
}

AcdMmCall *acd_mm_call_find_id(const AcdMmCalls *calls, guint id)
{
    for (const GList *item = calls->calls.head; item != NULL; item = item->next) {
        AcdMmCall *call = item->data;

        if (call->report.id == id)
            return call;
    }
    return NULL;
}

static void on_reply(GObject *bus, GAsyncResult *result, gpointer data)
{
    g_autofree Pending *pending = data;
    g_autoptr(GCancellable) cancellable = pending->cancellable;
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply =
        g_dbus_connection_call_finish(G_DBUS_CONNECTION(bus), result, &error);

    if (g_cancellable_is_cancelled(cancellable))
        return;

    AcdMmCall *call = acd_mm_call_find_id(pending->calls, pending->id);

    if (pending->deletion)
        pending->calls->deletions--;
    if (call != NULL && pending->replied != NULL)
        pending->replied(call, reply, error);
}

static void send_request(AcdMmCall *call, const AcdMmRequest *request, gboolean deletion)
{
    AcdMmCalls *calls = call->calls;
    GDBusProxy *voice = G_DBUS_PROXY(calls->voice);
    Pending *pending = g_new(Pending, 1);

    *pending = (Pending){calls, g_object_ref(calls->cancellable), call->report.id, request->replied,
                         deletion};
    g_dbus_connection_call(g_dbus_proxy_get_connection(voice), g_dbus_proxy_get_name(voice),
                           request->path, request->interface, request->method, request->arguments,
                           (const GVariantType *)request->reply_type,
                           G_DBUS_CALL_FLAGS_NO_AUTO_START, REPLY_TIMEOUT_MS, calls->cancellable,
                           on_reply, pending);
}

void acd_mm_call_request(AcdMmCall *call, const AcdMmRequest *request)
{
    send_request(call, request, FALSE);
}

void acd_mm_call_delete_object(AcdMmCall *call)
{
    if (call->path == NULL)
        return;
    call->calls->deletions++;
    send_request(call,
                 &(AcdMmRequest){mm_modem_voice_get_path(call->calls->voice),
                                 MM_DBUS_INTERFACE_MODEM_VOICE, "DeleteCall",
                                 .arguments = g_variant_new("(o)", call->path)},
                 TRUE);
    g_clear_pointer(&call->path, g_free);
}

static gboolean on_grace_spent(gpointer data)
{
    AcdMmCall *call = data;

    call->grace_timer = 0;
    call->grace_spent = TRUE;
    acd_mm_call_review(call);
    return G_SOURCE_REMOVE;
}

/* Returns FALSE once there has been enough waiting. */
static gboolean wait_briefly(AcdMmCall *call)
{
    if (!call->grace_spent && call->grace_timer == 0)
        call->grace_timer = g_timeout_add(GRACE_MS, on_grace_spent, call);
    return !call->grace_spent;
}

static AcdWatchedCall *find_watched(const AcdMmCall *call)
{
    return acd_qmi_watch_find(call->calls->watch, call->report.incoming, call->report.number,
                              call->since);
}

static void report(AcdMmCall *call, AcdCallPhase phase)
{
    call->report.phase = phase;
    acd_legs_report(&call->calls->legs, &call->report);
}

/* Gives a foreign call its leg, unless it is too early to say who is calling. */
static gboolean introduce(AcdMmCall *call)
{
    const AcdWatchedCall *watched = find_watched(call);

    if (call->report.incoming && call->report.number[0] == '\0') {
        /* ModemManager does not tell a withheld number from one that is yet to come. */
        call->report.withheld = watched != NULL && watched->report.withheld;
        if (!call->report.withheld && !call->over && !call->listed && wait_briefly(call))
            return FALSE;
    }
    g_clear_handle_id(&call->grace_timer, g_source_remove);
    call->grace_spent = FALSE;
    report(call, ACD_PHASE_STARTING);
    call->entry = acd_legs_find_id(&call->calls->legs, call->report.id);
    return TRUE;
}

static void finish(AcdMmCall *call)
{
    AcdMmCalls *calls = call->calls;
    AcdLegEntry *entry = call->entry;
    AcdWatchedCall *watched = call->begun ? find_watched(call) : NULL;
    const char *detail = call->detail;

    /* The same end reaches us by two ways, and the watch's may be the slower. */
    if (call->begun && !entry->hanging_up &&
        acd_qmi_watch_state(calls->watch) == ACD_WATCH_LISTENING &&
        (watched == NULL || watched->report.phase != ACD_PHASE_ENDED) && wait_briefly(call))
        return;
    if (watched != NULL) {
        watched->claimed = TRUE;
        entry->maybe_sent |= watched->maybe_sent;
        acd_end_reason_merge(&entry->reason, &watched->report.reason);
        /* A short call can fall between two of ModemManager's call lists. */
        if (watched->answered)
            report(call, ACD_PHASE_ACTIVE);
    }
    if (call->ours)
        acd_mm_call_delete_object(call);
    acd_mm_call_forget(call);
    acd_legs_end(&calls->legs, entry, detail);
}

void acd_mm_call_review(AcdMmCall *call)
{
    if (!call->described)
        return;
    if (call->entry == NULL && !call->begun) {
        if (call->over)
            acd_mm_call_forget(call);
        return;
    }
    if (call->entry == NULL && !introduce(call))
        return;
    if (call->rang)
        report(call, ACD_PHASE_RINGING);
    if (call->answered)
        report(call, ACD_PHASE_ACTIVE);
    if (call->over && !call->dialling)
        finish(call);
}
