#include "common/text.h"

#define MAX_COMPARED_BYTES 64

static gboolean is_hidden(gunichar c)
{
    const GUnicodeType type = g_unichar_type(c);

    return type == G_UNICODE_CONTROL || type == G_UNICODE_FORMAT ||
           type == G_UNICODE_LINE_SEPARATOR || type == G_UNICODE_PARAGRAPH_SEPARATOR;
}

char *acd_text_printable(const char *text, gsize max_chars)
{
    GString *out = g_string_new(NULL);

    for (gsize shown = 0; *text != '\0' && shown < max_chars; shown++) {
        const gunichar c = g_utf8_get_char_validated(text, -1);

        if (!g_unichar_validate(c)) {
            g_string_append_printf(out, "\\x%02x", (guchar)*text++);
            continue;
        }
        if (!is_hidden(c))
            g_string_append_unichar(out, c);
        else if (c < 0x80)
            g_string_append_printf(out, "\\x%02x", c);
        else
            g_string_append_printf(out, "\\u%04x", c);
        text = g_utf8_next_char(text);
    }
    if (*text != '\0')
        g_string_append(out, "…");
    return g_string_free(out, FALSE);
}

static char *two_units(gint64 small, const char *large_unit, const char *small_unit)
{
    if (small % 60 == 0)
        return g_strdup_printf("%" G_GINT64_FORMAT " %s", small / 60, large_unit);
    return g_strdup_printf("%" G_GINT64_FORMAT " %s %d %s", small / 60, large_unit,
                           (int)(small % 60), small_unit);
}

char *acd_text_duration(gint64 milliseconds)
{
    const gint64 seconds = (MAX(milliseconds, 0) + 999) / 1000;

    if (seconds < 60)
        return g_strdup_printf("%d s", (int)seconds);
    if (seconds < 3600)
        return two_units(seconds, "min", "s");
    return two_units((seconds + 59) / 60, "h", "min");
}

/* Levenshtein's distance. */
gsize acd_text_slips(const char *typed, const char *known)
{
    gsize row[MAX_COMPARED_BYTES + 1];
    const gsize length = strnlen(typed, MAX_COMPARED_BYTES);

    for (gsize i = 0; i <= length; i++)
        row[i] = i;
    for (; *known != '\0'; known++) {
        gsize diagonal = row[0]++;

        for (gsize i = 1; i <= length; i++) {
            const gsize replaced =
                diagonal + (g_ascii_tolower(typed[i - 1]) != g_ascii_tolower(*known));
            const gsize shifted = MIN(row[i], row[i - 1]) + 1;

            diagonal = row[i];
            row[i] = MIN(replaced, shifted);
        }
    }
    return row[length];
}
