/* A parsed document, as the reader builds it and the engine walks it. Private to both. */
#pragma once

#include "daemon/policy/rule-index.h"
#include "daemon/policy/rule-view.h"

typedef enum {
    ACD_CONDITION_ANONYMOUS,
    ACD_CONDITION_IDENTITY,
    ACD_CONDITION_OTHER_IDENTITY,
    ACD_CONDITION_VALIDITY,
    ACD_CONDITION_MEDIA,
    ACD_CONDITION_DIVERTED,
    ACD_CONDITION_ROAMING,
    ACD_CONDITION_INTERNATIONAL,
    ACD_CONDITION_INTERNATIONAL_EX_HOME,
    ACD_CONDITION_REQUEST_NAME,
    ACD_CONDITION_DEACTIVATED,
    ACD_CONDITION_UNKNOWN,
} AcdConditionKind;

/* Microseconds since 1970. It includes from, but not until. */
typedef struct {
    gint64 from;
    gint64 until;
} AcdPeriod;

/* A <many> that no index can stand for: it has exceptions, or no domain. */
typedef struct {
    /* "@example.org", or NULL for anyone. */
    const char *domain;
    AcdRuleIndex *except;
} AcdCrowd;

typedef struct {
    AcdConditionKind kind;
    /* The medium, the request's name, or the element that is not known. */
    const char *text;
    /* For VALIDITY, of AcdPeriod. */
    GArray *periods;
    /* For IDENTITY: ids, and whole domains as "@example.org". */
    AcdRuleIndex *named;
    /* For IDENTITY, of AcdCrowd. */
    GArray *crowds;
} AcdCondition;

struct AcdRule {
    const char *id;
    guint line;
    /* In its service, from 0. */
    guint position;
    AcdRuleVerdict verdict;
    const char *target;
    /* Of AcdCondition. */
    GArray *conditions;
};

typedef struct {
    gboolean present;
    gboolean active;
    GPtrArray *rules;
    /* Every name in any rule, with that rule as its value. */
    AcdRuleIndex *named;
    /* The rules that may match a party whom they do not name. */
    GPtrArray *general;
} AcdRuleSet;

struct AcdRules {
    AcdRuleSet services[ACD_RULE_SERVICES];
    gboolean override;
    gboolean need_media;
    GPtrArray *warnings;
    /* Owns every string above, the warnings apart. */
    GStringChunk *strings;
};

/* The rules own the result. */
AcdRule *acd_rules_add(AcdRules *rules, AcdRuleService service);
/* Builds the indexes. Nothing is added afterwards. */
void acd_rules_seal(AcdRules *rules);

gboolean acd_rule_has(const AcdRule *rule, AcdConditionKind kind);
