#include "sim/port.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <termios.h>
#include <unistd.h>

#define MAX_BACKLOG 65536

struct AcdSimPort {
    AcdSimPortKind kind;
    char *link;
    char device[64];
    int listener;
    ino_t socket_inode;
    int host;  /* the pty's master, or the connection */
    int slave; /* held open, or the master would hang up between hosts */
    gboolean frozen;
    gboolean flow_control;
    guint accept_watch;
    guint read_watch;
    guint write_watch;
    GByteArray *backlog;
    AcdSimPortReader reader;
    gpointer user_data;
};

AcdSimPort *acd_sim_port_new(AcdSimPortKind kind, const char *link, AcdSimPortReader reader,
                             gpointer user_data)
{
    AcdSimPort *port = g_new0(AcdSimPort, 1);

    port->link = g_strdup(link);
    port->kind = kind;
    port->listener = -1;
    port->host = -1;
    port->slave = -1;
    port->backlog = g_byte_array_new();
    port->reader = reader;
    port->user_data = user_data;
    return port;
}

void acd_sim_port_free(AcdSimPort *port)
{
    acd_sim_port_close(port);
    g_byte_array_unref(port->backlog);
    g_free(port->link);
    g_free(port);
}

gboolean acd_sim_port_is_open(const AcdSimPort *port)
{
    return port->host >= 0 || port->listener >= 0;
}

const char *acd_sim_port_link(const AcdSimPort *port)
{
    return port->link;
}

static void close_descriptor(int *fd)
{
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

static void drop_host(AcdSimPort *port)
{
    g_clear_handle_id(&port->read_watch, g_source_remove);
    g_clear_handle_id(&port->write_watch, g_source_remove);
    g_byte_array_set_size(port->backlog, 0);
    close_descriptor(&port->host);
}

static gboolean is_disconnected(const AcdSimPort *port, gssize transferred)
{
    return port->kind == ACD_SIM_PORT_SOCKET &&
           (transferred == 0 || (transferred < 0 && errno != EAGAIN && errno != EINTR));
}

static gboolean on_readable(int fd, GIOCondition condition, gpointer data)
{
    AcdSimPort *port = data;
    guint8 bytes[4096];
    gssize length = read(fd, bytes, sizeof bytes);

    if (length > 0)
        port->reader(bytes, (gsize)length, port->user_data);
    else if (is_disconnected(port, length))
        drop_host(port);
    return G_SOURCE_CONTINUE;
}

static void update_reading(AcdSimPort *port)
{
    if (port->host < 0 || port->frozen || (port->flow_control && port->backlog->len > 0))
        g_clear_handle_id(&port->read_watch, g_source_remove);
    else if (!port->read_watch)
        port->read_watch = g_unix_fd_add(port->host, G_IO_IN, on_readable, port);
}

void acd_sim_port_set_frozen(AcdSimPort *port, gboolean frozen)
{
    port->frozen = frozen;
    update_reading(port);
}

void acd_sim_port_set_flow_control(AcdSimPort *port, gboolean on)
{
    port->flow_control = on;
    update_reading(port);
}

static void flush(AcdSimPort *port)
{
    GByteArray *backlog = port->backlog;
    gssize written = port->kind == ACD_SIM_PORT_SOCKET
                         ? send(port->host, backlog->data, backlog->len, MSG_NOSIGNAL)
                         : write(port->host, backlog->data, backlog->len);

    if (written > 0)
        g_byte_array_remove_range(backlog, 0, (guint)written);
    else if (is_disconnected(port, written))
        g_byte_array_set_size(backlog, 0);
    update_reading(port);
}

static gboolean on_writable(int fd, GIOCondition condition, gpointer data)
{
    AcdSimPort *port = data;

    flush(port);
    if (port->backlog->len > 0)
        return G_SOURCE_CONTINUE;
    port->write_watch = 0;
    return G_SOURCE_REMOVE;
}

void acd_sim_port_write(AcdSimPort *port, const guint8 *bytes, gsize length)
{
    if (port->host < 0 || port->backlog->len >= MAX_BACKLOG)
        return;
    g_byte_array_append(port->backlog, bytes, (guint)length);
    flush(port);
    if (port->backlog->len > 0 && !port->write_watch)
        port->write_watch = g_unix_fd_add(port->host, G_IO_OUT, on_writable, port);
}

static gboolean on_connection(int fd, GIOCondition condition, gpointer data)
{
    AcdSimPort *port = data;
    int connection = accept4(fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);

    if (connection >= 0) {
        drop_host(port);
        port->host = connection;
        update_reading(port);
    }
    return G_SOURCE_CONTINUE;
}

/* 0 unless the path is a socket. */
static ino_t socket_inode(const char *path)
{
    struct stat status;

    return lstat(path, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

static gboolean open_socket(AcdSimPort *port)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    if (g_strlcpy(address.sun_path, port->link, sizeof address.sun_path) >=
        sizeof address.sun_path) {
        errno = ENAMETOOLONG;
        return FALSE;
    }
    if ((socket_inode(port->link) || g_file_test(port->link, G_FILE_TEST_IS_SYMLINK)) &&
        unlink(port->link) != 0)
        return FALSE;
    port->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (port->listener < 0 ||
        bind(port->listener, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(port->listener, SOMAXCONN) != 0)
        return FALSE;
    port->socket_inode = socket_inode(port->link);
    port->accept_watch = g_unix_fd_add(port->listener, G_IO_IN, on_connection, port);
    return TRUE;
}

static gboolean open_pair(AcdSimPort *port)
{
    struct termios mode;

    port->host = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    if (port->host < 0 || grantpt(port->host) != 0 || unlockpt(port->host) != 0 ||
        ptsname_r(port->host, port->device, sizeof port->device) != 0)
        return FALSE;
    port->slave = open(port->device, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (port->slave < 0 || tcgetattr(port->slave, &mode) != 0)
        return FALSE;
    cfmakeraw(&mode);
    return tcsetattr(port->slave, TCSANOW, &mode) == 0;
}

static gboolean make_link(const AcdSimPort *port)
{
    if (g_file_test(port->link, G_FILE_TEST_IS_SYMLINK) && unlink(port->link) != 0)
        return FALSE;
    return symlink(port->device, port->link) == 0;
}

static gboolean fail_to_open(AcdSimPort *port, const char *step, GError **error)
{
    int code = errno == EADDRINUSE ? EEXIST : errno;

    g_set_error(error, G_IO_ERROR, g_io_error_from_errno(code), "cannot %s %s: %s", step,
                port->link,
                code == EEXIST ? "it exists and is not a symbolic link; choose another path"
                               : g_strerror(code));
    acd_sim_port_close(port);
    return FALSE;
}

gboolean acd_sim_port_open(AcdSimPort *port, GError **error)
{
    g_return_val_if_fail(!acd_sim_port_is_open(port), FALSE);

    if (port->kind == ACD_SIM_PORT_SOCKET)
        return open_socket(port) || fail_to_open(port, "listen on", error);
    if (!open_pair(port))
        return fail_to_open(port, "open a pseudo-terminal for", error);
    if (!make_link(port))
        return fail_to_open(port, "create the link", error);
    update_reading(port);
    return TRUE;
}

void acd_sim_port_close(AcdSimPort *port)
{
    port->frozen = FALSE;
    if (!acd_sim_port_is_open(port))
        return;

    /* Another simulator may have taken the path over. */
    g_autofree char *target = g_file_read_link(port->link, NULL);
    if (g_strcmp0(target, port->device) == 0 ||
        (port->socket_inode && port->socket_inode == socket_inode(port->link)))
        unlink(port->link);

    port->socket_inode = 0;
    g_clear_handle_id(&port->accept_watch, g_source_remove);
    close_descriptor(&port->listener);
    close_descriptor(&port->slave);
    drop_host(port);
}
