/* One simservs document (3GPP TS 24.611, TS 24.604), and what it makes of a call. */
#pragma once

#include "daemon/policy/identity.h"

typedef enum {
    ACD_DIRECTION_OUTGOING,
    ACD_DIRECTION_INCOMING,
} AcdDirection;

/* What a rule's conditions are held against. */
typedef struct {
    /* The other party, as ids of AcdNumber. NULL-terminated, and empty if it is not known. */
    const char *const *parties;
    /* The caller asked to be hidden. */
    gboolean anonymous;
    gboolean diverted;
    gboolean roaming;
    /* "audio", "video", "data"; NULL-terminated. */
    const char *const *media;
    /* The SIP method; "INVITE" for a call on the modem. */
    const char *request_name;
    AcdCountry home;
    /* Microseconds since 1970. */
    gint64 wall;
    /*
     * The hosts in the other party's SIP URIs, for <many domain>: the id of a number has none.
     * NULL, or NULL-terminated.
     */
    const char *const *domains;
} AcdCallFacts;

typedef struct {
    gboolean barred;
    /* It is barred by a rule with the anonymous condition, which is ACR. */
    gboolean as_anonymous;
    /* The id of the rule that decided, which the rules own. NULL if none matched. */
    const char *rule;
} AcdRuling;

/* Immutable and counted by reference. simservs.h makes one. */
typedef struct AcdRules AcdRules;

/* Rules that bar and divert nothing. */
AcdRules *acd_rules_new_empty(void);
AcdRules *acd_rules_ref(AcdRules *rules);
void acd_rules_unref(AcdRules *rules);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdRules, acd_rules_unref)

/* Emergency calls are the caller's to exempt. The override category is applied here. */
AcdRuling acd_rules_decide(const AcdRules *rules, AcdDirection direction,
                           const AcdCallFacts *facts);

/* The target of the first diversion rule that matches, as the document wrote it; or NULL. */
const char *acd_rules_divert(const AcdRules *rules, const AcdCallFacts *facts);

/* Whether any rule looks at the media of a call. */
gboolean acd_rules_need_media(const AcdRules *rules);

/* Of char *: "FILE:LINE: what was passed over, and why". */
const GPtrArray *acd_rules_warnings(const AcdRules *rules);
