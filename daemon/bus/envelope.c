#include "daemon/bus/envelope.h"

#include <string.h>

typedef struct {
    const guint8 *bytes;
    gsize size;
    gsize at;
    gboolean failed;
} Reader;

/* NULL if the message ends first. */
static const guint8 *take(Reader *reader, gsize alignment, gsize length)
{
    const gsize start = (reader->at + alignment - 1) & ~(alignment - 1);

    reader->failed = reader->failed || start > reader->size || length > reader->size - start;
    if (reader->failed)
        return NULL;
    reader->at = start + length;
    return reader->bytes + start;
}

static guint8 take_byte(Reader *reader, gsize alignment)
{
    const guint8 *byte = take(reader, alignment, 1);

    return byte != NULL ? *byte : 0;
}

static guint32 take_number(Reader *reader)
{
    const guint8 *bytes = take(reader, sizeof(guint32), sizeof(guint32));
    guint32 number = 0;

    if (bytes == NULL)
        return 0;
    memcpy(&number, bytes, sizeof number);
    return reader->bytes[0] == G_DBUS_MESSAGE_BYTE_ORDER_BIG_ENDIAN ? GUINT32_FROM_BE(number)
                                                                    : GUINT32_FROM_LE(number);
}

static const char *take_text(Reader *reader, gsize length)
{
    const guint8 *text = take(reader, 1, length);

    reader->failed = take_byte(reader, 1) != '\0' || reader->failed;
    return reader->failed ? "" : (const char *)text;
}

/* A variant in the header holds one of four types. A number reads as no text. */
static const char *take_field_value(Reader *reader)
{
    const char *type = take_text(reader, take_byte(reader, 1));

    if (g_str_equal(type, "s") || g_str_equal(type, "o"))
        return take_text(reader, take_number(reader));
    if (g_str_equal(type, "g"))
        return take_text(reader, take_byte(reader, 1));
    if (g_str_equal(type, "u"))
        take_number(reader);
    else
        reader->failed = TRUE;
    return "";
}

AcdEnvelope acd_envelope_read(const guint8 *message, gsize size)
{
    Reader reader = {.bytes = message, .size = size};
    AcdEnvelope envelope = {.sender = "", .destination = "", .member = "", .first_text = ""};
    const char *signature = "";

    take_byte(&reader, 1);
    envelope.type = (GDBusMessageType)take_byte(&reader, 1);
    envelope.flags = (GDBusMessageFlags)take_byte(&reader, 1);
    take_number(&reader);
    envelope.serial = take_number(&reader);

    const guint32 fields_size = take_number(&reader);

    while (!reader.failed && reader.at - ACD_ENVELOPE_START < fields_size) {
        const guint8 field = take_byte(&reader, 8);
        const char *value = take_field_value(&reader);

        if (field == G_DBUS_MESSAGE_HEADER_FIELD_SENDER)
            envelope.sender = value;
        else if (field == G_DBUS_MESSAGE_HEADER_FIELD_DESTINATION)
            envelope.destination = value;
        else if (field == G_DBUS_MESSAGE_HEADER_FIELD_MEMBER)
            envelope.member = value;
        else if (field == G_DBUS_MESSAGE_HEADER_FIELD_SIGNATURE)
            signature = value;
    }
    if (signature[0] == 's' && take(&reader, 8, 0) != NULL)
        envelope.first_text = take_text(&reader, take_number(&reader));
    return envelope;
}
