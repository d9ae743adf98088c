#include "sim/command.h"

#include <glib-unix.h>
#include <signal.h>

gboolean acd_sim_command_check_link(const char *link, GError **error)
{
    if (!link)
        g_set_error_literal(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                            "--link PATH is needed: it says where the port appears");
    return link != NULL;
}

static gboolean on_stop_signal(gpointer loop)
{
    g_main_loop_quit(loop);
    return G_SOURCE_CONTINUE;
}

GMainLoop *acd_sim_command_loop_new(void)
{
    GMainLoop *loop = g_main_loop_new(NULL, FALSE);

    (void)signal(SIGPIPE, SIG_IGN);
    /* Never removed: a second signal must not cut short the reports or the removal of the link. */
    g_unix_signal_add(SIGTERM, on_stop_signal, loop);
    g_unix_signal_add(SIGINT, on_stop_signal, loop);
    return loop;
}
