/* Changes to a document, in its own prefixes, indentation and line ends. */
#include "daemon/rules/edit-xml-private.h"

typedef struct {
    /* All three are "" where the document is on one line. */
    const char *line_end;
    char *indent;
    char *step;
    char *policy_prefix;
    char *service_prefix;
    /* For the fragment's first tag. */
    GString *declarations;
} Style;

static void style_clear(Style *style)
{
    g_free(style->indent);
    g_free(style->step);
    g_free(style->policy_prefix);
    g_free(style->service_prefix);
    g_string_free(style->declarations, TRUE);
}

static gsize skip_back(const AcdXml *xml, gsize at, const char *characters)
{
    while (at > 0 && strchr(characters, xml->text->str[at - 1]) != NULL)
        at--;
    return at;
}

/* NULL unless the node starts its line. */
static char *indent_of(const AcdXml *xml, const AcdXmlNode *node)
{
    const gsize line = skip_back(xml, node->start, " \t");

    if (node->parent != NULL && skip_back(xml, line, "\r\n") == line)
        return NULL;
    return g_strndup(xml->text->str + line, node->start - line);
}

static const char *line_end_of(const AcdXml *xml)
{
    const char *first = strpbrk(xml->text->str, "\r\n");

    if (first == NULL || *first == '\n')
        return "\n";
    return first[1] == '\n' ? "\r\n" : "\r";
}

static void choose_layout(const AcdXml *xml, const AcdXmlNode *parent, Style *style)
{
    const GPtrArray *services = xml->root->children;
    g_autofree char *outer = indent_of(xml, parent);
    g_autofree char *step = services->len > 0 ? indent_of(xml, services->pdata[0]) : NULL;

    style->step = g_strdup(step != NULL ? step : "  ");
    if (parent->children->len > 0)
        style->indent = indent_of(xml, parent->children->pdata[0]);
    else if (outer != NULL)
        style->indent = g_strconcat(outer, style->step, NULL);
    style->line_end = style->indent != NULL ? line_end_of(xml) : "";
    if (style->indent == NULL) {
        style->indent = g_strdup("");
        *style->step = '\0';
    }
}

static const char *resolve(const AcdXmlNode *node, const char *prefix)
{
    for (; node != NULL; node = node->parent) {
        const char *uri =
            node->bindings != NULL ? g_hash_table_lookup(node->bindings, prefix) : NULL;

        if (uri != NULL)
            return uri;
    }
    return *prefix == '\0' ? "" : NULL;
}

/* With its colon. Only an ASCII one is sure to fit the document's encoding. */
static char *choose_prefix(const AcdXmlNode *parent, const char *uri, const char *usual,
                           GString *declarations)
{
    if (g_str_equal(resolve(parent, ""), uri))
        return g_strdup("");
    for (const AcdXmlNode *node = parent; node != NULL; node = node->parent) {
        g_autoptr(GList) prefixes =
            node->bindings != NULL ? g_hash_table_get_keys(node->bindings) : NULL;

        for (const GList *each = prefixes; each != NULL; each = each->next) {
            if (g_str_is_ascii(each->data) && g_str_equal(resolve(parent, each->data), uri))
                return g_strconcat(each->data, ":", NULL);
        }
    }

    g_autoptr(GString) prefix = g_string_new(usual);

    while (resolve(parent, prefix->str) != NULL)
        g_string_append_c(prefix, '_');
    g_string_append_printf(declarations, " xmlns:%s=\"%s\"", prefix->str, uri);
    return g_strconcat(prefix->str, ":", NULL);
}

/* A service that is in no namespace is read by others so, and gets children in none. */
static gboolean lacks_namespace(const AcdXmlNode *node)
{
    if (*resolve(node, "") != '\0')
        return FALSE;
    while (node->parent != NULL && g_str_equal(node->uri, ACD_NS_COMMON_POLICY))
        node = node->parent;
    return *node->uri == '\0' && !g_str_has_prefix(node->name, ACD_SIMSERVS_WRAPPER_PREFIX) &&
           node->parent != NULL;
}

static Style choose_style(const AcdXml *xml, const AcdXmlNode *parent, const char *fragment)
{
    Style style = {.declarations = g_string_new(NULL)};

    choose_layout(xml, parent, &style);
    if (strstr(fragment, ACD_XML_POLICY) != NULL)
        style.policy_prefix = choose_prefix(parent, ACD_NS_COMMON_POLICY, "cp", style.declarations);
    if (strstr(fragment, ACD_XML_SERVICE) != NULL)
        style.service_prefix = choose_prefix(parent, lacks_namespace(parent) ? "" : ACD_NS_SIMSERVS,
                                             "ss", style.declarations);
    return style;
}

static void render(const Style *style, const char *fragment, GString *out)
{
    gboolean must_declare = FALSE;

    g_string_append_printf(out, "%s%s", style->line_end, style->indent);
    for (const char *at = fragment; *at != '\0'; at++) {
        if (*at == '<' && (at == fragment || at[-1] == '\n'))
            must_declare = at[1] != '/';
        if (must_declare && strchr(" />", *at) != NULL) {
            g_string_append(out, style->declarations->str);
            must_declare = FALSE;
        }
        if (*at == '\n')
            g_string_append_printf(out, "%s%s", style->line_end, style->indent);
        else if (*at == '\t')
            g_string_append(out, style->step);
        else if (*at == *ACD_XML_POLICY)
            g_string_append(out, style->policy_prefix);
        else if (*at == *ACD_XML_SERVICE)
            g_string_append(out, style->service_prefix);
        else
            g_string_append_c(out, *at);
    }
}

static gsize name_length(const AcdXml *xml, const AcdXmlNode *node)
{
    return strcspn(xml->text->str + node->start + 1, ACD_XML_SPACE "/>");
}

void acd_xml_insert(AcdXml *xml, const AcdXmlNode *parent, const AcdXmlNode *before,
                    const char *fragment)
{
    Style style = choose_style(xml, parent, fragment);
    const gboolean is_one_tag = parent->content == parent->end;
    g_autoptr(GString) out = g_string_new(is_one_tag ? ">" : "");
    g_autofree char *outer = indent_of(xml, parent);

    render(&style, fragment, out);
    if (parent->content == parent->close && outer != NULL)
        g_string_append_printf(out, "%s%s", style.line_end, outer);
    style_clear(&style);

    if (is_one_tag) {
        g_string_append_printf(out, "</%.*s>", (int)name_length(xml, parent),
                               xml->text->str + parent->start + 1);
        acd_xml_splice(xml, parent->end - strlen("/>"), parent->end, out->str);
        return;
    }

    const gsize at = skip_back(xml, before != NULL ? before->start : parent->close, ACD_XML_SPACE);

    acd_xml_splice(xml, at, at, out->str);
}

void acd_xml_remove(AcdXml *xml, const AcdXmlNode *node)
{
    const char *after = xml->text->str + node->end;
    /* A comment on the same line must not end up beside the line above. */
    const gboolean keeps_line = g_str_has_prefix(after + strspn(after, " \t"), "<!--");

    acd_xml_splice(xml, keeps_line ? node->start : skip_back(xml, node->start, ACD_XML_SPACE),
                   node->end, "");
}

static gboolean declares_namespace(const char *attribute)
{
    return g_str_has_prefix(attribute, "xmlns") &&
           strchr(ACD_XML_SPACE ":=", attribute[strlen("xmlns")]) != NULL;
}

/* It is found by its place, since the text may spell its name in another case or with a prefix. */
void acd_xml_set_attribute(AcdXml *xml, const AcdXmlNode *node, const char *name, const char *value)
{
    const char *text = xml->text->str;
    const char *at = text + node->start + 1 + name_length(xml, node);

    for (char *const *pair = node->attributes; *pair != NULL;) {
        const char *found = at + strspn(at, ACD_XML_SPACE);
        const char *open = strpbrk(found, "'\"");
        const char *close = strchr(open + 1, *open);

        at = close + 1;
        if (declares_namespace(found))
            continue;
        if (g_ascii_strcasecmp(*pair, name) == 0) {
            acd_xml_splice(xml, (gsize)(open + 1 - text), (gsize)(close - text), value);
            return;
        }
        pair += 2;
    }
}
