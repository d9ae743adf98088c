/* The order in which the bus's messages reach the service, and how much of them. */
#include "daemon/bus/rota.h"
#include "dbus/names.h"

#define NUMBER "+441632960001"

static GDBusMessage *request(const char *sender, const char *member, const char *text)
{
    GDBusMessage *message =
        g_dbus_message_new_method_call(ACD_BUS_NAME, ACD_ROOT_PATH, ACD_MANAGER_INTERFACE, member);

    g_dbus_message_set_sender(message, sender);
    g_dbus_message_set_body(message, g_variant_new("(su)", text, 7));
    return message;
}

static GDBusMessage *news(const char *sender, const char *destination, const char *member,
                          const char *text)
{
    GDBusMessage *message = request(sender, member, text);

    g_dbus_message_set_message_type(message, G_DBUS_MESSAGE_TYPE_SIGNAL);
    g_dbus_message_set_destination(message, destination);
    return message;
}

static gboolean add(AcdRota *rota, GDBusMessage *taken)
{
    g_autoptr(GDBusMessage) message = taken;
    gsize size = 0;
    g_autofree guint8 *bytes = g_dbus_message_to_blob(message, &size, 0, NULL);
    const AcdEnvelope envelope = acd_envelope_read(bytes, size);

    return acd_rota_add(rota, &envelope, bytes, size);
}

/* expected is the first arguments of what goes in one round, each followed by a space. */
static void assert_round(AcdRota *rota, const char *expected)
{
    g_autoptr(GString) served = g_string_new("");
    AcdTicket *ticket = NULL;

    acd_rota_start_round(rota);
    for (GBytes *message = NULL; (message = acd_rota_next(rota, &ticket)) != NULL;) {
        g_string_append_printf(
            served, "%s ",
            acd_envelope_read(g_bytes_get_data(message, NULL), g_bytes_get_size(message))
                .first_text);
        g_bytes_unref(message);
        g_clear_pointer(&ticket, acd_ticket_return);
    }
    g_assert_cmpstr(served->str, ==, expected);
}

static void test_envelope(gconstpointer order)
{
    g_autoptr(GDBusMessage) message = request(":1.5", "Dial", "112");
    gsize size = 0;

    g_dbus_message_set_byte_order(message, (GDBusMessageByteOrder)GPOINTER_TO_INT(order));
    g_dbus_message_set_flags(message, G_DBUS_MESSAGE_FLAGS_NO_REPLY_EXPECTED);
    g_dbus_message_set_serial(message, 0x01020304);
    g_dbus_message_set_reply_serial(message, 9);

    g_autofree guint8 *bytes = g_dbus_message_to_blob(message, &size, 0, NULL);
    const AcdEnvelope envelope = acd_envelope_read(bytes, size);

    g_assert_cmpint(envelope.type, ==, G_DBUS_MESSAGE_TYPE_METHOD_CALL);
    g_assert_cmpint(envelope.flags, ==, G_DBUS_MESSAGE_FLAGS_NO_REPLY_EXPECTED);
    g_assert_cmphex(envelope.serial, ==, 0x01020304);
    g_assert_cmpstr(envelope.sender, ==, ":1.5");
    g_assert_cmpstr(envelope.destination, ==, ACD_BUS_NAME);
    g_assert_cmpstr(envelope.member, ==, "Dial");
    g_assert_cmpstr(envelope.first_text, ==, "112");

    /* Cut short, or with any one byte wrong, no text leads out of the message. */
    for (gsize i = 0; i < 2 * size; i++) {
        const gsize length = MIN(i + 1, size);
        g_autofree guint8 *damaged = g_memdup2(bytes, length);

        if (i >= size)
            damaged[i - size] ^= 0xff;

        const AcdEnvelope read = acd_envelope_read(damaged, length);

        g_assert_cmpuint(strlen(read.sender) + strlen(read.destination) + strlen(read.member) +
                             strlen(read.first_text),
                         <, length);
    }
}

static void test_order(void)
{
    AcdRota *rota = acd_rota_new();

    for (const char *const *text = (const char *[]){"a1", "a2", "a3", "a4", "a5", "a6", NULL};
         *text != NULL; text++)
        add(rota, request(":1.1", "Check", *text));
    add(rota, news(ACD_DBUS_NAME, NULL, "NameOwnerChanged", ":1.1"));
    add(rota, request(":1.2", "Dial", NUMBER));
    add(rota, news(":1.3", ACD_BUS_NAME, "Aimed", "c1"));
    add(rota, request(":1.2", "Dial", "112"));
    add(rota, request(":1.4", "Acquire", "urn:service:sos"));
    add(rota, news(":1.5", NULL, "StateChanged", "broadcast"));

    assert_round(rota, "broadcast 112 urn:service:sos a1 " NUMBER " c1 a2 a3 a4 a5 ");
    g_assert_true(acd_rota_round_is_over(rota));
    g_assert_false(acd_rota_is_flooded(rota));
    assert_round(rota, "a6 :1.1 ");
    g_assert_false(acd_rota_round_is_over(rota));
    acd_rota_free(rota);
}

static void test_limits(void)
{
    AcdRota *rota = acd_rota_new();
    g_autofree char *mebibyte = g_strnfill((gsize)1024 * 1024, '1');
    AcdTicket *ticket = NULL;

    for (guint i = 0; i < ACD_MAX_UNANSWERED; i++)
        g_assert_true(add(rota, request(":1.1", "Dial", NUMBER)));
    g_assert_true(acd_rota_is_flooded(rota));
    g_bytes_unref(acd_rota_next(rota, &ticket));
    g_assert_false(add(rota, request(":1.1", "Dial", NUMBER)));
    g_assert_false(add(rota, news(":1.1", ACD_BUS_NAME, "Aimed", "")));
    g_assert_true(add(rota, request(":1.1", "Dial", "112")));
    acd_ticket_return(ticket);
    g_assert_true(add(rota, request(":1.1", "Dial", NUMBER)));

    for (guint i = 1; i <= ACD_MAX_UNANSWERED_MIB; i++)
        g_assert_cmpint(add(rota, request(":1.2", "Check", mebibyte)), ==,
                        i < ACD_MAX_UNANSWERED_MIB);
    g_bytes_unref(acd_rota_next(rota, &ticket));
    acd_rota_free(rota);
    acd_ticket_return(ticket);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/rota/envelope/little-endian", GINT_TO_POINTER('l'), test_envelope);
    g_test_add_data_func("/rota/envelope/big-endian", GINT_TO_POINTER('B'), test_envelope);
    g_test_add_func("/rota/order", test_order);
    g_test_add_func("/rota/limits", test_limits);
    return g_test_run();
}
