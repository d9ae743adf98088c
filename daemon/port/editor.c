#include "daemon/port/editor.h"

#define PARITY_BIT 0x80

static AcdEditorResult finish(AcdEditor *editor)
{
    editor->state = ACD_EDITOR_HUNTING;
    editor->body[editor->length] = '\0';
    return editor->overflowed ? ACD_EDITOR_TOO_LONG : ACD_EDITOR_LINE;
}

static AcdEditorResult hunt(AcdEditor *editor, guint8 byte)
{
    const char letter = g_ascii_toupper((char)(byte & ~PARITY_BIT));
    const gboolean after_a = editor->state == ACD_EDITOR_AFTER_A;

    if (after_a && letter == '/')
        return finish(editor);
    if (after_a && letter == 'T') {
        /* Every kind of parity sets the bit in one of the two letters. */
        editor->parity |= (byte & PARITY_BIT) != 0;
        editor->state = ACD_EDITOR_IN_BODY;
        editor->overflowed = FALSE;
        editor->length = 0;
    } else {
        editor->parity = (byte & PARITY_BIT) != 0;
        editor->state = letter == 'A' ? ACD_EDITOR_AFTER_A : ACD_EDITOR_HUNTING;
    }
    return ACD_EDITOR_MORE;
}

AcdEditorResult acd_editor_feed(AcdEditor *editor, guint8 byte, guint8 terminator, guint8 backspace)
{
    if (editor->state != ACD_EDITOR_IN_BODY)
        return hunt(editor, byte);
    if (editor->parity)
        byte &= ~PARITY_BIT;
    if (byte == terminator)
        return finish(editor);

    if (byte == backspace)
        editor->length -= editor->length > 0;
    else if (g_ascii_iscntrl(byte))
        return ACD_EDITOR_MORE;
    else if (editor->length == ACD_PORT_MAX_LINE)
        editor->overflowed = TRUE;
    else
        editor->body[editor->length++] = (char)byte;
    return ACD_EDITOR_MORE;
}
