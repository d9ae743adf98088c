#include "daemon/rules/report.h"

#include "daemon/policy/rule-view.h"

static const char *const verdict_words[] = {
    [ACD_RULE_VERDICT_NONE] = "none",
    [ACD_RULE_VERDICT_ALLOW] = "allow",
    [ACD_RULE_VERDICT_BAR] = "bar",
    [ACD_RULE_VERDICT_DIVERT] = "divert",
};

/* A file's name need not be UTF-8. */
static GVariant *text_new(const char *text)
{
    return g_variant_new_take_string(g_utf8_make_valid(text, -1));
}

static void add_text(GVariantDict *dict, const char *key, const char *text)
{
    if (text != NULL)
        g_variant_dict_insert_value(dict, key, text_new(text));
}

static void add_sentences(GVariantDict *dict, const char *key, const GPtrArray *sentences)
{
    GVariantBuilder list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_STRING_ARRAY);

    for (guint i = 0; sentences != NULL && i < sentences->len; i++)
        g_variant_builder_add_value(&list, text_new(sentences->pdata[i]));
    g_variant_dict_insert_value(dict, key, g_variant_builder_end(&list));
}

static GVariant *report_rule(const AcdRules *rules, AcdRuleService service, const AcdRule *rule)
{
    g_auto(GStrv) conditions = acd_rule_conditions(rule);
    g_auto(GStrv) numbers = acd_rule_identities(rule);
    GVariantDict dict = G_VARIANT_DICT_INIT(NULL);

    add_text(&dict, "service", acd_rule_service_word(service));
    g_variant_dict_insert(&dict, "active", "b", acd_rules_is_active(rules, service));
    add_text(&dict, "id", acd_rule_id(rule));
    g_variant_dict_insert(&dict, "line", "u", acd_rule_line(rule));
    add_text(&dict, "action", verdict_words[acd_rule_verdict(rule)]);
    add_text(&dict, "target", acd_rule_target(rule));
    g_variant_dict_insert(&dict, "conditions", "^as", conditions);
    g_variant_dict_insert(&dict, "numbers", "^as", numbers);
    return g_variant_dict_end(&dict);
}

GVariant *acd_report_rules(const char *path, const AcdRules *rules, const char *problem,
                           gint64 call_back_ms)
{
    GVariantDict dict = G_VARIANT_DICT_INIT(NULL);
    GVariantBuilder list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aa{sv}"));

    for (AcdRuleService service = 0; rules != NULL && service < ACD_RULE_SERVICES; service++) {
        const GPtrArray *of_service = acd_rules_list(rules, service);

        for (guint i = 0; i < of_service->len; i++)
            g_variant_builder_add_value(&list, report_rule(rules, service, of_service->pdata[i]));
    }
    add_text(&dict, "file", path);
    add_text(&dict, "problem", problem);
    g_variant_dict_insert(&dict, "loaded", "b", rules != NULL);
    g_variant_dict_insert(&dict, "override", "b", rules != NULL && acd_rules_has_override(rules));
    g_variant_dict_insert(&dict, "call_back_ms", "t", (guint64)MAX(call_back_ms, 0));
    add_sentences(&dict, "warnings", rules != NULL ? acd_rules_warnings(rules) : NULL);
    g_variant_dict_insert_value(&dict, "rules", g_variant_builder_end(&list));
    return g_variant_dict_end(&dict);
}

static char *give_reason(const AcdQuestion *question, const AcdRules *rules,
                         const AcdRuling *ruling)
{
    if (question->emergency)
        return g_strdup("emergency calls are never barred");
    if (question->call_back)
        return g_strdup("incoming barring is lifted after an emergency call");
    if (rules == NULL)
        return g_strdup("the rule document is bad, and there has been no good one");
    if (ruling->rule != NULL)
        return g_strdup_printf("rule '%s' %s it", ruling->rule, ruling->barred ? "bars" : "allows");
    return g_strdup("no rule bars it");
}

GVariant *acd_report_ruling(const AcdQuestion *question, const AcdRules *rules)
{
    const AcdRuling ruling = acd_question_decide(question, rules);
    g_autofree char *reason = give_reason(question, rules, &ruling);
    GVariantDict dict = G_VARIANT_DICT_INIT(NULL);

    add_text(&dict, "number", question->number);
    add_text(&dict, "direction",
             acd_rule_service_word(acd_rule_service_barring(question->direction)));
    g_variant_dict_insert(&dict, "barred", "b", ruling.barred);
    add_text(&dict, "rule", ruling.rule);
    g_variant_dict_insert(&dict, "emergency", "b", question->emergency);
    g_variant_dict_insert(&dict, "roaming", "b", question->roaming);
    add_text(&dict, "message", reason);
    return g_variant_dict_end(&dict);
}

GVariant *acd_report_edit(const char *path, const AcdEditOutcome *outcome)
{
    GVariantDict dict = G_VARIANT_DICT_INIT(NULL);

    add_text(&dict, "file", path);
    g_variant_dict_insert(&dict, "changed", "b", outcome->changed);
    add_sentences(&dict, "defeats", outcome->defeats);
    add_sentences(&dict, "notes", outcome->notes);
    return g_variant_dict_end(&dict);
}
