/* The subcommands of autocall-sim. Each takes its own name as argv[0]. */
#pragma once

#include <glib.h>

typedef enum {
    ACD_SIM_EXIT_OK = 0,
    ACD_SIM_EXIT_FAILED = 1,
    ACD_SIM_EXIT_USAGE = 2,
} AcdSimExit;

/* Sets error when there is something to tell the user. */
AcdSimExit acd_sim_command_conformance(int argc, char **argv, GError **error);
AcdSimExit acd_sim_command_modem(int argc, char **argv, GError **error);
AcdSimExit acd_sim_command_judge(int argc, char **argv, GError **error);

/* Sets a usage error if --link was not given. */
gboolean acd_sim_command_check_link(const char *link, GError **error);

/* SIGTERM and SIGINT quit it. The default main context must not run once it is freed. */
GMainLoop *acd_sim_command_loop_new(void);
