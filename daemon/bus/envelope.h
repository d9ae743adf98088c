/*
 * What a D-Bus message says of itself, read in place. GDBus parses a message whole, which takes
 * longer than the bus takes to deliver the next.
 */
#pragma once

#include <gio/gio.h>

/* Enough to tell a message's size. */
#define ACD_ENVELOPE_START 16

/* The strings point into the message. One that is absent is empty. */
typedef struct {
    GDBusMessageType type;
    GDBusMessageFlags flags;
    guint32 serial;
    const char *sender;
    const char *destination;
    const char *member;
    /* The first argument, if it is a string. */
    const char *first_text;
} AcdEnvelope;

/* Reading stops at the first thing that it does not understand. Judging that is left to GDBus. */
AcdEnvelope acd_envelope_read(const guint8 *message, gsize size);
