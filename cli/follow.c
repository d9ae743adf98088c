#include "cli/follow.h"

#include <glib-unix.h>

#include "cli/client.h"
#include "cli/failure.h"
#include "cli/watch.h"

#define RESTART_PATIENCE_S 60
#define RESUME_PATIENCE_S 10
#define HANGUP_PATIENCE_S 15

#define SERIES_ADVICE "'autocallctl status' shows whether it goes on, and 'hangup' ends it."

typedef enum {
    PHASE_ASKING, /* Dial has not returned. */
    PHASE_FOLLOWING,
    PHASE_SEEKING, /* The service restarted, and the series has a new path. */
    PHASE_DONE,
} Phase;

typedef struct {
    Phase phase;
    gboolean detach;
    gboolean interrupted;
    char *path;
    GPtrArray *early; /* Changes that came before Dial said which call is ours. */
    AcdWatch *watch;
    AcdProgress *progress;
    guint deadline;
    const char *overdue; /* What to say if the deadline passes. */
    AcdFollowEnd end;
    GError *error;
} Follower;

static void finish(Follower *self, AcdFollowEnd end, const GError *error)
{
    if (self->phase == PHASE_DONE)
        return;
    self->phase = PHASE_DONE;
    self->end = end;
    self->error = error != NULL ? g_error_copy(error) : NULL;
}

static void give_up(Follower *self, const char *message)
{
    g_autoptr(GError) error = g_error_new_literal(ACD_CLI_ERROR, ACD_CLI_ERROR_NO_SERVICE, message);

    finish(self, ACD_FOLLOW_LOST, error);
}

static gboolean on_deadline(gpointer data)
{
    Follower *self = data;

    self->deadline = 0;
    give_up(self, self->overdue);
    return G_SOURCE_REMOVE;
}

static void set_deadline(Follower *self, guint seconds, const char *overdue)
{
    g_clear_handle_id(&self->deadline, g_source_remove);
    self->overdue = overdue;
    self->deadline = g_timeout_add_seconds(seconds, on_deadline, self);
}

static void on_failed(const GError *error, gpointer data)
{
    finish(data, ACD_FOLLOW_LOST, error);
}

static void on_hung_up(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply = acd_client_finish(result, &error);

    if (reply == NULL)
        on_failed(error, data);
}

static void hang_up(Follower *self)
{
    AcdRequest request = acd_request_hangup(self->path);

    request.never_prompt = TRUE;
    acd_client_begin(&request, on_hung_up, self);
}

static gboolean on_interrupt(gpointer data)
{
    Follower *self = data;

    /* timeout(1) signals twice, so a second signal must not cut the hang-up short. */
    if (self->interrupted || self->phase == PHASE_DONE)
        return G_SOURCE_CONTINUE;
    self->interrupted = TRUE;
    acd_progress_note(self->progress, ACD_DOT_IDLE, "Hanging up; no repeat will follow.");
    set_deadline(self, HANGUP_PATIENCE_S,
                 "autocalld did not confirm the end of the call. " SERIES_ADVICE);
    if (self->phase == PHASE_FOLLOWING)
        hang_up(self);
    return G_SOURCE_CONTINUE;
}

static gboolean is_same_series(const AcdCallView *call, const AcdCallView *ours)
{
    return acd_record_flag(call->properties, "Retry") &&
           acd_call_view_is(call, "Number", acd_call_view_text(ours, "Number")) &&
           acd_call_view_is(call, "Caller", acd_call_view_text(ours, "Caller"));
}

static void adopt(Follower *self, const char *path)
{
    g_free(self->path);
    self->path = g_strdup(path);
    self->phase = PHASE_FOLLOWING;
    if (self->interrupted)
        hang_up(self);
    else
        g_clear_handle_id(&self->deadline, g_source_remove);
}

static void on_call_changed(const AcdCallView *call, const AcdCallView *before, gpointer data)
{
    Follower *self = data;

    if (self->phase == PHASE_ASKING)
        g_ptr_array_add(self->early, acd_call_view_copy(call));
    if (self->phase == PHASE_SEEKING && is_same_series(call, acd_progress_call(self->progress))) {
        acd_progress_note(self->progress, ACD_DOT_IDLE, "autocalld is back; the series goes on.");
        adopt(self, call->path);
    }
    if (self->phase != PHASE_FOLLOWING || !g_str_equal(call->path, self->path))
        return;

    acd_progress_update(self->progress, call);
    if (acd_call_view_is(call, "State", "ended"))
        finish(self, ACD_FOLLOW_ENDED, NULL);
    else if (self->detach && !self->interrupted)
        finish(self, ACD_FOLLOW_DETACHED, NULL);
}

static void on_service_left(Follower *self)
{
    const AcdCallView *call = acd_progress_call(self->progress);

    if (call != NULL && acd_call_view_is(call, "Result", "answered")) {
        acd_progress_note(self->progress, ACD_DOT_WAIT, "autocalld stopped during the call.");
        finish(self, ACD_FOLLOW_ENDED, NULL);
    } else if (call == NULL || !acd_record_flag(call->properties, "Retry")) {
        give_up(self, "autocalld stopped before the call had a result. See 'systemctl status "
                      "autocalld', then 'autocallctl history'.");
    } else {
        acd_progress_note(self->progress, ACD_DOT_WAIT, "autocalld stopped; waiting for it.");
        self->phase = PHASE_SEEKING;
        if (!self->interrupted)
            set_deadline(self, RESTART_PATIENCE_S,
                         "autocalld did not come back. It resumes the series when it "
                         "starts: " SERIES_ADVICE);
    }
}

static void on_service_changed(gboolean running, gpointer data)
{
    Follower *self = data;

    if (!running && self->phase == PHASE_FOLLOWING)
        on_service_left(self);
    else if (running && self->phase == PHASE_SEEKING)
        set_deadline(self, RESUME_PATIENCE_S,
                     "autocalld restarted without the series. 'autocallctl history' shows how it "
                     "ended.");
}

static void on_admitted(GObject *source, GAsyncResult *result, gpointer data)
{
    Follower *self = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) path = acd_client_finish(result, &error);

    if (path == NULL)
        finish(self, ACD_FOLLOW_REFUSED, error);
    if (self->phase != PHASE_ASKING)
        return;
    adopt(self, g_variant_get_string(path, NULL));
    for (guint i = 0; i < self->early->len; i++)
        on_call_changed(self->early->pdata[i], NULL, self);
    /* An emergency call that was already under way is not announced again. */
    if (acd_progress_call(self->progress) == NULL)
        acd_watch_read(self->watch);
}

static void run(Follower *self, GVariant *arguments)
{
    const guint on_sigint = g_unix_signal_add(SIGINT, on_interrupt, self);
    const guint on_sigterm = g_unix_signal_add(SIGTERM, on_interrupt, self);
    const AcdRequest request = {
        .method = "Dial",
        .arguments = arguments,
        .reply_type = "(o)",
        .never_prompt = TRUE,
    };

    acd_client_begin(&request, on_admitted, self);
    while (self->phase != PHASE_DONE)
        g_main_context_iteration(NULL, TRUE);
    g_clear_handle_id(&self->deadline, g_source_remove);
    g_source_remove(on_sigint);
    g_source_remove(on_sigterm);
}

AcdFollowEnd acd_follow_dial(GVariant *arguments, gboolean detach, AcdProgress *progress,
                             GError **error)
{
    static const AcdWatchEvents events = {
        .call_changed = on_call_changed,
        .service_changed = on_service_changed,
        .failed = on_failed,
    };
    g_autoptr(GVariant) held = g_variant_ref_sink(arguments);
    g_autoptr(GPtrArray) early = acd_call_view_array_new();
    Follower self = {.detach = detach, .early = early, .progress = progress};
    g_autoptr(AcdWatch) watch = acd_watch_new(&events, &self, error);

    if (watch == NULL)
        return ACD_FOLLOW_REFUSED;
    self.watch = watch;
    run(&self, held);
    g_free(self.path);
    if (self.error != NULL)
        g_propagate_error(error, self.error);
    return self.end;
}
