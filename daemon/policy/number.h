/* Reading what a caller wants to dial. */
#pragma once

#include <glib.h>

/* Bytes of input, punctuation and URI parameters included. */
#define ACD_NUMBER_MAX_INPUT 512
#define ACD_NUMBER_MAX_DIGITS 32
#define ACD_NUMBER_MAX_TONES 64
#define ACD_NUMBER_MAX_ADDRESS 128

#define ACD_NUMBER_ERROR (acd_number_error_quark())
GQuark acd_number_error_quark(void);

typedef enum {
    ACD_NUMBER_ERROR_INVALID,
    /* Well formed, but no call to a number: *#06#, *99#. */
    ACD_NUMBER_ERROR_SERVICE_CODE,
} AcdNumberError;

typedef enum {
    ACD_NUMBER_PHONE,
    /* A SIP user@host, which no modem can dial. */
    ACD_NUMBER_ADDRESS,
    /* urn:service:sos or one of its subtypes. */
    ACD_NUMBER_SOS,
} AcdNumberKind;

typedef enum {
    ACD_CALLER_ID_DEFAULT,
    ACD_CALLER_ID_HIDE, /* #31# */
    ACD_CALLER_ID_SHOW, /* *31# */
} AcdCallerId;

typedef struct {
    AcdNumberKind kind;
    /* What is stored, shown and compared (see identity.h): "+441632960001", "01632960001". */
    char id[ACD_NUMBER_MAX_ADDRESS + 1];
    /* What a modem is given: prefixes kept, punctuation dropped. Empty unless kind is PHONE. */
    char digits[ACD_NUMBER_MAX_DIGITS + 2];
    AcdCallerId caller_id;
    /* From the first pause on: ",,123#". Often a PIN, so never stored or logged. */
    char tones[ACD_NUMBER_MAX_TONES + 1];
} AcdNumber;

/* The error's message names the fault and the fix, and never quotes what follows a pause. */
gboolean acd_number_parse(const char *text, AcdNumber *number, GError **error);

/* Where a number is only named, and so has no pause: a comma there is a list, and is refused. */
gboolean acd_number_parse_party(const char *text, AcdNumber *number, GError **error);

/* Whether text is 1 to ACD_NUMBER_MAX_TONES of 0-9, *, #, A-D and commas. */
gboolean acd_number_are_tones(const char *text);

/* For logs: "+44…001". */
char *acd_number_mask(const char *id);
