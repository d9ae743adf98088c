/* Replacing a rule document on disk, without losing another editor's work. */
#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "daemon/rules/edit.h"
#include "daemon/rules/rule-read.h"

#define MAX_LINKS 40
#define LOCK_PATIENCE_S 30
#define LOCK_RETRY_US 10000
#define ACL_ATTRIBUTE "system.posix_acl_access"
#define MAX_ACL_BYTES 4096

typedef struct {
    /* With no symlink as its last part. */
    char *path;
    char *folder;
    /* Holds the lock; -1 if there is no file yet. */
    int fd;
    struct stat status;
} Target;

static void target_clear(Target *target)
{
    g_free(target->path);
    g_free(target->folder);
    if (target->fd >= 0)
        close(target->fd);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Target, target_clear)

static gboolean fail(const Target *target, const char *verb, int code, GError **error)
{
    g_autofree char *fix = NULL;

    if (code == EROFS)
        fix = g_strdup_printf("; keep it in /etc/autocalld, or give the service ReadWritePaths=%s "
                              "with 'systemctl edit autocalld'",
                              target->folder);
    else if (code == EACCES || code == EPERM)
        fix = g_strdup_printf("; user %s must own it, and be able to write to it and to %s",
                              g_get_user_name(), target->folder);
    else if (code == ENOENT)
        fix = g_strdup_printf("; create the folder %s", target->folder);
    g_set_error(error, G_IO_ERROR, (int)g_io_error_from_errno(code), "cannot %s %s: %s%s", verb,
                target->path, g_strerror(code), fix != NULL ? fix : "");
    return FALSE;
}

/* Unlike realpath(), this follows a link to a file that is still to be made. */
static char *follow_links(const char *path)
{
    char *at = g_strdup(path);

    for (guint i = 0; i < MAX_LINKS; i++) {
        g_autofree char *link = g_file_read_link(at, NULL);
        g_autofree char *folder = g_path_get_dirname(at);

        if (link == NULL)
            break;
        g_free(at);
        at = g_path_is_absolute(link) ? g_strdup(link) : g_build_filename(folder, link, NULL);
    }
    return at;
}

/* The lock is on the file itself, so it counts only if that has not been replaced meanwhile. */
static gboolean lock(Target *target, GError **error)
{
    const gint64 deadline = g_get_monotonic_time() + LOCK_PATIENCE_S * G_TIME_SPAN_SECOND;

    do {
        struct stat named;

        target->fd = open(target->path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
        if (target->fd < 0)
            return errno == ENOENT || fail(target, "read", errno, error);
        if (flock(target->fd, LOCK_EX | LOCK_NB) != 0) {
            if (errno != EWOULDBLOCK)
                return fail(target, "lock", errno, error);
        } else if (fstat(target->fd, &target->status) == 0 && stat(target->path, &named) == 0 &&
                   named.st_dev == target->status.st_dev && named.st_ino == target->status.st_ino) {
            return TRUE;
        }
        close(target->fd);
        target->fd = -1;
        g_usleep(LOCK_RETRY_US);
    } while (g_get_monotonic_time() < deadline);
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_BUSY,
                "another program has kept %s locked for %d s; 'lslocks' names it", target->path,
                LOCK_PATIENCE_S);
    return FALSE;
}

/* These return FALSE with errno set. */
static gboolean copy_access(const Target *target, int fd)
{
    char acl[MAX_ACL_BYTES];
    const ssize_t size = fgetxattr(target->fd, ACL_ATTRIBUTE, acl, sizeof acl);

    return fchown(fd, target->status.st_uid, target->status.st_gid) == 0 &&
           fchmod(fd, target->status.st_mode & ALLPERMS) == 0 &&
           (size <= 0 || fsetxattr(fd, ACL_ATTRIBUTE, acl, (size_t)size, 0) == 0);
}

static gboolean write_all(int fd, GBytes *document)
{
    gsize left;
    const char *data = g_bytes_get_data(document, &left);

    while (left > 0) {
        const ssize_t written = write(fd, data, left);

        if (written < 0 && errno != EINTR)
            return FALSE;
        data += MAX(written, 0);
        left -= (gsize)MAX(written, 0);
    }
    return fsync(fd) == 0;
}

/* A new file must not replace one that another editor has just made. */
static gboolean put_in_place(const Target *target, const char *draft)
{
    if (target->fd >= 0)
        return rename(draft, target->path) == 0;
    return renameat2(AT_FDCWD, draft, AT_FDCWD, target->path, RENAME_NOREPLACE) == 0 ||
           (errno == EINVAL && link(draft, target->path) == 0 && unlink(draft) == 0);
}

static gboolean sync_folder(const Target *target, GError **error)
{
    const int fd = open(target->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const int code = fd >= 0 && fsync(fd) == 0 ? 0 : errno;

    if (fd >= 0)
        close(fd);
    return code == 0 || code == EINVAL || fail(target, "sync the folder of", code, error);
}

static gboolean replace(const Target *target, GBytes *document, GError **error)
{
    const gboolean exists = target->fd >= 0;
    g_autofree char *draft = g_build_filename(target->folder, ".autocall-edit-XXXXXX", NULL);

    if (exists && faccessat(AT_FDCWD, target->path, W_OK, AT_EACCESS) != 0)
        return fail(target, "write", errno, error);

    const int fd = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, exists ? 0600 : 0666);

    if (fd < 0)
        return fail(target, "write", errno, error);

    const gboolean done = (!exists || copy_access(target, fd)) && write_all(fd, document) &&
                          put_in_place(target, draft);
    const int code = errno;

    close(fd);
    if (done)
        return sync_folder(target, error);
    unlink(draft);
    return fail(target, "write", code, error);
}

static AcdEditOutcome *try_edit(const AcdEdit *edit, const char *path, GError **error)
{
    g_auto(Target) target = {.path = follow_links(path), .fd = -1};
    g_autoptr(GBytes) document = NULL;

    target.folder = g_path_get_dirname(target.path);
    if (!lock(&target, error))
        return NULL;
    if (target.fd >= 0) {
        document = acd_rule_read_bytes(target.path, error);
        if (document == NULL)
            return NULL;
    }

    g_autoptr(AcdEditOutcome) outcome = acd_edit_apply(edit, path, document, error);

    if (outcome == NULL || (outcome->changed && !replace(&target, outcome->document, error)))
        return NULL;
    return g_steal_pointer(&outcome);
}

AcdEditOutcome *acd_edit_file(const AcdEdit *edit, const char *path, GError **error)
{
    g_autoptr(GError) cause = NULL;
    AcdEditOutcome *outcome = try_edit(edit, path, &cause);

    if (g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_EXISTS))
        return try_edit(edit, path, error);
    if (outcome == NULL)
        g_propagate_error(error, g_steal_pointer(&cause));
    return outcome;
}
