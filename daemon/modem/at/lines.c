#include "daemon/modem/at/lines.h"

#include <string.h>

#define NO_CARRIER "\r\nNO CARRIER\r\n"
#define OK "\r\nOK\r\n"

G_STATIC_ASSERT(sizeof NO_CARRIER - 1 == ACD_AT_MAX_MARK);

AcdAtLineEvent acd_at_lines_feed(AcdAtLines *lines, guint8 byte)
{
    const gboolean second_half = lines->after_cr && byte == '\n';
    const gboolean too_long = lines->too_long;

    lines->after_cr = byte == '\r';
    if (second_half || byte == '\0')
        return ACD_AT_LINE_NONE;
    if (byte != '\r' && byte != '\n') {
        if (lines->length < ACD_AT_MAX_LINE)
            lines->text[lines->length++] = (char)byte;
        else
            lines->too_long = TRUE;
        return ACD_AT_LINE_NONE;
    }
    lines->text[lines->length] = '\0';
    lines->length = 0;
    lines->too_long = FALSE;
    return too_long ? ACD_AT_LINE_TOO_LONG : ACD_AT_LINE_WHOLE;
}

gboolean acd_at_lines_take_prompt(AcdAtLines *lines)
{
    if (lines->length != 2 || memcmp(lines->text, "> ", 2) != 0)
        return FALSE;
    lines->length = 0;
    return TRUE;
}

gsize acd_at_mark_length(AcdAtMark mark)
{
    return strlen(mark == ACD_AT_MARK_OK ? OK : NO_CARRIER);
}

static AcdAtMark mark_at(const guint8 *bytes, gsize length, gboolean escaped)
{
    const gsize whole = strlen(NO_CARRIER);

    if (escaped && memcmp(bytes, OK, MIN(length, strlen(OK))) == 0)
        return length < strlen(OK) ? ACD_AT_MARK_PARTIAL : ACD_AT_MARK_OK;
    if (memcmp(bytes, NO_CARRIER, MIN(length, whole)) != 0)
        return ACD_AT_MARK_NONE;
    if (length <= whole)
        return length < whole ? ACD_AT_MARK_PARTIAL : ACD_AT_MARK_LIKELY;
    /* Whatever a modem says outside data starts with CR. */
    return bytes[whole] == '\r' ? ACD_AT_MARK_NO_CARRIER : ACD_AT_MARK_NONE;
}

AcdAtMark acd_at_find_mark(const guint8 *bytes, gsize length, gboolean escaped, gsize *data)
{
    const guint8 *end = bytes + length;

    for (const guint8 *at = bytes; (at = memchr(at, '\r', (gsize)(end - at))) != NULL; at++) {
        const AcdAtMark mark = mark_at(at, (gsize)(end - at), escaped);

        if (mark != ACD_AT_MARK_NONE) {
            *data = (gsize)(at - bytes);
            return mark;
        }
    }
    *data = length;
    return ACD_AT_MARK_NONE;
}
