/* Runs the lines of standard input as commands, and reports each as an ok or error event. */
#pragma once

#include "sim/modem.h"

typedef struct AcdSimConsole AcdSimConsole;

AcdSimConsole *acd_sim_console_new(AcdSimModem *modem);
void acd_sim_console_free(AcdSimConsole *console);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSimConsole, acd_sim_console_free)
