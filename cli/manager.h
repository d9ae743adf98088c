/* The manager's properties, as `status` and `monitor` show them. */
#pragma once

#include "cli/json.h"

/* The modem, storage and blacklist, then each problem and note. */
void acd_manager_print(GVariant *manager);

JsonObject *acd_manager_to_json(GVariant *manager);
