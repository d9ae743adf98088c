/*
 * What exists is watched by its inode, so that other files coming and going in the same folders
 * wake nobody. Only a missing name is awaited in its folder.
 */
#include "daemon/rules/rule-watch.h"

#include <errno.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

/* As many as the kernel follows. */
#define MAX_LINKS 40
#define SUFFIX ".xml"

#define GOES (IN_MOVE_SELF | IN_DELETE_SELF)
/* IN_ATTRIB also tells that it was unlinked or renamed over while someone has it open. */
#define CHANGES (IN_ATTRIB | IN_MODIFY | IN_CLOSE_WRITE)
#define APPEARS (IN_CREATE | IN_MOVED_TO | IN_ATTRIB)
#define CONTENT_CHANGES (CHANGES | APPEARS | IN_DELETE | IN_MOVED_FROM)

struct AcdRuleWatch {
    int fd;
    gboolean incomplete;
    /* Names that matter, in whichever watched folder they turn up. */
    GHashTable *awaited;
    /* The watch descriptor of the folder of documents; -1 if there is none. */
    int folder;
};

AcdRuleWatch *acd_rule_watch_new(void)
{
    AcdRuleWatch *watch = g_new0(AcdRuleWatch, 1);

    watch->fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    watch->awaited = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    watch->folder = -1;
    return watch;
}

void acd_rule_watch_free(AcdRuleWatch *watch)
{
    if (watch->fd >= 0)
        close(watch->fd);
    g_hash_table_unref(watch->awaited);
    g_free(watch);
}

static int add(AcdRuleWatch *watch, const char *path, guint32 events)
{
    const int descriptor =
        inotify_add_watch(watch->fd, path, events | IN_MASK_ADD | IN_DONT_FOLLOW);

    if (descriptor < 0 && (errno == ENOSPC || errno == ENOMEM))
        watch->incomplete = TRUE;
    return descriptor;
}

/* Watches one step of a path that has no links before it. */
static void add_step(AcdRuleWatch *watch, const char *folder, const char *name, const char *path)
{
    if (add(watch, path, GOES) >= 0)
        return;
    /* It is missing or may not be read. It may also have come just before its folder is watched. */
    g_hash_table_add(watch->awaited, g_strdup(name));
    add(watch, folder, APPEARS);
    add(watch, path, GOES);
}

/* Walks as the kernel would. Returns the path without links, or NULL if it leads nowhere. */
static char *follow(AcdRuleWatch *watch, const char *path)
{
    g_autofree char *current = g_get_current_dir();
    g_autofree char *rest =
        g_path_is_absolute(path) ? g_strdup(path) : g_build_filename(current, path, NULL);
    g_autofree char *reached = g_strdup("/");
    const char *at = rest;
    guint links = 0;

    while (*(at += strspn(at, "/")) != '\0') {
        g_autofree char *name = g_strndup(at, strcspn(at, "/"));
        g_autofree char *next = g_canonicalize_filename(name, reached);
        struct stat status;

        at += strlen(name);
        add_step(watch, reached, name, next);
        if (lstat(next, &status) != 0)
            return NULL;
        if (!S_ISDIR(status.st_mode))
            add(watch, next, S_ISREG(status.st_mode) ? CHANGES : IN_ATTRIB);
        if (!S_ISLNK(status.st_mode)) {
            g_free(reached);
            reached = g_steal_pointer(&next);
            continue;
        }

        g_autofree char *target = g_file_read_link(next, NULL);

        if (target == NULL || ++links > MAX_LINKS)
            return NULL;
        if (g_path_is_absolute(target))
            reached[1] = '\0';

        char *onward = g_strconcat(target, at, NULL);

        g_free(rest);
        at = rest = onward;
    }
    return g_steal_pointer(&reached);
}

void acd_rule_watch_file(AcdRuleWatch *watch, const char *path)
{
    g_free(follow(watch, path));
}

void acd_rule_watch_folder(AcdRuleWatch *watch, const char *path)
{
    g_autofree char *folder = follow(watch, path);

    if (folder != NULL)
        watch->folder = add(watch, folder, CONTENT_CHANGES);
}

gboolean acd_rule_watch_is_document(const char *name)
{
    const gsize length = strlen(name);

    return name[0] != '.' && length > strlen(SUFFIX) &&
           g_ascii_strcasecmp(name + length - strlen(SUFFIX), SUFFIX) == 0;
}

int acd_rule_watch_fd(const AcdRuleWatch *watch)
{
    return watch->incomplete ? -1 : watch->fd;
}

static gboolean matters(const AcdRuleWatch *watch, const struct inotify_event *event)
{
    /* One with no name is about a watched inode itself, or says that events were lost. */
    return event->len == 0 || g_hash_table_contains(watch->awaited, event->name) ||
           (event->wd == watch->folder && acd_rule_watch_is_document(event->name));
}

gboolean acd_rule_watch_has_news(AcdRuleWatch *watch)
{
    _Alignas(struct inotify_event) char buffer[4096];
    const gssize length = read(watch->fd, buffer, sizeof buffer);

    for (gssize at = 0; at < length;) {
        const struct inotify_event *event = (const void *)&buffer[at];

        if (matters(watch, event))
            return TRUE;
        at += (gssize)(sizeof *event + event->len);
    }
    return FALSE;
}
