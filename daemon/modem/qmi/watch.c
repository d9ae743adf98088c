#include "daemon/modem/qmi/watch.h"

#include <string.h>

#include "daemon/modem/backend.h"
#include "daemon/modem/qmi/voice.h"

#define MAX_REMEMBERED 32
/* A modem may report a number in national form that was dialled in international form. */
#define COMPARED_DIGITS 7

struct AcdQmiWatch {
    AcdQmiWatchChanged changed;
    gpointer data;
    AcdQmiLink *link;
    AcdQmiWatchState state;
    /* NULL while there is nothing to watch. */
    char *path;
    gboolean use_proxy;
    guint open_timer;
    guint failures;
    /* Of AcdWatchedCall, oldest first. */
    GQueue calls;
};

static AcdWatchedCall *find_latest(const AcdQmiWatch *watch, guint id)
{
    for (const GList *item = watch->calls.tail; item != NULL; item = item->prev) {
        AcdWatchedCall *call = item->data;

        if (call->report.id == id)
            return call;
    }
    return NULL;
}

static void take_report(AcdQmiWatch *watch, const AcdCallReport *report)
{
    AcdWatchedCall *call = find_latest(watch, report->id);

    /* The modem uses ids again, and a call never goes back to its start or returns from its end. */
    if (call == NULL ||
        (call->report.phase >= ACD_PHASE_ENDING && report->phase < ACD_PHASE_ENDING) ||
        (call->report.phase > ACD_PHASE_STARTING && report->phase == ACD_PHASE_STARTING)) {
        call = g_new0(AcdWatchedCall, 1);
        call->first_seen = g_get_monotonic_time();
        g_queue_push_tail(&watch->calls, call);
        if (watch->calls.length > MAX_REMEMBERED)
            g_free(g_queue_pop_head(&watch->calls));
    }

    const AcdCallReport before = call->report;
    AcdEndReason best = before.reason;

    if (report->phase >= ACD_PHASE_ENDING)
        acd_end_reason_merge(&best, &report->reason);
    else if (report->phase != ACD_PHASE_STARTING)
        call->maybe_sent = TRUE;
    call->answered |= report->phase == ACD_PHASE_ACTIVE;
    call->report = *report;
    call->report.reason = best;
    call->report.withheld |= before.withheld;
    if (report->number[0] == '\0')
        g_strlcpy(call->report.number, before.number, sizeof before.number);
}

static void on_indication(gpointer data, QmiService service, guint16 message, AcdQmiTlvs tlvs)
{
    AcdQmiWatch *watch = data;
    AcdQmiCalls calls;

    if (message != ACD_QMI_VOICE_CALL_STATUS)
        return;

    const gboolean readable = acd_qmi_parse_call_status(tlvs, &calls);

    for (gsize i = 0; readable && i < calls.count; i++)
        take_report(watch, &calls.calls[i]);
    if (!readable || calls.flawed) {
        for (const GList *item = watch->calls.head; item != NULL; item = item->next)
            ((AcdWatchedCall *)item->data)->maybe_sent = TRUE;
    }
    watch->changed(watch->data);
}

static void on_acquired(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiWatch *watch = data;

    if (reply->result != ACD_QMI_OK) {
        acd_qmi_link_fail(watch->link, "the modem gives no access to its voice service");
        return;
    }
    acd_qmi_voice_ask_for_indications(watch->link);
    watch->failures = 0;
    watch->state = ACD_WATCH_LISTENING;
    watch->changed(watch->data);
}

static void on_opened(gpointer data)
{
    AcdQmiWatch *watch = data;

    acd_qmi_link_acquire(watch->link, QMI_SERVICE_VOICE, on_acquired, watch);
}

static gboolean open_link(gpointer data)
{
    AcdQmiWatch *watch = data;

    watch->open_timer = 0;
    watch->state = ACD_WATCH_OPENING;
    acd_qmi_link_open(watch->link, watch->path, watch->use_proxy);
    return G_SOURCE_REMOVE;
}

static void on_lost(gpointer data, const char *why)
{
    AcdQmiWatch *watch = data;

    watch->state = ACD_WATCH_OFF;
    g_queue_clear_full(&watch->calls, g_free);
    if (watch->path == NULL)
        return;
    if (watch->failures == 0)
        g_message("causes are unknown until %s can be watched: %s", watch->path, why);
    watch->open_timer = g_timeout_add(acd_modem_backoff_ms(watch->failures++), open_link, watch);
    watch->changed(watch->data);
}

void acd_qmi_watch_set_device(AcdQmiWatch *watch, const char *path, gboolean use_proxy)
{
    if (g_strcmp0(watch->path, path) == 0)
        return;
    g_clear_pointer(&watch->path, g_free);
    g_clear_handle_id(&watch->open_timer, g_source_remove);
    acd_qmi_link_fail(watch->link, NULL);
    watch->path = g_strdup(path);
    watch->use_proxy = use_proxy;
    watch->failures = 0;
    if (path != NULL)
        open_link(watch);
}

AcdQmiWatchState acd_qmi_watch_state(const AcdQmiWatch *watch)
{
    return watch->state;
}

static gboolean may_be_same_number(const char *one, const char *other)
{
    const gsize length = strlen(one);

    return length == 0 || other[0] == '\0' ||
           (length >= COMPARED_DIGITS ? g_str_has_suffix(other, one + length - COMPARED_DIGITS)
                                      : strcmp(one, other) == 0);
}

AcdWatchedCall *acd_qmi_watch_find(const AcdQmiWatch *watch, gboolean incoming, const char *number,
                                   gint64 since)
{
    for (const GList *item = watch->calls.head; item != NULL; item = item->next) {
        AcdWatchedCall *call = item->data;

        if (!call->claimed && call->first_seen >= since && call->report.incoming == incoming &&
            may_be_same_number(number, call->report.number))
            return call;
    }
    return NULL;
}

AcdQmiWatch *acd_qmi_watch_new(AcdQmiWatchChanged changed, gpointer data)
{
    static const AcdQmiLinkEvents events = {on_opened, on_indication, on_lost};
    AcdQmiWatch *watch = g_new0(AcdQmiWatch, 1);

    watch->changed = changed;
    watch->data = data;
    watch->link = acd_qmi_link_new(&events, watch);
    return watch;
}

void acd_qmi_watch_free(AcdQmiWatch *watch)
{
    g_clear_handle_id(&watch->open_timer, g_source_remove);
    acd_qmi_link_free(watch->link);
    g_queue_clear_full(&watch->calls, g_free);
    g_free(watch->path);
    g_free(watch);
}
