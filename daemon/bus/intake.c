/* All but the end of a round runs on GDBus's thread. */
#include "daemon/bus/intake.h"

#include "daemon/bus/rota.h"
#include "dbus/error.h"

#define CHUNK_BYTES 65536
/* A flood that is served at full speed takes the CPU that an emergency call needs. */
#define FLOOD_REST_MS 2

typedef enum {
    ROUND_OPEN,
    ROUND_WITH_MAIN_LOOP,
    ROUND_SERVED
} Round;

struct _AcdIntake {
    GInputStream parent;
    GSocketConnection *bus;
    GWeakRef connection;
    /* It holds a reference to the intake until the bus or GDBus ends the connection. */
    GSource *source;
    GError *end;

    /* The start of a message whose rest is still to come. */
    GByteArray *inbox;
    AcdRota *rota;
    /* A Round. */
    gint round;

    /* The message that GDBus is reading. */
    GBytes *message;
    gsize handed;
    AcdTicket *ticket;

    /* The read that GDBus waits for, unless done is NULL. */
    struct {
        GAsyncReadyCallback done;
        gpointer data;
        guint8 *buffer;
        gsize size;
    } read;
    /* Of the last read; -1 at the end. */
    gssize length_read;
};

static void async_result_init(GAsyncResultIface *interface)
{
}

/* It is its own result. A GTask would cost each message one more turn of GDBus's loop. */
G_DEFINE_TYPE_WITH_CODE(AcdIntake, acd_intake, G_TYPE_INPUT_STREAM,
                        G_IMPLEMENT_INTERFACE(G_TYPE_ASYNC_RESULT, async_result_init))

static void refuse(AcdIntake *self, const AcdEnvelope *request)
{
    if (request->type != G_DBUS_MESSAGE_TYPE_METHOD_CALL ||
        (request->flags & G_DBUS_MESSAGE_FLAGS_NO_REPLY_EXPECTED) != 0)
        return;

    g_autoptr(GDBusConnection) connection = g_weak_ref_get(&self->connection);
    g_autoptr(GError) error = g_error_new(ACD_ERROR, ACD_ERROR_LIMIT_EXCEEDED,
                                          "a connection may have %d requests, of %d MiB in all, "
                                          "waiting; send less, or wait for the replies",
                                          ACD_MAX_UNANSWERED, ACD_MAX_UNANSWERED_MIB);
    g_autofree char *name = g_dbus_error_encode_gerror(error);
    g_autoptr(GDBusMessage) reply = g_dbus_message_new();

    g_dbus_message_set_message_type(reply, G_DBUS_MESSAGE_TYPE_ERROR);
    g_dbus_message_set_reply_serial(reply, request->serial);
    g_dbus_message_set_destination(reply, request->sender);
    g_dbus_message_set_error_name(reply, name);
    g_dbus_message_set_body(reply, g_variant_new("(s)", error->message));
    if (connection != NULL)
        g_dbus_connection_send_message(connection, reply, 0, NULL, NULL);
}

static void sort_inbox(AcdIntake *self)
{
    guint sorted = 0;

    while (self->inbox->len - sorted >= ACD_ENVELOPE_START) {
        guint8 *message = self->inbox->data + sorted;
        const gssize size = g_dbus_message_bytes_needed(message, ACD_ENVELOPE_START, &self->end);

        if (size < 0 || (gsize)size > self->inbox->len - sorted)
            break;

        const AcdEnvelope envelope = acd_envelope_read(message, (gsize)size);

        if (!acd_rota_add(self->rota, &envelope, message, (gsize)size))
            refuse(self, &envelope);
        sorted += (guint)size;
    }
    if (sorted == 0)
        return;

    /* A new one, since an array never gives back the room that a long message took. */
    g_autoptr(GByteArray) old = self->inbox;

    self->inbox = g_byte_array_append(g_byte_array_new(), old->data + sorted, old->len - sorted);
}

static gboolean on_readable(GSocket *socket, GIOCondition condition, gpointer data)
{
    AcdIntake *self = data;
    char chunk[CHUNK_BYTES];

    if (self->end != NULL)
        return G_SOURCE_CONTINUE;

    const gssize length =
        g_socket_receive_with_blocking(socket, chunk, sizeof chunk, FALSE, NULL, &self->end);

    if (length > 0) {
        g_byte_array_append(self->inbox, (const guint8 *)chunk, (guint)length);
        sort_inbox(self);
    } else if (length == 0) {
        g_set_error_literal(&self->end, G_IO_ERROR, G_IO_ERROR_CLOSED, "the bus hung up");
    } else if (g_error_matches(self->end, G_IO_ERROR, G_IO_ERROR_WOULD_BLOCK)) {
        g_clear_error(&self->end);
    }
    return G_SOURCE_CONTINUE;
}

/* GDBus gives requests to the main loop at this priority too, so this comes after them. */
static gboolean end_round(gpointer data)
{
    AcdIntake *self = data;

    g_atomic_int_set(&self->round, ROUND_SERVED);
    g_source_set_ready_time(self->source, 0);
    return G_SOURCE_REMOVE;
}

static void take_message(AcdIntake *self)
{
    if (g_atomic_int_compare_and_exchange(&self->round, ROUND_SERVED, ROUND_OPEN))
        acd_rota_start_round(self->rota);
    if (acd_rota_round_is_over(self->rota) &&
        g_atomic_int_compare_and_exchange(&self->round, ROUND_OPEN, ROUND_WITH_MAIN_LOOP))
        g_timeout_add_full(G_PRIORITY_DEFAULT, acd_rota_is_flooded(self->rota) ? FLOOD_REST_MS : 0,
                           end_round, g_object_ref(self), g_object_unref);
    g_clear_pointer(&self->ticket, acd_ticket_return);
    self->message = acd_rota_next(self->rota, &self->ticket);
    self->handed = 0;
}

static gssize hand_over(AcdIntake *self)
{
    gsize size = 0;
    const guint8 *bytes = g_bytes_get_data(self->message, &size);
    const gsize length = MIN(self->read.size, size - self->handed);

    memcpy(self->read.buffer, bytes + self->handed, length);
    self->handed += length;
    if (self->handed == size)
        g_clear_pointer(&self->message, g_bytes_unref);
    return (gssize)length;
}

static gboolean on_cancelled(GCancellable *cancellable, gpointer data)
{
    AcdIntake *self = data;

    if (self->end == NULL)
        g_cancellable_set_error_if_cancelled(cancellable, &self->end);
    return G_SOURCE_CONTINUE;
}

/* After the socket, a cancellation or the end of a round. */
static gboolean on_news(gpointer data)
{
    AcdIntake *self = data;

    /* GDBus starts its next read from the callback of the last. */
    while (self->read.done != NULL) {
        if (self->message == NULL)
            take_message(self);
        if (self->message == NULL && self->end == NULL)
            break;
        self->length_read = self->message != NULL ? hand_over(self) : -1;

        const GAsyncReadyCallback done = self->read.done;

        self->read.done = NULL;
        done(G_OBJECT(self), G_ASYNC_RESULT(self), self->read.data);
    }
    return self->end == NULL;
}

static gboolean dispatch(GSource *source, GSourceFunc callback, gpointer data)
{
    g_source_set_ready_time(source, -1);
    return callback(data);
}

static void watch(AcdIntake *self, GSource *taken, GSourceFunc callback)
{
    g_autoptr(GSource) child = taken;

    g_source_set_callback(child, callback, self, NULL);
    g_source_set_can_recurse(child, TRUE);
    g_source_add_child_source(self->source, child);
}

/* GDBus reads from one thread, and always with the same cancellable. */
static void start(AcdIntake *self, GCancellable *cancellable)
{
    static GSourceFuncs funcs = {.dispatch = dispatch};

    self->source = g_source_new(&funcs, sizeof(GSource));
    g_source_set_callback(self->source, on_news, g_object_ref(self), g_object_unref);
    /* Else GLib takes the descriptors out of the poll for each dispatch, and wakes itself. */
    g_source_set_can_recurse(self->source, TRUE);
    watch(self, g_socket_create_source(g_socket_connection_get_socket(self->bus), G_IO_IN, NULL),
          G_SOURCE_FUNC(on_readable));
    watch(self, g_cancellable_source_new(cancellable), G_SOURCE_FUNC(on_cancelled));
    g_source_attach(self->source, g_main_context_get_thread_default());
}

static void read_async(GInputStream *stream, void *buffer, gsize size, int priority,
                       GCancellable *cancellable, GAsyncReadyCallback done, gpointer data)
{
    AcdIntake *self = ACD_INTAKE(stream);

    if (self->source == NULL)
        start(self, cancellable);
    self->read.done = done;
    self->read.data = data;
    self->read.buffer = buffer;
    self->read.size = size;
    if (g_main_current_source() != self->source)
        g_source_set_ready_time(self->source, 0);
}

static gssize read_finish(GInputStream *stream, GAsyncResult *result, GError **error)
{
    const AcdIntake *self = ACD_INTAKE(stream);

    if (self->length_read < 0)
        g_propagate_error(error, g_error_copy(self->end));
    return self->length_read;
}

static void on_answered(gpointer ticket, GObject *message)
{
    acd_ticket_return(ticket);
}

/* GDBus filters a message before it reads the next, and frees it once it has been answered. */
static GDBusMessage *attach_ticket(GDBusConnection *connection, GDBusMessage *message,
                                   gboolean incoming, gpointer data)
{
    AcdIntake *self = data;

    if (incoming && self->ticket != NULL)
        g_object_weak_ref(G_OBJECT(message), on_answered, g_steal_pointer(&self->ticket));
    return message;
}

void acd_intake_serve(AcdIntake *self, GDBusConnection *connection)
{
    g_weak_ref_set(&self->connection, connection);
    g_dbus_connection_add_filter(connection, attach_ticket, g_object_ref(self), g_object_unref);
}

static void finalize(GObject *object)
{
    AcdIntake *self = ACD_INTAKE(object);

    g_clear_pointer(&self->ticket, acd_ticket_return);
    g_clear_pointer(&self->message, g_bytes_unref);
    acd_rota_free(self->rota);
    g_byte_array_unref(self->inbox);
    g_clear_error(&self->end);
    g_clear_pointer(&self->source, g_source_unref);
    g_weak_ref_clear(&self->connection);
    g_object_unref(self->bus);
    G_OBJECT_CLASS(acd_intake_parent_class)->finalize(object);
}

static void acd_intake_class_init(AcdIntakeClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    G_INPUT_STREAM_CLASS(class)->read_async = read_async;
    G_INPUT_STREAM_CLASS(class)->read_finish = read_finish;
}

static void acd_intake_init(AcdIntake *self)
{
    self->inbox = g_byte_array_new();
    self->rota = acd_rota_new();
}

AcdIntake *acd_intake_new(GSocketConnection *bus)
{
    AcdIntake *self = g_object_new(acd_intake_get_type(), NULL);

    self->bus = g_object_ref(bus);
    return self;
}
