/* own-name=true. The service runs on without the name, and says why among its problems. */
#include "daemon/bus/mm/api-private.h"

#define TOPIC "own-name"

/* NULL if the name was granted. */
static char *explain(GVariant *reply, GError *error)
{
    guint32 answer = 0;

    if (reply == NULL) {
        g_dbus_error_strip_remote_error(error);
        return g_strconcat(
            TOPIC ": cannot own " MM_DBUS_SERVICE
                  " (run as root, with org.autocalld1.conf in /usr/share/dbus-1/system.d): ",
            error->message, NULL);
    }
    g_variant_get(reply, "(u)", &answer);
    if (answer == ACD_NAME_GRANTED)
        return NULL;
    return g_strdup(TOPIC ": another program owns " MM_DBUS_SERVICE
                          "; disable ModemManager and restart autocalld, or write own-name=false");
}

static void on_answer(GObject *connection, GAsyncResult *result, gpointer data)
{
    const AcdMmApi *api = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply =
        g_dbus_connection_call_finish(G_DBUS_CONNECTION(connection), result, &error);

    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;

    g_autofree char *problem = explain(reply, error);

    acd_gate_set_problem(api->gate, TOPIC, problem);
}

/* Never queued for: the name would come to us whenever the real ModemManager restarted. */
static void on_connected(gpointer listener)
{
    AcdMmApi *api = listener;

    acd_request_name(acd_link_connection(api->link), MM_DBUS_SERVICE, ACD_NAME_DO_NOT_QUEUE,
                     api->cancellable, on_answer, api);
}

void acd_mm_api_claim_name(AcdMmApi *api)
{
    static const AcdLinkEvents events = {.connected = on_connected};

    acd_link_listen(api->link, &events, api);
}
