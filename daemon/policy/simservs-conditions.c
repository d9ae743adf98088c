/* The conditions of a rule (RFC 4745, TS 24.611). */
#include "daemon/policy/number.h"
#include "daemon/policy/simservs-private.h"

#include <string.h>

static const struct {
    const char *name;
    const char *space;
    AcdConditionKind kind;
} known_conditions[] = {
    {"anonymous", ACD_NS_SIMSERVS, ACD_CONDITION_ANONYMOUS},
    {"communication-diverted", ACD_NS_SIMSERVS, ACD_CONDITION_DIVERTED},
    {"identity", ACD_NS_COMMON_POLICY, ACD_CONDITION_IDENTITY},
    {"international", ACD_NS_SIMSERVS, ACD_CONDITION_INTERNATIONAL},
    {"international-exHC", ACD_NS_SIMSERVS, ACD_CONDITION_INTERNATIONAL_EX_HOME},
    {"media", ACD_NS_SIMSERVS, ACD_CONDITION_MEDIA},
    {"other-identity", ACD_NS_OMA_POLICY, ACD_CONDITION_OTHER_IDENTITY},
    {"request-name", ACD_NS_SIMSERVS, ACD_CONDITION_REQUEST_NAME},
    {"roaming", ACD_NS_SIMSERVS, ACD_CONDITION_ROAMING},
    {"rule-deactivated", ACD_NS_SIMSERVS, ACD_CONDITION_DEACTIVATED},
    {"validity", ACD_NS_COMMON_POLICY, ACD_CONDITION_VALIDITY},
};

static const char *keep(const AcdReader *reader, const char *text)
{
    return g_string_chunk_insert(reader->rules->strings, text);
}

static gboolean has_foreign_scheme(const char *uri)
{
    static const char *const own[] = {"sip", "sips", "tel", NULL};
    g_autofree char *scheme = g_uri_parse_scheme(uri);

    return scheme != NULL && !g_strv_contains(own, scheme);
}

static gboolean add_id(AcdReader *reader, const AcdElement *element, const char *id,
                       AcdRuleIndex *index)
{
    g_autoptr(GError) error = NULL;
    AcdNumber number;

    if (acd_number_parse_party(id, &number, &error))
        acd_rule_index_add(index, keep(reader, number.id), NULL);
    else if (has_foreign_scheme(id))
        acd_reader_warn(reader, element->line,
                        "the id of <%s> is no tel: or sip: URI, so it matches nobody",
                        element->name);
    else
        return acd_reader_fail(reader, element->line, "bad id in <%s>: %s", element->name,
                               error->message);
    return TRUE;
}

/* As "@example.org", spelled as in the id of an address. */
static const char *read_domain(AcdReader *reader, const AcdElement *element, const char *domain)
{
    g_autofree char *ascii = g_hostname_to_ascii(domain);
    g_autofree char *address = g_strconcat("sip:user@", ascii, NULL);
    AcdNumber number;

    if (acd_number_parse(address, &number, NULL))
        return keep(reader, strchr(number.id, '@'));
    acd_reader_fail(reader, element->line,
                    "bad domain in <%s>; write a whole host name, such as example.org",
                    element->name);
    return NULL;
}

/* A misspelt attribute would change whom the rule takes in. */
static gboolean check_party(AcdReader *reader, const AcdElement *element, const char *known,
                            const char *also_known)
{
    const char *stray = acd_element_stray_attribute(element, known, also_known);

    if (stray != NULL)
        return acd_reader_fail(reader, element->line,
                               "<%s> has no attribute \"%.64s\"; write %s=", element->name, stray,
                               known);
    if (element->children != NULL && !acd_element_is(element, "many"))
        acd_reader_warn(reader, element->children->line, "<%.64s> in <%s> is passed over",
                        element->children->name, element->name);
    return acd_reader_check_container(reader, element, ACD_NS_COMMON_POLICY);
}

static gboolean read_one(AcdReader *reader, const AcdElement *one, AcdCondition *condition)
{
    const char *id = acd_element_attribute(one, "id");

    if (id == NULL)
        return acd_reader_fail(reader, one->line, "<one> has no id; write id=\"tel:+…\"");
    return check_party(reader, one, "id", NULL) && add_id(reader, one, id, condition->named);
}

static gboolean read_except(AcdReader *reader, const AcdElement *except, AcdRuleIndex *index)
{
    const char *id = acd_element_attribute(except, "id");
    const char *domain = acd_element_attribute(except, "domain");

    if (!check_party(reader, except, "id", "domain"))
        return FALSE;
    if (id == NULL && domain == NULL)
        return acd_reader_fail(reader, except->line, "<except> needs an id or a domain");
    if (domain != NULL) {
        domain = read_domain(reader, except, domain);
        if (domain == NULL)
            return FALSE;
        acd_rule_index_add(index, domain, NULL);
    }
    return id == NULL || add_id(reader, except, id, index);
}

static gboolean read_many(AcdReader *reader, const AcdElement *many, AcdCondition *condition)
{
    const char *written = acd_element_attribute(many, "domain");

    if (!check_party(reader, many, "domain", NULL))
        return FALSE;

    const char *domain = written != NULL ? read_domain(reader, many, written) : NULL;

    if (written != NULL && domain == NULL)
        return FALSE;
    if (domain != NULL && many->children == NULL) {
        acd_rule_index_add(condition->named, domain, NULL);
        return TRUE;
    }

    const AcdCrowd crowd = {domain, acd_rule_index_new()};

    g_array_append_val(condition->crowds, crowd);
    for (const AcdElement *child = many->children; child != NULL; child = child->next) {
        if (!acd_element_is(child, "except"))
            return acd_reader_misplaced(reader, child, many, "<except>");
        if (!read_except(reader, child, crowd.except))
            return FALSE;
    }
    return TRUE;
}

static gboolean read_identity(AcdReader *reader, const AcdElement *identity,
                              AcdCondition *condition)
{
    gboolean good = acd_reader_check_container(reader, identity, ACD_NS_COMMON_POLICY);

    condition->named = acd_rule_index_new();
    condition->crowds = g_array_new(FALSE, FALSE, sizeof(AcdCrowd));
    for (const AcdElement *child = identity->children; good && child != NULL; child = child->next) {
        if (acd_element_is(child, "one"))
            good = read_one(reader, child, condition);
        else if (acd_element_is(child, "many"))
            good = read_many(reader, child, condition);
        else
            good = acd_reader_misplaced(reader, child, identity, "<one> and <many>");
    }
    return good;
}

static gboolean read_time(AcdReader *reader, const AcdElement *element, gint64 *wall)
{
    g_autofree char *text = g_ascii_strup(element->text, -1);
    /* XML Schema has this name for the end of a day, and GLib does not. */
    char *end_of_day = strstr(text, "T24:00:00");

    if (!acd_reader_check_value(reader, element, ACD_NS_COMMON_POLICY))
        return FALSE;
    if (end_of_day != NULL)
        end_of_day[1] = end_of_day[2] = '0';

    g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(text, NULL);

    if (time == NULL) {
        g_autoptr(GTimeZone) local = g_time_zone_new_local();

        time = g_date_time_new_from_iso8601(text, local);
        if (time == NULL)
            return acd_reader_fail(reader, element->line,
                                   "<%s> holds \"%.64s\"; write a time as 2030-12-31T18:00:00Z",
                                   element->name, element->text);
        acd_reader_warn(reader, element->line,
                        "<%s> names no time zone, so it is taken as local time; add Z or +01:00",
                        element->name);
    }
    *wall = g_date_time_to_unix(time) * G_USEC_PER_SEC + g_date_time_get_microsecond(time) +
            (end_of_day != NULL ? G_TIME_SPAN_DAY : 0);
    return TRUE;
}

static gboolean read_validity(AcdReader *reader, const AcdElement *validity,
                              AcdCondition *condition)
{
    static const char pairs[] = "pairs of <from> and then <until>";

    condition->periods = g_array_new(FALSE, FALSE, sizeof(AcdPeriod));
    if (validity->children == NULL)
        return acd_reader_fail(reader, validity->line, "<validity> needs %s", pairs);
    for (const AcdElement *from = validity->children; from != NULL; from = from->next->next) {
        AcdPeriod period = {0};

        if (!acd_element_is(from, "from"))
            return acd_reader_misplaced(reader, from, validity, pairs);
        if (from->next == NULL)
            return acd_reader_fail(reader, from->line, "<from> needs an <until> after it");
        if (!acd_element_is(from->next, "until"))
            return acd_reader_misplaced(reader, from->next, validity, pairs);
        if (!read_time(reader, from, &period.from) || !read_time(reader, from->next, &period.until))
            return FALSE;
        if (period.until <= period.from)
            acd_reader_warn(reader, from->next->line,
                            "<until> is not after <from>, so this period never holds");
        g_array_append_val(condition->periods, period);
    }
    return acd_reader_check_container(reader, validity, ACD_NS_COMMON_POLICY);
}

static gboolean read_word(AcdReader *reader, const AcdElement *element, AcdCondition *condition)
{
    static const char *const media[] = {"application", "audio", "data",  "image",
                                        "message",     "text",  "video", NULL};
    const gboolean is_medium = condition->kind == ACD_CONDITION_MEDIA;
    g_autofree char *word =
        is_medium ? g_ascii_strdown(element->text, -1) : g_ascii_strup(element->text, -1);

    if (!acd_reader_check_value(reader, element, ACD_NS_SIMSERVS))
        return FALSE;
    if (word[0] == '\0')
        return acd_reader_fail(reader, element->line, "<%s> is empty; write a value such as %s",
                               element->name, is_medium ? "audio" : "INVITE");
    if (is_medium && !g_strv_contains(media, word))
        acd_reader_warn(reader, element->line,
                        "\"%.64s\" is no usual medium; calls carry audio, video or data", word);
    condition->text = keep(reader, word);
    return TRUE;
}

/* Gives UNKNOWN, with a warning, for a condition that cannot be evaluated. */
static AcdConditionKind classify(AcdReader *reader, const AcdElement *element)
{
    const char *meant = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(known_conditions); i++) {
        const char *space = known_conditions[i].space;

        if (acd_name_resembles(element->name, known_conditions[i].name))
            meant = known_conditions[i].name;
        if (!acd_element_is(element, known_conditions[i].name))
            continue;
        if (acd_element_is_in(element, space))
            return known_conditions[i].kind;
        acd_reader_warn(reader, element->line,
                        "<%s> is in the wrong namespace, so its rule never matches; put it in %s",
                        element->name, space);
        return ACD_CONDITION_UNKNOWN;
    }
    if (meant != NULL)
        acd_reader_warn(reader, element->line,
                        "<%s> is not known, so its rule never matches; did you mean <%s>?",
                        element->name, meant);
    else
        acd_reader_warn(reader, element->line,
                        "<%.64s> cannot be evaluated, so its rule never matches", element->name);
    return ACD_CONDITION_UNKNOWN;
}

static gboolean read_condition(AcdReader *reader, const AcdElement *element,
                               AcdCondition *condition)
{
    switch (condition->kind) {
    case ACD_CONDITION_IDENTITY:
        return read_identity(reader, element, condition);
    case ACD_CONDITION_VALIDITY:
        return read_validity(reader, element, condition);
    case ACD_CONDITION_MEDIA:
    case ACD_CONDITION_REQUEST_NAME:
        return read_word(reader, element, condition);
    case ACD_CONDITION_UNKNOWN:
        condition->text = keep(reader, element->name);
        return TRUE;
    default:
        break;
    }
    if (element->children != NULL)
        return acd_reader_misplaced(reader, element->children, element, "nothing");
    if (element->text[0] != '\0')
        acd_reader_warn(reader, element->line,
                        "the text in <%s> is passed over; the condition counts by being there",
                        element->name);
    return condition->kind == ACD_CONDITION_OTHER_IDENTITY ||
           acd_reader_check_space(reader, element, ACD_NS_SIMSERVS);
}

gboolean acd_reader_read_conditions(AcdReader *reader, const AcdElement *conditions, AcdRule *rule)
{
    if (!acd_reader_check_container(reader, conditions, ACD_NS_COMMON_POLICY))
        return FALSE;
    for (const AcdElement *child = conditions->children; child != NULL; child = child->next) {
        const guint position = rule->conditions->len;
        const AcdCondition condition = {.kind = classify(reader, child)};

        g_array_append_val(rule->conditions, condition);
        if (!read_condition(reader, child,
                            &g_array_index(rule->conditions, AcdCondition, position)))
            return FALSE;
    }
    return TRUE;
}
