#include "sim/sip/udp.h"

#include <gio/gunixsocketaddress.h>

#define MAX_DATAGRAM 65535

/* Below the range from which the kernel gives ports to those who ask for any. */
#define FIRST_CLAIMED_PORT 10000
#define CLAIMED_PORTS 2000

struct AcdSimUdp {
    GSocket *socket;
    GSource *watch;
    guint16 port;
    AcdSimUdpReader reader;
    gpointer user_data;
};

static GSocket *bind_to(GSocketAddress *address, GSocketType type, GError **error)
{
    g_autoptr(GSocket) socket =
        g_socket_new(g_socket_address_get_family(address), type, G_SOCKET_PROTOCOL_DEFAULT, error);

    if (socket == NULL || !g_socket_bind(socket, address, FALSE, error))
        return NULL;
    return g_steal_pointer(&socket);
}

static GSocketAddress *loopback(guint16 port)
{
    return g_inet_socket_address_new_from_string(ACD_SIM_LOOPBACK, port);
}

void acd_sim_udp_drain(AcdSimUdp *udp)
{
    g_autofree char *data = g_malloc(MAX_DATAGRAM + 1);

    for (;;) {
        g_autoptr(GSocketAddress) source = NULL;
        const gssize size =
            g_socket_receive_from(udp->socket, &source, data, MAX_DATAGRAM, NULL, NULL);

        if (size < 0)
            return;
        data[size] = '\0';
        udp->reader((const guint8 *)data, (gsize)size,
                    g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(source)), udp->user_data);
    }
}

static gboolean on_readable(GSocket *socket, GIOCondition condition, gpointer udp)
{
    acd_sim_udp_drain(udp);
    return G_SOURCE_CONTINUE;
}

AcdSimUdp *acd_sim_udp_new(AcdSimUdpReader reader, gpointer user_data, GError **error)
{
    g_autoptr(GSocketAddress) any_port = loopback(0);
    g_autoptr(GSocket) socket = bind_to(any_port, G_SOCKET_TYPE_DATAGRAM, error);
    g_autoptr(GSocketAddress) bound = socket ? g_socket_get_local_address(socket, error) : NULL;

    if (bound == NULL)
        return NULL;

    AcdSimUdp *udp = g_new0(AcdSimUdp, 1);

    g_socket_set_blocking(socket, FALSE);
    udp->socket = g_steal_pointer(&socket);
    udp->port = g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound));
    udp->reader = reader;
    udp->user_data = user_data;
    udp->watch = g_socket_create_source(udp->socket, G_IO_IN, NULL);
    g_source_set_callback(udp->watch, G_SOURCE_FUNC(on_readable), udp, NULL);
    g_source_attach(udp->watch, g_main_context_get_thread_default());
    return udp;
}

void acd_sim_udp_free(AcdSimUdp *udp)
{
    g_source_destroy(udp->watch);
    g_source_unref(udp->watch);
    g_object_unref(udp->socket);
    g_free(udp);
}

guint16 acd_sim_udp_port(const AcdSimUdp *udp)
{
    return udp->port;
}

void acd_sim_udp_send(AcdSimUdp *udp, guint16 port, const void *data, gsize size)
{
    g_autoptr(GSocketAddress) address = loopback(port);

    /* A datagram that cannot be sent is as one that is lost. */
    g_socket_send_to(udp->socket, address, data, size, NULL, NULL);
}

static gboolean is_free(guint16 port, GSocketType type)
{
    g_autoptr(GSocketAddress) address = loopback(port);
    g_autoptr(GSocket) socket = bind_to(address, type, NULL);

    return socket != NULL;
}

GSocket *acd_sim_udp_claim_port(guint16 *port, GError **error)
{
    const int start = g_random_int_range(0, CLAIMED_PORTS);

    for (int i = 0; i < CLAIMED_PORTS; i++) {
        *port = (guint16)(FIRST_CLAIMED_PORT + (start + i) % CLAIMED_PORTS);

        g_autofree char *name = g_strdup_printf("autocall-sim-port-%u", *port);
        g_autoptr(GSocketAddress) address =
            g_unix_socket_address_new_with_type(name, -1, G_UNIX_SOCKET_ADDRESS_ABSTRACT);
        g_autoptr(GSocket) claim = bind_to(address, G_SOCKET_TYPE_STREAM, NULL);

        if (claim != NULL && is_free(*port, G_SOCKET_TYPE_DATAGRAM) &&
            is_free(*port, G_SOCKET_TYPE_STREAM))
            return g_steal_pointer(&claim);
    }
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_ADDRESS_IN_USE,
                "No port from %d to %d is free on " ACD_SIM_LOOPBACK, FIRST_CLAIMED_PORT,
                FIRST_CLAIMED_PORT + CLAIMED_PORTS - 1);
    return NULL;
}
