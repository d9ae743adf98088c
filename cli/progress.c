#include "cli/progress.h"

#include <unistd.h>

#include "common/terminal.h"

#define TICK_MS 200
/* A series may wait out a long loss of coverage, one unsent attempt after another. */
#define MAX_LOGGED 1000

struct AcdProgress {
    AcdCallView *call;
    JsonArray *log;
    char *countdown;
    guint ticker;
};

static const AcdField attempt_fields[] = {
    {"result", ACD_FIELD_TEXT, "Result"},        {"cause", ACD_FIELD_CODE, "Cause"},
    {"cause_name", ACD_FIELD_TEXT, "CauseName"}, {"category", ACD_FIELD_CODE, "Category"},
    {"detail", ACD_FIELD_TEXT, "Detail"},        {0},
};

AcdProgress *acd_progress_new(void)
{
    AcdProgress *progress = g_new0(AcdProgress, 1);

    progress->log = json_array_new();
    return progress;
}

static void stop_countdown(AcdProgress *progress)
{
    g_clear_handle_id(&progress->ticker, g_source_remove);
    g_clear_pointer(&progress->countdown, g_free);
    acd_term_live(NULL);
}

void acd_progress_free(AcdProgress *progress)
{
    stop_countdown(progress);
    g_clear_pointer(&progress->call, acd_call_view_free);
    json_array_unref(progress->log);
    g_free(progress);
}

static gboolean tick(gpointer data)
{
    AcdProgress *progress = data;
    g_autofree char *text = acd_call_view_describe(progress->call);

    if (g_strcmp0(text, progress->countdown) != 0) {
        acd_term_live(text);
        g_free(progress->countdown);
        progress->countdown = g_steal_pointer(&text);
    }
    return G_SOURCE_CONTINUE;
}

void acd_progress_note(AcdProgress *progress, AcdDot dot, const char *text)
{
    stop_countdown(progress);
    if (acd_json_wanted())
        return;
    acd_term_line(dot, "%s", text);
    acd_term_flush();
}

static void note_on_call(AcdProgress *progress, AcdDot dot, const char *text)
{
    g_autofree char *line =
        g_strdup_printf("%s: %s", acd_call_view_text(progress->call, "Number"), text);

    acd_progress_note(progress, dot, line);
}

static gboolean has_new_result(const AcdCallView *call, const AcdCallView *before)
{
    if (acd_call_view_is(call, "Result", ""))
        return FALSE;
    if (acd_call_view_differs(call, before, "Result"))
        return TRUE;
    return acd_call_view_attempts(call) > acd_call_view_attempts(before);
}

static void show_result(AcdProgress *progress)
{
    const AcdCallView *call = progress->call;
    g_autofree char *outcome = acd_call_view_outcome(call);

    if (json_array_get_length(progress->log) == MAX_LOGGED)
        json_array_remove_element(progress->log, 0);
    json_array_add_object_element(progress->log,
                                  acd_json_from_record(call->properties, attempt_fields));
    note_on_call(progress,
                 acd_call_view_is(call, "Result", "answered") ? ACD_DOT_GOOD : ACD_DOT_BAD,
                 outcome);
}

static gboolean wants_countdown(const AcdCallView *call)
{
    return acd_terminal_is_capable(STDOUT_FILENO) && !acd_json_wanted() && call->due != 0 &&
           acd_call_view_is(call, "State", "waiting") &&
           acd_call_view_is(call, "Reason", "too-soon");
}

static void show_state(AcdProgress *progress)
{
    const AcdCallView *call = progress->call;
    g_autofree char *description = acd_call_view_describe(call);

    if (acd_call_view_is(call, "State", "ended")) {
        if (acd_call_view_is(call, "Result", "answered"))
            note_on_call(progress, ACD_DOT_IDLE, "ended");
    } else if (!acd_call_view_is(call, "State", "active")) {
        note_on_call(progress, ACD_DOT_IDLE, description);
    }
}

/* A call is "waiting" for an instant before it is dialled, with nothing to wait for. */
static gboolean is_about_to_dial(const AcdCallView *call)
{
    return acd_call_view_is(call, "State", "waiting") && acd_call_view_is(call, "Reason", "");
}

/* A restarted service knows how many attempts a series has made, but not how the last one went. */
static AcdCallView *with_last_result(const AcdCallView *call, const AcdCallView *before)
{
    g_autoptr(GVariantDict) kept = NULL;
    g_autoptr(GVariant) changes = NULL;

    if (before == NULL || !acd_call_view_is(call, "Result", "") ||
        !acd_call_view_is(before, "Result", "failed") ||
        acd_call_view_attempts(call) != acd_call_view_attempts(before))
        return acd_call_view_copy(call);

    kept = g_variant_dict_new(NULL);
    for (const AcdField *field = attempt_fields; field->name != NULL; field++) {
        g_autoptr(GVariant) value = g_variant_lookup_value(before->properties, field->key, NULL);

        if (value != NULL)
            g_variant_dict_insert_value(kept, field->key, value);
    }
    changes = g_variant_ref_sink(g_variant_dict_end(kept));
    return acd_call_view_new(call->path, call, changes);
}

void acd_progress_update(AcdProgress *progress, const AcdCallView *call)
{
    g_autoptr(AcdCallView) before = progress->call;
    const gboolean new_result = has_new_result(call, before);

    progress->call = with_last_result(call, before);
    stop_countdown(progress);
    if (new_result)
        show_result(progress);
    if (wants_countdown(call)) {
        tick(progress);
        progress->ticker = g_timeout_add(TICK_MS, tick, progress);
    } else if (!is_about_to_dial(call) &&
               (new_result || acd_call_view_differs(call, before, "State") ||
                acd_call_view_differs(call, before, "Reason"))) {
        show_state(progress);
    }
}

const AcdCallView *acd_progress_call(const AcdProgress *progress)
{
    return progress->call;
}

JsonObject *acd_progress_to_json(const AcdProgress *progress)
{
    JsonObject *object = acd_call_view_to_json(progress->call);

    json_object_set_array_member(object, "log", json_array_ref(progress->log));
    return object;
}
