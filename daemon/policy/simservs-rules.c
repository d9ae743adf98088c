/* A service's rule set: the rules, and what each does. */
#include "daemon/policy/number.h"
#include "daemon/policy/simservs-private.h"

#include <string.h>

gboolean acd_simservs_parse_boolean(const char *text, gboolean *value)
{
    static const char *const yes[] = {"true", "1", "yes", "on", NULL};
    static const char *const no[] = {"false", "0", "no", "off", NULL};
    g_autofree char *word = g_ascii_strdown(text, -1);

    *value = g_strv_contains(yes, word);
    return *value || g_strv_contains(no, word);
}

gboolean acd_reader_read_boolean(AcdReader *reader, guint line, const char *what, const char *text,
                                 gboolean *value)
{
    return acd_simservs_parse_boolean(text, value) ||
           acd_reader_fail(reader, line, "%s is \"%.64s\"; write true or false", what, text);
}

static gboolean read_allow(AcdReader *reader, const AcdElement *allow, AcdRule *rule)
{
    gboolean allows = FALSE;

    if (!acd_reader_check_value(reader, allow, ACD_NS_SIMSERVS) ||
        !acd_reader_read_boolean(reader, allow->line, "<allow>", allow->text, &allows))
        return FALSE;
    rule->verdict = allows ? ACD_RULE_VERDICT_ALLOW : ACD_RULE_VERDICT_BAR;
    return TRUE;
}

static gboolean is_diversion_option(const AcdElement *element)
{
    return g_str_has_prefix(element->name, "notify-") || g_str_has_prefix(element->name, "reveal-");
}

/* Of the children, the one with that name. Others are passed over only if it is there. */
static gboolean find_only(AcdReader *reader, const AcdElement *parent, const char *name,
                          const AcdElement **found)
{
    g_autofree char *expected = g_strdup_printf("one <%s>", name);

    *found = NULL;
    for (const AcdElement *child = parent->children; child != NULL; child = child->next) {
        if (!acd_element_is(child, name))
            continue;
        if (*found != NULL)
            return acd_reader_misplaced(reader, child, parent, expected);
        *found = child;
    }
    for (const AcdElement *child = parent->children; child != NULL; child = child->next) {
        if (child == *found ||
            (acd_element_is(parent, "forward-to") && is_diversion_option(child)) ||
            (acd_element_is(parent, "communication-diversion") &&
             acd_element_is(child, "NoReplyTimer")))
            continue;
        if (*found == NULL)
            return acd_reader_misplaced(reader, child, parent, expected);
        acd_reader_warn(reader, child->line, "<%.64s> in <%s> is not known, and is passed over",
                        child->name, parent->name);
    }
    return TRUE;
}

static gboolean read_forward(AcdReader *reader, const AcdElement *forward, AcdRule *rule)
{
    g_autoptr(GError) error = NULL;
    const AcdElement *target = NULL;
    AcdNumber number;

    if (!acd_reader_check_container(reader, forward, ACD_NS_SIMSERVS) ||
        !find_only(reader, forward, "target", &target))
        return FALSE;
    if (target == NULL)
        return acd_reader_fail(reader, forward->line, "<forward-to> needs a <target>");
    if (!acd_reader_check_value(reader, target, ACD_NS_SIMSERVS))
        return FALSE;
    /* Operators leave it empty until the user has chosen a number. */
    if (target->text[0] == '\0')
        return TRUE;
    if (strpbrk(target->text, "\r\n<>\"") != NULL)
        return acd_reader_fail(reader, target->line, "<target> must be one URI, on one line");
    if (!acd_number_parse_party(target->text, &number, &error))
        return acd_reader_fail(reader, target->line, "bad <target>: %s", error->message);
    rule->verdict = ACD_RULE_VERDICT_DIVERT;
    rule->target = g_string_chunk_insert(reader->rules->strings, target->text);
    return TRUE;
}

static gboolean read_actions(AcdReader *reader, const AcdElement *actions, AcdRuleService service,
                             AcdRule *rule)
{
    const gboolean diverts = service == ACD_RULE_SERVICE_DIVERSION;
    const AcdElement *action = NULL;

    if (!acd_reader_check_container(reader, actions, ACD_NS_COMMON_POLICY) ||
        !find_only(reader, actions, diverts ? "forward-to" : "allow", &action))
        return FALSE;
    if (action == NULL)
        return TRUE;
    return diverts ? read_forward(reader, action, rule) : read_allow(reader, action, rule);
}

static gboolean read_rule_id(AcdReader *reader, const AcdElement *element, AcdRule *rule)
{
    const char *id = acd_element_attribute(element, "id");

    if (id == NULL || id[0] == '\0')
        return acd_reader_fail(reader, element->line, "<rule> has no id; add id=\"a-name\"");
    if (strlen(id) > ACD_SIMSERVS_MAX_RULE_ID)
        return acd_reader_fail(reader, element->line, "the rule's id is longer than %d bytes",
                               ACD_SIMSERVS_MAX_RULE_ID);
    /* The id goes into histories, logs and SIP headers. */
    for (const char *at = id; *at != '\0'; at = g_utf8_next_char(at)) {
        if (!g_unichar_isprint(g_utf8_get_char(at)))
            return acd_reader_fail(reader, element->line,
                                   "the rule's id holds a control character; remove it");
    }

    const char *stray = acd_element_stray_attribute(element, "id", NULL);

    if (stray != NULL)
        acd_reader_warn(reader, element->line, "the attribute \"%.64s\" of <rule> is passed over",
                        stray);
    rule->id = g_string_chunk_insert(reader->rules->strings, id);
    rule->line = element->line;
    return TRUE;
}

static gboolean read_rule(AcdReader *reader, const AcdElement *element, AcdRuleService service,
                          AcdRule *rule)
{
    gboolean had_conditions = FALSE;
    gboolean had_actions = FALSE;
    gboolean good = acd_reader_check_container(reader, element, ACD_NS_COMMON_POLICY) &&
                    read_rule_id(reader, element, rule);

    for (const AcdElement *child = element->children; good && child != NULL; child = child->next) {
        if (acd_element_is(child, "conditions") && !had_conditions) {
            had_conditions = TRUE;
            good = acd_reader_read_conditions(reader, child, rule);
        } else if (acd_element_is(child, "actions") && !had_actions) {
            had_actions = TRUE;
            good = read_actions(reader, child, service, rule);
        } else if (!acd_element_is(child, "transformations")) {
            good =
                acd_reader_misplaced(reader, child, element, "one <conditions> and one <actions>");
        } else if (child->children != NULL) {
            acd_reader_warn(reader, child->line, "<transformations> is passed over");
        }
    }
    if (good && rule->verdict == ACD_RULE_VERDICT_NONE && service != ACD_RULE_SERVICE_DIVERSION) {
        rule->verdict = ACD_RULE_VERDICT_BAR;
        if (!acd_rule_has(rule, ACD_CONDITION_DEACTIVATED))
            acd_reader_warn(reader, rule->line,
                            "the rule has no <allow>, so it bars what it matches");
    }
    return good;
}

gboolean acd_reader_read_rules(AcdReader *reader, const AcdElement *element, AcdRuleService service)
{
    g_autoptr(GHashTable) by_id = g_hash_table_new(g_str_hash, g_str_equal);
    const AcdElement *ruleset = NULL;

    if (!find_only(reader, element, "ruleset", &ruleset))
        return FALSE;
    if (ruleset == NULL)
        return TRUE;
    if (!acd_reader_check_container(reader, ruleset, ACD_NS_COMMON_POLICY))
        return FALSE;
    for (const AcdElement *child = ruleset->children; child != NULL; child = child->next) {
        if (!acd_element_is(child, "rule"))
            return acd_reader_misplaced(reader, child, ruleset, "<rule>");

        AcdRule *rule = acd_rules_add(reader->rules, service);

        if (!read_rule(reader, child, service, rule))
            return FALSE;

        const AcdRule *namesake = g_hash_table_lookup(by_id, rule->id);

        if (namesake != NULL)
            acd_reader_warn(reader, rule->line, "the rule on line %u has the same id; both apply",
                            namesake->line);
        g_hash_table_insert(by_id, (gpointer)rule->id, rule);
    }
    return TRUE;
}
