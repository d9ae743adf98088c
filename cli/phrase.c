#include "cli/phrase.h"

#include <string.h>

char *acd_phrase_time(gint64 time)
{
    g_autoptr(GDateTime) moment = g_date_time_new_from_unix_utc(time / G_USEC_PER_SEC);

    return moment != NULL ? g_date_time_format(moment, "%Y-%m-%dT%H:%M:%SZ") : g_strdup("");
}

void acd_phrase_append(GString *text, const char *part)
{
    if (*part != '\0')
        g_string_append_printf(text, "%s%s", text->len > 0 ? ", " : "", part);
}

char *acd_phrase_cause(gint64 cause, const char *name, const char *detail)
{
    GString *text = g_string_new(NULL);

    if (cause != 0)
        g_string_printf(text, "%s (%d)", *name != '\0' ? name : "cause", (int)cause);
    if (cause == 0 || strcmp(detail, name) != 0)
        acd_phrase_append(text, detail);
    return g_string_free(text, FALSE);
}
