/* Numbers as they are typed on a keypad or after ATD. For number.c; others use number.h. */
#pragma once

#include "daemon/policy/number.h"

/* Pasted text with its digits, spaces and dashes in ASCII and its invisible marks gone. */
char *acd_dial_string_fold(const char *text, GError **error);

/* Reads folded text into a zeroed number. */
gboolean acd_dial_string_parse(const char *text, AcdNumber *number, GError **error);

/* Sets ACD_NUMBER_ERROR_INVALID and returns FALSE. */
gboolean acd_number_invalid(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
