/*
 * A terminal's way through to the modem's AT port, which it shares with the service. Neither sees
 * the other's replies. Nothing here judges a command: the caller sends only what cannot dial.
 *
 * The modem itself always runs with echo off, verbose results, S3=13, S4=10, S5=8 and +CMEE=1.
 * The caller changes none of these, nor S2 or S12, and leaves +CLIP, +CREG and +CEREG reports on.
 * An urgent dial cuts short whatever the terminal is doing: a command, SMS entry or data.
 * As with modem.h, no event comes from inside a function, and events may call any function.
 */
#pragma once

#include "daemon/modem/modem.h"

#define ACD_AT_MAX_LINE 2048

/* V.250's numbers. */
typedef enum {
    ACD_AT_OK = 0,
    ACD_AT_CONNECT = 1,
    ACD_AT_RING = 2,
    ACD_AT_NO_CARRIER = 3,
    /* Also +CME ERROR and +CMS ERROR, a timeout, and a modem that is absent or lost. */
    ACD_AT_ERROR = 4,
    ACD_AT_NO_DIALTONE = 6,
    ACD_AT_BUSY = 7,
    ACD_AT_NO_ANSWER = 8,
} AcdAtResult;

/* Lines come without their line ends. */
typedef struct {
    /* Information text in answer to the terminal's command. */
    void (*reply)(gpointer terminal, const char *line);
    /* "> ": the modem wants text up to Ctrl-Z or ESC, by acd_at_passage_write. */
    void (*prompt)(gpointer terminal);
    /* Once for each command. line is the modem's own wording. After CONNECT, data flows. */
    void (*finished)(gpointer terminal, AcdAtResult result, const char *line);
    /* RING, +CMTI, NO CARRIER and the like. A message comes whole: heading, "\n", text. */
    void (*unsolicited)(gpointer terminal, const char *line);

    /* A data call of the gate's was answered with this line, and data flows. Before answered(). */
    void (*connected)(gpointer terminal, const char *line);
    void (*data)(gpointer terminal, const guint8 *bytes, gsize length);
    /* There is room again after a short write. */
    void (*writable)(gpointer terminal);
    /*
     * Back to commands: OK after "+++", with the call still up for ATO; else NO_CARRIER. The
     * modem's own word for it was not passed as data. Before the leg's ended().
     */
    void (*data_ended)(gpointer terminal, AcdAtResult result);
} AcdAtTerminalEvents;

/* There is one terminal at most. NULL events: it has gone, and all that it had under way ends. */
void acd_at_passage_attach(AcdAtPassage *passage, const AcdAtTerminalEvents *events,
                           gpointer terminal);

/* A whole line, "AT+CSQ", without its end. One at a time: the next only after finished(). */
void acd_at_passage_command(AcdAtPassage *passage, const char *line);

/* Asks the modem to give up the terminal's command, as a key press does. finished() follows. */
void acd_at_passage_abort(AcdAtPassage *passage);

/*
 * Data, or text after a prompt. Returns how much it took. Bytes never reach a modem that is known
 * to be reading commands: text stops after Ctrl-Z or ESC, and at other times they are dropped.
 */
gsize acd_at_passage_write(AcdAtPassage *passage, const guint8 *bytes, gsize length);

/* Holds back data() while the terminal is not reading. The service's own needs override it. */
void acd_at_passage_pause(AcdAtPassage *passage, gboolean paused);
