/* Shared by the files that make up the gate. */
#pragma once

#include "daemon/clock.h"
#include "daemon/gate/gate.h"
#include "daemon/gate/recorder.h"

/* What sort of call it is, as far as barring cares. All false for a voice call on the modem. */
typedef struct {
    gboolean data;
    gboolean sip;
    gboolean video;
} AcdBearer;

typedef struct AcdAccess AcdAccess;

struct AcdGate {
    const AcdConfig *config;
    AcdModem *modem;
    AcdLedger *ledger;
    AcdStore *store;
    AcdRecorder *recorder;
    AcdRuleFile *rule_file;
    AcdAccess *access;
    AcdKeptBarring barring;
    /* For the next of its times to run out. */
    AcdTimer *lapse;
    GArray *listeners;
    /* Topic to sentence. */
    GTree *problems;

    /* Those that have not ended, in the order of their turn. */
    GPtrArray *calls;
    guint64 last_call_id;
    AcdTimer *timer;
    gboolean advancing;
    gboolean advance_again;
    gboolean stopping;
    gint64 swept_at;
    /* Calls given up since then may have gone on in the modem. ACD_NEVER while it is in sight. */
    gint64 blind_since;
    /* Whether the modem has been in sight since the store was read. */
    gboolean has_caught_up;
};

/* gate.c */
void acd_gate_notify_call(AcdCall *call, gboolean added);

/* call.c */
AcdCall *acd_call_new(AcdGate *gate, AcdKind kind, const AcdNumber *number, const char *caller);
/* Tells the listeners, and then whoever asked for it, that the call exists. */
void acd_call_announce(AcdCall *call);
void acd_call_set_state(AcdCall *call, AcdCallState state);
/* Takes message. A call that was not announced yet is refused with it. */
void acd_call_end(AcdCall *call, AcdError reason, char *message);
void acd_call_set_detail(AcdCall *call, const char *detail);
AcdBearer acd_call_bearer(const AcdCall *call);
gboolean acd_call_is_under_way(const AcdCall *call);
/* Under way on the modem. */
gboolean acd_call_is_on_line(const AcdCall *call);
/* Whether this service placed it. */
gboolean acd_call_is_ours(const AcdCall *call);

/* verdict.c. Each leaves the call that asks, which may be NULL, out of account. */
AcdVerdict acd_gate_judge(const AcdGate *gate, const AcdNumber *number, AcdKind kind,
                          AcdBearer bearer, const AcdCall *asking);
/* Writes a refused request's row, which is committed within a minute. */
void acd_gate_record_refusal(AcdGate *gate, AcdRow row, const AcdVerdict *verdict);
gboolean acd_gate_modem_can_dial(const AcdGate *gate, AcdKind kind);
/* Adds the state of the modem and its line to a verdict that lets the call go. */
void acd_gate_judge_line(const AcdGate *gate, AcdVerdict *verdict, AcdKind kind,
                         const AcdCall *asking);

/* barring.c. A ruling that bars and names no rule is for want of a good document. */
AcdRuling acd_barring_judge_outgoing(const AcdGate *gate, const AcdNumber *number,
                                     AcdBearer bearer);
/* Takes the file; NULL keeps the one in use. The gate advances. */
void acd_barring_use(AcdGate *gate, AcdRuleFile *file);
/* For the history, and as a sentence. */
char *acd_barring_detail(const char *rule);
char *acd_barring_explain(const AcdGate *gate, const char *rule);
/* Each ends the call if it is barred, and notes that in its row. The caller commits. */
void acd_barring_screen_incoming(AcdCall *call);
void acd_barring_screen_observed(AcdCall *call);
/* Lifts incoming barring, from now. The caller commits. */
void acd_barring_await_call_back(AcdGate *gate);

/* access.c */
AcdAccess *acd_access_new(AcdGate *gate);
void acd_access_free(AcdAccess *access);
/* Stops waiting for the modem. */
void acd_access_stop(AcdGate *gate);
/* What is left of the timer that holds up such a call. */
gint64 acd_access_wait_ms(const AcdGate *gate, AcdBearer bearer);
/* Asks the modem for its values if the call needs them. The gate advances when they have come. */
gboolean acd_access_awaits_modem(AcdCall *call);
/* 0 if the attempt passes. Otherwise it has started the timer, and the caller commits. */
gint64 acd_access_draw_ms(AcdGate *gate, AcdBearer bearer);

/* kept-barring.c */
/* After a change to gate->barring. The caller commits. */
void acd_kept_barring_store(AcdGate *gate);
void acd_kept_barring_adopt(AcdGate *gate, const AcdKeptBarring *stored);
void acd_kept_barring_on_lapse(gpointer data);

/* change.c. outcome starts the error's message. */
void acd_change_fail(const AcdGate *gate, const char *outcome, AcdChangeFunc done, gpointer data);
void acd_change_commit(AcdGate *gate, const char *outcome, AcdChangeFunc done, gpointer data);

/* attempt.c */
extern const AcdModemEvents acd_attempt_modem_events;
void acd_attempt_start(AcdCall *call);
/* Ends the attempt or the conversation. The series, if any, goes on. */
void acd_attempt_abort(AcdCall *call, const char *detail);
/* Books the result of an attempt that was not answered, or of a permit, and moves on. */
void acd_attempt_close(AcdCall *call, AcdResult result, AcdCause cause, const char *detail);
/* Screens an incoming call again that was PENDING. */
void acd_attempt_screen_again(AcdCall *call);
/* Books an attempt that was open when the service last stopped. */
void acd_attempt_recover(AcdGate *gate, AcdRow *row);
/* After a change in the modem's state, or a load. */
void acd_attempt_catch_up(AcdGate *gate);

/* permit.c */
void acd_permit_make_room(AcdGate *gate);

/* series.c */
void acd_series_store(const AcdCall *call);
void acd_series_forget(AcdCall *call);
void acd_series_resume(AcdGate *gate, const AcdSeries *stored);
/* Decides what follows an attempt that was not answered. */
void acd_series_continue(AcdCall *call);
/* Starts, ends or goes on holding a waiting call. */
void acd_series_consider(AcdCall *call, gint64 now);

/* conversation.c */
void acd_conversation_begin(AcdCall *call);
void acd_conversation_advance(AcdCall *call, gint64 now);

/* turns.c: does all that is due. Every change ends with it. */
void acd_gate_advance(AcdGate *gate);
