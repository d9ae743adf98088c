#include "daemon/modem/path-watch.h"

#include <errno.h>
#include <fnmatch.h>
#include <glib-unix.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#define MAX_LINKS 8
#define FALLBACK_POLL_S 5
#define EVENTS (IN_CREATE | IN_MOVED_TO | IN_ATTRIB | IN_DELETE_SELF | IN_MOVE_SELF | IN_ONLYDIR)

/* A name that is awaited in a folder that exists. */
typedef struct {
    int descriptor;
    char *name;
} Awaited;

struct AcdPathWatch {
    char *path;
    AcdPathChanged changed;
    gpointer data;
    int fd;
    guint source;
    guint fallback;
    Awaited awaited[MAX_LINKS];
    gsize count;
};

static gboolean await_path(AcdPathWatch *watch, const char *path)
{
    g_autofree char *missing = g_strdup(path);

    for (;;) {
        g_autofree char *folder = g_path_get_dirname(missing);
        int descriptor = inotify_add_watch(watch->fd, folder, EVENTS);

        if (descriptor < 0 && (errno == ENOSPC || errno == ENOMEM || strcmp(folder, missing) == 0))
            return FALSE;
        if (descriptor >= 0) {
            watch->awaited[watch->count++] = (Awaited){descriptor, g_path_get_basename(missing)};
            return TRUE;
        }
        g_free(missing);
        missing = g_steal_pointer(&folder);
    }
}

static char *link_target(const char *path)
{
    g_autofree char *target = g_file_read_link(path, NULL);
    g_autofree char *folder = g_path_get_dirname(path);

    if (target == NULL || g_path_is_absolute(target))
        return g_steal_pointer(&target);
    return g_build_filename(folder, target, NULL);
}

static gboolean is_watched(const Awaited *awaited, gsize count, int descriptor)
{
    for (gsize i = 0; i < count; i++) {
        if (awaited[i].descriptor == descriptor)
            return TRUE;
    }
    return FALSE;
}

/* Moves the watches to the deepest folders that exist now; tells whether any is new. */
static gboolean move_watches(AcdPathWatch *watch, gboolean *complete)
{
    const AcdPathWatch old = *watch;
    g_autofree char *path = g_strdup(watch->path);
    gboolean moved = FALSE;

    watch->count = 0;
    while (path != NULL && watch->count < MAX_LINKS && (*complete = await_path(watch, path))) {
        g_autofree char *link = g_steal_pointer(&path);

        moved |= !is_watched(old.awaited, old.count, watch->awaited[watch->count - 1].descriptor);
        path = link_target(link);
    }
    for (gsize i = 0; i < old.count; i++) {
        if (!is_watched(watch->awaited, watch->count, old.awaited[i].descriptor))
            inotify_rm_watch(watch->fd, old.awaited[i].descriptor);
        g_free(old.awaited[i].name);
    }
    return moved;
}

static gboolean on_fallback(gpointer data)
{
    AcdPathWatch *watch = data;

    watch->changed(watch->data);
    return G_SOURCE_CONTINUE;
}

static void arm(AcdPathWatch *watch)
{
    gboolean complete = FALSE;

    /* Until it settles, since a folder may be made just before its parent is watched. */
    while (watch->fd >= 0 && move_watches(watch, &complete))
        continue;
    if (!complete && watch->fallback == 0) {
        g_message("Cannot watch for %s, so it is polled; raise the fs.inotify limits", watch->path);
        watch->fallback = g_timeout_add_seconds(FALLBACK_POLL_S, on_fallback, watch);
    }
}

static gboolean matters(const AcdPathWatch *watch, const struct inotify_event *event)
{
    if (event->mask & IN_Q_OVERFLOW)
        return TRUE;
    for (gsize i = 0; i < watch->count; i++) {
        const Awaited *awaited = &watch->awaited[i];

        if (awaited->descriptor == event->wd &&
            (event->len == 0 || strcmp(awaited->name, event->name) == 0 ||
             fnmatch(awaited->name, event->name, 0) == 0))
            return TRUE;
    }
    return FALSE;
}

static gboolean on_readable(int fd, GIOCondition condition, gpointer data)
{
    AcdPathWatch *watch = data;
    _Alignas(struct inotify_event) char buffer[4096];
    gssize length = read(fd, buffer, sizeof buffer);

    for (gssize at = 0; at < length;) {
        const struct inotify_event *event = (const void *)&buffer[at];

        if (matters(watch, event)) {
            arm(watch);
            watch->changed(watch->data);
            break;
        }
        at += (gssize)(sizeof *event + event->len);
    }
    return G_SOURCE_CONTINUE;
}

AcdPathWatch *acd_path_watch_new(const char *path, AcdPathChanged changed, gpointer data)
{
    AcdPathWatch *watch = g_new0(AcdPathWatch, 1);

    watch->path = g_strdup(path);
    watch->changed = changed;
    watch->data = data;
    watch->fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (watch->fd >= 0)
        watch->source = g_unix_fd_add(watch->fd, G_IO_IN, on_readable, watch);
    arm(watch);
    return watch;
}

void acd_path_watch_free(AcdPathWatch *watch)
{
    g_clear_handle_id(&watch->source, g_source_remove);
    g_clear_handle_id(&watch->fallback, g_source_remove);
    if (watch->fd >= 0)
        close(watch->fd);
    for (gsize i = 0; i < watch->count; i++)
        g_free(watch->awaited[i].name);
    g_free(watch->path);
    g_free(watch);
}
