#include "cli/json.h"

static gboolean wanted;

void acd_json_want(void)
{
    wanted = TRUE;
}

gboolean acd_json_wanted(void)
{
    return wanted;
}

void acd_json_set_text(JsonObject *object, const char *name, const char *text)
{
    g_autofree char *valid = NULL;

    if (text == NULL || *text == '\0') {
        json_object_set_null_member(object, name);
        return;
    }
    valid = g_utf8_make_valid(text, -1);
    json_object_set_string_member(object, name, valid);
}

void acd_json_set_texts(JsonObject *object, const char *name, const char *const *texts)
{
    JsonArray *list = json_array_new();

    for (; *texts != NULL; texts++)
        json_array_add_string_element(list, *texts);
    json_object_set_array_member(object, name, list);
}

void acd_json_copy_texts(JsonObject *object, GVariant *record, const char *key)
{
    g_autofree const char **texts = acd_record_texts(record, key);

    acd_json_set_texts(object, key, texts);
}

static void set_field(JsonObject *object, const AcdField *field, GVariant *record)
{
    g_auto(AcdCell) cell = acd_field_read(field, record);

    if (cell.is_null)
        json_object_set_null_member(object, field->name);
    else if (cell.text != NULL)
        acd_json_set_text(object, field->name, cell.text);
    else if (field->type == ACD_FIELD_FLAG)
        json_object_set_boolean_member(object, field->name, cell.number != 0);
    else
        json_object_set_int_member(object, field->name, cell.number);
}

JsonObject *acd_json_from_record(GVariant *record, const AcdField *fields)
{
    g_autoptr(GVariant) source =
        g_variant_ref_sink(record != NULL ? record : g_variant_new("a{sv}", NULL));
    JsonObject *object = json_object_new();

    for (const AcdField *field = fields; field->name != NULL; field++)
        set_field(object, field, source);
    return object;
}

/* json-glib lets U+001F, C1 controls and direction marks through, and a terminal obeys them. */
static gboolean needs_escape(gunichar c)
{
    return g_unichar_iscntrl(c) || (c >= 0x2000 && c <= 0x206f);
}

static void write_object(JsonObject *object)
{
    g_autoptr(JsonNode) node = json_node_init_object(json_node_alloc(), object);
    g_autofree char *text = json_to_string(node, FALSE);
    g_autoptr(GString) escaped = g_string_new(NULL);

    for (const char *at = text; *at != '\0'; at = g_utf8_next_char(at)) {
        const gunichar c = g_utf8_get_char(at);

        if (needs_escape(c))
            g_string_append_printf(escaped, "\\u%04x", c);
        else
            g_string_append_unichar(escaped, c);
    }
    acd_term_write(escaped->str);
}

void acd_json_print(JsonObject *object)
{
    write_object(object);
    acd_term_write("\n");
}

void acd_json_list_add(AcdJsonList *list, JsonObject *element)
{
    acd_term_write(list->begun ? ",\n" : "[\n");
    list->begun = TRUE;
    write_object(element);
}

void acd_json_list_end(AcdJsonList *list)
{
    acd_term_write(list->begun ? "\n]\n" : "[]\n");
}
