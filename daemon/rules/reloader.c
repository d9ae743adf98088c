#include "daemon/rules/reloader.h"

#include <glib-unix.h>

/* Lets a writer finish, and makes one read of a burst of changes. */
#define SETTLE_MS 50
/* Some editors move the old file away before they write the new one. */
#define GONE_GRACE_MS 500
#define FALLBACK_POLL_MS 5000

typedef struct {
    void (*done)(gpointer data);
    gpointer data;
} Waiter;

struct AcdReloader {
    char *name;
    const AcdReloaderSteps *steps;
    gpointer data;
    /* While there is a thread, it alone touches watch and awaits_return. */
    GThread *thread;
    AcdRuleWatch *watch;
    /* The last load found something gone, and kept it. */
    gboolean awaits_return;
    /* What the thread attaches to the main loop as its last act. */
    GSource *finished;
    /* The watch or the timer that starts the next load. */
    guint source;
    gboolean told_of_polling;
    /* Of Waiter: for the load that is under way, and for the next. */
    GList *served;
    GList *waiting;
};

static void wait_for_change(AcdReloader *reloader);

static void release(gpointer data)
{
    g_autofree Waiter *waiter = data;

    waiter->done(waiter->data);
}

static void load(AcdReloader *reloader)
{
    g_clear_pointer(&reloader->watch, acd_rule_watch_free);
    reloader->watch = acd_rule_watch_new();
    reloader->awaits_return =
        !reloader->steps->load(reloader->data, reloader->watch, reloader->awaits_return);
}

static gpointer run_thread(gpointer data)
{
    AcdReloader *reloader = data;

    load(reloader);
    g_source_attach(reloader->finished, NULL);
    return NULL;
}

static void join_thread(AcdReloader *reloader)
{
    if (reloader->thread != NULL)
        g_thread_join(g_steal_pointer(&reloader->thread));
    if (reloader->finished != NULL)
        g_source_destroy(reloader->finished);
    g_clear_pointer(&reloader->finished, g_source_unref);
}

static gboolean on_finished(gpointer data)
{
    AcdReloader *reloader = data;

    join_thread(reloader);
    wait_for_change(reloader);

    GList *served = g_steal_pointer(&reloader->served);

    reloader->steps->apply(reloader->data);
    g_list_free_full(served, release);
    return G_SOURCE_REMOVE;
}

static gboolean on_due(gpointer data)
{
    AcdReloader *reloader = data;

    reloader->source = 0;
    reloader->served = g_steal_pointer(&reloader->waiting);
    reloader->finished = g_idle_source_new();
    /* A busy loop must not put new rules off. */
    g_source_set_priority(reloader->finished, G_PRIORITY_DEFAULT);
    g_source_set_callback(reloader->finished, on_finished, reloader, NULL);
    reloader->thread = g_thread_try_new("rules", run_thread, reloader, NULL);
    if (reloader->thread == NULL)
        run_thread(reloader);
    return G_SOURCE_REMOVE;
}

static gboolean on_readable(int fd, GIOCondition condition, gpointer data)
{
    AcdReloader *reloader = data;

    if (!acd_rule_watch_has_news(reloader->watch))
        return G_SOURCE_CONTINUE;
    reloader->source = g_timeout_add(SETTLE_MS, on_due, reloader);
    return G_SOURCE_REMOVE;
}

static void wait_for_change(AcdReloader *reloader)
{
    const int fd = acd_rule_watch_fd(reloader->watch);

    if (reloader->waiting != NULL) {
        reloader->source = g_timeout_add(0, on_due, reloader);
    } else if (reloader->awaits_return) {
        reloader->source = g_timeout_add(GONE_GRACE_MS, on_due, reloader);
    } else if (fd >= 0) {
        reloader->source = g_unix_fd_add(fd, G_IO_IN, on_readable, reloader);
    } else {
        if (!reloader->told_of_polling)
            g_message("Cannot watch %s, so it is polled; raise the fs.inotify limits",
                      reloader->name);
        reloader->told_of_polling = TRUE;
        reloader->source = g_timeout_add(FALLBACK_POLL_MS, on_due, reloader);
    }
}

AcdReloader *acd_reloader_new(const char *name, const AcdReloaderSteps *steps, gpointer data)
{
    AcdReloader *reloader = g_new0(AcdReloader, 1);

    reloader->name = g_strdup(name);
    reloader->steps = steps;
    reloader->data = data;
    load(reloader);
    steps->apply(data);
    return reloader;
}

void acd_reloader_start(AcdReloader *reloader)
{
    wait_for_change(reloader);
}

void acd_reloader_free(AcdReloader *reloader)
{
    join_thread(reloader);
    g_clear_handle_id(&reloader->source, g_source_remove);
    g_list_free_full(g_list_concat(reloader->served, reloader->waiting), release);
    acd_rule_watch_free(reloader->watch);
    g_free(reloader->name);
    g_free(reloader);
}

void acd_reloader_reload(AcdReloader *reloader, void (*done)(gpointer data), gpointer data)
{
    Waiter *waiter = g_new(Waiter, 1);

    *waiter = (Waiter){done, data};
    reloader->waiting = g_list_append(reloader->waiting, waiter);
    if (reloader->finished != NULL)
        return;
    g_clear_handle_id(&reloader->source, g_source_remove);
    wait_for_change(reloader);
}
