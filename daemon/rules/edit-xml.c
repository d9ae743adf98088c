#include "daemon/rules/edit-xml-private.h"

#include <expat.h>

/* XML has no way to write this character, so no namespace holds it. */
#define SEPARATOR '\001'

typedef struct {
    gsize from;
    gsize to;
    char *text;
} Splice;

typedef struct {
    XML_Parser parser;
    /* The bytes before the first tag, which the parser is not given. */
    gsize skipped;
    AcdXmlNode *root;
    AcdXmlNode *open;
    GHashTable *bindings;
} Reader;

static void node_free(gpointer data)
{
    AcdXmlNode *node = data;

    g_free(node->uri);
    g_free(node->name);
    g_strfreev(node->attributes);
    g_clear_pointer(&node->bindings, g_hash_table_unref);
    g_string_free(node->text, TRUE);
    g_ptr_array_unref(node->children);
    g_free(node);
}

static void on_binding(void *data, const char *prefix, const char *uri)
{
    Reader *reader = data;

    if (reader->bindings == NULL)
        reader->bindings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_hash_table_insert(reader->bindings, g_strdup(prefix != NULL ? prefix : ""),
                        g_strdup(uri != NULL ? uri : ""));
}

/* A prefix for the element's own namespace means nothing, as in the parser. */
static GStrv read_attributes(const char *uri, const char **written)
{
    g_autofree char *own = g_strdup_printf("%s%c", uri, SEPARATOR);
    GStrv attributes = g_new0(char *, g_strv_length((GStrv)written) + 1);

    for (gsize i = 0; written[i] != NULL; i += 2) {
        gsize length;
        const char *value = acd_simservs_trim(written[i + 1], &length);

        attributes[i] =
            g_strdup(written[i] + (g_str_has_prefix(written[i], own) ? strlen(own) : 0));
        attributes[i + 1] = g_strndup(value, length);
    }
    return attributes;
}

static void on_start(void *data, const char *name, const char **attributes)
{
    Reader *reader = data;
    const char *separator = strchr(name, SEPARATOR);
    AcdXmlNode *node = g_new0(AcdXmlNode, 1);

    node->uri = g_strndup(name, separator != NULL ? (gsize)(separator - name) : 0);
    node->name = g_strdup(separator != NULL ? separator + 1 : name);
    node->attributes = read_attributes(node->uri, attributes);
    node->bindings = g_steal_pointer(&reader->bindings);
    node->text = g_string_new(NULL);
    node->parent = reader->open;
    node->children = g_ptr_array_new_with_free_func(node_free);
    node->start = reader->skipped + (gsize)XML_GetCurrentByteIndex(reader->parser);
    node->content = node->start + (gsize)XML_GetCurrentByteCount(reader->parser);
    if (reader->open != NULL)
        g_ptr_array_add(reader->open->children, node);
    else
        reader->root = node;
    reader->open = node;
}

static void on_end(void *data, const char *name)
{
    Reader *reader = data;
    AcdXmlNode *node = reader->open;
    const gsize at = reader->skipped + (gsize)XML_GetCurrentByteIndex(reader->parser);

    node->close = MAX(at, node->content);
    node->end = MAX(at + (gsize)XML_GetCurrentByteCount(reader->parser), node->content);
    g_string_set_size(node->text, strlen(g_strstrip(node->text->str)));
    reader->open = node->parent;
}

static void on_text(void *data, const char *text, int length)
{
    const Reader *reader = data;

    g_string_append_len(reader->open->text, text, length);
}

static AcdXmlNode *read_tree(const GString *text, const char *encoding)
{
    const char *first = strchr(text->str, '<');
    const char *last = strrchr(text->str, '>');

    if (first == NULL || last == NULL || last < first)
        return NULL;

    Reader reader = {.parser = XML_ParserCreateNS(encoding, SEPARATOR),
                     .skipped = (gsize)(first - text->str)};

    XML_SetUserData(reader.parser, &reader);
    XML_SetStartNamespaceDeclHandler(reader.parser, on_binding);
    XML_SetElementHandler(reader.parser, on_start, on_end);
    XML_SetCharacterDataHandler(reader.parser, on_text);
    if (XML_Parse(reader.parser, first, (int)(last + 1 - first), XML_TRUE) != XML_STATUS_OK)
        g_clear_pointer(&reader.root, node_free);
    XML_ParserFree(reader.parser);
    g_clear_pointer(&reader.bindings, g_hash_table_unref);
    return reader.root;
}

/* Only the markup matters here, so Latin-1 serves for any encoding that extends ASCII. */
static AcdXmlNode *read_any_tree(const GString *text)
{
    AcdXmlNode *root = read_tree(text, "UTF-8");

    return root != NULL ? root : read_tree(text, "ISO-8859-1");
}

/* By the byte-order mark, or by where the zeros of an ASCII character are. */
static const char *find_wide_encoding(const guchar *data, gsize size)
{
    if (size < 4)
        return NULL;
    if (data[0] == 0 && data[1] == 0)
        return "UTF-32BE";
    if (data[0] == 0xff || data[1] == 0)
        return data[2] == 0 && data[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    return data[0] == 0xfe || data[0] == 0 ? "UTF-16BE" : NULL;
}

static void splice_clear(gpointer splice)
{
    g_free(((Splice *)splice)->text);
}

AcdXml *acd_xml_new(GBytes *text)
{
    AcdXml *xml = g_new0(AcdXml, 1);
    gsize size;
    const char *data = g_bytes_get_data(text, &size);
    g_autofree char *narrow = NULL;

    xml->wide = find_wide_encoding((const guchar *)data, size);
    if (xml->wide != NULL)
        data = narrow = g_convert(data, (gssize)size, "UTF-8", xml->wide, NULL, &size, NULL);
    xml->text = g_string_new_len(data, data != NULL ? (gssize)size : 0);
    xml->splices = g_array_new(FALSE, FALSE, sizeof(Splice));
    g_array_set_clear_func(xml->splices, splice_clear);
    xml->root = read_any_tree(xml->text);
    if (xml->root == NULL)
        g_clear_pointer(&xml, acd_xml_free);
    return xml;
}

void acd_xml_free(AcdXml *xml)
{
    g_string_free(xml->text, TRUE);
    g_clear_pointer(&xml->root, node_free);
    g_array_unref(xml->splices);
    g_free(xml);
}

GBytes *acd_xml_bytes(const AcdXml *xml)
{
    gsize size = 0;

    if (xml->failed)
        return NULL;
    if (xml->wide == NULL)
        return g_bytes_new(xml->text->str, xml->text->len);

    char *wide =
        g_convert(xml->text->str, (gssize)xml->text->len, xml->wide, "UTF-8", NULL, &size, NULL);

    return wide != NULL ? g_bytes_new_take(wide, size) : NULL;
}

const AcdXmlNode *acd_xml_root(const AcdXml *xml)
{
    return xml->root;
}

gboolean acd_xml_is(const AcdXmlNode *node, const char *name)
{
    return g_ascii_strcasecmp(node->name, name) == 0;
}

const AcdXmlNode *acd_xml_child(const AcdXmlNode *node, const char *name)
{
    for (guint i = 0; node != NULL && i < node->children->len; i++) {
        if (acd_xml_is(node->children->pdata[i], name))
            return node->children->pdata[i];
    }
    return NULL;
}

const char *acd_xml_attribute(const AcdXmlNode *node, const char *name)
{
    for (char **pair = node->attributes; *pair != NULL; pair += 2) {
        if (g_ascii_strcasecmp(pair[0], name) == 0)
            return pair[1];
    }
    return NULL;
}

void acd_xml_splice(AcdXml *xml, gsize from, gsize to, const char *text)
{
    const Splice splice = {from, to, g_strdup(text)};

    g_array_append_val(xml->splices, splice);
}

static int compare_splices(gconstpointer a, gconstpointer b)
{
    const gsize first = ((const Splice *)a)->from;
    const gsize second = ((const Splice *)b)->from;

    return (first > second) - (first < second);
}

void acd_xml_commit(AcdXml *xml)
{
    if (xml->splices->len == 0)
        return;

    GString *text = g_string_sized_new(xml->text->len);
    gsize copied = 0;

    g_array_sort(xml->splices, compare_splices);
    for (guint i = 0; i < xml->splices->len; i++) {
        const Splice *splice = &g_array_index(xml->splices, Splice, i);

        g_assert(splice->from >= copied);
        g_string_append_len(text, xml->text->str + copied, (gssize)(splice->from - copied));
        g_string_append(text, splice->text);
        copied = splice->to;
    }
    g_string_append_len(text, xml->text->str + copied, (gssize)(xml->text->len - copied));
    g_array_set_size(xml->splices, 0);

    AcdXmlNode *root = read_any_tree(text);

    if (root == NULL) {
        xml->failed = TRUE;
        g_string_free(text, TRUE);
        return;
    }
    g_string_free(xml->text, TRUE);
    node_free(xml->root);
    xml->text = text;
    xml->root = root;
}
