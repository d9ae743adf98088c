#include "daemon/bus/marshal.h"

#include <string.h>

#include "common/text.h"
#include "daemon/bus/calls.h"

void acd_dict_add(GVariantBuilder *dict, const char *key, GVariant *value)
{
    g_variant_builder_add_value(
        dict, g_variant_new_dict_entry(g_variant_new_string(key), g_variant_new_variant(value)));
}

void acd_dict_add_text(GVariantBuilder *dict, const char *key, const char *text)
{
    acd_dict_add(dict, key,
                 g_variant_new_take_string(g_utf8_make_valid(text != NULL ? text : "", -1)));
}

static void add_cause(GVariantBuilder *dict, AcdCause cause, AcdCategory category)
{
    if (cause != ACD_CAUSE_NONE) {
        acd_dict_add(dict, "cause", g_variant_new_uint32(cause));
        acd_dict_add_text(dict, "cause_name", acd_cause_name(cause));
    }
    if (category != ACD_CATEGORY_NONE)
        acd_dict_add(dict, "category", g_variant_new_uint32(category));
}

static void add_audit_facts(GVariantBuilder *dict, const AcdRow *row)
{
    acd_dict_add(dict, "began_ms", g_variant_new_int64(row->began));
    acd_dict_add(dict, "ended_ms", g_variant_new_int64(row->ended));
    acd_dict_add(dict, "began_turn", g_variant_new_int64(row->began_turn));
    acd_dict_add(dict, "ended_turn", g_variant_new_int64(row->ended_turn));
    acd_dict_add(dict, "repeats", g_variant_new_uint32(row->rules.repeats));
    acd_dict_add(dict, "blacklist_size", g_variant_new_uint32(row->rules.blacklist_size));
    acd_dict_add(dict, "country_code", g_variant_new_uint32(row->rules.country));
}

GVariant *acd_marshal_row(const AcdRow *row, AcdRowForm form)
{
    GVariantBuilder dict;

    g_variant_builder_init(&dict, G_VARIANT_TYPE_VARDICT);
    if (form != ACD_ROW_WITHOUT_ID)
        acd_dict_add(&dict, "id", g_variant_new_uint64((guint64)row->serial));
    acd_dict_add(&dict, "time", g_variant_new_int64(row->wall));
    acd_dict_add_text(&dict, "number", row->number);
    acd_dict_add_text(&dict, "caller", row->caller);
    acd_dict_add_text(&dict, "kind", acd_kind_word(row->kind));
    acd_dict_add_text(&dict, "result", acd_result_word(row->result));
    add_cause(&dict, row->cause, row->category);
    if (row->reason != ACD_ERROR_NONE)
        acd_dict_add_text(&dict, "reason", acd_error_word(row->reason));
    if (row->detail[0] != '\0')
        acd_dict_add_text(&dict, "detail", row->detail);
    acd_dict_add(&dict, "repeat", g_variant_new_uint32(row->repeat));
    acd_dict_add(&dict, "own_line", g_variant_new_boolean(row->reported));
    acd_dict_add(&dict, "count", g_variant_new_uint32(row->count));
    if (form == ACD_ROW_FOR_AUDIT)
        add_audit_facts(&dict, row);
    return g_variant_builder_end(&dict);
}

GVariant *acd_marshal_entry(const AcdEntry *entry)
{
    GVariantBuilder dict;

    g_variant_builder_init(&dict, G_VARIANT_TYPE_VARDICT);
    acd_dict_add_text(&dict, "number", entry->id);
    add_cause(&dict, entry->counter.cause, entry->counter.category);
    acd_dict_add(&dict, "since", g_variant_new_int64(entry->blacklisted_since));
    return g_variant_builder_end(&dict);
}

static GVariant *list_calls(const AcdGate *gate, const char *number)
{
    const GPtrArray *calls = acd_gate_calls(gate);
    GVariantBuilder paths = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_OBJECT_PATH_ARRAY);

    for (guint i = 0; i < calls->len; i++) {
        const AcdCall *call = calls->pdata[i];

        if (call->announced &&
            acd_identity_same(call->number.id, number, acd_gate_config(gate)->policy.country)) {
            g_autofree char *path = acd_call_object_path(call);

            g_variant_builder_add(&paths, "o", path);
        }
    }
    return g_variant_builder_end(&paths);
}

GVariant *acd_marshal_verdict(const AcdGate *gate, const char *number, const AcdVerdict *verdict)
{
    const AcdCounter *counter = &verdict->standing.counter;
    GVariantBuilder dict;

    g_variant_builder_init(&dict, G_VARIANT_TYPE_VARDICT);
    acd_dict_add_text(&dict, "number", number);
    acd_dict_add(&dict, "allowed", g_variant_new_boolean(verdict->refusal == ACD_ERROR_NONE));
    acd_dict_add_text(&dict, "reason", acd_error_word(verdict->refusal));
    acd_dict_add(&dict, "wait_ms", g_variant_new_uint64((guint64)verdict->wait_ms));
    if (verdict->refusal != ACD_ERROR_NONE)
        acd_dict_add(&dict, "message",
                     g_variant_new_take_string(acd_gate_explain(gate, verdict, number)));
    if (verdict->rule != NULL)
        acd_dict_add_text(&dict, "rule", verdict->rule);
    acd_dict_add(&dict, "emergency", g_variant_new_boolean(verdict->emergency != ACD_EMERGENCY_NO));
    acd_dict_add(&dict, "blacklisted", g_variant_new_boolean(verdict->standing.blacklisted));
    acd_dict_add(&dict, "failures", g_variant_new_uint32(counter->failures));
    acd_dict_add(&dict, "repeats", g_variant_new_uint32(MAX(counter->failures, 1) - 1));
    acd_dict_add(&dict, "repeat_limit", g_variant_new_uint32(verdict->repeat_limit));
    add_cause(&dict, counter->cause, counter->category);
    acd_dict_add(&dict, "calls", list_calls(gate, number));
    return g_variant_builder_end(&dict);
}

void acd_invocation_fail_args(const AcdInvocation *request, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_dbus_method_invocation_return_error_valist(request->invocation, G_DBUS_ERROR,
                                                 G_DBUS_ERROR_INVALID_ARGS, format, args);
    va_end(args);
}

void acd_invocation_finish(GDBusMethodInvocation *invocation, const GError *error)
{
    if (error != NULL)
        g_dbus_method_invocation_return_gerror(invocation, error);
    else
        g_dbus_method_invocation_return_value(invocation, NULL);
}

static gboolean read_option(const AcdInvocation *request, const char *key, GVariant *value,
                            const AcdOption *options, gsize count)
{
    for (gsize i = 0; i < count; i++) {
        const char *type = options[i].format + strspn(options[i].format, "&");

        if (!g_str_equal(options[i].key, key))
            continue;
        if (!g_variant_is_of_type(value, G_VARIANT_TYPE(type))) {
            acd_invocation_fail_args(request, "'%s' must have the D-Bus type '%s', not '%s'", key,
                                     type, g_variant_get_type_string(value));
            return FALSE;
        }
        g_variant_get(value, options[i].format, options[i].value);
        return TRUE;
    }

    g_autofree char *shown = acd_text_printable(key, 40);
    g_autoptr(GString) known = g_string_new(NULL);

    for (gsize i = 0; i < count; i++)
        g_string_append_printf(known, "%s%s", i > 0 ? ", " : "", options[i].key);
    acd_invocation_fail_args(request, "unknown option '%s'; the options are %s", shown, known->str);
    return FALSE;
}

gboolean acd_read_options(const AcdInvocation *request, gsize argument, const AcdOption *options,
                          gsize count)
{
    g_autoptr(GVariant) given = g_variant_get_child_value(request->parameters, argument);

    for (gsize i = 0; i < g_variant_n_children(given); i++) {
        g_autoptr(GVariant) value = NULL;
        const char *key = NULL;

        g_variant_get_child(given, i, "{&sv}", &key, &value);
        if (!read_option(request, key, value, options, count))
            return FALSE;

        /* The permission was chosen by a key's first value, so a second must not replace it. */
        g_autoptr(GVariant) first = g_variant_lookup_value(given, key, NULL);

        if (i >= count || !g_variant_equal(first, value)) {
            acd_invocation_fail_args(request, "an option is given twice; give each once");
            return FALSE;
        }
    }
    return TRUE;
}

void acd_read_valid_options(const AcdInvocation *request, gsize argument, const AcdOption *options,
                            gsize count)
{
    g_autoptr(GVariant) given = g_variant_get_child_value(request->parameters, argument);

    for (gsize i = 0; i < count; i++)
        g_variant_lookup(given, options[i].key, options[i].format, options[i].value);
}

gboolean acd_read_number(const AcdInvocation *request, const char *text, AcdNumber *number)
{
    g_autoptr(GError) error = NULL;

    if (acd_number_parse(text, number, &error))
        return TRUE;
    g_dbus_method_invocation_return_error_literal(request->invocation, ACD_ERROR,
                                                  ACD_ERROR_INVALID_NUMBER, error->message);
    return FALSE;
}

const char *acd_first_text(const AcdInvocation *request)
{
    /* The parameters keep it alive until a format with "&" flattens them, which is slow. */
    g_autoptr(GVariant) first = g_variant_get_child_value(request->parameters, 0);

    return g_variant_get_string(first, NULL);
}

gboolean acd_is_for_emergency(const AcdInvocation *request, const AcdGate *gate)
{
    AcdNumber number;

    return acd_number_parse(acd_first_text(request), &number, NULL) &&
           acd_gate_emergency(gate, &number) != ACD_EMERGENCY_NO;
}
