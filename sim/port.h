/* The modem's port: a pseudo-terminal behind a symbolic link, or a socket. It never blocks. */
#pragma once

#include <gio/gio.h>

typedef struct AcdSimPort AcdSimPort;

typedef enum {
    ACD_SIM_PORT_PTY,
    ACD_SIM_PORT_SOCKET, /* a listening unix socket, whose newest connection is the host */
} AcdSimPortKind;

typedef void (*AcdSimPortReader)(const guint8 *bytes, gsize length, gpointer user_data);

/* Starts closed. */
AcdSimPort *acd_sim_port_new(AcdSimPortKind kind, const char *link, AcdSimPortReader reader,
                             gpointer user_data);
void acd_sim_port_free(AcdSimPort *port);

/* Replaces a symbolic link, or a socket with a socket, and nothing else. */
gboolean acd_sim_port_open(AcdSimPort *port, GError **error);
/* Also thaws, and drops what was still to be written. */
void acd_sim_port_close(AcdSimPort *port);
gboolean acd_sim_port_is_open(const AcdSimPort *port);
const char *acd_sim_port_link(const AcdSimPort *port);

/* While frozen, the host's bytes stay unread. */
void acd_sim_port_set_frozen(AcdSimPort *port, gboolean frozen);

/* With flow control, the host's bytes stay unread while it is behind with reading. */
void acd_sim_port_set_flow_control(AcdSimPort *port, gboolean on);

/* Dropped whole if the port is closed or the host is far behind with reading. */
void acd_sim_port_write(AcdSimPort *port, const guint8 *bytes, gsize length);
