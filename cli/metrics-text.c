#include "cli/metrics-text.h"

JsonArray *acd_metric_add(JsonObject *metrics, const char *name, const char *help)
{
    g_autofree char *full_name = g_strconcat("autocalld_", name, NULL);
    JsonObject *metric = json_object_new();
    JsonArray *samples = json_array_new();

    json_object_set_string_member(metric, "type",
                                  g_str_has_suffix(name, "_total") ? "counter" : "gauge");
    json_object_set_string_member(metric, "help", help);
    json_object_set_array_member(metric, "samples", samples);
    json_object_set_object_member(metrics, full_name, metric);
    return samples;
}

void acd_metric_sample(JsonArray *samples, double value, ...)
{
    JsonObject *sample = json_object_new();
    JsonObject *labels = json_object_new();
    va_list words;

    va_start(words, value);
    for (const char *name = va_arg(words, const char *); name != NULL;
         name = va_arg(words, const char *))
        json_object_set_string_member(labels, name, va_arg(words, const char *));
    va_end(words);
    json_object_set_object_member(sample, "labels", labels);
    json_object_set_double_member(sample, "value", value);
    json_array_add_object_element(samples, sample);
}

static void append_labels(GString *text, JsonObject *labels)
{
    g_autoptr(GList) names = json_object_get_members(labels);

    for (const GList *name = names; name != NULL; name = name->next) {
        g_autoptr(GString) value = g_string_new(json_object_get_string_member(labels, name->data));

        g_string_replace(value, "\\", "\\\\", 0);
        g_string_replace(value, "\"", "\\\"", 0);
        g_string_replace(value, "\n", "\\n", 0);
        g_string_append_printf(text, "%s%s=\"%s\"%s", name == names ? "{" : ",",
                               (const char *)name->data, value->str, name->next == NULL ? "}" : "");
    }
}

static void append_metric(GString *text, const char *name, JsonObject *metric)
{
    JsonArray *samples = json_object_get_array_member(metric, "samples");

    g_string_append_printf(text, "# HELP %s %s\n# TYPE %s %s\n", name,
                           json_object_get_string_member(metric, "help"), name,
                           json_object_get_string_member(metric, "type"));
    for (guint i = 0; i < json_array_get_length(samples); i++) {
        JsonObject *sample = json_array_get_object_element(samples, i);
        char value[G_ASCII_DTOSTR_BUF_SIZE];

        g_ascii_formatd(value, sizeof value, "%.15g",
                        json_object_get_double_member(sample, "value"));
        g_string_append(text, name);
        append_labels(text, json_object_get_object_member(sample, "labels"));
        g_string_append_printf(text, " %s\n", value);
    }
}

char *acd_metrics_to_text(JsonObject *metrics)
{
    g_autoptr(GList) names = json_object_get_members(metrics);
    GString *text = g_string_new(NULL);

    for (const GList *name = names; name != NULL; name = name->next)
        append_metric(text, name->data, json_object_get_object_member(metrics, name->data));
    return g_string_free(text, FALSE);
}
