/* What the served user's document makes of a new request (3GPP TS 24.611, TS 24.604). */
#pragma once

#include "daemon/config/config.h"
#include "daemon/policy/number.h"
#include "daemon/rules/user-rules.h"
#include "daemon/sip/sofia.h"

#define ACD_MAX_DIVERSIONS 5

typedef enum {
    ACD_SCREEN_PASS,
    ACD_SCREEN_MALFORMED,
    ACD_SCREEN_ANONYMOUS,
    ACD_SCREEN_BARRED,
    ACD_SCREEN_BAD_DOCUMENT,
    ACD_SCREEN_BAD_TARGET,
    ACD_SCREEN_DIVERSION_LOOP,
} AcdScreenResult;

typedef struct {
    AcdScreenResult result;
    gboolean originating;
    /* The last served user; its id is empty if the request names none. */
    AcdNumber user;
    /* The rule that barred the request, until the main loop next runs. May be NULL. */
    const char *rule;
} AcdScreening;

typedef enum {
    /* Originating only if P-Served-User says so. */
    ACD_SESSION_AS_CLAIMED,
    ACD_SESSION_ORIGINATING,
} AcdSessionCase;

/* Diverts the request in place. users may be NULL. called is the Request-URI's party, or zeroed. */
AcdScreening acd_sip_screen(const AcdConfig *config, const AcdUserRules *users, msg_t *request,
                            const AcdNumber *called, AcdSessionCase session_case);

gboolean acd_sip_is_emergency(const AcdConfig *config, const AcdNumber *party);
