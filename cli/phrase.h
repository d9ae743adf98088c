/* The phrases that several commands share. */
#pragma once

#include <glib.h>

/* "2026-12-21T13:05:09Z" from microseconds since 1970. */
char *acd_phrase_time(gint64 time);

/* "user busy (17)", "ring timeout", both, or "". */
char *acd_phrase_cause(gint64 cause, const char *name, const char *detail);

/* Adds to a list with commas, unless the part is empty. */
void acd_phrase_append(GString *text, const char *part);
