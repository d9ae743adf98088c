#include "daemon/modem/qmi/link.h"

#include <unistd.h>

#include "common/await.h"
#include "daemon/modem/qmi/device.h"

#define CTL_GET_VERSIONS 0x21
#define CTL_ALLOCATE_ID 0x22
#define CTL_RELEASE_ID 0x23
#define CTL_SYNC 0x27

#define CTL_HEADER_BYTES 12
#define SERVICE_HEADER_BYTES 13
#define SERVICES (QMI_SERVICE_PBM + 1)

#define REPLY_TIMEOUT_S 60
#define MAX_TIMEOUTS 2
#define PROBE_INTERVAL_S 3
#define RELEASE_TIMEOUT_S 3

#define NO_ANSWER "the modem does not answer: check that the device is its QMI port, or restart it"
#define RESTARTED "the modem has restarted"

struct AcdQmiLink {
    /* NULL while it is being freed. */
    const AcdQmiLinkEvents *events;
    gpointer owner;
    gboolean use_proxy;
    char *identity;
    /* Both NULL while it is closed. */
    GCancellable *cancellable;
    QmiDevice *device;
    /* Runs until the modem first answers. */
    guint probe_timer;
    guint timeouts;
    guint16 transaction;
    guint8 ids[SERVICES];
    /* Left in the modem by a lost channel. */
    guint8 stale_ids[SERVICES];
    guint ids_in_flight;
};

/* What a callback needs. The link may be gone once the cancellable is cancelled. */
typedef struct {
    AcdQmiLink *link;
    GCancellable *cancellable;
    AcdQmiRequest request;
    QmiMessage *indication;
} Pending;

static Pending *pending_new(AcdQmiLink *link)
{
    Pending *pending = g_new0(Pending, 1);

    pending->link = link;
    pending->cancellable = g_object_ref(link->cancellable);
    return pending;
}

static void pending_free(Pending *pending)
{
    g_object_unref(pending->cancellable);
    g_clear_pointer(&pending->indication, qmi_message_unref);
    g_free(pending);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Pending, pending_free)

static AcdQmiLink *link_of(const Pending *pending)
{
    return g_cancellable_is_cancelled(pending->cancellable) ? NULL : pending->link;
}

static AcdQmiTlvs tlvs_of(QmiMessage *message)
{
    gsize header = qmi_message_get_service(message) == QMI_SERVICE_CTL ? CTL_HEADER_BYTES
                                                                       : SERVICE_HEADER_BYTES;
    gsize length = 0;
    const guint8 *raw = qmi_message_get_raw(message, &length, NULL);

    return length > header ? (AcdQmiTlvs){raw + header, length - header} : (AcdQmiTlvs){0};
}

static void close_link(AcdQmiLink *link)
{
    g_clear_handle_id(&link->probe_timer, g_source_remove);
    g_cancellable_cancel(link->cancellable);
    g_clear_object(&link->cancellable);
    /* The last reference closes it. An explicit close would crash an open that is under way. */
    if (link->device != NULL)
        g_signal_handlers_disconnect_by_data(link->device, link);
    g_clear_object(&link->device);

    for (gsize service = 0; service < SERVICES; service++) {
        if (link->ids[service] != QMI_CID_NONE)
            link->stale_ids[service] = link->ids[service];
        link->ids[service] = QMI_CID_NONE;
    }
    link->timeouts = 0;
    link->ids_in_flight = 0;
}

void acd_qmi_link_fail(AcdQmiLink *link, const char *why)
{
    close_link(link);
    if (link->events != NULL)
        link->events->lost(link->owner, why);
}

/* The ids of a modem that has restarted may be another program's by now. */
static void forget_ids(AcdQmiLink *link)
{
    for (gsize service = 0; service < SERVICES; service++)
        link->ids[service] = link->stale_ids[service] = QMI_CID_NONE;
}

static void fail_channel(AcdQmiLink *link, const GError *error)
{
    gboolean answered = link->ids[QMI_SERVICE_VOICE] != QMI_CID_NONE;
    g_autofree char *why = NULL;

    if (!answered && link->use_proxy && geteuid() != 0)
        why = g_strdup("cannot use qmi-proxy, which admits only root: set qmi-proxy=false in "
                       "[modem] if no other program uses the modem");
    else if (answered || error == NULL)
        why = g_strdup("the connection to the modem was lost");
    else
        why = g_strdup_printf("cannot open the modem%s: %s",
                              link->use_proxy ? " through qmi-proxy" : "", error->message);
    acd_qmi_link_fail(link, why);
}

/* Fails the link and returns FALSE if the reply shows that it is of no more use. */
static gboolean survives(AcdQmiLink *link, QmiService service, const AcdQmiReply *reply)
{
    if (service != QMI_SERVICE_VOICE && service != QMI_SERVICE_NAS)
        return TRUE;
    link->timeouts = reply->timed_out ? link->timeouts + 1 : 0;
    if (link->timeouts >= MAX_TIMEOUTS) {
        acd_qmi_link_fail(link, NO_ANSWER);
        return FALSE;
    }
    if (reply->result == ACD_QMI_REFUSED && reply->error == QMI_PROTOCOL_ERROR_INVALID_CLIENT_ID) {
        forget_ids(link);
        acd_qmi_link_fail(link, RESTARTED);
        return FALSE;
    }
    return TRUE;
}

static void release_id(AcdQmiLink *link, guint8 service, guint8 *id);

static void note_id_reply(AcdQmiLink *link, const AcdQmiRequest *request, AcdQmiReply *reply)
{
    guint8 service = (guint8)request->tag;

    link->ids_in_flight--;
    if (request->message != CTL_ALLOCATE_ID || reply->result != ACD_QMI_OK)
        return;
    if (!acd_qmi_parse_client_id(reply->tlvs, service, &link->ids[service]))
        reply->result = ACD_QMI_UNCLEAR;
    else if (link->events == NULL)
        release_id(link, service, &link->ids[service]);
}

static void on_reply(GObject *device, GAsyncResult *result, gpointer data)
{
    g_autoptr(Pending) pending = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(QmiMessage) message =
        qmi_device_command_full_finish(QMI_DEVICE(device), result, &error);
    const AcdQmiRequest *request = &pending->request;
    AcdQmiReply reply = {.result = ACD_QMI_UNCLEAR, .tag = request->tag};
    AcdQmiLink *link = link_of(pending);

    if (link == NULL)
        return;
    reply.timed_out = g_error_matches(error, QMI_CORE_ERROR, QMI_CORE_ERROR_TIMEOUT);
    if (message != NULL) {
        reply.tlvs = tlvs_of(message);
        reply.result = acd_qmi_parse_result(reply.tlvs, &reply.error);
    } else if (!reply.timed_out &&
               !g_error_matches(error, QMI_CORE_ERROR, QMI_CORE_ERROR_UNEXPECTED_MESSAGE)) {
        fail_channel(link, error);
        return;
    }

    if (request->service == QMI_SERVICE_CTL && request->message != CTL_GET_VERSIONS)
        note_id_reply(link, request, &reply);
    if (survives(link, request->service, &reply) && link->events != NULL &&
        request->replied != NULL)
        request->replied(request->data, &reply);
}

/*
 * Counts on over a reopening, and keeps probes apart from the other control messages, which have
 * 8 bits: a modem that wakes up answers old requests too. libqmi uses 1 to greet the proxy.
 */
static guint16 next_transaction(AcdQmiLink *link, const AcdQmiRequest *request)
{
    link->transaction = link->transaction % G_MAXUINT16 + 1;
    if (request->service != QMI_SERVICE_CTL)
        return link->transaction;
    return (request->message == CTL_GET_VERSIONS ? 129 : 2) + link->transaction % 127;
}

void acd_qmi_link_send(AcdQmiLink *link, const AcdQmiRequest *request)
{
    gboolean control = request->service == QMI_SERVICE_CTL;
    guint8 id = link->ids[request->service];
    g_autoptr(QmiMessage) message = NULL;
    Pending *pending;

    if (link->device == NULL || (!control && id == QMI_CID_NONE))
        return;
    message =
        qmi_message_new(request->service, id, next_transaction(link, request), request->message);
    for (gsize i = 0; i < G_N_ELEMENTS(request->tlvs); i++) {
        const AcdQmiTlv *tlv = &request->tlvs[i];

        if (tlv->type != 0)
            qmi_message_add_raw_tlv(message, tlv->type, tlv->value, tlv->length, NULL);
    }

    pending = pending_new(link);
    pending->request = *request;
    qmi_device_command_full(link->device, message, NULL, REPLY_TIMEOUT_S, link->cancellable,
                            on_reply, pending);
}

void acd_qmi_link_acquire(AcdQmiLink *link, QmiService service, AcdQmiReplied replied,
                          gpointer data)
{
    const guint8 value = (guint8)service;

    link->ids_in_flight++;
    acd_qmi_link_send(link, &(AcdQmiRequest){QMI_SERVICE_CTL, CTL_ALLOCATE_ID,
                                             .tlvs = {{0x01, sizeof value, &value}},
                                             .replied = replied, .data = data, .tag = value});
}

static void release_id(AcdQmiLink *link, guint8 service, guint8 *id)
{
    const guint8 value[] = {service, *id};

    if (*id == QMI_CID_NONE)
        return;
    *id = QMI_CID_NONE;
    link->ids_in_flight++;
    acd_qmi_link_send(link, &(AcdQmiRequest){QMI_SERVICE_CTL, CTL_RELEASE_ID,
                                             .tlvs = {{0x01, sizeof value, value}}});
}

static void release_ids(AcdQmiLink *link, guint8 *ids)
{
    for (gsize service = 0; service < SERVICES; service++)
        release_id(link, (guint8)service, &ids[service]);
}

static void deliver_indication(AcdQmiLink *link, QmiMessage *message)
{
    QmiService service = qmi_message_get_service(message);
    guint8 id = qmi_message_get_client_id(message);

    if (service == QMI_SERVICE_CTL) {
        if (qmi_message_get_message_id(message) == CTL_SYNC &&
            link->ids[QMI_SERVICE_VOICE] != QMI_CID_NONE)
            acd_qmi_link_fail(link, RESTARTED);
    } else if ((guint)service < SERVICES && link->ids[service] != QMI_CID_NONE &&
               (id == link->ids[service] || id == QMI_CID_BROADCAST)) {
        link->events->indication(link->owner, service, qmi_message_get_message_id(message),
                                 tlvs_of(message));
    }
}

static gboolean on_deferred(gpointer data)
{
    g_autoptr(Pending) pending = data;
    AcdQmiLink *link = link_of(pending);

    if (link != NULL && pending->indication == NULL)
        fail_channel(link, NULL);
    else if (link != NULL && link->events != NULL)
        deliver_indication(link, pending->indication);
    return G_SOURCE_REMOVE;
}

/* libqmi signals at once but replies from an idle of this priority, which would reorder them. */
static void defer(AcdQmiLink *link, QmiMessage *indication)
{
    Pending *pending = pending_new(link);

    pending->indication = indication;
    g_idle_add_full(G_PRIORITY_DEFAULT, on_deferred, pending, NULL);
}

static void on_indication(QmiDevice *device, QmiMessage *message, gpointer link)
{
    defer(link, qmi_message_ref(message));
}

static void on_removed(QmiDevice *device, gpointer link)
{
    defer(link, NULL);
}

static void on_probe_reply(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiLink *link = data;

    if (link->probe_timer == 0)
        return;
    if (reply->timed_out) {
        acd_qmi_link_fail(link, NO_ANSWER);
    } else if (reply->result != ACD_QMI_UNCLEAR) {
        g_clear_handle_id(&link->probe_timer, g_source_remove);
        release_ids(link, link->stale_ids);
        link->events->opened(link->owner);
    }
}

/* Repeated, because a modem that is still booting drops requests. */
static gboolean probe(gpointer link)
{
    acd_qmi_link_send(link, &(AcdQmiRequest){QMI_SERVICE_CTL, CTL_GET_VERSIONS,
                                             .replied = on_probe_reply, .data = link});
    return G_SOURCE_CONTINUE;
}

static void on_opened(GObject *device, GAsyncResult *result, gpointer data)
{
    g_autoptr(Pending) pending = data;
    g_autoptr(GError) error = NULL;
    gboolean opened = qmi_device_open_finish(QMI_DEVICE(device), result, &error);
    AcdQmiLink *link = link_of(pending);

    if (link == NULL)
        return;
    if (!opened) {
        fail_channel(link, error);
        return;
    }
    link->probe_timer = g_timeout_add_seconds(PROBE_INTERVAL_S, probe, link);
    probe(link);
}

static void on_created(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(Pending) pending = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(QmiDevice) device = qmi_device_new_finish(result, &error);
    AcdQmiLink *link = link_of(pending);

    if (link == NULL)
        return;
    if (device == NULL) {
        fail_channel(link, error);
        return;
    }
    link->device = g_object_ref(device);
    g_signal_connect(device, QMI_DEVICE_SIGNAL_INDICATION, G_CALLBACK(on_indication), link);
    g_signal_connect(device, QMI_DEVICE_SIGNAL_REMOVED, G_CALLBACK(on_removed), link);
    /* Never with SYNC, which would take every other program's client ids away. */
    qmi_device_open(device,
                    link->use_proxy ? QMI_DEVICE_OPEN_FLAGS_PROXY : QMI_DEVICE_OPEN_FLAGS_NONE,
                    REPLY_TIMEOUT_S, link->cancellable, on_opened, g_steal_pointer(&pending));
}

void acd_qmi_link_open(AcdQmiLink *link, const char *path, gboolean use_proxy)
{
    g_autoptr(GFile) file = g_file_new_for_path(path);
    g_autofree char *old_identity = link->identity;

    link->identity = acd_qmi_device_identity(path);
    if (g_strcmp0(link->identity, old_identity) != 0)
        forget_ids(link);
    link->use_proxy = use_proxy;
    link->cancellable = g_cancellable_new();
    g_async_initable_new_async(QMI_TYPE_DEVICE, G_PRIORITY_DEFAULT, link->cancellable, on_created,
                               pending_new(link), QMI_DEVICE_FILE, file, QMI_DEVICE_NO_FILE_CHECK,
                               TRUE, NULL);
}

AcdQmiLink *acd_qmi_link_new(const AcdQmiLinkEvents *events, gpointer owner)
{
    AcdQmiLink *link = g_new0(AcdQmiLink, 1);

    link->events = events;
    link->owner = owner;
    return link;
}

void acd_qmi_link_free(AcdQmiLink *link)
{
    gboolean late = FALSE;
    const guint timer = g_timeout_add_seconds(RELEASE_TIMEOUT_S, acd_set_flag, &late);

    link->events = NULL;
    release_ids(link, link->ids);
    while (link->ids_in_flight > 0 && !late)
        g_main_context_iteration(NULL, TRUE);
    g_source_remove(timer);
    close_link(link);
    g_free(link->identity);
    g_free(link);
}
