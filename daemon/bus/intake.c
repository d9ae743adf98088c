/* This runs on GDBus's thread, so it knows nothing of the gate or the settings. */
#include "daemon/bus/intake.h"

#include "daemon/policy/emergency.h"
#include "dbus/error.h"

/* Room for the reports on all of a user's permits at once, and for the longest edit of rules. */
#define MAX_WAITING_REQUESTS 1024
#define MAX_WAITING_MIB 4
#define MAX_WAITING_BYTES ((gsize)MAX_WAITING_MIB * 1024 * 1024)

typedef struct {
    char *key;
    guint requests;
    gsize bytes;
} Account;

typedef struct {
    Account *account;
    gsize bytes;
} Charge;

/* Static, since a message can outlive its connection. It holds only accounts with a charge. */
static GHashTable *accounts;
G_LOCK_DEFINE_STATIC(accounts);

static void refund(gpointer data, GObject *message)
{
    g_autofree Charge *charge = data;
    Account *account = charge->account;

    G_LOCK(accounts);
    account->bytes -= charge->bytes;
    if (--account->requests == 0) {
        g_hash_table_remove(accounts, account->key);
        g_free(account->key);
        g_free(account);
    }
    G_UNLOCK(accounts);
}

/* Until the message is freed, which is when its request has been answered. */
static gboolean charge(GDBusMessage *message, const char *key, gsize bytes)
{
    if (bytes > MAX_WAITING_BYTES)
        return FALSE;

    G_LOCK(accounts);
    if (accounts == NULL)
        accounts = g_hash_table_new(g_str_hash, g_str_equal);

    Account *account = g_hash_table_lookup(accounts, key);

    if (account == NULL) {
        account = g_new0(Account, 1);
        account->key = g_strdup(key);
        g_hash_table_insert(accounts, account->key, account);
    }

    const gboolean fits =
        account->requests < MAX_WAITING_REQUESTS && account->bytes + bytes <= MAX_WAITING_BYTES;

    if (fits) {
        const Charge made = {account, bytes};

        account->requests++;
        account->bytes += bytes;
        g_object_weak_ref(G_OBJECT(message), refund, g_memdup2(&made, sizeof made));
    }
    G_UNLOCK(accounts);
    return fits;
}

static gboolean may_be_for_emergency(GDBusMessage *message)
{
    const char *member = g_dbus_message_get_member(message);
    const char *text = g_dbus_message_get_arg0(message);
    AcdNumber number;

    /* ModemManager's two steps. */
    if (g_strcmp0(member, "CreateCall") == 0 || g_strcmp0(member, "Start") == 0)
        return TRUE;
    if (g_strcmp0(member, "Dial") != 0 && g_strcmp0(member, "Acquire") != 0)
        return FALSE;
    return text != NULL && acd_number_parse(text, &number, NULL) &&
           (number.kind == ACD_NUMBER_SOS ||
            (number.kind == ACD_NUMBER_PHONE && strlen(number.digits) <= ACD_EMERGENCY_MAX_DIGITS));
}

static gboolean admit(GDBusMessage *message)
{
    GVariant *body = g_dbus_message_get_body(message);
    /* These have an account of their own, so that a client's flood cannot shut out its own. */
    g_autofree char *key = g_strconcat(may_be_for_emergency(message) ? "urgent" : "",
                                       g_dbus_message_get_sender(message), NULL);

    return charge(message, key, body != NULL ? g_variant_get_size(body) : 0);
}

static void refuse(GDBusConnection *connection, GDBusMessage *message, const char *why)
{
    if ((g_dbus_message_get_flags(message) & G_DBUS_MESSAGE_FLAGS_NO_REPLY_EXPECTED) != 0)
        return;

    g_autoptr(GError) error = g_error_new_literal(ACD_ERROR, ACD_ERROR_LIMIT_EXCEEDED, why);
    g_autofree char *name = g_dbus_error_encode_gerror(error);
    g_autoptr(GDBusMessage) reply = g_dbus_message_new_method_error_literal(message, name, why);

    g_dbus_connection_send_message(connection, reply, G_DBUS_SEND_MESSAGE_FLAGS_NONE, NULL, NULL);
}

static GDBusMessage *filter(GDBusConnection *connection, GDBusMessage *message, gboolean incoming,
                            gpointer data)
{
    static const char too_much[] = "a connection may have " G_STRINGIFY(
        MAX_WAITING_REQUESTS) " requests, "
                              "of " G_STRINGIFY(MAX_WAITING_MIB) " MiB in all, waiting; send less, "
                                                                 "or wait for the replies";

    if (!incoming || g_dbus_message_get_message_type(message) != G_DBUS_MESSAGE_TYPE_METHOD_CALL)
        return message;
    if (g_dbus_message_get_num_unix_fds(message) > 0)
        refuse(connection, message, "no method takes file descriptors; send none");
    else if (!admit(message))
        refuse(connection, message, too_much);
    else
        return message;
    g_object_unref(message);
    return NULL;
}

void acd_intake_guard(GDBusConnection *connection)
{
    g_dbus_connection_add_filter(connection, filter, NULL, NULL);
}
