/* What may be sent to a stream besides plain text. */
#pragma once

#include <glib.h>

/* Whether it is a terminal on which lines can be redrawn. */
gboolean acd_terminal_is_capable(int fd);

/* Whether it is such a terminal, and NO_COLOR does not forbid colour. */
gboolean acd_terminal_wants_colour(int fd);
