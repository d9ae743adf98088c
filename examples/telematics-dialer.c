/*
 * A telematics dialer: calls a centre until it answers, and sends what follows a comma as tones.
 * It has no timer and no counter of its own, since the service makes the repeats.
 *
 *   cc telematics-dialer.c -o telematics-dialer $(pkg-config --cflags --libs gio-2.0)
 *   ./telematics-dialer '+441632960001,4711#'
 *
 * Exits with 0 if the call was answered, 1 if not, and 2 on bad usage. Needs group autocall.
 */
#include <gio/gio.h>
#include <stdlib.h>

#define SERVICE "org.autocalld1"
#define TALK_SECONDS 2
#define EXIT_USAGE 2

/* Returns the call's object once the service has admitted it, or else says why it was refused. */
static GDBusProxy *dial(GDBusConnection *bus, const char *number, GError **error)
{
    GVariant *arguments =
        g_variant_new_parsed("(%s, {'retry': <true>, 'hangup-after': <%u>})", number, TALK_SECONDS);
    g_autoptr(GVariant) reply = g_dbus_connection_call_sync(
        bus, SERVICE, "/org/autocalld1", SERVICE ".Manager", "Dial", arguments,
        G_VARIANT_TYPE("(o)"), G_DBUS_CALL_FLAGS_NONE, -1, NULL, error);
    const char *path = NULL;

    if (reply == NULL)
        return NULL;
    g_variant_get(reply, "(&o)", &path);
    /* A proxy subscribes before it reads, so it misses nothing of a call that ends at once. */
    return g_dbus_proxy_new_sync(bus, G_DBUS_PROXY_FLAGS_DO_NOT_AUTO_START, NULL, SERVICE, path,
                                 SERVICE ".Call", NULL, error);
}

/* NULL once the service has left the bus. */
static char *read_text(GDBusProxy *call, const char *property)
{
    g_autoptr(GVariant) value = g_dbus_proxy_get_cached_property(call, property);

    return value != NULL ? g_variant_dup_string(value, NULL) : NULL;
}

static int follow(GDBusProxy *call)
{
    g_autofree char *shown = NULL;

    for (;; g_main_context_iteration(NULL, TRUE)) {
        g_autofree char *state = read_text(call, "State");
        g_autofree char *result = read_text(call, "Result");
        g_autofree char *message = read_text(call, "Message");

        if (state == NULL) {
            g_printerr("The service has stopped. It resumes the series when it next starts.\n");
            return EXIT_FAILURE;
        }
        if (g_strcmp0(state, shown) == 0)
            continue;
        g_print("%s%s%s\n", state, *message != '\0' ? ": " : "", message);
        if (g_str_equal(state, "ended"))
            return g_str_equal(result, "answered") ? EXIT_SUCCESS : EXIT_FAILURE;
        g_free(shown);
        shown = g_steal_pointer(&state);
    }
}

int main(int argc, char **argv)
{
    if (argc != 2 || argv[1][0] == '-' || !g_utf8_validate(argv[1], -1, NULL)) {
        g_printerr("Usage: telematics-dialer NUMBER[,TONES]\n");
        return EXIT_USAGE;
    }

    g_autoptr(GError) error = NULL;
    g_autoptr(GDBusConnection) bus = g_bus_get_sync(G_BUS_TYPE_SYSTEM, NULL, &error);
    g_autoptr(GDBusProxy) call = bus != NULL ? dial(bus, argv[1], &error) : NULL;

    if (call == NULL) {
        /* A program decides by the name, such as org.autocalld1.Error.Blacklisted. */
        g_autofree char *name = g_dbus_error_get_remote_error(error);

        g_dbus_error_strip_remote_error(error);
        g_printerr("%s: %s\n", name != NULL ? name : "No bus", error->message);
        return EXIT_FAILURE;
    }
    return follow(call);
}
