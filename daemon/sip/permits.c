#include "daemon/sip/permits.h"

#include "dbus/names.h"

/* The system bus allows a connection 128 unanswered calls. */
#define MAX_UNDECIDED 96
#define MAX_UNDECIDED_EMERGENCY 120
#define FAREWELL_MS 1000

struct AcdPermitDesk {
    GDBusConnection *bus;
    GCancellable *stopping;
    gboolean connecting;
    /* Of AcdPermit, until there is a connection. */
    GQueue unsent;
    guint undecided;
    gboolean is_away;
};

struct AcdPermit {
    AcdPermitDesk *desk;
    char *number;
    gboolean video;
    AcdPermitFunc decided;
    gpointer data;
    gboolean is_undecided;
    GError *refusal;
    /* The connection and the run of autocalld that granted it. A later run reuses the paths. */
    GDBusConnection *bus;
    char *grantor;
    char *path;
    gboolean is_closed;
    AcdPermitOutcome outcome;
    AcdCause cause;
};

static void report_and_free(AcdPermit *permit)
{
    const gboolean sent = permit->outcome != ACD_PERMIT_NOT_SENT;

    if (permit->path != NULL)
        g_dbus_connection_call(
            permit->bus, permit->grantor, permit->path, ACD_PERMIT_INTERFACE,
            sent ? "Report" : "ReportNotSent",
            sent ? g_variant_new("(bu)", permit->outcome == ACD_PERMIT_ANSWERED, permit->cause)
                 : NULL,
            NULL, G_DBUS_CALL_FLAGS_NO_AUTO_START, -1, NULL, NULL, NULL);
    g_clear_object(&permit->bus);
    g_clear_error(&permit->refusal);
    g_free(permit->number);
    g_free(permit->grantor);
    g_free(permit->path);
    g_free(permit);
}

static void note_presence(AcdPermitDesk *desk, const GError *error)
{
    const gboolean is_away =
        error != NULL && (error->domain != ACD_ERROR || error->code == ACD_ERROR_NOT_AUTHORIZED);

    if (is_away == desk->is_away || g_cancellable_is_cancelled(desk->stopping))
        return;
    desk->is_away = is_away;
    if (is_away)
        g_warning("autocalld gives no permits, so only emergency calls go: %s", error->message);
    else
        g_message("autocalld answers again");
}

static void decide(AcdPermit *permit, guint64 wait_ms)
{
    /* The callback may free the permit. */
    g_autoptr(GError) error = g_steal_pointer(&permit->refusal);
    AcdPermitRefusal refusal = {ACD_ERROR_NONE, "autocalld cannot be reached", wait_ms};

    if (error != NULL && error->domain == ACD_ERROR) {
        g_dbus_error_strip_remote_error(error);
        refusal.code = (AcdError)error->code;
        refusal.message = error->message;
    }
    note_presence(permit->desk, error);
    permit->is_undecided = FALSE;
    permit->desk->undecided--;
    if (permit->is_closed)
        report_and_free(permit);
    else if (permit->decided != NULL)
        permit->decided(error != NULL ? &refusal : NULL, permit->data);
}

static void on_wait_known(GObject *bus, GAsyncResult *result, gpointer permit)
{
    g_autoptr(GVariant) reply = g_dbus_connection_call_finish(G_DBUS_CONNECTION(bus), result, NULL);
    guint64 wait_ms = 0;

    if (reply != NULL)
        g_variant_get(reply, "(b&st)", NULL, NULL, &wait_ms);
    decide(permit, wait_ms);
}

static GVariant *describe(const AcdPermit *permit)
{
    return g_variant_new_parsed("(%s, {'sip': <true>, 'video': <%b>})", permit->number,
                                permit->video);
}

static void ask_for_wait(AcdPermit *permit)
{
    g_dbus_connection_call(permit->bus, ACD_BUS_NAME, ACD_ROOT_PATH, ACD_MANAGER_INTERFACE,
                           "CheckPermit", describe(permit), G_VARIANT_TYPE("(bst)"),
                           G_DBUS_CALL_FLAGS_NO_AUTO_START, -1, permit->desk->stopping,
                           on_wait_known, permit);
}

static void on_acquired(GObject *bus, GAsyncResult *result, gpointer data)
{
    AcdPermit *permit = data;
    g_autoptr(GDBusMessage) reply = g_dbus_connection_send_message_with_reply_finish(
        G_DBUS_CONNECTION(bus), result, &permit->refusal);

    if (reply != NULL && !g_dbus_message_to_gerror(reply, &permit->refusal)) {
        if (g_str_equal(g_dbus_message_get_signature(reply), "o"))
            g_variant_get(g_dbus_message_get_body(reply), "(o)", &permit->path);
        else
            permit->refusal = g_error_new(G_IO_ERROR, G_IO_ERROR_INVALID_DATA, "a strange reply");
        permit->grantor = g_strdup(g_dbus_message_get_sender(reply));
    }
    if (g_error_matches(permit->refusal, ACD_ERROR, ACD_ERROR_TOO_SOON) ||
        g_error_matches(permit->refusal, ACD_ERROR, ACD_ERROR_ACCESS_BARRED))
        ask_for_wait(permit);
    else
        decide(permit, 0);
}

static void send_request(AcdPermit *permit)
{
    g_autoptr(GDBusMessage) message = g_dbus_message_new_method_call(
        ACD_BUS_NAME, ACD_ROOT_PATH, ACD_MANAGER_INTERFACE, "Acquire");

    permit->bus = g_object_ref(permit->desk->bus);
    g_dbus_message_set_body(message, describe(permit));
    /* No time limit: a permit that came after one would never be closed. */
    g_dbus_connection_send_message_with_reply(permit->bus, message, G_DBUS_SEND_MESSAGE_FLAGS_NONE,
                                              G_MAXINT, NULL, permit->desk->stopping, on_acquired,
                                              permit);
}

static void on_connected(GObject *source, GAsyncResult *result, gpointer data)
{
    AcdPermitDesk *desk = data;
    g_autoptr(GError) error = NULL;

    desk->bus = g_dbus_connection_new_for_address_finish(result, &error);
    for (AcdPermit *permit; (permit = g_queue_pop_head(&desk->unsent)) != NULL;) {
        if (desk->bus != NULL) {
            send_request(permit);
        } else {
            permit->refusal = g_error_copy(error);
            decide(permit, 0);
        }
    }
    desk->connecting = FALSE;
}

static void connect_to_bus(AcdPermitDesk *desk)
{
    g_autofree char *address = g_dbus_address_get_for_bus_sync(G_BUS_TYPE_SYSTEM, NULL, NULL);

    g_clear_object(&desk->bus);
    desk->connecting = TRUE;
    g_dbus_connection_new_for_address(address,
                                      G_DBUS_CONNECTION_FLAGS_AUTHENTICATION_CLIENT |
                                          G_DBUS_CONNECTION_FLAGS_MESSAGE_BUS_CONNECTION,
                                      NULL, desk->stopping, on_connected, desk);
}

AcdPermit *acd_permit_acquire(AcdPermitDesk *desk, const char *number, gboolean video,
                              AcdPermitFunc decided, gpointer data)
{
    if (desk->undecided >= (decided != NULL ? MAX_UNDECIDED : MAX_UNDECIDED_EMERGENCY))
        return NULL;

    AcdPermit *permit = g_new(AcdPermit, 1);

    *permit = (AcdPermit){desk, g_strdup(number), video, decided, data, .is_undecided = TRUE};
    desk->undecided++;
    if (desk->bus != NULL && !g_dbus_connection_is_closed(desk->bus)) {
        send_request(permit);
        return permit;
    }
    g_queue_push_tail(&desk->unsent, permit);
    if (!desk->connecting)
        connect_to_bus(desk);
    return permit;
}

void acd_permit_close(AcdPermit *permit, AcdPermitOutcome outcome, AcdCause cause)
{
    permit->is_closed = TRUE;
    permit->outcome = outcome;
    permit->cause = cause;
    if (!permit->is_undecided)
        report_and_free(permit);
}

AcdPermitDesk *acd_permit_desk_new(void)
{
    AcdPermitDesk *desk = g_new0(AcdPermitDesk, 1);

    (void)acd_error_quark();
    desk->stopping = g_cancellable_new();
    return desk;
}

static gboolean give_up(gpointer stopping)
{
    g_cancellable_cancel(stopping);
    return G_SOURCE_CONTINUE;
}

static void on_farewell(GObject *bus, GAsyncResult *result, gpointer data)
{
    g_autoptr(GVariant) reply = g_dbus_connection_call_finish(G_DBUS_CONNECTION(bus), result, NULL);

    ((AcdPermitDesk *)data)->undecided--;
}

static void wait_for_answers(const AcdPermitDesk *desk)
{
    while (desk->undecided > 0)
        g_main_context_iteration(NULL, TRUE);
}

void acd_permit_desk_free(AcdPermitDesk *desk)
{
    const guint patience = g_timeout_add(FAREWELL_MS, give_up, desk->stopping);

    wait_for_answers(desk);
    /* It answers in order, so it has then read the reports, and will not take us for lost. */
    if (desk->bus != NULL) {
        desk->undecided++;
        g_dbus_connection_call(desk->bus, ACD_BUS_NAME, ACD_ROOT_PATH, ACD_MANAGER_INTERFACE,
                               "CheckPermit", g_variant_new_parsed("('', @a{sv} {})"), NULL,
                               G_DBUS_CALL_FLAGS_NO_AUTO_START, -1, desk->stopping, on_farewell,
                               desk);
        wait_for_answers(desk);
    }
    g_source_remove(patience);
    g_clear_object(&desk->bus);
    g_object_unref(desk->stopping);
    g_free(desk);
}
