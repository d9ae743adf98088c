/* The service's errors, each with its D-Bus name and its word in JSON and the history. */
#pragma once

#include <gio/gio.h>

typedef enum {
    ACD_ERROR_NONE,
    ACD_ERROR_TOO_SOON,
    ACD_ERROR_CALL_IN_PROGRESS,
    ACD_ERROR_BLACKLISTED,
    ACD_ERROR_BLACKLIST_FULL,
    ACD_ERROR_BARRED,
    ACD_ERROR_ACCESS_BARRED,
    ACD_ERROR_INVALID_NUMBER,
    ACD_ERROR_NOT_AUTHORIZED,
    ACD_ERROR_NO_MODEM,
    ACD_ERROR_STORAGE_FAILED,
    ACD_ERROR_LIMIT_EXCEEDED,
    ACD_ERROR_WRONG_STATE,
    ACD_ERROR_BAD_FILE,
} AcdError;

/* Clients call this before their first method call, so that GDBus maps the names back. */
GQuark acd_error_quark(void);
#define ACD_ERROR (acd_error_quark())

/* "too-soon", "blacklisted"…, and "ok" for ACD_ERROR_NONE. */
const char *acd_error_word(AcdError code);

/* ACD_ERROR_NONE for a word that is not in the table. */
AcdError acd_error_from_word(const char *word);
