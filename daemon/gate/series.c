/* What a call does between attempts: wait, go again, or give up. */
#include "daemon/gate/gate-private.h"

#include "common/text.h"

#define EMERGENCY_GAP_MS 5000
#define EMERGENCY_SPAN_MS 120000
/* After an attempt that was not sent, the pause grows with the length of the outage. */
#define MIN_OUTAGE_PAUSE_MS 5000
#define MAX_OUTAGE_PAUSE_MS 60000

void acd_series_store(const AcdCall *call)
{
    static const char *const prefixes[] = {
        [ACD_CALLER_ID_DEFAULT] = "", [ACD_CALLER_ID_HIDE] = "#31#", [ACD_CALLER_ID_SHOW] = "*31#"};
    const AcdNumber *number = &call->number;
    g_autofree char *dial =
        g_strconcat(prefixes[number->caller_id],
                    number->kind == ACD_NUMBER_PHONE ? number->digits : number->id, NULL);
    const AcdSeries series = {
        .number = number->id,
        .dial = dial,
        .caller = call->caller,
        .owner = call->owner,
        .attempts = call->attempts,
        .repeats = call->max_repeats,
        .hangup_after_s = call->hangup_after_s,
        .had_tones = call->tones_lost || number->tones[0] != '\0',
        .requested = call->requested,
    };

    acd_store_put_series(call->gate->store, number->id, &series);
}

void acd_series_forget(AcdCall *call)
{
    if (!call->last)
        acd_store_put_series(call->gate->store, call->number.id, NULL);
    call->last = TRUE;
}

static guint most_repeats(const AcdCall *call)
{
    return call->kind == ACD_KIND_EMERGENCY
               ? call->max_repeats
               : MIN(call->max_repeats, call->gate->config->policy.schedule.repeats);
}

void acd_series_resume(AcdGate *gate, const AcdSeries *stored)
{
    AcdNumber number;

    if (!acd_number_parse(stored->dial, &number, NULL)) {
        acd_store_put_series(gate->store, stored->number, NULL);
        return;
    }

    /* Whoever asked for a manual first attempt is no longer waiting for it. */
    AcdCall *call = acd_call_new(gate, ACD_KIND_AUTOMATIC, &number, stored->caller);

    if (call->emergency != ACD_EMERGENCY_NO)
        call->kind = ACD_KIND_EMERGENCY;
    call->retry = TRUE;
    call->owner = stored->owner;
    call->attempts = stored->attempts;
    call->max_repeats = stored->repeats;
    call->hangup_after_s = stored->hangup_after_s;
    call->tones_lost = stored->had_tones;
    call->requested = stored->requested;

    const AcdCounter last = acd_ledger_standing(gate->ledger, number.id, acd_clock_now()).counter;

    if (call->attempts > 0 && last.failures > 0) {
        call->row.result = ACD_RESULT_FAILED;
        call->row.cause = last.cause;
        call->row.category = last.category;
    }

    /* Nothing tells how long the box was off, so an emergency from before may be days old. */
    if (call->attempts > most_repeats(call) ||
        (call->kind == ACD_KIND_EMERGENCY && call->requested < 0))
        acd_call_end(call, ACD_ERROR_NONE, NULL);
    else
        acd_call_announce(call);
}

static void go_to_back_of_queue(AcdCall *call)
{
    GPtrArray *calls = call->gate->calls;
    guint index = 0;

    if (g_ptr_array_find(calls, call, &index))
        g_ptr_array_add(calls, g_ptr_array_steal_index(calls, index));
}

static gint64 pause_after(AcdCall *call, gint64 now)
{
    if (call->row.result == ACD_RESULT_FAILED) {
        call->stalled_since = ACD_NEVER;
        call->sent_over_other = FALSE;
    } else {
        call->stalled_since = MIN(call->stalled_since, now);
    }
    if (call->kind == ACD_KIND_EMERGENCY)
        return call->sent_over_other ? 0 : EMERGENCY_GAP_MS;
    if (call->row.result == ACD_RESULT_FAILED)
        return 0;
    return CLAMP(now - call->stalled_since, MIN_OUTAGE_PAUSE_MS, MAX_OUTAGE_PAUSE_MS);
}

void acd_series_continue(AcdCall *call)
{
    const gint64 now = acd_clock_now();

    call->not_before = now + pause_after(call, now);

    /* The modem would not take an emergency call before the other had ended: that is no try. */
    const gboolean again = call->sent_over_other && call->hangup_detail == NULL;

    if (call->row.reason == ACD_ERROR_BLACKLISTED && call->retry) {
        const AcdVerdict verdict = {.refusal = ACD_ERROR_BLACKLISTED,
                                    .standing.counter.cause = call->row.cause};

        acd_call_end(call, verdict.refusal, acd_gate_explain(call->gate, &verdict, NULL));
    } else if (!again && (call->last || call->attempts > most_repeats(call))) {
        acd_call_end(call, ACD_ERROR_NONE, NULL);
    } else {
        if (call->kind == ACD_KIND_MANUAL && call->attempts > 0)
            call->kind = ACD_KIND_AUTOMATIC;
        if (!call->last)
            acd_series_store(call);
        go_to_back_of_queue(call);
        /* Listeners hear of it once it is known what it waits for. */
        call->state = ACD_CALL_WAITING;
    }
}

static void hold(AcdCall *call, const AcdVerdict *verdict, gint64 next_attempt, gint64 latest)
{
    call->due = MIN(next_attempt, latest);

    /* The clock may have ticked since the verdict, which is no news. */
    const gboolean same_time = next_attempt == call->next_attempt ||
                               (next_attempt != ACD_NEVER && call->next_attempt != ACD_NEVER &&
                                ABS(next_attempt - call->next_attempt) < ACD_WAIT_MARGIN_MS);

    if (verdict->refusal == call->reason && same_time)
        return;
    call->reason = verdict->refusal;
    call->next_attempt = next_attempt;
    g_free(call->message);
    call->message = call->kind == ACD_KIND_EMERGENCY && verdict->refusal == ACD_ERROR_TOO_SOON
                        ? g_strdup("an emergency call is repeated every 5 s for 2 min")
                        : acd_gate_explain(call->gate, verdict, NULL);
    acd_call_set_state(call, ACD_CALL_WAITING);
}

static void record_refusal(const AcdCall *call, const AcdVerdict *verdict)
{
    const AcdRow row = acd_row_begin(call->kind, call->number.id, call->caller);

    acd_gate_record_refusal(call->gate, row, verdict);
}

static void give_up(AcdCall *call, const AcdVerdict *verdict, char *message)
{
    AcdGate *gate = call->gate;

    record_refusal(call, verdict);
    acd_call_end(call, verdict->refusal, message);
    acd_store_commit(gate->store, NULL, NULL);
}

static gboolean is_clearing_the_line(const AcdGate *gate)
{
    for (guint i = 0; i < gate->calls->len; i++) {
        const AcdCall *call = gate->calls->pdata[i];

        if (call->leg != 0 && call->hangup_detail != NULL && call->emergency == ACD_EMERGENCY_NO)
            return TRUE;
    }
    return FALSE;
}

static void consider_emergency(AcdCall *call, gint64 now)
{
    AcdGate *gate = call->gate;
    const gint64 end = call->requested + EMERGENCY_SPAN_MS;
    AcdVerdict verdict = {0};

    acd_gate_judge_line(gate, &verdict, call->kind, call);
    call->repeat = call->attempts;
    call->repeat_limit = MIN(call->max_repeats, EMERGENCY_SPAN_MS / EMERGENCY_GAP_MS);

    const gboolean no_modem = verdict.refusal != ACD_ERROR_NONE;

    if (no_modem && (now >= end || (call->last && gate->modem->status.state == ACD_MODEM_ABSENT))) {
        give_up(call, &verdict, acd_gate_explain(gate, &verdict, NULL));
    } else if (no_modem) {
        hold(call, &verdict, ACD_NEVER, end);
    } else if (MAX(now, call->not_before) >= end) {
        acd_call_end(call, ACD_ERROR_NONE, NULL);
        acd_store_commit(gate->store, NULL, NULL);
    } else if (now < call->not_before) {
        hold(call, &(AcdVerdict){.refusal = ACD_ERROR_TOO_SOON}, call->not_before, end);
    } else if (call->sent_over_other && is_clearing_the_line(gate)) {
        hold(call, &(AcdVerdict){.refusal = ACD_ERROR_CALL_IN_PROGRESS, .line_is_busy = TRUE},
             ACD_NEVER, end);
    } else {
        acd_attempt_start(call);
    }
}

static void wait_out_outage(AcdCall *call, const AcdVerdict *verdict, gint64 now)
{
    const gint64 patience = (gint64)call->gate->config->policy.outage_timeout_s * 1000;
    const gboolean can_dial = acd_gate_modem_can_dial(call->gate, call->kind);

    call->stalled_since = MIN(call->stalled_since, now);
    if (now - call->stalled_since < patience || call->gate->stopping) {
        hold(call, verdict, can_dial && now < call->not_before ? call->not_before : ACD_NEVER,
             call->gate->stopping ? ACD_NEVER : call->stalled_since + patience);
        return;
    }

    g_autofree char *span = acd_text_duration(patience);
    g_autofree char *cause = acd_gate_explain(call->gate, verdict, NULL);

    give_up(call, verdict, g_strdup_printf("gave up after %s: %s", span, cause));
}

/* The last question, and the only one that is asked just once for an attempt. */
static void draw_for_access(AcdCall *call, AcdVerdict *verdict)
{
    verdict->wait_ms = acd_access_draw_ms(call->gate, acd_call_bearer(call));
    if (verdict->wait_ms == 0)
        return;
    verdict->refusal = ACD_ERROR_ACCESS_BARRED;
    if (call->retry) {
        record_refusal(call, verdict);
        acd_store_commit(call->gate->store, NULL, NULL);
    }
}

static void consider_ordinary(AcdCall *call, gint64 now)
{
    AcdVerdict verdict =
        acd_gate_judge(call->gate, &call->number, call->kind, acd_call_bearer(call), call);

    acd_gate_judge_line(call->gate, &verdict, call->kind, call);
    if (verdict.refusal == ACD_ERROR_NONE && now < call->not_before)
        verdict.refusal = ACD_ERROR_NO_MODEM;

    call->repeat = call->kind == ACD_KIND_AUTOMATIC ? verdict.standing.counter.failures : 0;
    call->repeat_limit =
        call->retry ? MIN(verdict.repeat_limit, call->repeat + most_repeats(call) -
                                                    MIN(call->attempts, most_repeats(call)))
                    : verdict.repeat_limit;

    if (verdict.refusal == ACD_ERROR_NONE && acd_access_awaits_modem(call)) {
        call->due = ACD_NEVER;
        return;
    }
    call->awaited_reading = 0;
    if (verdict.refusal == ACD_ERROR_NONE)
        draw_for_access(call, &verdict);
    if (verdict.refusal != ACD_ERROR_NONE && !call->retry) {
        give_up(call, &verdict, acd_gate_explain(call->gate, &verdict, NULL));
        return;
    }

    switch (verdict.refusal) {
    case ACD_ERROR_NONE:
        acd_attempt_start(call);
        break;
    case ACD_ERROR_NO_MODEM:
    case ACD_ERROR_STORAGE_FAILED:
        wait_out_outage(call, &verdict, now);
        break;
    case ACD_ERROR_TOO_SOON:
    case ACD_ERROR_ACCESS_BARRED:
    case ACD_ERROR_CALL_IN_PROGRESS:
        if (now >= call->not_before)
            call->stalled_since = ACD_NEVER;
        hold(call, &verdict, verdict.wait_ms > 0 ? now + verdict.wait_ms : ACD_NEVER, ACD_NEVER);
        break;
    default:
        give_up(call, &verdict, acd_gate_explain(call->gate, &verdict, NULL));
    }
}

void acd_series_consider(AcdCall *call, gint64 now)
{
    /* The SIM's own list may have arrived since the request. */
    if (call->kind != ACD_KIND_EMERGENCY) {
        call->emergency = acd_gate_emergency(call->gate, &call->number);
        if (call->emergency != ACD_EMERGENCY_NO) {
            call->kind = ACD_KIND_EMERGENCY;
            call->requested = now;
        }
    }
    if (call->kind == ACD_KIND_EMERGENCY)
        consider_emergency(call, now);
    else
        consider_ordinary(call, now);
}
