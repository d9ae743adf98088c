/* What the rules would make of a call that might be made. */
#pragma once

#include "daemon/policy/barring.h"

typedef struct {
    AcdDirection direction;
    /* The id of an AcdNumber; NULL if the party is not known. */
    const char *number;
    gboolean emergency;
    /* It comes in while barring is lifted after an emergency call. */
    gboolean call_back;
    gboolean anonymous;
    gboolean diverted;
    gboolean roaming;
    gboolean video;
    AcdCountry home;
    gint64 wall;
} AcdQuestion;

/* rules is NULL if there has been no good document. */
AcdRuling acd_question_decide(const AcdQuestion *question, const AcdRules *rules);
