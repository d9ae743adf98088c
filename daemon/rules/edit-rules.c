/* The editor's own rules, and the lists of numbers in them. */
#include "daemon/policy/number.h"
#include "daemon/rules/edit-private.h"

#define CP ACD_XML_POLICY
#define SS ACD_XML_SERVICE

typedef struct {
    const char *name;
    gboolean has_list;
    /* An empty element among its conditions, or NULL. */
    const char *condition;
    const char *allow;
} Shape;

static const Shape shapes[] = {
    [ACD_OWN_BLOCKED] = {"block", TRUE, NULL, "false"},
    [ACD_OWN_ALLOWED] = {"allow", TRUE, NULL, "true"},
    [ACD_OWN_HELD] = {"allow-once-unblocked", TRUE, "rule-deactivated", "true"},
    [ACD_OWN_OTHERS] = {"allow-only", FALSE, NULL, "false"},
    [ACD_OWN_ANONYMOUS] = {"reject-anonymous", FALSE, "anonymous", "false"},
};

/* An id must be unique in the whole document, so it names the direction. */
static char *usual_id(const AcdEditSite *site, AcdOwnRule kind)
{
    const char *direction = site->direction == ACD_DIRECTION_OUTGOING ? "-outgoing" : "-incoming";

    return g_strconcat(ACD_EDIT_RULE_PREFIX, shapes[kind].name,
                       kind == ACD_OWN_ANONYMOUS ? NULL : direction, NULL);
}

static const AcdXmlNode *list_of(const AcdXmlNode *rule)
{
    return acd_xml_child(acd_xml_child(rule, "conditions"), "identity");
}

static gboolean has_shape(const AcdXmlNode *rule, const Shape *shape)
{
    const AcdXmlNode *conditions = acd_xml_child(rule, "conditions");
    const AcdXmlNode *allow = acd_xml_child(acd_xml_child(rule, "actions"), "allow");
    const guint count = conditions != NULL ? conditions->children->len : 0;

    return allow != NULL && g_str_equal(allow->text->str, shape->allow) &&
           count == (guint)shape->has_list + (shape->condition != NULL) &&
           (!shape->has_list || list_of(rule) != NULL) &&
           (shape->condition == NULL || acd_xml_child(conditions, shape->condition) != NULL);
}

static const AcdXmlNode *find_rule(const AcdEditSite *site, AcdOwnRule kind)
{
    const AcdXmlNode *ruleset = acd_edit_find_ruleset(site);
    g_autofree char *usual = usual_id(site, kind);

    for (guint i = 0; ruleset != NULL && i < ruleset->children->len; i++) {
        const AcdXmlNode *rule = ruleset->children->pdata[i];
        const char *id = acd_xml_attribute(rule, "id");

        if (id != NULL && g_str_has_prefix(id, usual) && has_shape(rule, &shapes[kind]))
            return rule;
    }
    return NULL;
}

static char *unused_id(const AcdEditSite *site, const AcdXmlNode *ruleset, AcdOwnRule kind)
{
    g_autoptr(GHashTable) used = g_hash_table_new(g_str_hash, g_str_equal);
    g_autofree char *usual = usual_id(site, kind);
    char *id = g_strdup(usual);

    for (guint i = 0; i < ruleset->children->len; i++) {
        const char *taken = acd_xml_attribute(ruleset->children->pdata[i], "id");

        if (taken != NULL)
            g_hash_table_add(used, (gpointer)taken);
    }
    for (guint suffix = 2; g_hash_table_contains(used, id); suffix++) {
        g_free(id);
        id = g_strdup_printf("%s-%u", usual, suffix);
    }
    return id;
}

/* Numbers by bucket, so that two long lists are compared in linear time. */
static GHashTable *index_new(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref);
}

static void index_add(GHashTable *index, const char *id)
{
    gpointer key = GUINT_TO_POINTER(acd_identity_bucket(id));

    if (!g_hash_table_contains(index, key))
        g_hash_table_insert(index, key, g_ptr_array_new_with_free_func(g_free));
    g_ptr_array_add(g_hash_table_lookup(index, key), g_strdup(id));
}

/* With exact, another spelling does not count. */
static gboolean index_has(GHashTable *index, const char *id, AcdCountry home, gboolean exact)
{
    const GPtrArray *ids = g_hash_table_lookup(index, GUINT_TO_POINTER(acd_identity_bucket(id)));

    for (guint i = 0; ids != NULL && i < ids->len; i++) {
        if (exact ? g_str_equal(ids->pdata[i], id) : acd_identity_same(ids->pdata[i], id, home))
            return TRUE;
    }
    return FALSE;
}

static gboolean read_entry(const AcdXmlNode *entry, AcdNumber *number)
{
    const char *uri = acd_xml_attribute(entry, "id");

    return acd_xml_is(entry, "one") && uri != NULL && acd_number_parse(uri, number, NULL);
}

/* Escaping leaves nothing that XML or any encoding would mind. */
static char *uri_of(const char *id)
{
    const char *at = strrchr(id, '@');
    g_autofree char *user = g_strndup(id, at != NULL ? (gsize)(at - id) : strlen(id));
    g_autofree char *escaped = g_uri_escape_string(user, "+*", FALSE);

    return g_strconcat(at != NULL ? "sip:" : "tel:", escaped, at, NULL);
}

/* A line for each number that the list, which may be NULL, lacks. */
static GString *new_entries(const AcdEditSite *site, const AcdXmlNode *list, char *const *numbers,
                            const char *indent)
{
    g_autoptr(GHashTable) listed = index_new();
    GString *lines = g_string_new(NULL);
    AcdNumber number;

    for (guint i = 0; list != NULL && i < list->children->len; i++) {
        if (read_entry(list->children->pdata[i], &number))
            index_add(listed, number.id);
    }
    for (; numbers != NULL && *numbers != NULL; numbers++) {
        g_autofree char *uri = uri_of(*numbers);

        /* With no home country, a second spelling may match parties that the first does not. */
        if (index_has(listed, *numbers, site->home, site->home == 0))
            continue;
        index_add(listed, *numbers);
        g_string_append_printf(lines, "%s%s<" CP "one id=\"%s\"/>", lines->len > 0 ? "\n" : "",
                               indent, uri);
    }
    return lines;
}

static void add_rule(const AcdEditSite *site, AcdOwnRule kind, const char *entries)
{
    const Shape *shape = &shapes[kind];
    const AcdXmlNode *ruleset = acd_edit_make_ruleset(site);

    if (ruleset == NULL)
        return;

    g_autofree char *id = unused_id(site, ruleset, kind);
    g_autoptr(GString) rule = g_string_new(NULL);

    g_string_append_printf(rule, "<" CP "rule id=\"%s\">\n\t<" CP "conditions", id);
    if (shape->has_list || shape->condition != NULL) {
        g_string_append(rule, ">\n");
        if (shape->condition != NULL)
            g_string_append_printf(rule, "\t\t<" SS "%s/>\n", shape->condition);
        if (shape->has_list)
            g_string_append_printf(rule, "\t\t<" CP "identity>\n%s\n\t\t</" CP "identity>\n",
                                   entries);
        g_string_append(rule, "\t</" CP "conditions>\n");
    } else {
        g_string_append(rule, "/>\n");
    }
    g_string_append_printf(
        rule, "\t<" CP "actions><" SS "allow>%s</" SS "allow></" CP "actions>\n</" CP "rule>",
        shape->allow);
    acd_xml_insert(site->xml, ruleset, NULL, rule->str);
}

void acd_own_add(const AcdEditSite *site, AcdOwnRule kind, char *const *numbers)
{
    const AcdXmlNode *rule = find_rule(site, kind);
    g_autoptr(GString) entries =
        new_entries(site, list_of(rule), numbers, rule == NULL ? "\t\t\t" : "");

    if (rule == NULL && (entries->len > 0 || !shapes[kind].has_list))
        add_rule(site, kind, entries->str);
    else if (entries->len > 0)
        acd_xml_insert(site->xml, list_of(rule), NULL, entries->str);
    acd_xml_commit(site->xml);
}

void acd_own_remove(const AcdEditSite *site, AcdOwnRule kind)
{
    const AcdXmlNode *rule = find_rule(site, kind);

    if (rule != NULL)
        acd_xml_remove(site->xml, rule);
    acd_xml_commit(site->xml);
}

/* Takes out the entries that are among the numbers, or those that are not. */
static GStrv sift(const AcdEditSite *site, AcdOwnRule kind, char *const *numbers, gboolean among)
{
    const AcdXmlNode *rule = find_rule(site, kind);
    const AcdXmlNode *list = list_of(rule);
    g_autoptr(GHashTable) given = index_new();
    g_autoptr(GPtrArray) entries = g_ptr_array_new();
    g_autoptr(GStrvBuilder) taken = g_strv_builder_new();

    for (; *numbers != NULL; numbers++)
        index_add(given, *numbers);
    for (guint i = 0; list != NULL && i < list->children->len; i++) {
        AcdNumber number;
        const gboolean is_number = read_entry(list->children->pdata[i], &number);

        if ((is_number && index_has(given, number.id, site->home, !among)) != among)
            continue;
        g_ptr_array_add(entries, list->children->pdata[i]);
        if (is_number)
            g_strv_builder_add(taken, number.id);
    }
    if (list != NULL && entries->len == list->children->len) {
        acd_xml_remove(site->xml, rule);
    } else {
        for (guint i = 0; i < entries->len; i++)
            acd_xml_remove(site->xml, entries->pdata[i]);
    }
    acd_xml_commit(site->xml);
    return g_strv_builder_end(taken);
}

GStrv acd_own_take(const AcdEditSite *site, AcdOwnRule kind, char *const *numbers)
{
    return sift(site, kind, numbers, TRUE);
}

void acd_own_keep_only(const AcdEditSite *site, AcdOwnRule kind, char *const *numbers)
{
    g_strfreev(sift(site, kind, numbers, FALSE));
}
