/* Puts the service together, runs it, and takes it apart. */
#pragma once

#include "daemon/config/config.h"

/*
 * Returns after SIGTERM or SIGINT, or at once with an error if it cannot start. A reload reads
 * config_file, which is as for acd_config_load(), into config.
 */
gboolean acd_service_run(AcdConfig *config, const char *config_file, const char *state_dir,
                         GError **error);
