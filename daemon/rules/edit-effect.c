/* Whether an edit has the effect that its name promises. Any rule that allows a call wins. */
#include "daemon/policy/rule-index.h"
#include "daemon/policy/rule-view.h"
#include "daemon/rules/edit-private.h"
#include "daemon/rules/question.h"

#define MAX_SENTENCES 10

typedef struct {
    const AcdEdit *edit;
    AcdDirection direction;
    const AcdRules *rules;
    /* The ids of the rules that a sentence has named. */
    GHashTable *named;
    AcdEditOutcome *outcome;
} Trial;

static const GPtrArray *list_rules(const Trial *trial)
{
    return acd_rules_list(trial->rules, acd_rule_service_barring(trial->direction));
}

static const char *direction_word(const Trial *trial)
{
    return acd_rule_service_word(acd_rule_service_barring(trial->direction));
}

static guint line_of(const Trial *trial, const char *id)
{
    const GPtrArray *rules = list_rules(trial);

    for (guint i = 0; i < rules->len; i++) {
        if (g_str_equal(acd_rule_id(rules->pdata[i]), id))
            return acd_rule_line(rules->pdata[i]);
    }
    return 0;
}

static gboolean is_news(const Trial *trial, const char *id)
{
    return g_hash_table_size(trial->named) < MAX_SENTENCES &&
           g_hash_table_add(trial->named, (gpointer)id);
}

static char *describe_calls(const Trial *trial, const char *number, gboolean anonymous)
{
    if (number != NULL)
        return g_strconcat(trial->direction == ACD_DIRECTION_OUTGOING ? "calls to " : "calls from ",
                           number, NULL);
    return anonymous ? g_strdup("anonymous calls")
                     : g_strconcat(direction_word(trial), " calls with other numbers", NULL);
}

static char *blame(const Trial *trial, const AcdRuling *ruling, const char *calls)
{
    if (ruling->rule == NULL)
        return g_strdup_printf("The document still lets %s through%s.", calls,
                               acd_rules_has_override(trial->rules)
                                   ? ", as it gives the override category"
                                   : "; see 'autocallctl barring show'");
    if (g_str_has_prefix(ruling->rule, ACD_EDIT_RULE_PREFIX "allow-only-"))
        return g_strdup_printf("Only listed numbers are allowed, so %s are still barred; see "
                               "'autocallctl barring allow-only --add' and 'allow-all'.",
                               calls);
    return g_strdup_printf("Rule '%s' on line %u still %s %s; change or remove it.", ruling->rule,
                           line_of(trial, ruling->rule), ruling->barred ? "bars" : "allows", calls);
}

/* A plain voice call at home, now. */
static void expect(const Trial *trial, const char *number, gboolean anonymous, gboolean barred)
{
    const AcdQuestion question = {.direction = trial->direction,
                                  .number = number,
                                  .anonymous = anonymous,
                                  .home = trial->edit->home,
                                  .wall = trial->edit->wall};
    const AcdRuling ruling = acd_question_decide(&question, trial->rules);

    if (ruling.barred == barred || !is_news(trial, ruling.rule != NULL ? ruling.rule : ""))
        return;

    g_autofree char *calls = describe_calls(trial, number, anonymous);

    g_ptr_array_add(trial->outcome->defeats, blame(trial, &ruling, calls));
}

static void expect_numbers(const Trial *trial, gboolean barred)
{
    for (char **number = trial->edit->numbers; *number != NULL; number++)
        expect(trial, *number, FALSE, barred);
}

static gboolean names_a_number(const Trial *trial, char *const *identities)
{
    AcdRuleIndex *index = acd_rule_index_new();
    gboolean found = FALSE;

    for (char *const *id = identities; *id != NULL; id++)
        acd_rule_index_add(index, *id, NULL);
    acd_rule_index_seal(index);
    for (char **number = trial->edit->numbers; !found && *number != NULL; number++)
        found = acd_rule_index_find(index, *number, trial->edit->home, NULL);
    acd_rule_index_free(index);
    return found;
}

static gboolean may_interfere(const Trial *trial, const AcdRule *rule)
{
    const gboolean is_own = g_str_has_prefix(acd_rule_id(rule), ACD_EDIT_RULE_PREFIX);

    if (acd_rule_verdict(rule) != ACD_RULE_VERDICT_ALLOW || !acd_rule_can_match(rule))
        return FALSE;
    if (trial->edit->action != ACD_EDIT_BLOCK)
        return !is_own || trial->edit->action == ACD_EDIT_REJECT_ANONYMOUS;

    g_auto(GStrv) identities = acd_rule_identities(rule);

    return *identities == NULL || names_a_number(trial, identities);
}

/* Those that would let the calls through at another time, or in other circumstances. */
static void note_allowing_rules(const Trial *trial)
{
    const GPtrArray *rules = list_rules(trial);

    for (guint i = 0; i < rules->len; i++) {
        const AcdRule *rule = rules->pdata[i];

        if (!may_interfere(trial, rule) || !is_news(trial, acd_rule_id(rule)))
            continue;

        g_auto(GStrv) conditions = acd_rule_conditions(rule);
        g_autofree char *when = g_strjoinv(" and ", conditions);

        g_ptr_array_add(trial->outcome->notes,
                        g_strdup_printf("Rule '%s' on line %u still allows %s calls%s%s.",
                                        acd_rule_id(rule), acd_rule_line(rule),
                                        direction_word(trial), *when != '\0' ? " if " : "", when));
    }
}

void acd_edit_judge(const AcdEdit *edit, AcdDirection direction, const AcdRules *rules,
                    AcdEditOutcome *outcome)
{
    g_autoptr(GHashTable) named = g_hash_table_new(g_str_hash, g_str_equal);
    const Trial trial = {edit, direction, rules, named, outcome};

    switch (edit->action) {
    case ACD_EDIT_BLOCK:
        expect_numbers(&trial, TRUE);
        note_allowing_rules(&trial);
        break;
    case ACD_EDIT_UNBLOCK:
        expect_numbers(&trial, FALSE);
        break;
    case ACD_EDIT_ALLOW_ONLY:
    case ACD_EDIT_ALLOW_ALSO:
        expect_numbers(&trial, FALSE);
        expect(&trial, NULL, FALSE, TRUE);
        note_allowing_rules(&trial);
        break;
    case ACD_EDIT_ALLOW_ALL:
        expect(&trial, NULL, FALSE, FALSE);
        break;
    case ACD_EDIT_REJECT_ANONYMOUS:
        expect(&trial, NULL, TRUE, TRUE);
        note_allowing_rules(&trial);
        break;
    case ACD_EDIT_ACCEPT_ANONYMOUS:
        expect(&trial, NULL, TRUE, FALSE);
        break;
    }
}
