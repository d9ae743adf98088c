/* What one reading of a document leaves in force. Immutable and counted by reference. */
#pragma once

#include "daemon/policy/barring.h"

typedef struct {
    /* The last good rules; NULL if there have been none. */
    AcdRules *rules;
    /* NULL if this reading was good. */
    char *problem;
    gboolean missing;
    /* Of the bytes read; NULL if there were none. */
    char *checksum;
} AcdRuleVersion;

/* previous may be NULL. It is itself the result if nothing has changed. For any thread. */
AcdRuleVersion *acd_rule_version_read(const char *path, AcdRuleVersion *previous);

AcdRuleVersion *acd_rule_version_ref(AcdRuleVersion *version);
void acd_rule_version_unref(AcdRuleVersion *version);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdRuleVersion, acd_rule_version_unref)
