/* Errors and warnings about a document. They quote no identity, since they go to the log. */
#include "common/text.h"
#include "daemon/policy/simservs-private.h"

#include <string.h>

#define MAX_CAUSE_CHARS 400
#define MAX_NAME_CHARS 4096
/* A name may have one slip, and one more for each time this many letters. */
#define LETTERS_PER_SLIP 8

G_DEFINE_QUARK(acd_simservs_error, acd_simservs_error)

G_GNUC_PRINTF(3, 0)
static char *locate(const AcdReader *reader, guint line, const char *format, va_list arguments)
{
    g_autofree char *raw = g_strdup_vprintf(format, arguments);
    g_autofree char *cause = acd_text_printable(raw, MAX_CAUSE_CHARS);
    g_autofree char *name = acd_text_printable(reader->name, MAX_NAME_CHARS);

    return g_strdup_printf("%s:%u: %s", name, line, cause);
}

gboolean acd_reader_fail(AcdReader *reader, guint line, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *message = locate(reader, line, format, arguments);
    va_end(arguments);
    g_set_error_literal(reader->error, ACD_SIMSERVS_ERROR, ACD_SIMSERVS_ERROR_INVALID, message);
    return FALSE;
}

void acd_reader_refuse(AcdReader *reader, guint line, const char *cause)
{
    acd_reader_fail(reader, line, "%s", cause);
    if (reader->error != NULL)
        (*reader->error)->code = ACD_SIMSERVS_ERROR_REFUSED;
}

void acd_reader_warn(AcdReader *reader, guint line, const char *format, ...)
{
    va_list arguments;

    if (++reader->warnings > ACD_SIMSERVS_MAX_WARNINGS) {
        if (reader->first_unshown_line == 0)
            reader->first_unshown_line = line;
        return;
    }
    va_start(arguments, format);
    g_ptr_array_add(reader->rules->warnings, locate(reader, line, format, arguments));
    va_end(arguments);
}

void acd_reader_count_unshown_warnings(AcdReader *reader)
{
    const guint all = reader->warnings;

    if (all <= ACD_SIMSERVS_MAX_WARNINGS)
        return;
    reader->warnings = 0;
    acd_reader_warn(reader, reader->first_unshown_line, "%u more from here on are not shown",
                    all - ACD_SIMSERVS_MAX_WARNINGS);
}

gboolean acd_reader_misplaced(AcdReader *reader, const AcdElement *element,
                              const AcdElement *parent, const char *expected)
{
    for (const AcdElement *twin = parent->children; twin != element; twin = twin->next) {
        if (acd_element_is(twin, element->name))
            return acd_reader_fail(reader, element->line,
                                   "<%.64s> is repeated from line %u; <%s> takes %s", element->name,
                                   twin->line, parent->name, expected);
    }
    return acd_reader_fail(reader, element->line, "<%.64s> does not belong here; <%s> takes %s",
                           element->name, parent->name, expected);
}

gboolean acd_reader_check_space(AcdReader *reader, const AcdElement *element, const char *space)
{
    const gboolean has_none = element->space[0] == '\0';

    if (strcmp(element->space, space) == 0)
        return TRUE;
    if (!acd_element_is_in(element, space))
        return acd_reader_fail(reader, element->line,
                               "<%s> is in the wrong namespace (%.100s); put it in %s",
                               element->name, has_none ? "none" : element->space, space);
    if (!reader->told_of_no_namespace)
        acd_reader_warn(reader, element->line,
                        "<%s> is in no namespace; it is applied, but belongs in %s", element->name,
                        space);
    reader->told_of_no_namespace = TRUE;
    return TRUE;
}

gboolean acd_reader_check_container(AcdReader *reader, const AcdElement *element, const char *space)
{
    if (!acd_reader_check_space(reader, element, space))
        return FALSE;
    return element->text[0] == '\0' ||
           acd_reader_fail(reader, element->line,
                           "<%s> holds loose text; make it an element or a comment", element->name);
}

gboolean acd_reader_check_value(AcdReader *reader, const AcdElement *element, const char *space)
{
    if (!acd_reader_check_space(reader, element, space))
        return FALSE;
    return element->children == NULL ||
           acd_reader_misplaced(reader, element->children, element, "only text");
}

gboolean acd_name_resembles(const char *name, const char *known)
{
    return acd_text_slips(name, known) <= 1 + strlen(known) / LETTERS_PER_SLIP;
}
