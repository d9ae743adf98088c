#include "daemon/policy/rule-model.h"

/* Small, since a SIP server holds thousands of short documents. */
#define STRING_BLOCK_BYTES 256

static void clear_condition(gpointer data)
{
    AcdCondition *condition = data;

    for (guint i = 0; condition->crowds != NULL && i < condition->crowds->len; i++)
        acd_rule_index_free(g_array_index(condition->crowds, AcdCrowd, i).except);
    g_clear_pointer(&condition->crowds, g_array_unref);
    g_clear_pointer(&condition->named, acd_rule_index_free);
    g_clear_pointer(&condition->periods, g_array_unref);
}

static void free_rule(gpointer data)
{
    AcdRule *rule = data;

    g_array_unref(rule->conditions);
    g_free(rule);
}

AcdRules *acd_rules_new_empty(void)
{
    AcdRules *rules = g_atomic_rc_box_new0(AcdRules);

    for (gsize i = 0; i < ACD_RULE_SERVICES; i++) {
        rules->services[i].rules = g_ptr_array_new_with_free_func(free_rule);
        rules->services[i].named = acd_rule_index_new();
        rules->services[i].general = g_ptr_array_new();
    }
    rules->warnings = g_ptr_array_new_with_free_func(g_free);
    rules->strings = g_string_chunk_new(STRING_BLOCK_BYTES);
    return rules;
}

static void clear_rules(gpointer data)
{
    AcdRules *rules = data;

    for (gsize i = 0; i < ACD_RULE_SERVICES; i++) {
        g_ptr_array_unref(rules->services[i].rules);
        acd_rule_index_free(rules->services[i].named);
        g_ptr_array_unref(rules->services[i].general);
    }
    g_ptr_array_unref(rules->warnings);
    g_string_chunk_free(rules->strings);
}

AcdRules *acd_rules_ref(AcdRules *rules)
{
    return g_atomic_rc_box_acquire(rules);
}

void acd_rules_unref(AcdRules *rules)
{
    g_atomic_rc_box_release_full(rules, clear_rules);
}

AcdRule *acd_rules_add(AcdRules *rules, AcdRuleService service)
{
    AcdRule *rule = g_new0(AcdRule, 1);

    rule->position = rules->services[service].rules->len;
    rule->conditions = g_array_new(FALSE, TRUE, sizeof(AcdCondition));
    g_array_set_clear_func(rule->conditions, clear_condition);
    g_ptr_array_add(rules->services[service].rules, rule);
    return rule;
}

static void index_rule(AcdRuleSet *set, AcdRule *rule)
{
    gboolean needs_a_name = FALSE;
    gboolean has_crowds = FALSE;

    for (guint i = 0; i < rule->conditions->len; i++) {
        const AcdCondition *condition = &g_array_index(rule->conditions, AcdCondition, i);

        if (condition->kind != ACD_CONDITION_IDENTITY)
            continue;
        needs_a_name = TRUE;
        has_crowds |= condition->crowds->len > 0;
        acd_rule_index_add_all(set->named, condition->named, rule);
        acd_rule_index_seal(condition->named);
        for (guint j = 0; j < condition->crowds->len; j++)
            acd_rule_index_seal(g_array_index(condition->crowds, AcdCrowd, j).except);
    }
    if (!needs_a_name || has_crowds)
        g_ptr_array_add(set->general, rule);
}

void acd_rules_seal(AcdRules *rules)
{
    for (gsize i = 0; i < ACD_RULE_SERVICES; i++) {
        AcdRuleSet *set = &rules->services[i];

        for (guint j = 0; j < set->rules->len; j++) {
            index_rule(set, set->rules->pdata[j]);
            rules->need_media |= acd_rule_has(set->rules->pdata[j], ACD_CONDITION_MEDIA);
        }
        acd_rule_index_seal(set->named);
    }
}

gboolean acd_rule_has(const AcdRule *rule, AcdConditionKind kind)
{
    for (guint i = 0; i < rule->conditions->len; i++) {
        if (g_array_index(rule->conditions, AcdCondition, i).kind == kind)
            return TRUE;
    }
    return FALSE;
}

gboolean acd_rules_need_media(const AcdRules *rules)
{
    return rules->need_media;
}

const GPtrArray *acd_rules_warnings(const AcdRules *rules)
{
    return rules->warnings;
}
