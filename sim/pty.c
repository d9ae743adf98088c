#include "sim/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#define MAX_BACKLOG 65536

struct AcdSimPty {
    char *link;
    char device[64];
    int master;
    int slave; /* held open, or the master would hang up between hosts */
    gboolean frozen;
    guint read_watch;
    guint write_watch;
    GByteArray *backlog;
    AcdSimPtyReader reader;
    gpointer user_data;
};

AcdSimPty *acd_sim_pty_new(const char *link, AcdSimPtyReader reader, gpointer user_data)
{
    AcdSimPty *pty = g_new0(AcdSimPty, 1);

    pty->link = g_strdup(link);
    pty->master = -1;
    pty->slave = -1;
    pty->backlog = g_byte_array_new();
    pty->reader = reader;
    pty->user_data = user_data;
    return pty;
}

void acd_sim_pty_free(AcdSimPty *pty)
{
    acd_sim_pty_close(pty);
    g_byte_array_unref(pty->backlog);
    g_free(pty->link);
    g_free(pty);
}

gboolean acd_sim_pty_is_open(const AcdSimPty *pty)
{
    return pty->master >= 0;
}

const char *acd_sim_pty_link(const AcdSimPty *pty)
{
    return pty->link;
}

static gboolean on_readable(int fd, GIOCondition condition, gpointer data)
{
    AcdSimPty *pty = data;
    guint8 bytes[4096];
    gssize length = read(fd, bytes, sizeof bytes);

    if (length > 0)
        pty->reader(bytes, (gsize)length, pty->user_data);
    return G_SOURCE_CONTINUE;
}

void acd_sim_pty_set_frozen(AcdSimPty *pty, gboolean frozen)
{
    pty->frozen = frozen;
    g_clear_handle_id(&pty->read_watch, g_source_remove);
    if (!frozen && acd_sim_pty_is_open(pty))
        pty->read_watch = g_unix_fd_add(pty->master, G_IO_IN, on_readable, pty);
}

static void flush(AcdSimPty *pty)
{
    gssize written = write(pty->master, pty->backlog->data, pty->backlog->len);

    if (written > 0)
        g_byte_array_remove_range(pty->backlog, 0, (guint)written);
}

static gboolean on_writable(int fd, GIOCondition condition, gpointer data)
{
    AcdSimPty *pty = data;

    flush(pty);
    if (pty->backlog->len > 0)
        return G_SOURCE_CONTINUE;
    pty->write_watch = 0;
    return G_SOURCE_REMOVE;
}

void acd_sim_pty_write(AcdSimPty *pty, const guint8 *bytes, gsize length)
{
    if (!acd_sim_pty_is_open(pty) || pty->backlog->len >= MAX_BACKLOG)
        return;
    g_byte_array_append(pty->backlog, bytes, (guint)length);
    flush(pty);
    if (pty->backlog->len > 0 && !pty->write_watch)
        pty->write_watch = g_unix_fd_add(pty->master, G_IO_OUT, on_writable, pty);
}

static gboolean open_pair(AcdSimPty *pty)
{
    struct termios mode;

    pty->master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    if (pty->master < 0 || grantpt(pty->master) != 0 || unlockpt(pty->master) != 0 ||
        ptsname_r(pty->master, pty->device, sizeof pty->device) != 0)
        return FALSE;
    pty->slave = open(pty->device, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (pty->slave < 0 || tcgetattr(pty->slave, &mode) != 0)
        return FALSE;
    cfmakeraw(&mode);
    return tcsetattr(pty->slave, TCSANOW, &mode) == 0;
}

static gboolean make_link(const AcdSimPty *pty)
{
    if (g_file_test(pty->link, G_FILE_TEST_IS_SYMLINK) && unlink(pty->link) != 0)
        return FALSE;
    return symlink(pty->device, pty->link) == 0;
}

static gboolean fail_to_open(AcdSimPty *pty, const char *step, GError **error)
{
    int code = errno;

    g_set_error(error, G_IO_ERROR, g_io_error_from_errno(code), "cannot %s %s: %s", step, pty->link,
                code == EEXIST ? "it exists and is not a symbolic link; choose another path"
                               : g_strerror(code));
    acd_sim_pty_close(pty);
    return FALSE;
}

gboolean acd_sim_pty_open(AcdSimPty *pty, GError **error)
{
    g_return_val_if_fail(!acd_sim_pty_is_open(pty), FALSE);

    if (!open_pair(pty))
        return fail_to_open(pty, "open a pseudo-terminal for", error);
    if (!make_link(pty))
        return fail_to_open(pty, "create the link", error);
    acd_sim_pty_set_frozen(pty, pty->frozen);
    return TRUE;
}

void acd_sim_pty_close(AcdSimPty *pty)
{
    pty->frozen = FALSE;
    if (!acd_sim_pty_is_open(pty))
        return;

    /* Another simulator may have taken the path over. */
    g_autofree char *target = g_file_read_link(pty->link, NULL);
    if (g_strcmp0(target, pty->device) == 0)
        unlink(pty->link);

    g_clear_handle_id(&pty->read_watch, g_source_remove);
    g_clear_handle_id(&pty->write_watch, g_source_remove);
    g_byte_array_set_size(pty->backlog, 0);
    if (pty->slave >= 0)
        close(pty->slave);
    close(pty->master);
    pty->master = -1;
    pty->slave = -1;
}
