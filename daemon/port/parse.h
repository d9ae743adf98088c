/* Splits a command line into commands, and turns away what might dial unseen. */
#pragma once

#include <glib.h>

typedef enum {
    /* E1, +CSQ */
    ACD_FORM_ACTION,
    /* S0=1, +CMEE=1 */
    ACD_FORM_SET,
    ACD_FORM_READ,
    ACD_FORM_TEST,
} AcdCommandForm;

/* Every way to dial that can be resolved comes out with the name "D". */
typedef struct {
    /* In upper case: "E", "&F", "S7", "+CMEE". */
    char *name;
    AcdCommandForm form;
    /* Without the spaces outside strings; may be empty. */
    char *value;
    /* A dial that ended in a semicolon. */
    gboolean voice;
} AcdCommand;

/* Of AcdCommand. NULL, with a fault that is not to be freed, if no part of the line may run. */
GPtrArray *acd_commands_parse(const char *body, const char **fault);

/* The line for the modem, "AT+CMEE=1". Not for a dial. */
char *acd_command_line(const AcdCommand *command);

/* Its first value, if that is a number up to max. A missing one is 0. */
gboolean acd_command_number(const AcdCommand *command, guint max, guint *number);

/* names is a list like "E V +CMEE". */
gboolean acd_command_is(const AcdCommand *command, const char *names);
