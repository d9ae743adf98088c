/* Puts the service together, runs it, and takes it apart. */
#pragma once

#include "daemon/config/config.h"

/* Returns after SIGTERM or SIGINT, or at once with an error if it cannot start. */
gboolean acd_service_run(const AcdConfig *config, const char *state_dir, GError **error);
