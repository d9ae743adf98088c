/* Lines for people. Control characters in any argument are shown as escapes, never sent raw. */
#pragma once

#include <glib.h>

/* The coloured dot before a line. Left out on a pipe and with NO_COLOR. */
typedef enum {
    ACD_DOT_NONE,
    ACD_DOT_BLANK, /* Only the room for one, to keep columns in line. */
    ACD_DOT_IDLE,
    ACD_DOT_GOOD,
    ACD_DOT_WAIT,
    ACD_DOT_BAD,
} AcdDot;

void acd_term_line(AcdDot dot, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* "Label:     value", with the values of successive fields in one column. */
void acd_term_field(AcdDot dot, const char *label, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* A line that the next one overwrites, cut to the terminal's width. NULL removes it. */
void acd_term_live(const char *text);

/* "autocallctl: …" on stderr. */
void acd_term_complain(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Writes text to stdout as it is, so the caller must have escaped it. */
void acd_term_write(const char *text);

/* Sends what is buffered. Returns the errno of the first write that failed, or 0. */
int acd_term_flush(void);
