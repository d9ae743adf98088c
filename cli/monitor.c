#include <glib-unix.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/history-row.h"
#include "cli/manager.h"
#include "cli/watch.h"
#include "common/await.h"

typedef struct {
    GVariant *manager; /* NULL until a service that has just started is read. */
    gboolean done;
    AcdExit status;
} Monitor;

static void flush(Monitor *self)
{
    if (acd_term_flush() != 0)
        self->done = TRUE;
}

/* Takes the value. */
static void emit_json(const char *event, JsonObject *value)
{
    g_autofree char *now = acd_phrase_time(g_get_real_time());

    acd_json_set_text(value, "event", event);
    if (!json_object_has_member(value, "time"))
        acd_json_set_text(value, "time", now);
    acd_json_print(value);
    json_object_unref(value);
}

static void emit_line(AcdDot dot, const char *text)
{
    g_autofree char *now = acd_phrase_time(g_get_real_time());

    acd_term_line(dot, "%s  %s", now, text);
}

static void show_manager(Monitor *self)
{
    if (acd_json_wanted()) {
        emit_json("status", acd_manager_to_json(self->manager));
    } else {
        emit_line(ACD_DOT_IDLE, "status");
        acd_manager_print(self->manager);
    }
    flush(self);
}

static void on_manager_changed(GVariant *changes, gpointer data)
{
    Monitor *self = data;
    g_autoptr(GVariant) before = self->manager;

    if (before == NULL)
        return;
    self->manager = acd_record_merge(before, changes);
    show_manager(self);
}

static void on_manager_read(GObject *source, GAsyncResult *result, gpointer data)
{
    Monitor *self = data;
    GVariant *manager = acd_client_finish(result, NULL);

    /* The watch asked at the same time, and reports the same error. */
    if (manager == NULL)
        return;
    g_clear_pointer(&self->manager, g_variant_unref);
    self->manager = manager;
    show_manager(self);
}

static void read_manager(Monitor *self)
{
    const AcdRequest request = acd_request_properties(ACD_ROOT_PATH, ACD_MANAGER_INTERFACE);

    acd_client_begin(&request, on_manager_read, self);
}

static void on_service_changed(gboolean running, gpointer data)
{
    Monitor *self = data;

    g_clear_pointer(&self->manager, g_variant_unref);
    if (acd_json_wanted()) {
        JsonObject *value = json_object_new();

        json_object_set_boolean_member(value, "running", running);
        emit_json("service", value);
    } else {
        emit_line(running ? ACD_DOT_GOOD : ACD_DOT_BAD,
                  running ? "autocalld started" : "autocalld stopped");
    }
    flush(self);
    if (running)
        read_manager(self);
}

static gboolean is_news(const AcdCallView *call, const AcdCallView *before)
{
    if (before == NULL)
        return !acd_call_view_is(call, "State", "ended");
    return acd_call_view_differs(call, before, "State") ||
           acd_call_view_differs(call, before, "Reason") ||
           acd_call_view_differs(call, before, "Result");
}

static void on_call_changed(const AcdCallView *call, const AcdCallView *before, gpointer data)
{
    if (!is_news(call, before))
        return;
    if (acd_json_wanted()) {
        emit_json("call", acd_call_view_to_json(call));
    } else {
        g_autofree char *summary = acd_call_view_summary(call);

        emit_line(acd_call_view_dot(call), summary);
    }
    flush(data);
}

static void on_recorded(GVariant *row, gpointer data)
{
    if (acd_json_wanted())
        emit_json("history", acd_json_from_record(row, acd_history_fields));
    else
        acd_history_print_row(row);
    flush(data);
}

static void on_failed(const GError *error, gpointer data)
{
    Monitor *self = data;

    self->status = acd_fail(error);
    self->done = TRUE;
}

static AcdExit run(char **arguments)
{
    static const AcdWatchEvents events = {
        .call_changed = on_call_changed,
        .service_changed = on_service_changed,
        .failed = on_failed,
        .manager_changed = on_manager_changed,
        .recorded = on_recorded,
    };
    Monitor self = {0};
    g_autoptr(GError) error = NULL;
    g_autoptr(AcdWatch) watch = acd_watch_new(&events, &self, &error);

    if (watch != NULL)
        self.manager = acd_client_manager(&error);
    if (self.manager == NULL)
        return acd_fail(error);

    g_unix_signal_add(SIGINT, acd_set_flag, &self.done);
    g_unix_signal_add(SIGTERM, acd_set_flag, &self.done);
    acd_watch_read(watch);
    show_manager(&self);
    while (!self.done)
        g_main_context_iteration(NULL, TRUE);
    g_clear_pointer(&self.manager, g_variant_unref);
    return self.status;
}

const AcdCommand acd_command_monitor = {
    .name = "monitor",
    .arguments = "",
    .summary = "Print events as they happen",
    .details = "Runs until Ctrl-C, across restarts of the service. With --json each line is\n"
               "one value, whose \"event\" is status, call, history or service.\n\n"
               "Example:\n"
               "  autocallctl monitor --json | jq 'select(.reason == \"blacklisted\")'",
    .run = run,
};
