/* The one clock of events, marks and waits. */
#pragma once

#include <glib.h>

/* Microseconds of CLOCK_BOOTTIME. */
gint64 acd_sim_now(void);
