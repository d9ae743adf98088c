/* The simulator's commands that only an AT port has. The caller checks the number of words. */
#pragma once

#include <glib.h>

typedef struct AcdSimAt AcdSimAt;

typedef gboolean (*AcdSimAtControl)(AcdSimAt *at, char **args, GError **error);

gboolean acd_sim_at_control_maker(AcdSimAt *at, char **args, GError **error);
gboolean acd_sim_at_control_ssac(AcdSimAt *at, char **args, GError **error);
gboolean acd_sim_at_control_unsolicited(AcdSimAt *at, char **args, GError **error);
gboolean acd_sim_at_control_trace(AcdSimAt *at, char **args, GError **error);
