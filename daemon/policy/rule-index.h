/* Ids, each with a value, found in any spelling without a walk through them all. */
#pragma once

#include "daemon/policy/identity.h"

typedef struct AcdRuleIndex AcdRuleIndex;

AcdRuleIndex *acd_rule_index_new(void);
void acd_rule_index_free(AcdRuleIndex *index);

/* The id is not copied. */
void acd_rule_index_add(AcdRuleIndex *index, const char *id, gpointer value);
void acd_rule_index_add_all(AcdRuleIndex *index, const AcdRuleIndex *other, gpointer value);
/* Call it after the last id is added and before the first is looked up. */
void acd_rule_index_seal(AcdRuleIndex *index);

/* Whether any id is the same. Unless values is NULL, each one's value is appended, oldest first. */
gboolean acd_rule_index_find(const AcdRuleIndex *index, const char *id, AcdCountry home,
                             GPtrArray *values);

guint acd_rule_index_count(const AcdRuleIndex *index);
/* In the order in which they were added. */
const char *acd_rule_index_id(const AcdRuleIndex *index, guint position);
