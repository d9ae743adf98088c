/* A document's bytes, however they were saved, as UTF-8. */
#include "daemon/policy/simservs-private.h"

#include <string.h>

#define MAX_DECLARATION_BYTES 256
#define DOS_END_OF_FILE '\x1a'

typedef struct {
    const char *start;
    gsize length;
    gsize mark_length;
    const char *encoding;
} Signature;

/* Longer ones first, since UTF-32LE starts as UTF-16LE does. */
static const Signature signatures[] = {
    {"\xff\xfe\0\0", 4, 4, "UTF-32LE"}, {"\0\0\xfe\xff", 4, 4, "UTF-32BE"},
    {"<\0\0\0", 4, 0, "UTF-32LE"},      {"\0\0\0<", 4, 0, "UTF-32BE"},
    {"\xff\xfe", 2, 2, "UTF-16LE"},     {"\xfe\xff", 2, 2, "UTF-16BE"},
    {"<\0", 2, 0, "UTF-16LE"},          {"\0<", 2, 0, "UTF-16BE"},
};

static guint line_at(const char *text, gsize offset)
{
    guint line = 1;

    for (gsize i = 0; i < offset; i++)
        line += text[i] == '\n';
    return line;
}

static GString *convert(AcdReader *reader, const char *text, gsize length, const char *encoding)
{
    g_autoptr(GError) error = NULL;
    gsize read = 0;
    gsize written = 0;
    g_autofree char *utf8 =
        g_convert(text, (gssize)length, "UTF-8", encoding, &read, &written, &error);

    if (utf8 != NULL && read == length)
        return g_string_new_len(utf8, (gssize)written);
    if (g_error_matches(error, G_CONVERT_ERROR, G_CONVERT_ERROR_NO_CONVERSION))
        acd_reader_fail(reader, 1, "the encoding %s is not known; save it as UTF-8", encoding);
    else
        acd_reader_fail(reader, line_at(text, read), "this is not valid %s; save it as UTF-8",
                        encoding);
    return NULL;
}

/* NULL unless the XML declaration names an encoding other than Unicode's and ASCII. */
static char *declared_code_page(const char *text, gsize length)
{
    g_autofree char *head = g_strndup(text, MIN(length, MAX_DECLARATION_BYTES));
    g_autofree char *declaration = g_ascii_strup(g_strchug(head), -1);

    declaration[strcspn(declaration, ">")] = '\0';

    const char *name = strstr(declaration, "ENCODING");

    if (!g_str_has_prefix(declaration, "<?XML") || name == NULL)
        return NULL;
    name += strlen("ENCODING");
    name += strspn(name, " \t\r\n=\"'");

    const gsize name_length = strspn(name, G_CSET_A_2_Z G_CSET_DIGITS "-_.");

    if (name_length == 0 || g_str_has_prefix(name, "UTF") || g_str_has_prefix(name, "US-ASCII"))
        return NULL;
    return g_strndup(name, name_length);
}

/* In a comment a wrong guess at the code page does no harm. Anywhere else it could. */
static GString *mend_comments(AcdReader *reader, const char *text, gsize length)
{
    g_autoptr(GString) mended = g_string_sized_new(length);
    gboolean in_comment = FALSE;

    for (gsize at = 0; at < length;) {
        const char *edge = in_comment ? "-->" : "<!--";
        gsize step = 1;

        if (length - at >= strlen(edge) && memcmp(text + at, edge, strlen(edge)) == 0) {
            in_comment = !in_comment;
            step = strlen(edge);
        } else if (g_unichar_validate(
                       g_utf8_get_char_validated(text + at, (gssize)(length - at)))) {
            step = (gsize)(g_utf8_next_char(text + at) - (text + at));
        } else if (in_comment) {
            g_string_append_unichar(mended, (guchar)text[at++]);
            continue;
        } else {
            acd_reader_fail(reader, line_at(text, at),
                            "byte 0x%02X is not UTF-8 text; save the document as UTF-8, or name "
                            "its encoding in <?xml version=\"1.0\" encoding=\"…\"?>",
                            (guchar)text[at]);
            return NULL;
        }
        g_string_append_len(mended, text + at, (gssize)step);
        at += step;
    }
    return g_steal_pointer(&mended);
}

static GString *to_utf8(AcdReader *reader, const char *text, gsize length)
{
    for (gsize i = 0; i < G_N_ELEMENTS(signatures); i++) {
        const Signature *known = &signatures[i];

        if (length >= known->length && memcmp(text, known->start, known->length) == 0)
            return convert(reader, text + known->mark_length, length - known->mark_length,
                           known->encoding);
    }
    /* Editors change the encoding and leave the declaration, and little else passes for UTF-8. */
    if (g_utf8_validate_len(text, length, NULL))
        return g_string_new_len(text, (gssize)length);

    g_autofree char *code_page = declared_code_page(text, length);

    return code_page != NULL ? convert(reader, text, length, code_page)
                             : mend_comments(reader, text, length);
}

GBytes *acd_simservs_decode(const char *name, GBytes *document, GError **error)
{
    static const char mark[] = "\xef\xbb\xbf";
    AcdReader reader = {.name = name, .error = error};
    gsize length = 0;
    const char *text = g_bytes_get_data(document, &length);

    if (length > ACD_SIMSERVS_MAX_BYTES) {
        acd_reader_refuse(&reader, 1,
                          "the document is larger than " G_STRINGIFY(ACD_SIMSERVS_MAX_MIB) " MiB");
        return NULL;
    }

    GString *utf8 = to_utf8(&reader, length > 0 ? text : "", length);
    gsize marks = 0;

    if (utf8 == NULL)
        return NULL;
    while (strncmp(utf8->str + marks, mark, strlen(mark)) == 0)
        marks += strlen(mark);
    g_string_erase(utf8, 0, (gssize)marks);
    if (utf8->len > 0 && utf8->str[utf8->len - 1] == DOS_END_OF_FILE)
        g_string_truncate(utf8, utf8->len - 1);
    return g_string_free_to_bytes(utf8);
}
