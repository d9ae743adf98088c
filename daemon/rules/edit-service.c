/* Finding the place for a rule, and making one without changing what the document means. */
#include "daemon/policy/rule-view.h"
#include "daemon/rules/edit-private.h"

#define CP ACD_XML_POLICY
#define SS ACD_XML_SERVICE

static const char *service_name(const AcdEditSite *site)
{
    return acd_rule_service_name(acd_rule_service_barring(site->direction));
}

static gboolean is_active(const AcdXmlNode *service)
{
    const char *written = acd_xml_attribute(service, "active");
    gboolean active = TRUE;

    if (written != NULL)
        acd_simservs_parse_boolean(written, &active);
    return active;
}

/* In an HSS export it is inside a wrapper. */
static const AcdXmlNode *find_service(const AcdEditSite *site)
{
    const AcdXmlNode *root = acd_xml_root(site->xml);
    const AcdXmlNode *service = acd_xml_child(root, service_name(site));

    for (guint i = 0; service == NULL && i < root->children->len; i++) {
        const AcdXmlNode *child = root->children->pdata[i];

        if (g_str_has_prefix(child->name, ACD_SIMSERVS_WRAPPER_PREFIX))
            service = acd_xml_child(child, service_name(site));
    }
    return service;
}

const AcdXmlNode *acd_edit_find_ruleset(const AcdEditSite *site)
{
    const AcdXmlNode *service = find_service(site);

    return service != NULL && is_active(service) ? acd_xml_child(service, "ruleset") : NULL;
}

static const AcdXmlNode *first_child(const AcdXmlNode *node)
{
    return node->children->len > 0 ? node->children->pdata[0] : NULL;
}

static void add_service(const AcdEditSite *site)
{
    const AcdXmlNode *root = acd_xml_root(site->xml);
    const char *name = service_name(site);
    g_autofree char *wrapper_name = g_strconcat(ACD_SIMSERVS_WRAPPER_PREFIX, name, NULL);
    const AcdXmlNode *wrapper = acd_xml_child(root, wrapper_name);
    g_autofree char *fragment =
        wrapper == NULL && acd_xml_is(root, "MMTelServices")
            ? g_strdup_printf("<" SS "%s>\n\t<" SS "%s active=\"true\"/>\n</" SS "%s>",
                              wrapper_name, name, wrapper_name)
            : g_strdup_printf("<" SS "%s active=\"true\"/>", name);

    if (wrapper != NULL)
        acd_xml_insert(site->xml, wrapper, first_child(wrapper), fragment);
    else
        acd_xml_insert(site->xml, root, acd_xml_child(root, "extensions"), fragment);
}

static void deactivate_rule(AcdXml *xml, const AcdXmlNode *rule)
{
    const AcdXmlNode *conditions = acd_xml_child(rule, "conditions");

    if (conditions == NULL)
        acd_xml_insert(xml, rule, first_child(rule),
                       "<" CP "conditions><" SS "rule-deactivated/></" CP "conditions>");
    else if (acd_xml_child(conditions, "rule-deactivated") == NULL)
        acd_xml_insert(xml, conditions, NULL, "<" SS "rule-deactivated/>");
}

/* The rules that were switched off with the service stay off, each by itself. */
static void activate(AcdXml *xml, const AcdXmlNode *service)
{
    const AcdXmlNode *ruleset = acd_xml_child(service, "ruleset");

    acd_xml_set_attribute(xml, service, "active", "true");
    for (guint i = 0; ruleset != NULL && i < ruleset->children->len; i++) {
        if (acd_xml_is(ruleset->children->pdata[i], "rule"))
            deactivate_rule(xml, ruleset->children->pdata[i]);
    }
}

const AcdXmlNode *acd_edit_make_ruleset(const AcdEditSite *site)
{
    const AcdXmlNode *service = find_service(site);

    if (service == NULL)
        add_service(site);
    else if (!is_active(service))
        activate(site->xml, service);
    acd_xml_commit(site->xml);

    service = find_service(site);
    if (service != NULL && acd_xml_child(service, "ruleset") == NULL) {
        acd_xml_insert(site->xml, service, NULL, "<" CP "ruleset/>");
        acd_xml_commit(site->xml);
    }
    return acd_edit_find_ruleset(site);
}
