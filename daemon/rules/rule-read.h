/* Reading a rule document from disk, once. Any thread may call these. */
#pragma once

#include "daemon/policy/simservs.h"

/*
 * Reads a regular file of at most ACD_SIMSERVS_MAX_BYTES, and never waits on a pipe or a device.
 * The error starts with "PATH: ". It is G_FILE_ERROR_NOENT if there is no such file.
 */
GBytes *acd_rule_read_bytes(const char *path, GError **error);

/* acd_rule_read_bytes(), then acd_simservs_parse(). */
AcdRules *acd_rule_read(const char *path, GError **error);
