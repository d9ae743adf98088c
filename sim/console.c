#include "sim/console.h"

#include "sim/language.h"

#include <errno.h>
#include <glib-unix.h>
#include <signal.h>
#include <unistd.h>

#define BACKGROUND_RETRY_MS 500

struct AcdSimConsole {
    AcdSimLineHandler handler;
    gpointer user_data;
    GString *line;
    guint source;
};

static gboolean watch_input(gpointer data);

static void finish_line(AcdSimConsole *console)
{
    console->handler(console->line->str, console->user_data);
    g_string_truncate(console->line, 0);
}

static gboolean on_input(int fd, GIOCondition condition, gpointer data)
{
    AcdSimConsole *console = data;
    char bytes[4096];
    gssize length = read(fd, bytes, sizeof bytes);

    for (gssize i = 0; i < length; i++) {
        if (bytes[i] == '\n')
            finish_line(console);
        else if (console->line->len <= ACD_SIM_MAX_LINE) /* one more, to have it refused */
            g_string_append_c(console->line, bytes[i]);
    }
    if (length > 0 || (length < 0 && (errno == EINTR || errno == EAGAIN)))
        return G_SOURCE_CONTINUE;

    console->source = 0;
    if (length < 0 && errno == EIO && isatty(fd))
        /* A background job: the input is the shell's, until the user says fg. */
        console->source = g_timeout_add(BACKGROUND_RETRY_MS, watch_input, console);
    else if (console->line->len > 0)
        finish_line(console);
    return G_SOURCE_REMOVE;
}

static gboolean watch_input(gpointer data)
{
    AcdSimConsole *console = data;

    console->source = g_unix_fd_add(STDIN_FILENO, G_IO_IN, on_input, console);
    return G_SOURCE_REMOVE;
}

AcdSimConsole *acd_sim_console_new(AcdSimLineHandler handler, gpointer user_data)
{
    AcdSimConsole *console = g_new0(AcdSimConsole, 1);

    /* These would stop a background job that touches its terminal. */
    (void)signal(SIGTTIN, SIG_IGN);
    (void)signal(SIGTTOU, SIG_IGN);
    console->handler = handler;
    console->user_data = user_data;
    console->line = g_string_new(NULL);
    watch_input(console);
    return console;
}

void acd_sim_console_free(AcdSimConsole *console)
{
    g_clear_handle_id(&console->source, g_source_remove);
    g_string_free(console->line, TRUE);
    g_free(console);
}
