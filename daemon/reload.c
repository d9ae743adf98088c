#include "daemon/reload.h"

#include <glib-unix.h>

#include "common/text.h"

#define MAX_SHOWN_FAULT 1000

typedef struct {
    AcdReloadFunc done;
    gpointer data;
} Waiter;

struct AcdReload {
    const char *path;
    AcdConfig *config;
    AcdSupervisor *supervisor;
    const AcdReloadSteps *steps;
    gpointer data;
    guint on_hangup;
    gboolean stopped;
    /* While there is a thread, it alone touches fresh. */
    GThread *thread;
    AcdConfig *fresh;
    /* What the thread attaches to the main loop as its last act. */
    GSource *was_read;
    /* Of Waiter: for the reload that is under way, and for the next. */
    GSList *served;
    GSList *waiting;
};

static void begin(AcdReload *reload);

static AcdConfig *load(const char *path, GError **error)
{
    /* A pipe has been read to its end, and would now give the defaults. */
    if (path != NULL && g_file_test(path, G_FILE_TEST_EXISTS) &&
        !g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_NOT_REGULAR_FILE,
                    "%s: only a regular file can be read again; restart instead", path);
        return NULL;
    }
    return acd_config_load(path, error);
}

static gpointer read_files(gpointer data)
{
    AcdReload *reload = data;
    g_autoptr(GError) error = NULL;
    AcdConfig *fresh = load(reload->path, &error);

    if (fresh == NULL)
        fresh = acd_config_new();
    else if (fresh->problems->len == 0)
        reload->steps->prepare(reload->data, fresh, &error);
    if (error != NULL)
        g_ptr_array_add(fresh->problems, acd_text_printable(error->message, MAX_SHOWN_FAULT));
    reload->fresh = fresh;
    g_source_attach(reload->was_read, NULL);
    return NULL;
}

static AcdConfig *join_thread(AcdReload *reload)
{
    if (reload->thread != NULL)
        g_thread_join(g_steal_pointer(&reload->thread));
    if (reload->was_read != NULL)
        g_source_destroy(reload->was_read);
    g_clear_pointer(&reload->was_read, g_source_unref);
    return g_steal_pointer(&reload->fresh);
}

static void answer(GSList *waiters, AcdReloadResult result)
{
    for (const GSList *item = waiters; item != NULL; item = item->next) {
        const Waiter *waiter = item->data;

        if (waiter->done != NULL)
            waiter->done(result, waiter->data);
    }
    g_slist_free_full(waiters, g_free);
}

static void conclude(AcdReload *reload, AcdReloadResult result)
{
    const GPtrArray *problems = reload->config->problems;

    if (result == ACD_RELOAD_APPLIED)
        g_message("the configuration was reloaded");
    for (guint i = 0; i < problems->len; i++)
        g_warning("%s", (const char *)problems->pdata[i]);
    reload->steps->finished(reload->data);
    acd_supervisor_ready(reload->supervisor);
    answer(g_steal_pointer(&reload->served), result);
    begin(reload);
}

void acd_reload_finish(AcdReload *reload)
{
    if (!reload->stopped)
        conclude(reload, ACD_RELOAD_APPLIED);
}

static gboolean on_read(gpointer data)
{
    AcdReload *reload = data;
    g_autoptr(AcdConfig) fresh = join_thread(reload);

    if (fresh->problems->len == 0) {
        acd_config_replace(reload->config, g_steal_pointer(&fresh), reload->steps->program);
        reload->steps->apply(reload->data, reload);
        return G_SOURCE_REMOVE;
    }
    g_ptr_array_add(fresh->problems, g_strdup("the configuration was not reloaded, and the old "
                                              "settings stay; mend it and reload again"));
    g_ptr_array_unref(reload->config->problems);
    reload->config->problems = g_ptr_array_ref(fresh->problems);
    conclude(reload, ACD_RELOAD_REFUSED);
    return G_SOURCE_REMOVE;
}

static void begin(AcdReload *reload)
{
    if (reload->served != NULL || reload->waiting == NULL)
        return;
    reload->served = g_steal_pointer(&reload->waiting);
    acd_supervisor_reloading(reload->supervisor);
    reload->was_read = g_idle_source_new();
    /* A busy loop must not put it off. */
    g_source_set_priority(reload->was_read, G_PRIORITY_DEFAULT);
    g_source_set_callback(reload->was_read, on_read, reload, NULL);
    reload->thread = g_thread_try_new("reload", read_files, reload, NULL);
    if (reload->thread == NULL)
        read_files(reload);
}

void acd_reload_request(AcdReload *reload, AcdReloadFunc done, gpointer data)
{
    const Waiter waiter = {done, data};

    reload->waiting = g_slist_prepend(reload->waiting, g_memdup2(&waiter, sizeof waiter));
    if (reload->stopped)
        answer(g_steal_pointer(&reload->waiting), ACD_RELOAD_STOPPED);
    else
        begin(reload);
}

static gboolean on_hangup(gpointer reload)
{
    acd_reload_request(reload, NULL, NULL);
    return G_SOURCE_CONTINUE;
}

AcdReload *acd_reload_new(const char *path, AcdConfig *config, AcdSupervisor *supervisor,
                          const AcdReloadSteps *steps, gpointer data)
{
    AcdReload *reload = g_new(AcdReload, 1);

    *reload = (AcdReload){
        .path = path, .config = config, .supervisor = supervisor, .steps = steps, .data = data};
    reload->on_hangup = g_unix_signal_add(SIGHUP, on_hangup, reload);
    return reload;
}

void acd_reload_stop(AcdReload *reload)
{
    reload->stopped = TRUE;
    acd_config_free(join_thread(reload));
    answer(g_steal_pointer(&reload->served), ACD_RELOAD_STOPPED);
    answer(g_steal_pointer(&reload->waiting), ACD_RELOAD_STOPPED);
}

void acd_reload_free(AcdReload *reload)
{
    acd_reload_stop(reload);
    g_source_remove(reload->on_hangup);
    /* GLib has just made it fatal again. */
    (void)signal(SIGHUP, SIG_IGN);
    g_free(reload);
}
