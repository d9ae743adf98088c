/* Text from callers, modems and files, made fit to show. */
#pragma once

#include <glib.h>

/* Valid UTF-8 with controls and direction marks as \x1b or \u202e, cut with "…" at max_chars. */
char *acd_text_printable(const char *text, gsize max_chars);

/* "5 s", "2 min 5 s", "1 h 30 min". Rounded up, so that a wait is never understated. */
char *acd_text_duration(gint64 milliseconds);

/* How many slips of the keyboard lie between the two, case apart. Only typed's start is read. */
gsize acd_text_slips(const char *typed, const char *known);
