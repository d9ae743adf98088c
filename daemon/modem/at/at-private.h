/* Shared by the parts of the AT back end. */
#pragma once

#include "daemon/modem/at/channel.h"
#include "daemon/modem/at/parse.h"
#include "daemon/modem/path-watch.h"

typedef enum {
    /* ATD waits its turn, or has not been answered. */
    ACD_AT_STAGE_DIALLING,
    /* The call list tells how it goes. */
    ACD_AT_STAGE_PLACED,
    /* It is over, and the cause is being asked for. */
    ACD_AT_STAGE_CLOSING,
} AcdAtStage;

/* A leg's extra. */
typedef struct {
    AcdAtStage stage;
    gboolean incoming;
    gboolean data;
    gboolean urgent;
    char digits[ACD_NUMBER_MAX_DIGITS + 2];
    /* A result code or ^CEND has told of its end. */
    gboolean told_ended;
    /* What that code implies, for when the modem has no cause to give. */
    AcdCause implied_cause;
    /* Lists that lacked it before it was first seen. */
    guint misses;
    /* Set when it closes: a list has shown it. */
    gboolean listed;
    /* When the modem was last told to end it. */
    gint64 released_at;
} AcdAtCall;

typedef struct {
    AcdLegs legs;
    gboolean started;
    guint poll_timer;
    /* Lists asked for and not yet had. */
    guint listing;
    gboolean list_again;
    /* Lists still to come in which a new outgoing call counts as smuggled. */
    guint suspect_lists;
    guint tones;
    /* A call that would not hang up, and whose leg has been ended all the same. */
    guint abandoned_id;
    /* What +CEER last gave, and for which number. */
    AcdCause last_cause;
    char last_failed[ACD_NUMBER_MAX_DIGITS + 2];
    /* Data with no leg, as after the terminal's ATD*99#. */
    enum {
        ACD_AT_SESSION_NONE,
        ACD_AT_SESSION_UP,
        ACD_AT_SESSION_UNWANTED
    } session;

    /* The last +CLIP, and an incoming call that is held back until one comes. */
    gboolean has_caller;
    AcdCallReport caller;
    guint nameless_lists;
    AcdAtListedCall nameless;
} AcdAtCalls;

typedef struct {
    AcdAtRegistration circuit;
    AcdAtRegistration lte;
    /* Why the modem would not tell, if it said. */
    const char *problem;
    gboolean known;
    gboolean setting_up;
} AcdAtNetwork;

typedef struct AcdAt AcdAt;

struct AcdAtPassage {
    AcdAt *at;
    const AcdAtTerminalEvents *events;
    gpointer terminal;
    /* Tags commands, so that a terminal gets no answer meant for the one before it. */
    guint64 turn;
    char *command;
    /* Of an unsolicited message whose text is still to come. */
    char *heading;
    gboolean in_data;
};

struct AcdAt {
    AcdModem modem;
    guint baud;
    gboolean data_only;
    AcdAtChannel *channel;
    /* The answer to AT+CGMI, or NULL. */
    char *maker;
    AcdAtNetwork network;
    AcdAtCalls calls;
    AcdAtPassage passage;
    /* Who waits for the answer to AT+CSSAC. */
    AcdSsacFunc ssac_done;
    gpointer ssac_data;

    /* These two only while the channel is closed. */
    AcdPathWatch *watch;
    guint open_timer;
    guint failures;
    gint64 started_at;
};

/* at.c */
void acd_at_update_state(AcdAt *at);

/* setup.c */
void acd_at_set_up(AcdAt *at);
void acd_at_network_hear(AcdAt *at, const char *line);
/* NULL if it is registered. */
const char *acd_at_network_problem(const AcdAt *at);

/* calls.c */
AcdAtCall *acd_at_call_of(AcdLegEntry *entry);
AcdLeg acd_at_calls_dial(AcdModem *modem, const AcdDial *dial);
void acd_at_calls_hang_up(AcdModem *modem, AcdLeg leg);
void acd_at_calls_accept(AcdModem *modem, AcdLeg leg);
void acd_at_calls_send_tone(AcdModem *modem, AcdLeg leg, char tone);
void acd_at_calls_hear(AcdAt *at, const char *line);
void acd_at_calls_release(AcdAt *at, AcdLegEntry *entry, gboolean alone);
/* Sends events. The call has left the modem. */
void acd_at_calls_close(AcdAt *at, AcdLegEntry *entry);
/* Sends events. Data has begun other than by the gate's dial or accept. */
void acd_at_calls_data_began(AcdAt *at);
/* Ends whatever carries data. */
void acd_at_calls_drop_data(AcdAt *at);

/* call-list.c */
void acd_at_list_calls(AcdAt *at, AcdAtRank rank);
void acd_at_list_suspect(AcdAt *at);
void acd_at_list_stop(AcdAt *at);

/* ssac.c */
gboolean acd_at_ssac_read(AcdModem *modem, AcdSsacFunc done, gpointer data);
void acd_at_ssac_lose(AcdAt *at);

/* passage.c */
void acd_at_passage_hear(AcdAtPassage *passage, const char *line, gboolean is_body);
/* Whether the command that the modem is running is the present terminal's. */
gboolean acd_at_passage_is_asking(const AcdAtPassage *passage);
/* Returns FALSE if there is no terminal to take the data. */
gboolean acd_at_passage_connect(AcdAtPassage *passage, const char *line);
void acd_at_passage_end_data(AcdAtPassage *passage, AcdAtResult result);
void acd_at_passage_lose(AcdAtPassage *passage);
