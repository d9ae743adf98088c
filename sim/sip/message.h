/* A SIP message (RFC 3261, clause 7), read as far as a tester needs it. */
#pragma once

#include <glib.h>

typedef struct {
    char *start_line;
    char *method; /* of a response too, from its CSeq */
    char *uri;    /* NULL in a response */
    guint status; /* 0 in a request */
    guint sequence;
    const char *call_id;
    const char *body;
    char *text;
    GPtrArray *names;
    GPtrArray *values;
} AcdSimSipMessage;

/* NULL unless it has a start line and the headers that every message must have. */
AcdSimSipMessage *acd_sim_sip_message_parse(const char *text);
void acd_sim_sip_message_free(AcdSimSipMessage *message);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSimSipMessage, acd_sim_sip_message_free)

gboolean acd_sim_sip_message_is_request(const AcdSimSipMessage *message, const char *method);

/* The first header of that name, or NULL. */
const char *acd_sim_sip_message_header(const AcdSimSipMessage *message, const char *name);

/* Every value of a header that holds a list, in order. */
GStrv acd_sim_sip_message_list(const AcdSimSipMessage *message, const char *name);

/* The first audio stream of its SDP, if that is on 127.0.0.1, and the stream's first format. */
gboolean acd_sim_sip_message_audio(const AcdSimSipMessage *message, guint16 *port, guint *format);
