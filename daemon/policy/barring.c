#include "daemon/policy/barring.h"

#include "daemon/policy/rule-model.h"

#include <string.h>

/* One call, held against one service. */
typedef struct {
    const AcdCallFacts *facts;
    /* The other party's ids, and its domains as "@example.org". */
    GPtrArray *names;
    /* The rules with an identity condition that takes in the other party. */
    GPtrArray *naming;
} Hearing;

static void add_domain(GPtrArray *names, const char *host)
{
    g_autofree char *lower = g_ascii_strdown(host, -1);

    if (g_str_has_suffix(lower, "."))
        lower[strlen(lower) - 1] = '\0';
    g_ptr_array_add(names, g_strconcat("@", lower, NULL));
}

static GPtrArray *names_of_party(const AcdCallFacts *facts)
{
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);

    for (gsize i = 0; facts->parties != NULL && facts->parties[i] != NULL; i++) {
        const char *at = strchr(facts->parties[i], '@');

        if (facts->parties[i][0] != '\0')
            g_ptr_array_add(names, g_strdup(facts->parties[i]));
        if (at != NULL)
            add_domain(names, at + 1);
    }
    for (gsize i = 0; facts->domains != NULL && facts->domains[i] != NULL; i++)
        add_domain(names, facts->domains[i]);
    return names;
}

static gboolean is_in(const Hearing *hearing, const AcdRuleIndex *index)
{
    for (guint i = 0; i < hearing->names->len; i++) {
        if (acd_rule_index_find(index, hearing->names->pdata[i], hearing->facts->home, NULL))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_in_a_crowd(const Hearing *hearing, const GArray *crowds)
{
    for (guint i = 0; hearing->names->len > 0 && i < crowds->len; i++) {
        const AcdCrowd *crowd = &g_array_index(crowds, AcdCrowd, i);

        if ((crowd->domain == NULL ||
             g_ptr_array_find_with_equal_func(hearing->names, crowd->domain, g_str_equal, NULL)) &&
            !is_in(hearing, crowd->except))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_named_elsewhere(const Hearing *hearing, const AcdRule *rule)
{
    for (guint i = 0; i < hearing->naming->len; i++) {
        if (hearing->naming->pdata[i] != rule)
            return TRUE;
    }
    return FALSE;
}

static gboolean is_in_a_period(const GArray *periods, gint64 wall)
{
    for (guint i = 0; i < periods->len; i++) {
        const AcdPeriod *period = &g_array_index(periods, AcdPeriod, i);

        if (period->from <= wall && wall < period->until)
            return TRUE;
    }
    return FALSE;
}

static gboolean has_medium(const AcdCallFacts *facts, const char *medium)
{
    for (gsize i = 0; facts->media != NULL && facts->media[i] != NULL; i++) {
        if (g_ascii_strcasecmp(facts->media[i], medium) == 0)
            return TRUE;
    }
    return FALSE;
}

/* The country that a number names by +, 00 or the home country's own exit code; else 0. */
static AcdCountry country_dialled(const char *id, AcdCountry home)
{
    static const struct {
        AcdCountry country;
        const char *code;
    } exits[] = {{1, "011"}, {7, "810"}, {61, "0011"}, {81, "010"}};

    for (gsize i = 0; i < G_N_ELEMENTS(exits); i++) {
        if (exits[i].country == home && g_str_has_prefix(id, exits[i].code)) {
            g_autofree char *with_plus = g_strconcat("+", id + strlen(exits[i].code), NULL);

            return acd_identity_country(with_plus);
        }
    }
    return acd_identity_country(id);
}

static gboolean is_international(const AcdCallFacts *facts, gboolean home_is_abroad)
{
    if (facts->home == 0 || facts->parties == NULL)
        return FALSE;
    for (gsize i = 0; facts->parties[i] != NULL; i++) {
        const AcdCountry country = country_dialled(facts->parties[i], facts->home);

        if (country != 0 && (country != facts->home || home_is_abroad))
            return TRUE;
    }
    return FALSE;
}

static gboolean holds(const Hearing *hearing, const AcdRule *rule, const AcdCondition *condition)
{
    const AcdCallFacts *facts = hearing->facts;

    switch (condition->kind) {
    case ACD_CONDITION_ANONYMOUS:
        return facts->anonymous;
    case ACD_CONDITION_IDENTITY:
        return is_in(hearing, condition->named) || is_in_a_crowd(hearing, condition->crowds);
    case ACD_CONDITION_OTHER_IDENTITY:
        return !is_named_elsewhere(hearing, rule);
    case ACD_CONDITION_VALIDITY:
        return is_in_a_period(condition->periods, facts->wall);
    case ACD_CONDITION_MEDIA:
        return has_medium(facts, condition->text);
    case ACD_CONDITION_DIVERTED:
        return facts->diverted;
    case ACD_CONDITION_ROAMING:
        return facts->roaming;
    case ACD_CONDITION_INTERNATIONAL:
        return is_international(facts, facts->roaming);
    case ACD_CONDITION_INTERNATIONAL_EX_HOME:
        return is_international(facts, FALSE);
    case ACD_CONDITION_REQUEST_NAME:
        return facts->request_name != NULL &&
               g_ascii_strcasecmp(facts->request_name, condition->text) == 0;
    case ACD_CONDITION_DEACTIVATED:
    case ACD_CONDITION_UNKNOWN:
        break;
    }
    return FALSE;
}

static gboolean matches(const Hearing *hearing, const AcdRule *rule)
{
    for (guint i = 0; i < rule->conditions->len; i++) {
        if (!holds(hearing, rule, &g_array_index(rule->conditions, AcdCondition, i)))
            return FALSE;
    }
    return TRUE;
}

static void find_naming_rules(const Hearing *hearing, const AcdRuleSet *set)
{
    for (guint i = 0; i < hearing->names->len; i++)
        acd_rule_index_find(set->named, hearing->names->pdata[i], hearing->facts->home,
                            hearing->naming);
    for (guint i = 0; i < set->general->len; i++) {
        AcdRule *rule = set->general->pdata[i];

        for (guint j = 0; j < rule->conditions->len; j++) {
            const AcdCondition *condition = &g_array_index(rule->conditions, AcdCondition, j);

            if (condition->crowds != NULL && is_in_a_crowd(hearing, condition->crowds))
                g_ptr_array_add(hearing->naming, rule);
        }
    }
}

static void add_matches(const Hearing *hearing, const GPtrArray *rules, GPtrArray *matching)
{
    for (guint i = 0; i < rules->len; i++) {
        /* A rule comes once for each time that it names the party. */
        if ((i == 0 || rules->pdata[i] != rules->pdata[i - 1]) && matches(hearing, rules->pdata[i]))
            g_ptr_array_add(matching, rules->pdata[i]);
    }
}

static int compare_positions(gconstpointer left, gconstpointer right)
{
    const AcdRule *a = *(const AcdRule *const *)left;
    const AcdRule *b = *(const AcdRule *const *)right;

    return (a->position > b->position) - (a->position < b->position);
}

/* In the document's order; a rule may come twice. */
static GPtrArray *matching_rules(const AcdRuleSet *set, const AcdCallFacts *facts)
{
    GPtrArray *matching = g_ptr_array_new();

    if (!set->active)
        return matching;

    g_autoptr(GPtrArray) names = names_of_party(facts);
    g_autoptr(GPtrArray) naming = g_ptr_array_new();
    const Hearing hearing = {facts, names, naming};

    find_naming_rules(&hearing, set);
    add_matches(&hearing, naming, matching);
    add_matches(&hearing, set->general, matching);
    g_ptr_array_sort(matching, compare_positions);
    return matching;
}

AcdRuling acd_rules_decide(const AcdRules *rules, AcdDirection direction, const AcdCallFacts *facts)
{
    const gboolean incoming = direction == ACD_DIRECTION_INCOMING;
    g_autoptr(GPtrArray) matching =
        matching_rules(&rules->services[acd_rule_service_barring(direction)], facts);
    AcdRuling ruling = {0};

    for (guint i = 0; i < matching->len; i++) {
        const AcdRule *rule = matching->pdata[i];
        const gboolean is_acr = incoming && acd_rule_has(rule, ACD_CONDITION_ANONYMOUS);

        if (rule->verdict == ACD_RULE_VERDICT_ALLOW)
            return (AcdRuling){.rule = rule->id};
        if (is_acr && rules->override)
            continue;
        /* ACR comes first, since it tells the caller what to change. */
        if (!ruling.barred || (is_acr && !ruling.as_anonymous))
            ruling = (AcdRuling){.barred = TRUE, .as_anonymous = is_acr, .rule = rule->id};
    }
    return ruling;
}

const char *acd_rules_divert(const AcdRules *rules, const AcdCallFacts *facts)
{
    g_autoptr(GPtrArray) matching =
        matching_rules(&rules->services[ACD_RULE_SERVICE_DIVERSION], facts);

    return matching->len > 0 ? acd_rule_target(matching->pdata[0]) : NULL;
}
