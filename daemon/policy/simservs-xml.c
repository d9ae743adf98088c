/* XML to a tree of elements, within the limits. */
#include "daemon/policy/simservs-private.h"

#include <expat.h>
#include <string.h>

/* Between a namespace and a name. XML allows it in neither. */
#define SEPARATOR '\x01'
/* Expat copies the namespace for each name that uses it. */
#define MAX_NAMESPACE_BYTES 256
#define STRING_BLOCK_BYTES 4096

typedef struct {
    AcdElement *element;
    AcdElement *last_child;
    /* Where its text starts in Builder.text. */
    gsize text_start;
} OpenElement;

typedef struct {
    AcdReader *reader;
    XML_Parser parser;
    guint lines_skipped;
    OpenElement open[ACD_SIMSERVS_MAX_DEPTH];
    guint depth;
    GString *text;
    /* Expat may still call a handler after it is told to stop. */
    gboolean refused;
} Builder;

static guint current_line(const Builder *builder)
{
    return (guint)XML_GetCurrentLineNumber(builder->parser) + builder->lines_skipped;
}

static void refuse(Builder *builder, const char *cause)
{
    if (builder->refused)
        return;
    builder->refused = TRUE;
    acd_reader_refuse(builder->reader, current_line(builder), cause);
    XML_StopParser(builder->parser, XML_FALSE);
}

/* Pasted text brings no-break and zero-width spaces with it. */
static gboolean is_blank(const char *at)
{
    const gunichar character = g_utf8_get_char(at);

    return g_unichar_isspace(character) || g_unichar_type(character) == G_UNICODE_FORMAT;
}

const char *acd_simservs_trim(const char *text, gsize *length)
{
    const char *end = text + strlen(text);

    while (text < end && is_blank(text))
        text = g_utf8_next_char(text);
    while (text < end && is_blank(g_utf8_prev_char(end)))
        end = g_utf8_prev_char(end);
    if (end - text > 2 && (*text == '"' || *text == '\'') && end[-1] == *text) {
        text++;
        end--;
    }
    *length = (gsize)(end - text);
    return text;
}

static const char *keep_trimmed(const Builder *builder, const char *text)
{
    gsize length;
    const char *start = acd_simservs_trim(text, &length);

    return length > 0 ? g_string_chunk_insert_len(builder->reader->strings, start, (gssize)length)
                      : "";
}

static AcdElement *new_element(const Builder *builder, const char *name, const char **attributes)
{
    GStringChunk *strings = builder->reader->strings;
    const char *separator = strchr(name, SEPARATOR);
    g_autofree char *space = g_strndup(name, separator != NULL ? (gsize)(separator - name) : 0);
    const gsize count = (gsize)XML_GetSpecifiedAttributeCount(builder->parser);
    AcdElement *element = g_malloc0(sizeof *element + (count + 1) * sizeof(char *));
    gsize kept = 0;

    element->space = g_string_chunk_insert_const(strings, space);
    element->name = g_string_chunk_insert_const(strings, separator != NULL ? separator + 1 : name);
    element->line = current_line(builder);
    for (gsize i = 0; i < count; i += 2) {
        const char *prefixed = strchr(attributes[i], SEPARATOR);

        /* cp:id="…" can only mean id, while xml:id and xsi:type mean something else. */
        if (prefixed != NULL && strncmp(attributes[i], name, strlen(space) + 1) != 0)
            continue;
        element->attributes[kept++] =
            g_string_chunk_insert_const(strings, prefixed != NULL ? prefixed + 1 : attributes[i]);
        element->attributes[kept++] = keep_trimmed(builder, attributes[i + 1]);
    }
    g_ptr_array_add(builder->reader->elements, element);
    return element;
}

static void on_start(void *data, const char *name, const char **attributes)
{
    Builder *builder = data;

    if (builder->depth == ACD_SIMSERVS_MAX_DEPTH)
        refuse(builder,
               "elements are nested more than " G_STRINGIFY(ACD_SIMSERVS_MAX_DEPTH) " deep");
    if (builder->reader->elements->len == ACD_SIMSERVS_MAX_ELEMENTS)
        refuse(builder, "there are more than " G_STRINGIFY(ACD_SIMSERVS_MAX_ELEMENTS) " elements");
    if (builder->refused)
        return;

    AcdElement *element = new_element(builder, name, attributes);

    if (builder->depth > 0) {
        OpenElement *parent = &builder->open[builder->depth - 1];

        if (parent->last_child != NULL)
            parent->last_child->next = element;
        else
            parent->element->children = element;
        parent->last_child = element;
    }
    builder->open[builder->depth++] = (OpenElement){element, NULL, builder->text->len};
}

static void on_end(void *data, const char *name)
{
    Builder *builder = data;

    if (builder->refused)
        return;

    const OpenElement *open = &builder->open[--builder->depth];

    open->element->text = keep_trimmed(builder, builder->text->str + open->text_start);
    g_string_truncate(builder->text, open->text_start);
}

static void on_text(void *data, const char *text, int length)
{
    const Builder *builder = data;

    g_string_append_len(builder->text, text, length);
}

static void on_doctype(void *data, const char *name, const char *system_id, const char *public_id,
                       int has_subset)
{
    refuse(data, "a DTD is not allowed; remove the <!DOCTYPE>");
}

static void on_namespace(void *data, const char *prefix, const char *uri)
{
    if (uri != NULL && strlen(uri) > MAX_NAMESPACE_BYTES)
        refuse(data, "a namespace is longer than " G_STRINGIFY(MAX_NAMESPACE_BYTES) " bytes");
}

static void report_syntax(const Builder *builder)
{
    const enum XML_Error code = XML_GetErrorCode(builder->parser);
    const AcdElement *open = builder->depth > 0 ? builder->open[builder->depth - 1].element : NULL;
    const guint line = current_line(builder);
    AcdReader *reader = builder->reader;

    if (code == XML_ERROR_TAG_MISMATCH && open != NULL)
        acd_reader_fail(reader, line, "mismatched tag; <%.64s> from line %u must be closed first",
                        open->name, open->line);
    else if ((code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN) && open != NULL)
        acd_reader_fail(reader, line, "the document ends before <%.64s> from line %u is closed",
                        open->name, open->line);
    else if (code == XML_ERROR_NO_ELEMENTS)
        acd_reader_fail(reader, line, "the document is empty; it needs at least <simservs/>");
    else if (code == XML_ERROR_MISPLACED_XML_PI)
        acd_reader_fail(reader, line, "<?xml …?> must come first; move it above the comments");
    else if (code == XML_ERROR_UNBOUND_PREFIX)
        acd_reader_fail(reader, line,
                        "a prefix is not declared; <simservs> usually has "
                        "xmlns:cp=\"" ACD_NS_COMMON_POLICY "\" and "
                        "xmlns:ocp=\"" ACD_NS_OMA_POLICY "\"");
    else
        acd_reader_fail(reader, line, "bad XML at column %lu: %s",
                        (gulong)XML_GetCurrentColumnNumber(builder->parser) + 1,
                        XML_ErrorString(code));
}

const AcdElement *acd_reader_read_xml(AcdReader *reader, GBytes *utf8)
{
    g_autoptr(GString) own_text = g_string_new(NULL);
    Builder builder = {
        .reader = reader,
        .parser = XML_ParserCreateNS("UTF-8", SEPARATOR),
        .text = own_text,
    };
    gsize length = 0;
    const char *text = g_bytes_get_data(utf8, &length);

    if (builder.parser == NULL)
        g_error("Out of memory");
    reader->elements = g_ptr_array_new_with_free_func(g_free);
    reader->strings = g_string_chunk_new(STRING_BLOCK_BYTES);
    /* XML allows nothing before its declaration, but pasting often leaves an empty line. */
    for (; length > 0 && g_ascii_isspace(*text); text++, length--)
        builder.lines_skipped += *text == '\n';
    XML_SetUserData(builder.parser, &builder);
    XML_SetElementHandler(builder.parser, on_start, on_end);
    XML_SetCharacterDataHandler(builder.parser, on_text);
    XML_SetStartDoctypeDeclHandler(builder.parser, on_doctype);
    XML_SetStartNamespaceDeclHandler(builder.parser, on_namespace);

    const gboolean parsed = XML_Parse(builder.parser, text, (int)length, XML_TRUE) == XML_STATUS_OK;

    if (!parsed && !builder.refused)
        report_syntax(&builder);
    XML_ParserFree(builder.parser);
    return parsed && !builder.refused ? reader->elements->pdata[0] : NULL;
}

gboolean acd_element_is(const AcdElement *element, const char *name)
{
    return g_ascii_strcasecmp(element->name, name) == 0;
}

gboolean acd_element_is_in(const AcdElement *element, const char *space)
{
    return strcmp(element->space[0] != '\0' ? element->space : ACD_NS_SIMSERVS, space) == 0;
}

const char *acd_element_attribute(const AcdElement *element, const char *name)
{
    for (gsize i = 0; element->attributes[i] != NULL; i += 2) {
        if (g_ascii_strcasecmp(element->attributes[i], name) == 0)
            return element->attributes[i + 1];
    }
    return NULL;
}

const char *acd_element_stray_attribute(const AcdElement *element, const char *known,
                                        const char *also_known)
{
    for (gsize i = 0; element->attributes[i] != NULL; i += 2) {
        if (g_ascii_strcasecmp(element->attributes[i], known) != 0 &&
            (also_known == NULL || g_ascii_strcasecmp(element->attributes[i], also_known) != 0))
            return element->attributes[i];
    }
    return NULL;
}
