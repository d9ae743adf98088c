#pragma once

#include <glib.h>

/* For the status: a line for each service that is barred, from a reply to GetSsac. */
void acd_ssac_print_barred(GVariant *state);
