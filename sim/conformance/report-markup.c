/* Escaping for the HTML and XML forms of the report. */
#include "common/text.h"
#include "sim/conformance/report-parts.h"

/* XML 1.0 has no place for most controls, even as references, so they are spelt out. */
static void append_lines(GString *out, const char *markup)
{
    g_auto(GStrv) lines = g_strsplit(markup, "\n", -1);

    for (guint i = 0; lines[i]; i++) {
        g_autofree char *shown = acd_text_printable(lines[i], G_MAXSIZE);

        g_string_append_printf(out, "%s%s", i > 0 ? "\n" : "", shown);
    }
}

static gboolean spell_out(const GMatchInfo *match, GString *out, gpointer data)
{
    g_autofree char *digits = g_match_info_fetch(match, 1);

    g_string_append_printf(out, "\\x%s%s", digits[1] ? "" : "0", digits);
    return FALSE;
}

void acd_sim_markup(GString *out, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *markup = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);

    if (strstr(markup, "&#x")) {
        g_autoptr(GRegex) control = g_regex_new("&#x([0-9a-f]+);", G_REGEX_RAW, 0, NULL);
        g_autofree char *plain =
            g_regex_replace_eval(control, markup, -1, 0, 0, spell_out, NULL, NULL);

        append_lines(out, plain);
    } else {
        append_lines(out, markup);
    }
}
