#include "sim/rules.h"

#define MATCHED_DIGITS 9
#define MAX_CAUSE 127

typedef struct {
    AcdSimAction *actions;
    guint count;
    guint turn;
} Rule;

struct AcdSimRules {
    GHashTable *by_target;
};

static void rule_free(gpointer data)
{
    Rule *rule = data;

    g_free(rule->actions);
    g_free(rule);
}

AcdSimRules *acd_sim_rules_new(void)
{
    AcdSimRules *rules = g_new0(AcdSimRules, 1);

    rules->by_target = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, rule_free);
    return rules;
}

void acd_sim_rules_free(AcdSimRules *rules)
{
    g_hash_table_unref(rules->by_target);
    g_free(rules);
}

gboolean acd_sim_check_number(const char *word, GError **error)
{
    gsize length = strlen(word);

    if (length <= ACD_SIM_MAX_NUMBER && strspn(word, "0123456789+*#-.()") == length &&
        strpbrk(word, "0123456789"))
        return TRUE;
    return acd_sim_reject_word(error, word, "a number",
                               "up to 81 digits without spaces, such as +441632960001");
}

gboolean acd_sim_parse_cause(const char *word, guint *cause, GError **error)
{
    guint64 value = 0;

    if (g_str_equal(word, "unassigned"))
        value = ACD_SIM_CAUSE_UNASSIGNED;
    else if (g_str_equal(word, "busy"))
        value = ACD_SIM_CAUSE_BUSY;
    else if (!g_ascii_string_to_unsigned(word, 10, 1, MAX_CAUSE, &value, NULL))
        return acd_sim_reject_word(error, word, "a cause", "1 to 127, busy or unassigned");
    *cause = (guint)value;
    return TRUE;
}

static gboolean parse_action(const char *word, AcdSimAction *action, GError **error)
{
    static const char *const names[] = {
        [ACD_SIM_ACTION_ANSWER] = "answer",
        [ACD_SIM_ACTION_RING] = "ring",
        [ACD_SIM_ACTION_NO_CAUSE] = "no-cause",
        [ACD_SIM_ACTION_NO_SERVICE] = "no-service",
        [ACD_SIM_ACTION_LOSE_COVERAGE] = "lose-coverage",
        [ACD_SIM_ACTION_VANISH] = "vanish",
    };
    guint64 reason = 0;

    for (guint kind = 0; kind < G_N_ELEMENTS(names); kind++) {
        if (g_strcmp0(names[kind], word) == 0) {
            action->kind = kind;
            return TRUE;
        }
    }
    if (g_str_has_prefix(word, "reason:") &&
        g_ascii_string_to_unsigned(word + strlen("reason:"), 10, 0, G_MAXUINT16, &reason, NULL)) {
        *action = (AcdSimAction){ACD_SIM_ACTION_REASON, (guint)reason};
        return TRUE;
    }
    action->kind = ACD_SIM_ACTION_CAUSE;
    return acd_sim_parse_cause(word, &action->value, NULL) ||
           acd_sim_reject_word(error, word, "an action",
                               "answer, ring, a cause from 1 to 127, busy, unassigned, no-cause, "
                               "no-service, lose-coverage, vanish or reason:N (0 to 65535)");
}

/* The last digits are the same in the national and the international spelling. */
static char *number_key(const char *number)
{
    GString *digits = g_string_new(NULL);

    for (const char *c = number; *c; c++) {
        if (g_ascii_isdigit(*c))
            g_string_append_c(digits, *c);
    }
    if (digits->len > MATCHED_DIGITS)
        g_string_erase(digits, 0, (gssize)(digits->len - MATCHED_DIGITS));
    return g_string_free(digits, FALSE);
}

/* Takes the key and the actions. */
static void put_rule(AcdSimRules *rules, char *key, AcdSimAction *actions, guint count)
{
    Rule *rule = g_new(Rule, 1);

    *rule = (Rule){.actions = actions, .count = count};
    g_hash_table_replace(rules->by_target, key, rule);
}

gboolean acd_sim_rules_set(AcdSimRules *rules, const char *target, char *const *actions,
                           GError **error)
{
    gboolean named = g_str_equal(target, "default") || g_str_equal(target, "emergency");
    guint count = g_strv_length((char **)actions);

    g_return_val_if_fail(count > 0, FALSE);
    if (!named && !acd_sim_check_number(target, error))
        return FALSE;

    g_autofree AcdSimAction *parsed = g_new0(AcdSimAction, count);
    for (guint i = 0; i < count; i++) {
        if (!parse_action(actions[i], &parsed[i], error))
            return FALSE;
    }

    put_rule(rules, named ? g_strdup(target) : number_key(target), g_steal_pointer(&parsed), count);
    return TRUE;
}

void acd_sim_rules_set_causes(AcdSimRules *rules, const guint *causes, guint count)
{
    g_return_if_fail(count > 0);

    AcdSimAction *actions = g_new(AcdSimAction, count);

    for (guint i = 0; i < count; i++)
        actions[i] = (AcdSimAction){ACD_SIM_ACTION_CAUSE, causes[i]};
    put_rule(rules, g_strdup("default"), actions, count);
}

AcdSimAction acd_sim_rules_next(AcdSimRules *rules, const char *number, gboolean emergency)
{
    g_autofree char *key = number_key(number);
    Rule *rule = g_hash_table_lookup(rules->by_target, key);

    if (!rule)
        rule = g_hash_table_lookup(rules->by_target, emergency ? "emergency" : "default");
    if (!rule)
        return (AcdSimAction){ACD_SIM_ACTION_ANSWER, 0};

    AcdSimAction action = rule->actions[rule->turn];
    if (rule->turn + 1 < rule->count)
        rule->turn++;
    return action;
}
