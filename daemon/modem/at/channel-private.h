/* Shared by channel.c (the port), channel-commands.c, channel-replies.c and channel-data.c. */
#pragma once

#include "daemon/modem/at/channel.h"
#include "daemon/modem/at/lines.h"

#define ACD_AT_READ_SIZE 65536

/* ESC ends text entry. The answer cannot be mistaken for a late one to any other command. */
#define ACD_AT_PROBE "\033ATE0Q0V1+CMEE?\r"
#define ACD_AT_PROBE_ANSWER "+CMEE:"

typedef enum {
    ACD_AT_MODE_CLOSED,
    /* What the modem is doing is unknown, until it answers a probe. */
    ACD_AT_MODE_PROBING,
    ACD_AT_MODE_COMMANDS,
    /* The running command is reading the terminal's text. */
    ACD_AT_MODE_TEXT,
    ACD_AT_MODE_DATA,
    /* The service is taking the modem out of data. */
    ACD_AT_MODE_ESCAPING,
} AcdAtMode;

typedef struct {
    AcdAtCommand command;
    char *line;
    GPtrArray *lines;
    gboolean damaged;
    gboolean cancelled;
    guint aborts;
    gboolean echoed;
    /* Its answer holds a message's text, which may have any number of lines. */
    gboolean shows_message;
    /* It has had its text, or has answered without asking for any. */
    gboolean past_prompt;
} AcdAtJob;

typedef struct {
    /* The end of the last read, which may be the start of a mark, and how much of it was passed. */
    guint8 tail[ACD_AT_MAX_MARK];
    gsize tail_length;
    gsize tail_passed;
    guint tail_timer;
    /* How many "+" ended what was last written, and when that was. */
    guint pluses;
    gint64 written_at;
    gboolean written;
    gboolean paused;
    /* Bytes read since the last write or pause. */
    gsize read_since;
} AcdAtStream;

struct AcdAtChannel {
    const AcdAtChannelEvents *events;
    gpointer owner;
    AcdAtMode mode;

    int fd;
    GSource *source;
    gpointer fd_tag;
    GByteArray *output;
    /* A write of the terminal's fell short: it waits for room, or for something else. */
    gboolean owes_writable;
    gboolean wants_room;
    /* What it waits for depends on the mode. */
    guint timer;
    guint idle;

    /* Of AcdAtJob, by rank. */
    GQueue queue;
    AcdAtJob *running;
    AcdAtLines lines;
    enum {
        ACD_AT_BODY_NONE,
        ACD_AT_BODY_UNSOLICITED,
        ACD_AT_BODY_REPLY
    } next_body;
    guint probes;
    /* The next OK belongs to a probe. */
    gboolean probe_answered;
    gboolean echo_was_off;

    AcdAtStream stream;
    guint8 input[ACD_AT_MAX_MARK + ACD_AT_READ_SIZE];
};

/* channel.c */
void acd_at_channel_put(AcdAtChannel *channel, const void *bytes, gsize length);
void acd_at_channel_watch(AcdAtChannel *channel);
void acd_at_channel_set_timer(AcdAtChannel *channel, guint milliseconds, GSourceFunc due);
void acd_at_channel_stop_timer(AcdAtChannel *channel);
void acd_at_channel_tell_writable(AcdAtChannel *channel);
void acd_at_channel_lose(AcdAtChannel *channel, const char *why);

/* channel-commands.c */
void acd_at_commands_probe(AcdAtChannel *channel);
void acd_at_commands_resume(AcdAtChannel *channel);
void acd_at_commands_clear(AcdAtChannel *channel);
gsize acd_at_commands_write_text(AcdAtChannel *channel, const guint8 *bytes, gsize length);
/* Aborts the running command. It is also the timer that tries again. */
gboolean acd_at_commands_press_key(gpointer data);
/* Tells the sender, and frees the job. line is NULL if the modem gave no result. */
void acd_at_job_complete(AcdAtJob *job, gboolean sent, AcdAtResult result, const char *line);

/* channel-replies.c */
/* Returns how much it used, which is less than all if data begins. */
gsize acd_at_replies_read(AcdAtChannel *channel, const guint8 *bytes, gsize length);

/* channel-data.c */
void acd_at_stream_begin(AcdAtChannel *channel);
void acd_at_stream_escape(AcdAtChannel *channel);
void acd_at_stream_clear(AcdAtChannel *channel);
gsize acd_at_stream_write(AcdAtChannel *channel, const guint8 *bytes, gsize length);
/* As above, if data ends. It uses the ACD_AT_MAX_MARK bytes before bytes as room. */
gsize acd_at_stream_read(AcdAtChannel *channel, guint8 *bytes, gsize length);
