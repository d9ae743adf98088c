/* Collects a terminal's bytes into command lines, as V.250 clause 5.2 has a modem do. */
#pragma once

#include <glib.h>

/* Characters after the "AT". */
#define ACD_PORT_MAX_LINE 2000

typedef enum {
    ACD_EDITOR_MORE,
    /* body holds a line: a new one, or after "A/" the one before. */
    ACD_EDITOR_LINE,
    ACD_EDITOR_TOO_LONG,
} AcdEditorResult;

/* Starts as all zeros. */
typedef struct {
    enum {
        ACD_EDITOR_HUNTING,
        ACD_EDITOR_AFTER_A,
        ACD_EDITOR_IN_BODY
    } state;
    /* The prefix showed that the eighth bit is parity. */
    gboolean parity;
    gboolean overflowed;
    gsize length;
    /* Without the prefix, and without control characters. */
    char body[ACD_PORT_MAX_LINE + 1];
} AcdEditor;

/* terminator is S3, and backspace S5. */
AcdEditorResult acd_editor_feed(AcdEditor *editor, guint8 byte, guint8 terminator,
                                guint8 backspace);
