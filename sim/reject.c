#include "sim/reject.h"

#include "common/text.h"

#define MAX_SHOWN_CHARS 40

gboolean acd_sim_reject_word(GError **error, const char *word, const char *what, const char *fix)
{
    g_autofree char *shown = acd_text_printable(word, MAX_SHOWN_CHARS);

    g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT, "'%s' is not %s; use %s", shown,
                what, fix);
    return FALSE;
}
