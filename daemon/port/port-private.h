#pragma once

#include "daemon/modem/at/passage.h"
#include "daemon/port/dial.h"
#include "daemon/port/editor.h"
#include "daemon/port/endpoint.h"
#include "daemon/port/port.h"
#include "daemon/port/profile.h"

/* What the terminal's current command waits for. */
typedef enum {
    ACD_PORT_IDLE,
    ACD_PORT_AWAITS_MODEM,
    /* The modem has prompted for text. */
    ACD_PORT_TEXT,
    ACD_PORT_AWAITS_GATE,
    ACD_PORT_AWAITS_ANSWER,
    ACD_PORT_AWAITS_HANG_UP,
    ACD_PORT_DATA,
} AcdPortState;

typedef struct AcdPortTicket AcdPortTicket;

struct AcdPort {
    AcdGate *gate;
    /* May be NULL. */
    AcdAtPassage *passage;
    AcdEndpoint *endpoint;

    /* As in a modem, these outlast a terminal. A number that is unset has an empty id. */
    AcdProfile profile;
    AcdProfile saved_profile;
    AcdNumber last_number;
    AcdNumber stored_numbers[ACD_PORT_STORED_NUMBERS];
    /* The answer to +CEER; NULL leaves that to the modem. */
    char *report;

    AcdPortState state;
    AcdEditor editor;
    /* Of AcdCommand: the line that is running, or NULL. */
    GPtrArray *commands;
    guint next_command;
    guint next_due;
    /* The line has just ended, so a line feed is still part of it. */
    gboolean after_line;

    /* Of the command that is with the modem. */
    gboolean abortable;
    gboolean replied;
    gboolean text_sent;
    /* An incoming data call connected first, so nobody waits for its end. */
    gboolean overtaken;
    /* "+++" left a connection up. */
    gboolean suspended;
    gboolean paused;

    /* The call that the terminal dialled or answered. */
    AcdCall *call;
    /* The terminal has had NO CARRIER for it. */
    gboolean call_reported;
    AcdPortTicket *ticket;
    guint rings;
    /* The modem's last RING and +CLIP, while the gate shows no call that they could be for. */
    char *held_ring;
    char *held_caller;
};

/* port.c: output. */
void acd_port_put_text(AcdPort *port, const char *line, gboolean continued);
void acd_port_put_result(AcdPort *port, guint code, const char *wording);

/* commands.c */
void acd_port_run_line(AcdPort *port, const char *body);
const AcdCommand *acd_port_command(const AcdPort *port);
/* Ends the current command. OK goes on to the next; anything else ends the line. */
void acd_port_finish(AcdPort *port, guint code, const char *wording);
/* Ends it with "operation not allowed", and keeps the reason for +CEER. */
void acd_port_refuse(AcdPort *port, const char *reason);
void acd_port_set_report(AcdPort *port, const char *report);

/* relay.c: the modem's side. */
extern const AcdAtTerminalEvents acd_port_passage_events;
void acd_port_pass(AcdPort *port, const char *line, gboolean abortable);
gsize acd_port_relay_text(AcdPort *port, const guint8 *bytes, gsize length);
void acd_port_update_pause(AcdPort *port);

/* rings.c */
/* Takes each unsolicited line that is about calls. */
void acd_port_hear_of_calls(AcdPort *port, const char *line);
/* The gate has shown an incoming call. */
void acd_port_release_rings(AcdPort *port);
void acd_port_forget_rings(AcdPort *port);
/* Whether this is the +CLCC line of an incoming call that the gate does not show. */
gboolean acd_port_lists_hidden_call(const AcdPort *port, const char *line);

/* calls.c: the gate's side. */
extern const AcdGateEvents acd_port_gate_events;
void acd_port_dial(AcdPort *port, const AcdCommand *command);
void acd_port_answer(AcdPort *port);
void acd_port_hang_up(AcdPort *port);
void acd_port_abort_call(AcdPort *port);
void acd_port_count_ring(AcdPort *port);
/* The terminal has gone. */
void acd_port_abandon_calls(AcdPort *port);
gboolean acd_port_sees_others_emergency(const AcdPort *port);
