/* One verb of autocallctl. Each file defines its acd_command_NAME, which main.c lists. */
#pragma once

#include "cli/failure.h"

typedef struct AcdCommand {
    const char *name;      /* A subcommand's is both words: "barring show". */
    const char *arguments; /* As in the usage line; "" for none. */
    const char *summary;
    const char *details; /* The end of --help, with an example. */
    /* May be NULL. Values are G_OPTION_ARG_FILENAME, as GLib refuses other text in the C locale. */
    const GOptionEntry *options;
    guint min_arguments;
    guint max_arguments;
    /* The arguments are valid UTF-8 and end with NULL. */
    AcdExit (*run)(char **arguments);
    /* For a group, which has no run. Ends with NULL; the first runs if none is named. */
    const struct AcdCommand *const *subcommands;
} AcdCommand;

/* Parses a command line that starts with the command's name, and runs it. */
AcdExit acd_command_execute(const AcdCommand *command, char **line);

/* Reads an option's value, or sets a usage error that names the option and its range. */
gboolean acd_command_number(const char *option, const char *text, guint32 min, guint32 max,
                            guint32 *value, GError **error);

/* Sets a usage error if a list looks like one number cut at its spaces, or several run together. */
gboolean acd_command_number_list(char **numbers, GError **error);
