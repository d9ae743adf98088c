#pragma once

#include <glib.h>

/* Runs the main loop. A hang is ended by the test's time limit. */
#define WAIT_UNTIL(condition)                                                                      \
    while (!(condition))                                                                           \
    g_main_context_iteration(NULL, TRUE)
