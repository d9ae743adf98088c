/* UDP that cannot leave 127.0.0.1, on the thread's default main context. */
#pragma once

#include <gio/gio.h>

#define ACD_SIM_LOOPBACK "127.0.0.1"

typedef struct AcdSimUdp AcdSimUdp;

/* A NUL follows the data. */
typedef void (*AcdSimUdpReader)(const guint8 *data, gsize size, guint16 source, gpointer user_data);

/* On a port that the kernel picks. */
AcdSimUdp *acd_sim_udp_new(AcdSimUdpReader reader, gpointer user_data, GError **error);
void acd_sim_udp_free(AcdSimUdp *udp);

guint16 acd_sim_udp_port(const AcdSimUdp *udp);
void acd_sim_udp_send(AcdSimUdp *udp, guint16 port, const void *data, gsize size);

/* Gives the reader all that has arrived. */
void acd_sim_udp_drain(AcdSimUdp *udp);

/* Finds a port for another program to listen on, over UDP and TCP. No other caller, in any
 * process, gets it while the result lives. */
GSocket *acd_sim_udp_claim_port(guint16 *port, GError **error);
