/* Settings that are each valid, but cannot work together. */
#pragma once

#include "daemon/config/config.h"

typedef void (*AcdConflictFunc)(const char *section, const char *key, const char *fault,
                                gpointer data);

/* Tells of each key at fault, and unsets it where it would do harm. */
void acd_config_settle_conflicts(AcdConfig *config, AcdConflictFunc report, gpointer data);
