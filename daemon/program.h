/* How both daemons start. */
#pragma once

#include "daemon/config/config.h"

#define ACD_EXIT_USAGE 2

typedef struct {
    const char *name;
    const char *summary;
    /* Besides --config and --version. May be NULL. */
    const GOptionEntry *options;
    /* config_file is NULL for the default one. Returns the exit status. */
    int (*run)(AcdConfig *config, const char *config_file, gpointer data);
} AcdDaemon;

/* Reads the command line and the configuration, and runs the program. */
int acd_program_main(const AcdDaemon *program, int argc, char **argv, gpointer data);

/* Starts the log, with the configuration's problems, and readies the process to serve. */
void acd_program_become_daemon(const AcdConfig *config);

/* Prints the error, and returns the status. */
int acd_program_fail(int status, const GError *error);
