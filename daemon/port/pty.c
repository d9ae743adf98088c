#include "daemon/port/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <glib-unix.h>
#include <grp.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>

#define GROUP "autocall"
#define PTS_FOLDER "/dev/pts/"

struct AcdPty {
    int master;
    char slave[32];
    /* NULL until it has been made. */
    char *link;
    int inotify;
    guint watch;
    /* Only a hint, since the kernel merges events that are alike. */
    guint openers;
    AcdPtyOpened opened;
    gpointer data;
};

static gboolean fail(GError **error, const char *action, const char *path, const char *fix)
{
    const int code = errno;

    g_set_error(error, G_IO_ERROR, g_io_error_from_errno(code), "cannot %s %s: %s; %s", action,
                path, g_strerror(code), fix);
    return FALSE;
}

/* Whether the last opener left and another came, which polling is too late to see. */
static gboolean read_events(AcdPty *pty)
{
    /* Events on a file carry no name. */
    struct inotify_event event;
    gboolean emptied = FALSE;
    gboolean replaced = FALSE;

    while (read(pty->inotify, &event, sizeof event) == sizeof event) {
        if (event.mask & IN_OPEN) {
            replaced |= emptied;
            pty->openers++;
        } else if ((event.mask & IN_CLOSE) && pty->openers > 0) {
            emptied |= --pty->openers == 0;
        }
    }
    return replaced;
}

static gboolean on_events(G_GNUC_UNUSED int fd, G_GNUC_UNUSED GIOCondition condition, gpointer data)
{
    AcdPty *pty = data;

    pty->opened(read_events(pty), pty->data);
    return G_SOURCE_CONTINUE;
}

static gboolean may_replace(const char *link, GError **error)
{
    g_autofree char *target = g_file_read_link(link, NULL);

    if (target != NULL ? g_str_has_prefix(target, PTS_FOLDER)
                       : !g_file_test(link, G_FILE_TEST_EXISTS))
        return TRUE;
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_EXISTS,
                "%s exists and is no link to a pty; remove it, or choose another path", link);
    return FALSE;
}

static gboolean make_link(AcdPty *pty, const char *link, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(link);

    if (!may_replace(link, error))
        return FALSE;
    /* The umask would keep terminals out. */
    if (mkdir(folder, 0755) == 0)
        chmod(folder, 0755);
    unlink(link);
    if (symlink(pty->slave, link) != 0)
        return fail(error, "make the link", link, "choose a path in /run/autocalld");
    pty->link = g_strdup(link);
    return TRUE;
}

static gboolean set_up(AcdPty *pty, GError **error)
{
    pty->master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (pty->master < 0 || unlockpt(pty->master) != 0 ||
        ptsname_r(pty->master, pty->slave, sizeof pty->slave) != 0)
        return fail(error, "make a pty in", PTS_FOLDER, "check that devpts is mounted there");

    const struct group *group = getgrnam(GROUP);
    /* An ordinary user who tries the service out keeps the port to themselves. */
    const gboolean shared = group != NULL && chown(pty->slave, (uid_t)-1, group->gr_gid) == 0;

    if (group != NULL && !shared && geteuid() == 0)
        return fail(error, "give group " GROUP, pty->slave,
                    "run the service with SupplementaryGroups=" GROUP);
    if (chmod(pty->slave, shared ? 0660 : 0600) != 0)
        return fail(error, "set the mode of", pty->slave, "check how devpts is mounted");

    pty->inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (pty->inotify < 0 || inotify_add_watch(pty->inotify, pty->slave, IN_OPEN | IN_CLOSE) < 0)
        return fail(error, "watch", pty->slave, "raise the limits in /proc/sys/fs/inotify");
    if (!acd_pty_reset(pty))
        return fail(error, "open", pty->slave, "allow the service to use ptys");
    pty->watch = g_unix_fd_add(pty->inotify, G_IO_IN, on_events, pty);
    return TRUE;
}

AcdPty *acd_pty_new(const char *link, AcdPtyOpened opened, gpointer data, GError **error)
{
    AcdPty *pty = g_new(AcdPty, 1);

    *pty = (AcdPty){.master = -1, .inotify = -1, .opened = opened, .data = data};
    if (set_up(pty, error) && make_link(pty, link, error))
        return pty;
    acd_pty_free(pty);
    return NULL;
}

void acd_pty_free(AcdPty *pty)
{
    g_autofree char *target = pty->link != NULL ? g_file_read_link(pty->link, NULL) : NULL;

    if (target != NULL && g_str_equal(target, pty->slave))
        unlink(pty->link);
    g_clear_handle_id(&pty->watch, g_source_remove);
    if (pty->inotify >= 0)
        close(pty->inotify);
    if (pty->master >= 0)
        close(pty->master);
    g_free(pty->link);
    g_free(pty);
}

int acd_pty_fd(const AcdPty *pty)
{
    return pty->master;
}

gboolean acd_pty_is_in_use(const AcdPty *pty)
{
    struct pollfd state = {.fd = pty->master, .events = POLLIN};

    poll(&state, 1, 0);
    return (state.revents & POLLIN) || !(state.revents & POLLHUP);
}

gboolean acd_pty_reset(AcdPty *pty)
{
    /* Unlike a serial port, a pty keeps all of this over a close. */
    const int slave = open(pty->slave, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    const int discipline = N_TTY;
    struct termios modes;

    if (slave < 0)
        return acd_pty_is_in_use(pty);
    ioctl(slave, TIOCSETD, &discipline);
    ioctl(slave, TIOCNXCL);
    if (tcgetattr(slave, &modes) == 0) {
        cfmakeraw(&modes);
        tcsetattr(slave, TCSANOW, &modes);
    }
    tcflush(slave, TCIFLUSH);
    close(slave);
    read_events(pty);
    pty->openers = acd_pty_is_in_use(pty);
    return TRUE;
}
