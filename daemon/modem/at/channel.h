/*
 * A modem's AT port: one command at a time, or data. No callback comes from inside a function,
 * and callbacks may call any function but free.
 */
#pragma once

#include "daemon/modem/at/passage.h"

typedef struct AcdAtChannel AcdAtChannel;

/* Higher ranks go first. From URGENT up they also cut short what is under way, data included. */
typedef enum {
    ACD_AT_RANK_NORMAL,
    /* For what the next command could overwrite or trip over. */
    ACD_AT_RANK_NEXT,
    ACD_AT_RANK_URGENT,
    ACD_AT_RANK_HANG_UP,
} AcdAtRank;

typedef struct {
    /* The command's. */
    guint64 tag;
    /* FALSE if it was cancelled while it waited, or the channel was closed. */
    gboolean sent;
    /* FALSE if the modem gave no result, which then reads as ERROR. */
    gboolean answered;
    AcdAtResult result;
    const char *line;
    /* Of char *. Empty for a terminal's command. */
    const GPtrArray *lines;
    /* Some of those were lost. */
    gboolean damaged;
} AcdAtReply;

typedef void (*AcdAtDone)(gpointer data, const AcdAtReply *reply);

typedef struct {
    const char *line;
    AcdAtRank rank;
    /* 0: long enough for any command that does not wait for the network. */
    guint timeout_s;
    /* CONNECT is followed by data. */
    gboolean carries_data;
    /* Its lines go to reply() as they come, and it may ask for text. */
    gboolean from_terminal;
    /* May be NULL. Not called once the channel is lost. */
    AcdAtDone done;
    gpointer data;
    guint64 tag;
} AcdAtCommand;

typedef enum {
    /* The terminal sent "+++", and the call is still up. */
    ACD_AT_DATA_ESCAPED,
    ACD_AT_DATA_CARRIER_LOST,
    /* For a command of high rank. The call may still be up. */
    ACD_AT_DATA_CUT,
} AcdAtDataEnd;

typedef struct {
    /* is_body: a message's text, which means nothing whatever it reads like. */
    void (*unsolicited)(gpointer owner, const char *line, gboolean is_body);
    void (*reply)(gpointer owner, const char *line, gboolean is_body);
    void (*prompt)(gpointer owner);
    void (*data)(gpointer owner, const guint8 *bytes, gsize length);
    void (*writable)(gpointer owner);
    void (*data_ended)(gpointer owner, AcdAtDataEnd end);
    /* Some of the terminal's data or text may have been read as commands. */
    void (*exposed)(gpointer owner);
    /* Echo has come back on, so the modem has lost its settings. */
    void (*was_reset)(gpointer owner);
    /* The channel is closed, and its commands are forgotten. */
    void (*lost)(gpointer owner, const char *why);
} AcdAtChannelEvents;

AcdAtChannel *acd_at_channel_new(const AcdAtChannelEvents *events, gpointer owner);
void acd_at_channel_free(AcdAtChannel *channel);

/* Takes fd. Commands wait until the modem has answered a probe. */
void acd_at_channel_open(AcdAtChannel *channel, int fd);

void acd_at_channel_send(AcdAtChannel *channel, const AcdAtCommand *command);
/* On a free channel it is written before this returns, and so cannot be withdrawn. */
void acd_at_channel_send_at_once(AcdAtChannel *channel, const AcdAtCommand *command);

/* Withdraws the commands with this callback and tag, or aborts the one under way. done follows. */
void acd_at_channel_cancel(AcdAtChannel *channel, AcdAtDone done, guint64 tag);

/* Whether such a command is with the modem now. */
gboolean acd_at_channel_is_running(const AcdAtChannel *channel, AcdAtDone done, guint64 tag);

gboolean acd_at_channel_carries_data(const AcdAtChannel *channel);

/* As acd_at_passage_write and acd_at_passage_pause. */
gsize acd_at_channel_write(AcdAtChannel *channel, const guint8 *bytes, gsize length);
void acd_at_channel_pause(AcdAtChannel *channel, gboolean paused);
