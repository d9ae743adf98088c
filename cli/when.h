/* Reading a point in time as people write it. */
#pragma once

#include <glib.h>

/*
 * Gives microseconds since 1970. Ages count back from `now`, and a time without a zone is in the
 * zone of `now`. The error, a G_OPTION_ERROR_BAD_VALUE, says what to write instead.
 */
gboolean acd_when_parse(const char *text, GDateTime *now, gint64 *time, GError **error);
