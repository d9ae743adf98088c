#include "cli/record.h"

const AcdField acd_standing_fields[] = {
    {"number", ACD_FIELD_TEXT, NULL},
    {"allowed", ACD_FIELD_FLAG, NULL},
    {"reason", ACD_FIELD_TEXT, NULL},
    {"wait_ms", ACD_FIELD_COUNT, NULL},
    {"repeats", ACD_FIELD_COUNT, NULL},
    {"repeat_limit", ACD_FIELD_OPTIONAL, NULL},
    {"failures", ACD_FIELD_COUNT, NULL},
    {"emergency", ACD_FIELD_FLAG, NULL},
    {"cause", ACD_FIELD_CODE, NULL},
    {"cause_name", ACD_FIELD_TEXT, NULL},
    {"category", ACD_FIELD_CODE, NULL},
    {"message", ACD_FIELD_TEXT, NULL},
    {0},
};

static const char *text_of(GVariant *value)
{
    return value != NULL && g_variant_is_of_type(value, G_VARIANT_TYPE_STRING)
               ? g_variant_get_string(value, NULL)
               : "";
}

static gint64 number_of(GVariant *value)
{
    if (value == NULL)
        return 0;
    switch (g_variant_classify(value)) {
    case G_VARIANT_CLASS_BOOLEAN:
        return g_variant_get_boolean(value);
    case G_VARIANT_CLASS_UINT32:
        return g_variant_get_uint32(value);
    case G_VARIANT_CLASS_UINT64:
        return (gint64)g_variant_get_uint64(value);
    case G_VARIANT_CLASS_INT64:
        return g_variant_get_int64(value);
    default:
        return 0;
    }
}

AcdCell acd_field_read(const AcdField *field, GVariant *record)
{
    g_autoptr(GVariant) value =
        g_variant_lookup_value(record, field->key != NULL ? field->key : field->name, NULL);
    AcdCell cell = {.number = number_of(value)};

    switch (field->type) {
    case ACD_FIELD_TEXT:
        cell.text = g_strdup(text_of(value));
        cell.is_null = *cell.text == '\0';
        break;
    case ACD_FIELD_TIME:
        cell.text = acd_phrase_time(cell.number);
        cell.is_null = value == NULL;
        break;
    case ACD_FIELD_OPTIONAL:
        cell.is_null = value == NULL;
        break;
    case ACD_FIELD_CODE:
        cell.is_null = cell.number == 0;
        break;
    default:
        break;
    }
    return cell;
}

void acd_cell_clear(AcdCell *cell)
{
    g_free(cell->text);
}

const char *acd_record_text(GVariant *record, const char *key)
{
    const char *text = "";

    g_variant_lookup(record, key, "&s", &text);
    return text;
}

char *acd_record_dup_text(GVariant *record, const char *key)
{
    g_autoptr(GVariant) value = g_variant_lookup_value(record, key, NULL);

    return g_strdup(text_of(value));
}

const char **acd_record_texts(GVariant *record, const char *key)
{
    const char **texts = NULL;

    return g_variant_lookup(record, key, "^a&s", &texts) ? texts : g_new0(const char *, 1);
}

gint64 acd_record_number(GVariant *record, const char *key)
{
    g_autoptr(GVariant) value = g_variant_lookup_value(record, key, NULL);

    return number_of(value);
}

gboolean acd_record_flag(GVariant *record, const char *key)
{
    return acd_record_number(record, key) != 0;
}

GVariant *acd_record_merge(GVariant *record, GVariant *changes)
{
    GVariantDict merged;
    GVariantIter iter;
    const char *key;
    GVariant *value;

    g_variant_dict_init(&merged, record);
    g_variant_iter_init(&iter, changes);
    while (g_variant_iter_loop(&iter, "{&sv}", &key, &value))
        g_variant_dict_insert_value(&merged, key, value);
    return g_variant_ref_sink(g_variant_dict_end(&merged));
}

char *acd_record_cause(GVariant *record)
{
    g_autofree char *name = acd_record_dup_text(record, "cause_name");
    g_autofree char *detail = acd_record_dup_text(record, "detail");

    return acd_phrase_cause(acd_record_number(record, "cause"), name, detail);
}
