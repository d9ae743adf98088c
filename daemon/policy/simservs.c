/* The top of a document: which services it has, and whether they are on. */
#include "daemon/policy/simservs.h"

#include "daemon/policy/simservs-private.h"

#include <string.h>

#define OPERATOR_PREFIX "operator-"
#define PRESENTATION OPERATOR_PREFIX "originating-identity-presentation"

/* What is gathered from all over the document before it takes effect. */
typedef struct {
    guint line;
    /* Where an HSS export says that the user may not have the service; else 0. */
    guint withdrawn_line;
} Seen;

/* An attribute that is true if it is absent. */
static gboolean read_switch(AcdReader *reader, const AcdElement *element, const char *name,
                            gboolean *value)
{
    const char *text = acd_element_attribute(element, name);
    const char *stray = acd_element_stray_attribute(element, name, NULL);

    *value = TRUE;
    if (stray != NULL)
        acd_reader_warn(reader, element->line,
                        "the attribute \"%.64s\" is passed over; <%s> takes \"%s\"", stray,
                        element->name, name);
    return text == NULL || acd_reader_read_boolean(reader, element->line, name, text, value);
}

static gboolean read_service(AcdReader *reader, const AcdElement *element, AcdRuleService service,
                             Seen *seen)
{
    AcdRuleSet *set = &reader->rules->services[service];

    if (set->present)
        return acd_reader_fail(reader, element->line,
                               "<%s> is already on line %u; put all its rules in one",
                               element->name, seen->line);
    set->present = TRUE;
    seen->line = element->line;
    return acd_reader_check_container(reader, element, ACD_NS_SIMSERVS) &&
           read_switch(reader, element, "active", &set->active) &&
           acd_reader_read_rules(reader, element, service);
}

static gboolean read_operator_part(AcdReader *reader, const AcdElement *element, Seen *seen)
{
    gboolean authorized = TRUE;

    if (!acd_reader_check_space(reader, element, ACD_NS_SIMSERVS) ||
        !read_switch(reader, element, "authorized", &authorized))
        return FALSE;
    if (!authorized)
        seen->withdrawn_line = element->line;
    for (const AcdElement *child = element->children; child != NULL; child = child->next) {
        if (acd_element_is(child, "ruleset") && child->children != NULL)
            acd_reader_warn(reader, child->line, "the rules in <%s> are passed over",
                            element->name);
    }
    return TRUE;
}

static gboolean read_override(AcdReader *reader, const AcdElement *element)
{
    gboolean authorized = TRUE;

    if (!acd_reader_check_space(reader, element, ACD_NS_SIMSERVS) ||
        !read_switch(reader, element, "authorized", &authorized))
        return FALSE;
    for (const AcdElement *child = element->children; child != NULL; child = child->next) {
        const gboolean active = g_ascii_strcasecmp(child->text, "override-active") == 0;

        if (!acd_element_is(child, "restriction-override")) {
            acd_reader_warn(reader, child->line, "<%.64s> in <%s> is not known, and is passed over",
                            child->name, element->name);
            continue;
        }
        if (!acd_reader_check_value(reader, child, ACD_NS_SIMSERVS))
            return FALSE;
        if (!active && child->text[0] != '\0' &&
            g_ascii_strcasecmp(child->text, "override-not-active") != 0)
            return acd_reader_fail(
                reader, child->line,
                "<%s> is \"%.64s\"; write override-active or override-not-active", child->name,
                child->text);
        reader->rules->override = authorized && active;
    }
    return TRUE;
}

static gboolean is_service(const AcdElement *element)
{
    for (AcdRuleService service = 0; service < ACD_RULE_SERVICES; service++) {
        if (acd_element_is(element, acd_rule_service_name(service)))
            return TRUE;
    }
    return FALSE;
}

/* The first element at or below top that only barring or diversion would have. */
static const AcdElement *find_stray_rules(const AcdElement *top)
{
    const AcdElement *pending[ACD_SIMSERVS_MAX_DEPTH + 1] = {top->children};
    gsize depth = 0;

    if (acd_element_is(top, "ruleset") || acd_element_is(top, "rule"))
        return top;
    while (depth > 0 || pending[0] != NULL) {
        const AcdElement *element = pending[depth];

        if (element == NULL) {
            depth--;
            continue;
        }
        if (is_service(element) || acd_element_is(element, "allow") ||
            acd_element_is(element, "forward-to"))
            return element;
        pending[depth] = element->next;
        pending[++depth] = element->children;
    }
    return NULL;
}

/* Other services are left alone, unless they look like a slip that would turn barring off. */
static gboolean check_other(AcdReader *reader, const AcdElement *element)
{
    const AcdElement *stray = find_stray_rules(element);

    for (AcdRuleService service = 0; service < ACD_RULE_SERVICES; service++) {
        if (acd_name_resembles(element->name, acd_rule_service_name(service)))
            return acd_reader_fail(reader, element->line, "<%s> is not known; did you mean <%s>?",
                                   element->name, acd_rule_service_name(service));
    }
    if (acd_name_resembles(element->name, PRESENTATION))
        acd_reader_warn(reader, element->line, "<%s> is passed over; did you mean <%s>?",
                        element->name, PRESENTATION);
    else if (stray != NULL)
        acd_reader_warn(reader, element->line,
                        "<%.64s> is no barring or diversion service, so the <%s> on line %u is "
                        "passed over",
                        element->name, stray->name, stray->line);
    return TRUE;
}

static gboolean read_part(AcdReader *reader, const AcdElement *element, Seen *seen)
{
    reader->told_of_no_namespace = FALSE;
    if (acd_element_is(element, PRESENTATION))
        return read_override(reader, element);
    for (AcdRuleService service = 0; service < ACD_RULE_SERVICES; service++) {
        const char *name = acd_rule_service_name(service);

        if (acd_element_is(element, name))
            return read_service(reader, element, service, &seen[service]);
        if (g_ascii_strncasecmp(element->name, OPERATOR_PREFIX, strlen(OPERATOR_PREFIX)) == 0 &&
            g_ascii_strcasecmp(element->name + strlen(OPERATOR_PREFIX), name) == 0)
            return read_operator_part(reader, element, &seen[service]);
    }
    return check_other(reader, element);
}

static gboolean read_root(AcdReader *reader, const AcdElement *root)
{
    Seen seen[ACD_RULE_SERVICES] = {{0}};

    /* The root's namespace decides nothing: each service's own is checked. */
    if (!acd_element_is(root, "simservs") && !acd_element_is(root, "MMTelServices"))
        return acd_reader_fail(reader, root->line,
                               "the root is <%.64s>; it must be <simservs> or <MMTelServices>",
                               root->name);
    for (const AcdElement *child = root->children; child != NULL; child = child->next) {
        if (!g_str_has_prefix(child->name, ACD_SIMSERVS_WRAPPER_PREFIX)) {
            if (!read_part(reader, child, seen))
                return FALSE;
            continue;
        }
        for (const AcdElement *part = child->children; part != NULL; part = part->next) {
            if (!read_part(reader, part, seen))
                return FALSE;
        }
    }
    for (AcdRuleService service = 0; service < ACD_RULE_SERVICES; service++) {
        AcdRuleSet *set = &reader->rules->services[service];

        if (set->active && seen[service].withdrawn_line != 0) {
            set->active = FALSE;
            acd_reader_warn(reader, seen[service].withdrawn_line,
                            "<%s> is not authorized, so its rules do not apply",
                            acd_rule_service_name(service));
        }
    }
    return TRUE;
}

AcdRules *acd_simservs_parse(const char *name, GBytes *document, GError **error)
{
    g_autoptr(GBytes) utf8 = acd_simservs_decode(name, document, error);

    if (utf8 == NULL)
        return NULL;

    g_autoptr(AcdRules) rules = acd_rules_new_empty();
    AcdReader reader = {.name = name, .error = error, .rules = rules};
    const AcdElement *root = acd_reader_read_xml(&reader, utf8);
    const gboolean good = root != NULL && read_root(&reader, root);

    g_ptr_array_unref(reader.elements);
    g_string_chunk_free(reader.strings);
    if (!good)
        return NULL;
    acd_reader_count_unshown_warnings(&reader);
    acd_rules_seal(rules);
    return g_steal_pointer(&rules);
}
