/*
 * polkit is asked over its D-Bus API. Its library would open a second bus connection that ends
 * the process when the bus goes, and offers no way to put a deadline on a check.
 */
#include "daemon/bus/authority.h"

#include "build-config.h"
#include "dbus/error.h"
#include "dbus/names.h"

#define EMERGENCY_PATIENCE_MS 250
#define OPTIONAL_PATIENCE_MS 2000
#define PATIENCE_MS 20000
/* The bus allows a connection only so many unanswered calls, and emergency callers need some. */
#define MAX_CHECKS 48
#define MAX_CHECKS_PER_PEER 16

static const struct {
    const char *action;
    AcdGroups group;
    const char *deed;
} permissions[] = {
    [ACD_PERMISSION_STATUS] = {"status", ACD_GROUP_DIALER, "see the status"},
    [ACD_PERMISSION_STATUS_URGENT] = {"status", ACD_GROUP_DIALER, "see the status"},
    [ACD_PERMISSION_DIAL] = {"dial", ACD_GROUP_DIALER, "dial"},
    [ACD_PERMISSION_DIAL_EMERGENCY] = {"dial", ACD_GROUP_DIALER, "dial"},
    [ACD_PERMISSION_DIAL_MANUAL] = {"dial-manual", ACD_GROUP_ADMIN, "place manual calls"},
    [ACD_PERMISSION_DIAL_MANUAL_OPTIONAL] = {"dial-manual", ACD_GROUP_ADMIN, "place manual calls"},
    [ACD_PERMISSION_PERMIT] = {"permit", ACD_GROUP_LINE, "take permits"},
    [ACD_PERMISSION_PERMIT_EMERGENCY] = {"permit", ACD_GROUP_LINE, "take permits"},
    [ACD_PERMISSION_HISTORY] = {"history", ACD_GROUP_ADMIN, "read the history"},
    [ACD_PERMISSION_RESET] = {"reset", ACD_GROUP_ADMIN, "reset numbers or end others' calls"},
    [ACD_PERMISSION_CONFIGURE] = {"configure", ACD_GROUP_ADMIN, "change settings"},
};

typedef struct {
    AcdPeer *peer;
    AcdPermission permission;
    AcdAuthorizedFunc done;
    gpointer data;
} Check;

static guint checks_under_way;

static void refuse(const Check *check)
{
    g_autoptr(GError) refusal =
        g_error_new(ACD_ERROR, ACD_ERROR_NOT_AUTHORIZED,
                    "%s may not %s; that needs group %s, or the polkit action " ACD_BUS_NAME ".%s",
                    check->peer->user, permissions[check->permission].deed,
                    acd_group_name(permissions[check->permission].group),
                    permissions[check->permission].action);

    check->done(refusal, check->data);
}

static void on_polkit_answer(GObject *connection, GAsyncResult *result, gpointer data)
{
    g_autofree Check *check = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply =
        g_dbus_connection_call_finish(G_DBUS_CONNECTION(connection), result, &error);
    gboolean allowed = check->permission == ACD_PERMISSION_DIAL_EMERGENCY &&
                       g_error_matches(error, G_IO_ERROR, G_IO_ERROR_TIMED_OUT);

    checks_under_way--;
    check->peer->polkit_checks--;
    if (reply != NULL)
        g_variant_get(reply, "((bb@a{ss}))", &allowed, NULL, NULL);
    if (allowed)
        check->done(NULL, check->data);
    else
        refuse(check);
    acd_peer_unref(check->peer);
}

static int patience_ms(AcdPermission permission, gboolean interactive)
{
    if (permission == ACD_PERMISSION_DIAL_EMERGENCY || permission == ACD_PERMISSION_STATUS_URGENT)
        return EMERGENCY_PATIENCE_MS;
    if (permission == ACD_PERMISSION_DIAL_MANUAL_OPTIONAL)
        return OPTIONAL_PATIENCE_MS;
    return interactive ? G_MAXINT : PATIENCE_MS;
}

static void ask_polkit(GDBusConnection *connection, const Check *check, gboolean interactive)
{
    g_autofree char *action =
        g_strconcat(ACD_BUS_NAME ".", permissions[check->permission].action, NULL);
    const int patience = patience_ms(check->permission, interactive);

    checks_under_way++;
    acd_peer_ref(check->peer)->polkit_checks++;
    g_dbus_connection_call(
        connection, "org.freedesktop.PolicyKit1", "/org/freedesktop/PolicyKit1/Authority",
        "org.freedesktop.PolicyKit1.Authority", "CheckAuthorization",
        g_variant_new_parsed("(('system-bus-name', {'name': <%s>}), %s, @a{ss} {}, %u, '')",
                             check->peer->name, action, patience == G_MAXINT ? 1U : 0U),
        G_VARIANT_TYPE("((bba{ss}))"), G_DBUS_CALL_FLAGS_NONE, patience, NULL, on_polkit_answer,
        g_memdup2(check, sizeof *check));
}

static gboolean has_room(const AcdPeer *peer, AcdPermission permission)
{
    /* Only a peer that has many emergency requests waiting already is turned away. */
    if (permission == ACD_PERMISSION_DIAL_EMERGENCY)
        return peer->polkit_checks < 2 * MAX_CHECKS_PER_PEER;
    return peer->polkit_checks < MAX_CHECKS_PER_PEER && checks_under_way < MAX_CHECKS;
}

void acd_authorize(GDBusConnection *connection, AcdPeer *peer, AcdPermission permission,
                   gboolean interactive, AcdAuthorizedFunc done, gpointer data)
{
    const Check check = {peer, permission, done, data};

    if (permission == ACD_PERMISSION_NONE ||
        (peer->groups & (permissions[permission].group | ACD_GROUP_ADMIN)) != 0) {
        done(NULL, data);
    } else if (!ACD_HAVE_POLKIT) {
        refuse(&check);
    } else if (!has_room(peer, permission)) {
        g_autoptr(GError) refusal =
            g_error_new_literal(ACD_ERROR, ACD_ERROR_LIMIT_EXCEEDED,
                                "too many requests are waiting for polkit; ask again later");

        done(refusal, data);
    } else {
        ask_polkit(connection, &check, interactive);
    }
}
