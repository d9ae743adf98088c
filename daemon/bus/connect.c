#include "daemon/bus/connect.h"

#include <gio/gunixoutputstream.h>

#include "daemon/bus/intake.h"

/* GDBus offers EXTERNAL, the only way into a system bus, only on a socket that it reads itself. */
static gboolean authenticate(GIOStream *bus, GCancellable *cancellable, GError **error)
{
    static const char greeting[] = "\0AUTH EXTERNAL\r\nDATA\r\n";
    static const char begin[] = "BEGIN\r\n";
    static const char *const answers[] = {"DATA", "OK "};
    GOutputStream *output = g_io_stream_get_output_stream(bus);
    /* It cannot read too far: after OK the bus says nothing until it is asked. */
    g_autoptr(GDataInputStream) lines = g_data_input_stream_new(g_io_stream_get_input_stream(bus));

    g_filter_input_stream_set_close_base_stream(G_FILTER_INPUT_STREAM(lines), FALSE);
    if (!g_output_stream_write_all(output, greeting, sizeof greeting - 1, NULL, cancellable, error))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(answers); i++) {
        g_autofree char *line = g_data_input_stream_read_line(lines, NULL, cancellable, NULL);

        if (line == NULL || !g_str_has_prefix(line, answers[i])) {
            g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED,
                                "it does not accept this user");
            return FALSE;
        }
    }
    return g_output_stream_write_all(output, begin, sizeof begin - 1, NULL, cancellable, error);
}

GDBusConnection *acd_bus_connect(const char *address, GCancellable *cancellable, GError **error)
{
    g_autoptr(GIOStream) bus = g_dbus_address_get_stream_sync(address, NULL, cancellable, error);

    if (bus == NULL || !authenticate(bus, cancellable, error))
        return NULL;

    g_autoptr(AcdIntake) intake = acd_intake_new(G_SOCKET_CONNECTION(bus));
    GSocket *socket = g_socket_connection_get_socket(G_SOCKET_CONNECTION(bus));
    /* Given the socket's own stream, GDBus would expect to hold the socket. The intake does. */
    g_autoptr(GOutputStream) output = g_unix_output_stream_new(g_socket_get_fd(socket), FALSE);
    g_autoptr(GIOStream) stream = g_simple_io_stream_new(G_INPUT_STREAM(intake), output);
    GDBusConnection *connection = g_dbus_connection_new_sync(
        stream, NULL, G_DBUS_CONNECTION_FLAGS_MESSAGE_BUS_CONNECTION, NULL, cancellable, error);

    if (connection != NULL)
        acd_intake_serve(intake, connection);
    return connection;
}
