#include "common/terminal.h"

#include <unistd.h>

gboolean acd_terminal_is_capable(int fd)
{
    return isatty(fd) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

gboolean acd_terminal_wants_colour(int fd)
{
    const char *no_color = g_getenv("NO_COLOR");

    return (no_color == NULL || *no_color == '\0') && acd_terminal_is_capable(fd);
}
