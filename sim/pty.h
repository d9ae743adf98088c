/* The modem's port: a pseudo-terminal behind a symbolic link. It never blocks. */
#pragma once

#include <gio/gio.h>

typedef struct AcdSimPty AcdSimPty;

typedef void (*AcdSimPtyReader)(const guint8 *bytes, gsize length, gpointer user_data);

/* Starts closed. */
AcdSimPty *acd_sim_pty_new(const char *link, AcdSimPtyReader reader, gpointer user_data);
void acd_sim_pty_free(AcdSimPty *pty);

/* Replaces a symbolic link, and nothing else. */
gboolean acd_sim_pty_open(AcdSimPty *pty, GError **error);
/* Also thaws, and drops what was still to be written. */
void acd_sim_pty_close(AcdSimPty *pty);
gboolean acd_sim_pty_is_open(const AcdSimPty *pty);
const char *acd_sim_pty_link(const AcdSimPty *pty);

/* While frozen, the host's bytes stay unread. */
void acd_sim_pty_set_frozen(AcdSimPty *pty, gboolean frozen);

/* Dropped whole if the port is closed or the host is far behind with reading. */
void acd_sim_pty_write(AcdSimPty *pty, const guint8 *bytes, gsize length);
