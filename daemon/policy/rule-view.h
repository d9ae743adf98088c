/* What a parsed document says, for showing it. The AcdRules owns all that is not marked as new. */
#pragma once

#include "daemon/policy/barring.h"

typedef enum {
    ACD_RULE_SERVICE_OUTGOING,
    ACD_RULE_SERVICE_INCOMING,
    ACD_RULE_SERVICE_DIVERSION,
} AcdRuleService;

#define ACD_RULE_SERVICES (ACD_RULE_SERVICE_DIVERSION + 1)

typedef enum {
    /* A diversion rule with no target. A barring rule with no action bars. */
    ACD_RULE_VERDICT_NONE,
    ACD_RULE_VERDICT_ALLOW,
    ACD_RULE_VERDICT_BAR,
    ACD_RULE_VERDICT_DIVERT,
} AcdRuleVerdict;

typedef struct AcdRule AcdRule;

AcdRuleService acd_rule_service_barring(AcdDirection direction);

/* "outgoing", "incoming" or "diversion". */
const char *acd_rule_service_word(AcdRuleService service);

/* Its element: "outgoing-communication-barring". */
const char *acd_rule_service_name(AcdRuleService service);

gboolean acd_rules_is_active(const AcdRules *rules, AcdRuleService service);
/* Of const AcdRule *, in the document's order. Empty if the service is absent. */
const GPtrArray *acd_rules_list(const AcdRules *rules, AcdRuleService service);
/* Whether the user has the override category, which lets anonymous callers through. */
gboolean acd_rules_has_override(const AcdRules *rules);
/* Whether a rule in force has an international condition, which needs the home country. */
gboolean acd_rules_need_home(const AcdRules *rules);

const char *acd_rule_id(const AcdRule *rule);
guint acd_rule_line(const AcdRule *rule);
AcdRuleVerdict acd_rule_verdict(const AcdRule *rule);
/* FALSE if it is deactivated, or has a condition that cannot be evaluated. */
gboolean acd_rule_can_match(const AcdRule *rule);
/* NULL unless the verdict is DIVERT. */
const char *acd_rule_target(const AcdRule *rule);

/* New: each condition in words, such as "the caller is anonymous". None means "always". */
GStrv acd_rule_conditions(const AcdRule *rule);
/* New: the AcdNumber ids that its <one> elements name, in the document's order. */
GStrv acd_rule_identities(const AcdRule *rule);
