/* Hands over each line of standard input. The end of the input is not reported. */
#pragma once

#include <glib.h>

typedef struct AcdSimConsole AcdSimConsole;

/* A line that is too long is cut to one byte more than ACD_SIM_MAX_LINE. */
typedef void (*AcdSimLineHandler)(const char *line, gpointer user_data);

AcdSimConsole *acd_sim_console_new(AcdSimLineHandler handler, gpointer user_data);
void acd_sim_console_free(AcdSimConsole *console);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSimConsole, acd_sim_console_free)
