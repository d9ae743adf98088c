#include "daemon/policy/rule-view.h"

#include "common/text.h"
#include "daemon/policy/rule-model.h"

/* A longer list is counted, not spelled out. */
#define NAMES_SHOWN 3
#define MAX_SHOWN_CHARS 64

AcdRuleService acd_rule_service_barring(AcdDirection direction)
{
    return direction == ACD_DIRECTION_OUTGOING ? ACD_RULE_SERVICE_OUTGOING
                                               : ACD_RULE_SERVICE_INCOMING;
}

const char *acd_rule_service_word(AcdRuleService service)
{
    static const char *const words[ACD_RULE_SERVICES] = {
        [ACD_RULE_SERVICE_OUTGOING] = "outgoing",
        [ACD_RULE_SERVICE_INCOMING] = "incoming",
        [ACD_RULE_SERVICE_DIVERSION] = "diversion",
    };

    return words[service];
}

const char *acd_rule_service_name(AcdRuleService service)
{
    static const char *const names[ACD_RULE_SERVICES] = {
        [ACD_RULE_SERVICE_OUTGOING] = "outgoing-communication-barring",
        [ACD_RULE_SERVICE_INCOMING] = "incoming-communication-barring",
        [ACD_RULE_SERVICE_DIVERSION] = "communication-diversion",
    };

    return names[service];
}

gboolean acd_rules_is_active(const AcdRules *rules, AcdRuleService service)
{
    return rules->services[service].active;
}

const GPtrArray *acd_rules_list(const AcdRules *rules, AcdRuleService service)
{
    return rules->services[service].rules;
}

gboolean acd_rules_has_override(const AcdRules *rules)
{
    return rules->override;
}

gboolean acd_rules_need_home(const AcdRules *rules)
{
    for (gsize i = 0; i < ACD_RULE_SERVICES; i++) {
        const AcdRuleSet *set = &rules->services[i];

        for (guint j = 0; set->active && j < set->rules->len; j++) {
            const AcdRule *rule = set->rules->pdata[j];

            if (!acd_rule_has(rule, ACD_CONDITION_DEACTIVATED) &&
                (acd_rule_has(rule, ACD_CONDITION_INTERNATIONAL) ||
                 acd_rule_has(rule, ACD_CONDITION_INTERNATIONAL_EX_HOME)))
                return TRUE;
        }
    }
    return FALSE;
}

const char *acd_rule_id(const AcdRule *rule)
{
    return rule->id;
}

guint acd_rule_line(const AcdRule *rule)
{
    return rule->line;
}

AcdRuleVerdict acd_rule_verdict(const AcdRule *rule)
{
    return rule->verdict;
}

gboolean acd_rule_can_match(const AcdRule *rule)
{
    return !acd_rule_has(rule, ACD_CONDITION_DEACTIVATED) &&
           !acd_rule_has(rule, ACD_CONDITION_UNKNOWN);
}

const char *acd_rule_target(const AcdRule *rule)
{
    return rule->target;
}

static void append_name(GString *words, const char *name)
{
    if (name[0] == '@')
        g_string_append_printf(words, "anyone at %s", name + 1);
    else
        g_string_append(words, name);
}

static void append_names(GString *words, const AcdRuleIndex *names)
{
    const guint count = acd_rule_index_count(names);

    for (guint i = 0; i < MIN(count, NAMES_SHOWN); i++) {
        if (i > 0)
            g_string_append(words, i + 1 == count ? " or " : ", ");
        append_name(words, acd_rule_index_id(names, i));
    }
    if (count > NAMES_SHOWN)
        g_string_append_printf(words, " or %u more", count - NAMES_SHOWN);
}

static char *describe_identity(const AcdCondition *condition)
{
    GString *words = g_string_new("the other party is ");
    const gsize start = words->len;

    append_names(words, condition->named);
    for (guint i = 0; i < condition->crowds->len; i++) {
        const AcdCrowd *crowd = &g_array_index(condition->crowds, AcdCrowd, i);

        if (words->len > start)
            g_string_append(words, ", or ");
        append_name(words, crowd->domain != NULL ? crowd->domain : "anyone");
        if (acd_rule_index_count(crowd->except) > 0)
            g_string_append(words, " except ");
        append_names(words, crowd->except);
    }
    if (words->len == start)
        g_string_append(words, "on an empty list");
    return g_string_free(words, FALSE);
}

static void append_time(GString *words, const char *before, gint64 wall)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(wall / G_USEC_PER_SEC);
    g_autofree char *text = time != NULL ? g_date_time_format_iso8601(time) : NULL;

    g_string_append_printf(words, "%s%s", before, text != NULL ? text : "the calendar's limit");
}

static char *describe_validity(const GArray *periods)
{
    GString *words = g_string_new("the time is");

    for (guint i = 0; i < periods->len; i++) {
        const AcdPeriod *period = &g_array_index(periods, AcdPeriod, i);

        append_time(words, i == 0 ? " from " : " or from ", period->from);
        append_time(words, " until ", period->until);
    }
    return g_string_free(words, FALSE);
}

static char *describe(const AcdCondition *condition)
{
    g_autofree char *text =
        acd_text_printable(condition->text != NULL ? condition->text : "", MAX_SHOWN_CHARS);

    switch (condition->kind) {
    case ACD_CONDITION_ANONYMOUS:
        return g_strdup("the caller is anonymous");
    case ACD_CONDITION_IDENTITY:
        return describe_identity(condition);
    case ACD_CONDITION_OTHER_IDENTITY:
        return g_strdup("no other rule names the other party");
    case ACD_CONDITION_VALIDITY:
        return describe_validity(condition->periods);
    case ACD_CONDITION_MEDIA:
        return g_strdup_printf("the call carries %s", text);
    case ACD_CONDITION_DIVERTED:
        return g_strdup("the call was diverted");
    case ACD_CONDITION_ROAMING:
        return g_strdup("the line is roaming");
    case ACD_CONDITION_INTERNATIONAL:
        return g_strdup("the call is international");
    case ACD_CONDITION_INTERNATIONAL_EX_HOME:
        return g_strdup("the call is international, the home country apart");
    case ACD_CONDITION_REQUEST_NAME:
        return g_strdup_printf("the request is %s", text);
    case ACD_CONDITION_DEACTIVATED:
        return g_strdup("never (the rule is deactivated)");
    case ACD_CONDITION_UNKNOWN:
        break;
    }
    return g_strdup_printf("never (<%s> cannot be evaluated)", text);
}

GStrv acd_rule_conditions(const AcdRule *rule)
{
    GStrv words = g_new0(char *, rule->conditions->len + 1);

    for (guint i = 0; i < rule->conditions->len; i++)
        words[i] = describe(&g_array_index(rule->conditions, AcdCondition, i));
    return words;
}

GStrv acd_rule_identities(const AcdRule *rule)
{
    g_autoptr(GStrvBuilder) ids = g_strv_builder_new();

    for (guint i = 0; i < rule->conditions->len; i++) {
        const AcdRuleIndex *named = g_array_index(rule->conditions, AcdCondition, i).named;

        for (guint j = 0; named != NULL && j < acd_rule_index_count(named); j++) {
            if (acd_rule_index_id(named, j)[0] != '@')
                g_strv_builder_add(ids, acd_rule_index_id(named, j));
        }
    }
    return g_strv_builder_end(ids);
}
