#include "daemon/modem/at/fields.h"

#include <string.h>

static const char *read_field(const char *at, AcdAtField *field)
{
    gboolean in_quotes = FALSE;
    gsize length = 0;

    for (; *at != '\0' && (in_quotes || *at != ','); at++) {
        if (*at == '"') {
            in_quotes = !in_quotes;
            field->quoted = TRUE;
        } else if (length < sizeof field->text - 1) {
            field->text[length++] = *at;
        }
    }
    g_strstrip(field->text);
    return *at == ',' ? at + 1 : NULL;
}

gboolean acd_at_fields_split(const char *line, const char *prefix, AcdAtFields *fields)
{
    if (!g_str_has_prefix(line, prefix))
        return FALSE;
    *fields = (AcdAtFields){0};
    for (const char *at = line + strlen(prefix); at != NULL && fields->count < ACD_AT_MAX_FIELDS;)
        at = read_field(at, &fields->at[fields->count++]);
    return TRUE;
}

int acd_at_field_number(const AcdAtField *field)
{
    guint64 value;

    if (field->quoted || !g_ascii_string_to_unsigned(field->text, 10, 0, G_MAXINT, &value, NULL))
        return -1;
    return (int)value;
}
