/* How a command fails: the exit code, the message and the JSON value. */
#pragma once

#include <json-glib/json-glib.h>

#include "dbus/error.h"

typedef enum {
    ACD_EXIT_DONE = 0,
    ACD_EXIT_ERROR = 1,
    ACD_EXIT_USAGE = 2,
    ACD_EXIT_CALL_FAILED = 3,
    ACD_EXIT_NOT_YET = 4,
    ACD_EXIT_BLACKLISTED = 5,
    ACD_EXIT_BARRED = 6,
    ACD_EXIT_NOT_AUTHORIZED = 7,
    ACD_EXIT_UNAVAILABLE = 8,
    ACD_EXIT_BREACH = 9,
} AcdExit;

/* The client's own errors. The service's are ACD_ERROR. */
#define ACD_CLI_ERROR (acd_cli_error_quark())
GQuark acd_cli_error_quark(void);

typedef enum {
    ACD_CLI_ERROR_FAILED,
    ACD_CLI_ERROR_USAGE,
    ACD_CLI_ERROR_NO_SERVICE,
    ACD_CLI_ERROR_NO_CALL,
} AcdCliError;

/* The exit code for a reason such as "too-soon"; an unknown one is ACD_EXIT_ERROR. */
AcdExit acd_exit_for_reason(const char *reason);

/* Says what went wrong on stderr and, with --json, on stdout. */
AcdExit acd_fail(const GError *error);

/* The same, adding to a JSON object that the command has begun. */
AcdExit acd_fail_with(JsonObject *value, const GError *error);

/* The same on stderr alone, for a command that has printed its JSON value already. */
AcdExit acd_fail_late(const GError *error);

AcdExit acd_fail_as(AcdCliError code, const char *format, ...) G_GNUC_PRINTF(2, 3);
