/* How the simulator turns down a word of its input. */
#pragma once

#include <gio/gio.h>

/* Sets "'WORD' is not WHAT; use FIX" and returns FALSE. */
gboolean acd_sim_reject_word(GError **error, const char *word, const char *what, const char *fix);
