/* Which numbers are emergency numbers. */
#pragma once

#include "daemon/policy/number.h"

#define ACD_EMERGENCY_MAX_DIGITS 6
/* How many numbers are taken from a modem's list. */
#define ACD_EMERGENCY_MAX_FROM_MODEM 64

typedef enum {
    ACD_EMERGENCY_NO,
    /* An ordinary number in some countries, so the network is given the digits. */
    ACD_EMERGENCY_AS_DIALLED,
    /* Sent as an emergency set-up, which carries no digits. */
    ACD_EMERGENCY_CALL_TYPE,
} AcdEmergency;

/* Either list may be NULL. */
AcdEmergency acd_emergency_classify(const AcdNumber *number, const char *const *configured,
                                    const char *const *from_modem);

/* An emergency number escapes every rule, so one that a modem lists must be 2 to 6 digits. */
gboolean acd_emergency_is_credible(const char *listed);
