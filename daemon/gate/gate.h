/*
 * The one gate that every way in meets. It judges a request, records the attempt, lets it go,
 * and books the outcome. Callers are authorised before they get here.
 */
#pragma once

#include "daemon/gate/call.h"
#include "daemon/rules/rule-file.h"
#include "db/store.h"

/* Emergency calls are never refused for these limits. */
#define ACD_MAX_CALLS 1024
#define ACD_MAX_SERIES_PER_OWNER 128
#define ACD_MAX_PERMITS_PER_OWNER 512
/* How long after an emergency call no incoming call is barred. */
#define ACD_CALL_BACK_MS ((gint64)2 * 60 * 60 * 1000)

typedef struct {
    AcdNumber number;
    const char *caller;
    uid_t owner;
    gboolean manual;
    gboolean retry;
    /* A data call, which needs the modem's AT passage. Not with retry. */
    gboolean data;
    /* A permit: the caller dials on a line of its own, and reports. Not with retry. */
    gboolean own_line;
    /* Of a permit: the attempt is a SIP call, and it offers video. */
    gboolean sip;
    gboolean video;
    /* With retry; ACD_NO_LIMIT leaves it to the schedule. */
    guint repeats;
    guint hangup_after_s;
} AcdRequest;

/* A single automatic call, left to run. The number is still to be filled in. */
AcdRequest acd_request_default(const char *caller, uid_t owner);

typedef struct {
    /* ACD_ERROR_NONE if the call may go. */
    AcdError refusal;
    gint64 wait_ms;
    /* With CALL_IN_PROGRESS: the call in the way is to another number. */
    gboolean line_is_busy;
    /* With BARRED: valid until the main loop runs again. NULL if it is for a bad document. */
    const char *rule;
    AcdEmergency emergency;
    AcdStanding standing;
    guint repeat_limit;
} AcdVerdict;

/* Any member may be NULL, and may call the gate. */
typedef struct {
    void (*call_added)(AcdCall *call, gpointer listener);
    /* Once it has ENDED the gate lets go of it. It may have by the time that it is added. */
    void (*call_changed)(AcdCall *call, gpointer listener);
    void (*recorded)(const AcdRow *row, gpointer listener);
    /* One more refusal was added to the count of a row that has been recorded. */
    void (*refused_again)(const AcdRow *row, gpointer listener);
    /* By a failure or a stricter setting. The ledger is being changed, so this may only read. */
    void (*blacklisted)(const AcdEntry *entry, gpointer listener);
    /* The modem, the store, the problems or the size of the blacklist may have changed. */
    void (*status_changed)(gpointer listener);
} AcdGateEvents;

typedef struct AcdGate AcdGate;

/* Borrows the configuration and the modem. */
AcdGate *acd_gate_new(const AcdConfig *config, const char *state_dir, AcdModem *modem);

/* The rule document that these settings name. On any thread. */
AcdRuleFile *acd_gate_read_rules(const AcdConfig *config, const char *state_dir);

/* After its configuration has changed in place. Takes rule_file, which is NULL if that stays. */
void acd_gate_reconfigure(AcdGate *gate, AcdRuleFile *rule_file);

/* Ends the ordinary calls that it placed and starts no more. Series go on at the next start. */
void acd_gate_stop(AcdGate *gate);

/* After a stop: whether the modem has yet to end a call. */
gboolean acd_gate_is_stopping(const AcdGate *gate);

/* Without a stop before it, this leaves on disk what a crash would. */
void acd_gate_free(AcdGate *gate);

void acd_gate_listen(AcdGate *gate, const AcdGateEvents *events, gpointer listener);
void acd_gate_unlisten(AcdGate *gate, gconstpointer listener);
void acd_gate_notify_status(AcdGate *gate);

const AcdConfig *acd_gate_config(const AcdGate *gate);
const AcdModemStatus *acd_gate_modem_status(const AcdGate *gate);
const AcdLedger *acd_gate_ledger(const AcdGate *gate);
/* NULL if the modem has none. */
AcdAtPassage *acd_gate_passage(const AcdGate *gate);
AcdStore *acd_gate_store(const AcdGate *gate);
AcdRuleFile *acd_gate_rule_file(const AcdGate *gate);

/* Those of a voice call on the modem now, with no party. */
AcdCallFacts acd_gate_call_facts(const AcdGate *gate);

/* For how much longer incoming barring is lifted, because of an emergency call. */
gint64 acd_gate_call_back_ms(const AcdGate *gate);

/* Shows a sentence in the status, and logs it, until the topic's message is NULL. */
void acd_gate_set_problem(AcdGate *gate, const char *topic, const char *message);

/* Of const char *, valid until the next change: those set, the store's and the settings'. */
GPtrArray *acd_gate_list_problems(const AcdGate *gate);

/* Of AcdCall: those that have not ended. Front ends show only those that passed screening. */
const GPtrArray *acd_gate_calls(const AcdGate *gate);

AcdEmergency acd_gate_emergency(const AcdGate *gate, const AcdNumber *number);
/* Of an emergency call, whoever placed it. */
gboolean acd_gate_is_emergency_row(const AcdGate *gate, const AcdRow *row);

/* Whether the rules allow an automatic call now, modem or no modem. */
AcdVerdict acd_gate_check(const AcdGate *gate, const AcdNumber *number);
AcdVerdict acd_gate_check_permit(const AcdGate *gate, const AcdNumber *number, gboolean sip,
                                 gboolean video);

/* Why, for how long, and what clears it. With number NULL the sentence holds none. */
char *acd_gate_explain(const AcdGate *gate, const AcdVerdict *verdict, const char *number);

/* admit is called once, after call_added; maybe before this returns. */
void acd_gate_dial(AcdGate *gate, const AcdRequest *request, AcdAdmitFunc admit, gpointer data);

/* Ends the call and its series. */
void acd_gate_hang_up(AcdGate *gate, AcdCall *call);
gboolean acd_gate_accept(AcdGate *gate, AcdCall *call, uid_t new_owner, GError **error);
gboolean acd_gate_send_tones(AcdGate *gate, AcdCall *call, const char *tones, GError **error);

/* Closes an admitted permit as ANSWERED, FAILED or NOT_SENT. */
gboolean acd_gate_report(AcdGate *gate, AcdCall *permit, AcdResult result, AcdCause cause,
                         GError **error);
/* Its holder has gone without a report, which counts as a failure. */
void acd_gate_abandon(AcdGate *gate, AcdCall *permit);

typedef void (*AcdChangeFunc)(const GError *error, gpointer data);

/* Resets all numbers if number is NULL. done comes once that is durable, or has failed. */
void acd_gate_reset(AcdGate *gate, const AcdNumber *number, const char *caller, AcdChangeFunc done,
                    gpointer data);

typedef enum {
    ACD_SSAC_SOURCE_NONE,
    ACD_SSAC_SOURCE_MODEM,
    ACD_SSAC_SOURCE_SET,
} AcdSsacSource;

typedef struct {
    AcdSsacSource source;
    AcdSsacValues values;
    gboolean exempt;
    /* What is left of the timer. */
    gint64 wait_ms;
} AcdSsacStatus;

AcdSsacStatus acd_gate_ssac_status(const AcdGate *gate, AcdSsacService service);

typedef void (*AcdSsacReadyFunc)(const AcdGate *gate, gpointer data);

/* Asks the modem for its values. ready comes within a second; maybe before this returns. */
void acd_gate_refresh_ssac(AcdGate *gate, AcdSsacReadyFunc ready, gpointer data);

/* Values that are set win over the modem's. Neither stops a timer. done as for a reset. */
void acd_gate_set_ssac(AcdGate *gate, AcdSsacService service, const AcdSsacValues *values,
                       AcdChangeFunc done, gpointer data);
void acd_gate_clear_ssac(AcdGate *gate, AcdChangeFunc done, gpointer data);
