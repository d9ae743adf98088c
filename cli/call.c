#include "cli/call.h"

#include <string.h>

#include "cli/client.h"
#include "common/text.h"

static const AcdField fields[] = {
    {"number", ACD_FIELD_TEXT, "Number"},
    {"caller", ACD_FIELD_TEXT, "Caller"},
    {"kind", ACD_FIELD_TEXT, "Kind"},
    {"retry", ACD_FIELD_FLAG, "Retry"},
    {"own_line", ACD_FIELD_FLAG, "OwnLine"},
    {"state", ACD_FIELD_TEXT, "State"},
    {"result", ACD_FIELD_TEXT, "Result"},
    {"cause", ACD_FIELD_CODE, "Cause"},
    {"cause_name", ACD_FIELD_TEXT, "CauseName"},
    {"category", ACD_FIELD_CODE, "Category"},
    {"detail", ACD_FIELD_TEXT, "Detail"},
    {"attempts", ACD_FIELD_COUNT, "Attempts"},
    {"repeat", ACD_FIELD_COUNT, "Repeat"},
    {"repeat_limit", ACD_FIELD_OPTIONAL, "RepeatLimit"},
    {"reason", ACD_FIELD_TEXT, "Reason"},
    {"message", ACD_FIELD_TEXT, "Message"},
    {0},
};

AcdCallView *acd_call_view_new(const char *path, const AcdCallView *before, GVariant *changes)
{
    AcdCallView *call = g_new0(AcdCallView, 1);
    guint64 wait_ms;

    call->path = g_strdup(path);
    call->properties = acd_record_merge(before != NULL ? before->properties : NULL, changes);
    /* WaitMs rather than NextAttempt, because the wall clock may jump. */
    if (g_variant_lookup(changes, "WaitMs", "t", &wait_ms))
        call->due = wait_ms > 0 ? g_get_monotonic_time() + (gint64)wait_ms * 1000 : 0;
    else if (before != NULL)
        call->due = before->due;
    return call;
}

AcdCallView *acd_call_view_copy(const AcdCallView *call)
{
    AcdCallView *copy = g_new(AcdCallView, 1);

    *copy = (AcdCallView){g_strdup(call->path), g_variant_ref(call->properties), call->due};
    return copy;
}

void acd_call_view_free(AcdCallView *call)
{
    g_free(call->path);
    g_variant_unref(call->properties);
    g_free(call);
}

GPtrArray *acd_call_view_array_new(void)
{
    return g_ptr_array_new_with_free_func((GDestroyNotify)acd_call_view_free);
}

guint64 acd_call_view_id(const AcdCallView *call)
{
    return g_ascii_strtoull(strrchr(call->path, '/') + 1, NULL, 10);
}

static int compare_ids(gconstpointer a, gconstpointer b)
{
    const guint64 first = acd_call_view_id(*(AcdCallView *const *)a);
    const guint64 second = acd_call_view_id(*(AcdCallView *const *)b);

    return (first > second) - (first < second);
}

GPtrArray *acd_call_views_from_objects(GVariant *objects)
{
    GPtrArray *calls = acd_call_view_array_new();
    GVariantIter iter;
    const char *path;
    GVariant *interfaces;

    g_variant_iter_init(&iter, objects);
    while (g_variant_iter_loop(&iter, "{&o@a{sa{sv}}}", &path, &interfaces)) {
        g_autoptr(GVariant) properties =
            g_variant_lookup_value(interfaces, ACD_CALL_INTERFACE, G_VARIANT_TYPE_VARDICT);

        if (properties != NULL)
            g_ptr_array_add(calls, acd_call_view_new(path, NULL, properties));
    }
    g_ptr_array_sort(calls, compare_ids);
    return calls;
}

GPtrArray *acd_call_views_fetch_live(GError **error)
{
    const AcdRequest request = acd_request_objects();
    g_autoptr(GVariant) objects = acd_client_call(&request, error);
    GPtrArray *calls;

    if (objects == NULL)
        return NULL;
    calls = acd_call_views_from_objects(objects);
    for (guint i = calls->len; i > 0; i--) {
        if (acd_call_view_is(calls->pdata[i - 1], "State", "ended"))
            g_ptr_array_remove_index(calls, i - 1);
    }
    return calls;
}

gint64 acd_call_view_attempts(const AcdCallView *call)
{
    return acd_record_number(call->properties, "Attempts");
}

const char *acd_call_view_text(const AcdCallView *call, const char *property)
{
    return acd_record_text(call->properties, property);
}

gboolean acd_call_view_is(const AcdCallView *call, const char *property, const char *value)
{
    return g_str_equal(acd_call_view_text(call, property), value);
}

gboolean acd_call_view_differs(const AcdCallView *call, const AcdCallView *before,
                               const char *property)
{
    return before == NULL ||
           !acd_call_view_is(before, property, acd_call_view_text(call, property));
}

static gint64 wait_left_ms(const AcdCallView *call)
{
    if (call->due == 0 || !acd_call_view_is(call, "State", "waiting"))
        return 0;
    return MAX(call->due - g_get_monotonic_time(), 0) / 1000;
}

static char *last_cause(const AcdCallView *call)
{
    return acd_phrase_cause(acd_record_number(call->properties, "Cause"),
                            acd_call_view_text(call, "CauseName"),
                            acd_call_view_text(call, "Detail"));
}

char *acd_call_view_outcome(const AcdCallView *call)
{
    g_autofree char *cause = last_cause(call);
    const char *result = acd_call_view_text(call, "Result");

    if (*result == '\0' && acd_call_view_attempts(call) > 0)
        return g_strdup("not answered");
    if (*result == '\0')
        return g_strdup(acd_call_view_is(call, "Kind", "incoming") ? "missed" : "no attempt made");
    if (*cause == '\0' || g_str_equal(result, "answered"))
        return g_strdup(result);
    return g_strdup_printf("%s: %s", g_str_equal(result, "not-sent") ? "not sent" : result, cause);
}

static void append_wait(GString *text, const AcdCallView *call)
{
    g_autofree char *cause = last_cause(call);
    g_autofree char *left = acd_text_duration(wait_left_ms(call));
    const gboolean on_schedule = acd_call_view_is(call, "Reason", "too-soon");

    if (!on_schedule && !acd_call_view_is(call, "Message", "")) {
        g_string_append_printf(text, "waiting: %s", acd_call_view_text(call, "Message"));
        return;
    }
    if (call->due == 0) {
        g_string_append(text, "waiting");
        return;
    }
    if (*cause != '\0')
        g_string_append_printf(text, "%s, ", cause);
    g_string_append_printf(text, "trying again in %s", left);
}

static void append_repeat(GString *text, const AcdCallView *call)
{
    const int repeat = (int)acd_record_number(call->properties, "Repeat");
    const int limit = (int)acd_record_number(call->properties, "RepeatLimit");

    if (repeat > 0 && repeat <= limit)
        g_string_append_printf(text, " (repeat %d of %d)", repeat, limit);
    else if (repeat > 0)
        g_string_append_printf(text, " (repeat %d)", repeat);
}

char *acd_call_view_describe(const AcdCallView *call)
{
    const char *state = acd_call_view_text(call, "State");
    GString *text = g_string_new(NULL);

    if (g_str_equal(state, "ended")) {
        g_autofree char *outcome = acd_call_view_outcome(call);

        g_string_printf(text, "ended, %s", outcome);
        if (!acd_call_view_is(call, "Reason", ""))
            g_string_append_printf(text, ", %s", acd_call_view_text(call, "Reason"));
        return g_string_free(text, FALSE);
    }
    if (g_str_equal(state, "waiting"))
        append_wait(text, call);
    else
        g_string_append(text, state);
    if (acd_record_flag(call->properties, "OwnLine"))
        g_string_append(text, " on its own line");
    if (!g_str_equal(state, "active"))
        append_repeat(text, call);
    return g_string_free(text, FALSE);
}

char *acd_call_view_summary(const AcdCallView *call)
{
    g_autofree char *description = acd_call_view_describe(call);
    const char *number = acd_call_view_text(call, "Number");

    return g_strdup_printf("call/%" G_GUINT64_FORMAT " %s, %s", acd_call_view_id(call),
                           *number != '\0' ? number : "no number", description);
}

AcdDot acd_call_view_dot(const AcdCallView *call)
{
    if (acd_call_view_is(call, "State", "ended"))
        return ACD_DOT_IDLE;
    return acd_call_view_is(call, "State", "active") ? ACD_DOT_GOOD : ACD_DOT_WAIT;
}

JsonObject *acd_call_view_to_json(const AcdCallView *call)
{
    JsonObject *object = acd_json_from_record(call != NULL ? call->properties : NULL, fields);

    json_object_set_int_member(object, "wait_ms", call != NULL ? wait_left_ms(call) : 0);
    if (call != NULL)
        json_object_set_int_member(object, "id", (gint64)acd_call_view_id(call));
    else
        json_object_set_null_member(object, "id");
    acd_json_set_text(object, "path", call != NULL ? call->path : NULL);
    return object;
}
