/* Permits kept open after a 401 or 407, for the INVITE that answers it. */
#pragma once

#include "daemon/sip/permits.h"
#include "daemon/sip/sofia.h"

typedef struct AcdChallenges AcdChallenges;

/* A permit, and how many of its INVITEs have been challenged. */
typedef struct {
    AcdPermit *permit;
    guint challenges;
} AcdSipAttempt;

AcdChallenges *acd_challenges_new(void);
void acd_challenges_free(AcdChallenges *self);

/* Takes the permit. It fails with this cause if it is challenged too often or not taken up. */
void acd_challenges_hold(AcdChallenges *self, const sip_t *invite, const char *number,
                         AcdSipAttempt attempt, AcdCause cause);

/* The attempt that this INVITE carries on; its permit is NULL if there is none. */
AcdSipAttempt acd_challenges_resume(AcdChallenges *self, const sip_t *invite, const char *number);
