/* A pseudo-terminal with a link to it, and knowing when somebody has it open. */
#pragma once

#include <glib.h>

typedef struct AcdPty AcdPty;

/* Somebody may have opened it. With replaced, all who had it open closed it first. */
typedef void (*AcdPtyOpened)(gboolean replaced, gpointer data);

AcdPty *acd_pty_new(const char *link, AcdPtyOpened opened, gpointer data, GError **error);
void acd_pty_free(AcdPty *pty);

/* Our side. It polls as hung up while nobody has the other open. */
int acd_pty_fd(const AcdPty *pty);

/* Whether a terminal has it open, or has left input behind. */
gboolean acd_pty_is_in_use(const AcdPty *pty);

/* Clears what the last terminal left. FALSE if that locked it for good: make a new one. */
gboolean acd_pty_reset(AcdPty *pty);
