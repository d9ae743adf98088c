/* Cuts what a modem says into lines, and finds its word for the end of data. Pure. */
#pragma once

#include "daemon/modem/at/passage.h"

typedef enum {
    ACD_AT_LINE_NONE,
    /* text holds it until the next byte. It may be empty. */
    ACD_AT_LINE_WHOLE,
    /* One of more than ACD_AT_MAX_LINE bytes has ended, and is lost. */
    ACD_AT_LINE_TOO_LONG,
} AcdAtLineEvent;

/* Starts zeroed. */
typedef struct {
    char text[ACD_AT_MAX_LINE + 1];
    gsize length;
    gboolean too_long;
    gboolean after_cr;
} AcdAtLines;

/* CR, LF and CR LF each end a line. NUL bytes are noise, and dropped. */
AcdAtLineEvent acd_at_lines_feed(AcdAtLines *lines, guint8 byte);

/* Whether the line so far is "> ", which has no line end. If so it is used up. */
gboolean acd_at_lines_take_prompt(AcdAtLines *lines);

typedef enum {
    ACD_AT_MARK_NONE,
    /* The bytes end with the start of a mark. */
    ACD_AT_MARK_PARTIAL,
    /* They end with NO CARRIER, which is data after all if more data follows at once. */
    ACD_AT_MARK_LIKELY,
    ACD_AT_MARK_NO_CARRIER,
    ACD_AT_MARK_OK,
} AcdAtMark;

#define ACD_AT_MAX_MARK 14

/* Sets *data to the length before the first mark. OK is a mark only after an escape. */
AcdAtMark acd_at_find_mark(const guint8 *bytes, gsize length, gboolean escaped, gsize *data);

/* Of a whole mark, with its line ends. */
gsize acd_at_mark_length(AcdAtMark mark);
