/* What a dial string, the text after ATD, asks for. */
#pragma once

#include "daemon/policy/number.h"

typedef enum {
    ACD_TARGET_REFUSED,
    ACD_TARGET_NUMBER,
    /* Packet data or a service code, which is no call to a number. */
    ACD_TARGET_CODE,
    /* ATDL */
    ACD_TARGET_LAST,
    /* ATDS=n */
    ACD_TARGET_STORED,
} AcdTargetKind;

#define ACD_PORT_STORED_NUMBERS 4
#define ACD_TARGET_MAX_CODE 182

typedef struct {
    AcdTargetKind kind;
    AcdNumber number;
    /* Only digits, *, # and +. */
    char code[ACD_TARGET_MAX_CODE + 1];
    guint slot;
    /* Why it was refused. */
    const char *fault;
} AcdTarget;

/* text is without the semicolon of a voice call. */
AcdTarget acd_target_parse(const char *text);
