/* polkit cannot answer this: it says yes to root, seat or no seat. */
#include "daemon/bus/mm/seat.h"

#include "dbus/names.h"

#define LOGIND "org.freedesktop.login1"
#define LOGIND_PATH "/org/freedesktop/login1"
#define PATIENCE_MS 2000
/* The bus allows a connection only so many unanswered calls, and emergency callers need some. */
#define MAX_CHECKS 32

typedef struct Check Check;

/* reply is NULL on any failure. */
typedef void (*Step)(Check *check, GVariant *reply, const GError *error);

struct Check {
    GDBusConnection *connection;
    AcdPeer *peer;
    Step next;
    AcdSeatFunc done;
    gpointer data;
};

static guint checks_under_way;

static void finish(Check *check, gboolean seated)
{
    checks_under_way--;
    /* Once the peer has gone, its process id may be another's. */
    check->done(seated && !check->peer->gone, check->data);
    acd_peer_unref(check->peer);
    g_free(check);
}

static void on_reply(GObject *connection, GAsyncResult *result, gpointer data)
{
    Check *check = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply = g_dbus_connection_call_finish(check->connection, result, &error);

    check->next(check, reply, error);
}

static void find_by_pid(Check *check, const char *method, Step next)
{
    check->next = next;
    g_dbus_connection_call(check->connection, LOGIND, LOGIND_PATH, LOGIND ".Manager", method,
                           g_variant_new("(u)", check->peer->pid), G_VARIANT_TYPE("(o)"),
                           G_DBUS_CALL_FLAGS_NO_AUTO_START, PATIENCE_MS, NULL, on_reply, check);
}

static void read_properties(Check *check, const char *path, const char *interface, Step next)
{
    check->next = next;
    g_dbus_connection_call(check->connection, LOGIND, path, ACD_PROPERTIES_INTERFACE, "GetAll",
                           g_variant_new("(s)", interface), G_VARIANT_TYPE("(a{sv})"),
                           G_DBUS_CALL_FLAGS_NO_AUTO_START, PATIENCE_MS, NULL, on_reply, check);
}

static void on_session_read(Check *check, GVariant *reply, const GError *error)
{
    g_autoptr(GVariant) session = reply != NULL ? g_variant_get_child_value(reply, 0) : NULL;
    gboolean active = FALSE;
    gboolean remote = TRUE;
    const char *seat = "";

    if (session != NULL) {
        g_variant_lookup(session, "Active", "b", &active);
        g_variant_lookup(session, "Remote", "b", &remote);
        g_variant_lookup(session, "Seat", "(&s&o)", &seat, NULL);
    }
    finish(check, active && !remote && *seat != '\0');
}

static void on_user_read(Check *check, GVariant *reply, const GError *error)
{
    g_autoptr(GVariant) user = reply != NULL ? g_variant_get_child_value(reply, 0) : NULL;
    const char *id = "";
    const char *path = NULL;

    if (user != NULL && g_variant_lookup(user, "Display", "(&s&o)", &id, &path) && *id != '\0')
        read_properties(check, path, LOGIND ".Session", on_session_read);
    else
        finish(check, FALSE);
}

static void on_user_found(Check *check, GVariant *reply, const GError *error)
{
    const char *path = NULL;

    if (reply == NULL) {
        finish(check, FALSE);
        return;
    }
    g_variant_get(reply, "(&o)", &path);
    read_properties(check, path, LOGIND ".User", on_user_read);
}

/*
 * Desktops start programs under the user's service manager, outside any session; the user's
 * display then stands for them. A system service belongs to no user in logind's eyes.
 */
static void on_session_found(Check *check, GVariant *reply, const GError *error)
{
    g_autofree char *name = error != NULL ? g_dbus_error_get_remote_error(error) : NULL;
    const char *path = NULL;

    if (reply != NULL) {
        g_variant_get(reply, "(&o)", &path);
        read_properties(check, path, LOGIND ".Session", on_session_read);
    } else if (g_strcmp0(name, LOGIND ".NoSessionForPID") == 0) {
        find_by_pid(check, "GetUserByPID", on_user_found);
    } else {
        finish(check, FALSE);
    }
}

void acd_seat_check(GDBusConnection *connection, AcdPeer *peer, AcdSeatFunc done, gpointer data)
{
    /* To logind, process 0 is whoever asks. */
    if (peer->pid == 0 || checks_under_way >= MAX_CHECKS) {
        done(FALSE, data);
        return;
    }

    Check *check = g_new(Check, 1);

    *check =
        (Check){.connection = connection, .peer = acd_peer_ref(peer), .done = done, .data = data};
    checks_under_way++;
    find_by_pid(check, "GetSessionByPID", on_session_found);
}
