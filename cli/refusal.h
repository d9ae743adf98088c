/* A refused request to call, as dial and run report it. */
#pragma once

#include "cli/failure.h"

/* acd_fail_with(), adding the result and the wait that a script wants as a number. */
AcdExit acd_fail_refused(JsonObject *value, const char *number, const GError *error);
