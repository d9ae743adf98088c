/* daemon/clock.h on a time that passes only when the test says so. */
#pragma once

#include "daemon/clock.h"

/* A new boot, at time 0 and in 1970. */
void fake_clock_boot(void);

void fake_clock_set_wall(gint64 microseconds);

/* Moves to the first timer due by the limit and fires it. With none, moves there and is FALSE. */
gboolean fake_clock_run_next(gint64 limit);
