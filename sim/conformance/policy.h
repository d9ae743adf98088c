/* The user's [policy] section, as text. The service alone interprets it. */
#pragma once

#include <glib.h>

/* Every other line of the file is left empty, so that a problem keeps its line number. */
char *acd_policy_read(const char *path, GError **error);
/* With that key set, in place of the user's line. */
char *acd_policy_with(const char *policy, const char *key, guint value);
/* Whether country-code is set to another than this. */
gboolean acd_policy_names_other_country(const char *policy, const char *code);
