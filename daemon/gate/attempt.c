/* One attempt: made durable, sent, followed on the modem, and booked. */
#include "daemon/gate/gate-private.h"

#define LONGEST_RINGING_MS 180000

static gboolean counts(const AcdGate *gate, const AcdRow *row)
{
    if (row->kind == ACD_KIND_OBSERVED)
        return row->number[0] != '\0' && !acd_gate_is_emergency_row(gate, row);
    return row->kind == ACD_KIND_AUTOMATIC || row->kind == ACD_KIND_MANUAL;
}

/* Enters the row's result in the ledger and the history. The caller commits. */
static void book(AcdGate *gate, AcdRow *row)
{
    if (row->result == ACD_RESULT_ANSWERED && counts(gate, row)) {
        acd_ledger_answer(gate->ledger, row->number, !row->reported);
    } else if (row->result == ACD_RESULT_FAILED && counts(gate, row)) {
        const AcdFailure failure = {.cause = row->cause,
                                    .automatic = row->kind == ACD_KIND_AUTOMATIC,
                                    .witnessed = !row->reported,
                                    .now = acd_clock_now(),
                                    .wall = acd_clock_wall()};

        row->category = acd_schedule_category(&gate->config->policy.schedule, row->cause);
        if (acd_ledger_fail(gate->ledger, row->number, &failure))
            row->reason = ACD_ERROR_BLACKLISTED;
    }
    if (acd_gate_is_emergency_row(gate, row))
        acd_barring_await_call_back(gate);
    acd_recorder_put(gate->recorder, row);
}

void acd_attempt_recover(AcdGate *gate, AcdRow *row)
{
    row->result = ACD_RESULT_FAILED;
    row->detail = "the service stopped during the attempt";
    book(gate, row);
}

static void finish_change(AcdGate *gate)
{
    acd_gate_advance(gate);
    acd_store_commit(gate->store, NULL, NULL);
    acd_gate_notify_status(gate);
}

static void settle(AcdCall *call, AcdResult result, AcdCause cause, const char *detail)
{
    call->row.result = result;
    call->row.cause = result != ACD_RESULT_ANSWERED ? cause : ACD_CAUSE_NONE;
    acd_call_set_detail(call, detail);
    call->leg = 0;
    if (result != ACD_RESULT_FAILED && result != ACD_RESULT_ANSWERED)
        call->attempts--;
    book(call->gate, &call->row);
}

void acd_attempt_close(AcdCall *call, AcdResult result, AcdCause cause, const char *detail)
{
    g_autoptr(AcdCall) held = acd_call_ref(call);

    settle(held, result, cause, detail);
    acd_series_continue(held);
    finish_change(held->gate);
}

static void open_row(AcdCall *call)
{
    call->row = acd_row_begin(call->kind, call->number.id, call->caller);
    call->row.repeat = call->kind == ACD_KIND_AUTOMATIC ? call->repeat : 0;
    call->row.reported = call->own_line;
    call->attempts++;
    call->hangup_detail = NULL;
    call->due = ACD_NEVER;
    acd_recorder_put(call->gate->recorder, &call->row);
}

static void let_go(AcdCall *call)
{
    if (call->own_line)
        return;

    AcdGate *gate = call->gate;
    const AcdDial dial = {
        .digits = call->number.kind == ACD_NUMBER_SOS ? "112" : call->number.digits,
        .caller_id = call->number.caller_id,
        .urgent = call->kind == ACD_KIND_EMERGENCY,
        .emergency_type = call->emergency == ACD_EMERGENCY_CALL_TYPE,
        .data = call->data,
    };

    call->leg = gate->modem->ops->dial(gate->modem, &dial);
    if (call->kind != ACD_KIND_EMERGENCY)
        call->due = acd_clock_now() + (gint64)gate->config->policy.ring_timeout_s * 1000;
}

static void on_durable(gboolean durable, gpointer data)
{
    g_autoptr(AcdCall) call = data;
    AcdGate *gate = call->gate;
    /* A sync can take seconds, and much can happen in them. */
    AcdVerdict verdict =
        acd_gate_judge(gate, &call->number, call->kind, acd_call_bearer(call), call);

    acd_gate_judge_line(gate, &verdict, call->kind, call);
    if (!durable)
        verdict.refusal = ACD_ERROR_STORAGE_FAILED;

    if (verdict.refusal == ACD_ERROR_NONE && call->hangup_detail == NULL) {
        let_go(call);
        acd_call_announce(call);
        acd_gate_advance(gate);
        return;
    }

    const gboolean barred = verdict.refusal == ACD_ERROR_BARRED;
    g_autofree char *rule = barred ? acd_barring_detail(verdict.rule) : NULL;

    call->row.reason = verdict.refusal;
    settle(call, durable && !barred ? ACD_RESULT_NOT_SENT : ACD_RESULT_REFUSED, ACD_CAUSE_NONE,
           barred ? rule : call->hangup_detail);
    if (call->last || barred || (!durable && !call->announced)) {
        acd_call_end(call, verdict.refusal, acd_gate_explain(gate, &verdict, NULL));
    } else {
        acd_series_continue(call);
        acd_call_announce(call);
    }
    finish_change(gate);
}

static gboolean clear_the_line(const AcdCall *emergency)
{
    const GPtrArray *calls = emergency->gate->calls;
    gboolean was_taken = FALSE;

    for (guint i = 0; i < calls->len; i++) {
        AcdCall *call = calls->pdata[i];

        if (acd_call_is_on_line(call) && call->emergency == ACD_EMERGENCY_NO) {
            acd_attempt_abort(call, "ended for an emergency call");
            was_taken |= call->leg != 0;
        }
    }
    return was_taken;
}

void acd_attempt_start(AcdCall *call)
{
    AcdGate *gate = call->gate;

    if (call->kind == ACD_KIND_EMERGENCY && !call->own_line)
        call->sent_over_other = clear_the_line(call);
    open_row(call);
    if (!call->last)
        acd_series_store(call);

    if (call->kind == ACD_KIND_AUTOMATIC) {
        acd_store_commit(gate->store, on_durable, acd_call_ref(call));
    } else {
        let_go(call);
        acd_store_commit(gate->store, NULL, NULL);
    }
    acd_call_set_state(call, ACD_CALL_DIALING);
    if (call->kind != ACD_KIND_AUTOMATIC)
        acd_call_announce(call);
}

void acd_attempt_abort(AcdCall *call, const char *detail)
{
    AcdModem *modem = call->gate->modem;

    call->due = ACD_NEVER;
    if (call->hangup_detail != NULL)
        return;
    call->hangup_detail = detail;
    if (call->leg != 0)
        modem->ops->hang_up(modem, call->leg);
}

static AcdCall *hold_call(const AcdGate *gate, AcdLeg leg)
{
    for (guint i = 0; i < gate->calls->len; i++) {
        AcdCall *call = gate->calls->pdata[i];

        if (call->leg == leg)
            return acd_call_ref(call);
    }
    return NULL;
}

/*
 * A call can outlive a crash or the loss of the modem, and be released unseen. So its wait runs
 * from when the modem is back.
 */
void acd_attempt_catch_up(AcdGate *gate)
{
    const AcdModemState state = gate->modem->status.state;

    if (state == ACD_MODEM_ABSENT || state == ACD_MODEM_STARTING)
        gate->blind_since = MIN(gate->blind_since, acd_clock_now());
    if (state != ACD_MODEM_READY || gate->blind_since == ACD_NEVER)
        return;
    /* The last run may have booked a call that was still ringing, and stopped before it knew. */
    acd_ledger_restart_waits(gate->ledger, gate->blind_since,
                             gate->has_caught_up ? 0 : LONGEST_RINGING_MS, acd_clock_now());
    gate->blind_since = ACD_NEVER;
    gate->has_caught_up = TRUE;
}

static void on_status_changed(gpointer listener)
{
    AcdGate *gate = listener;

    acd_attempt_catch_up(gate);
    acd_gate_advance(gate);
    acd_gate_notify_status(gate);
}

static void on_appeared(gpointer listener, AcdLeg leg, const AcdForeignLeg *foreign)
{
    AcdGate *gate = listener;
    AcdNumber number;

    if (!acd_number_parse(foreign->number, &number, NULL))
        number = (AcdNumber){0};
    number.tones[0] = '\0';

    const gboolean smuggled =
        foreign->smuggled && acd_gate_emergency(gate, &number) == ACD_EMERGENCY_NO;
    const AcdKind kind = foreign->incoming                  ? ACD_KIND_INCOMING
                         : smuggled && number.id[0] != '\0' ? ACD_KIND_AUTOMATIC
                                                            : ACD_KIND_OBSERVED;
    AcdCall *call = acd_call_new(gate, kind, &number, "");

    call->leg = leg;
    call->last = TRUE;
    call->state = foreign->incoming ? ACD_CALL_INCOMING : ACD_CALL_DIALING;
    call->data = foreign->data;
    call->withheld = foreign->withheld;
    open_row(call);
    if (smuggled)
        acd_attempt_abort(call, "dialled past the gate");
    else if (!foreign->incoming)
        acd_barring_screen_observed(call);
    else if (!foreign->answered)
        acd_barring_screen_incoming(call);
    acd_call_announce(call);
    finish_change(gate);
}

void acd_attempt_screen_again(AcdCall *call)
{
    acd_barring_screen_incoming(call);
    acd_call_announce(call);
    if (call->screening == ACD_SCREENING_REJECTED)
        acd_store_commit(call->gate->store, NULL, NULL);
}

static void on_ringing(gpointer gate, AcdLeg leg)
{
    g_autoptr(AcdCall) call = hold_call(gate, leg);

    if (call != NULL && call->state == ACD_CALL_DIALING)
        acd_call_set_state(call, ACD_CALL_RINGING);
}

static void on_answered(gpointer gate, AcdLeg leg)
{
    g_autoptr(AcdCall) call = hold_call(gate, leg);

    if (call == NULL || call->state == ACD_CALL_ACTIVE || call->screening == ACD_SCREENING_REJECTED)
        return;
    if (call->screening == ACD_SCREENING_PENDING) {
        call->screening = ACD_SCREENING_PASSED;
        acd_call_announce(call);
    }
    call->row.result = ACD_RESULT_ANSWERED;
    if (call->tones_lost)
        acd_call_set_detail(call, "tones not sent: they are not kept over a restart");
    acd_series_forget(call);
    book(gate, &call->row);
    acd_conversation_begin(call);
    acd_call_set_state(call, ACD_CALL_ACTIVE);
    finish_change(gate);
}

static void on_ended(gpointer gate, AcdLeg leg, const AcdLegEnd *end)
{
    g_autoptr(AcdCall) call = hold_call(gate, leg);

    if (call == NULL)
        return;
    if (call->state == ACD_CALL_ACTIVE || call->screening == ACD_SCREENING_REJECTED) {
        acd_call_end(call, ACD_ERROR_NONE, NULL);
        acd_gate_advance(gate);
        return;
    }

    /* A call that rang did reach the network, whatever the modem says afterwards. */
    const gboolean not_sent = end->not_sent && call->state == ACD_CALL_DIALING;

    acd_attempt_close(call, not_sent ? ACD_RESULT_NOT_SENT : ACD_RESULT_FAILED, end->cause,
                      call->hangup_detail != NULL ? call->hangup_detail : end->detail);
}

const AcdModemEvents acd_attempt_modem_events = {
    .status_changed = on_status_changed,
    .appeared = on_appeared,
    .ringing = on_ringing,
    .answered = on_answered,
    .ended = on_ended,
};
