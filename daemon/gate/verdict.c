/* Whether a call may go, and how to say why not. */
#include "daemon/gate/gate-private.h"

#include "common/text.h"

AcdEmergency acd_gate_emergency(const AcdGate *gate, const AcdNumber *number)
{
    return acd_emergency_classify(number,
                                  (const char *const *)gate->config->policy.emergency_numbers,
                                  (const char *const *)gate->modem->status.emergency_numbers);
}

gboolean acd_gate_is_emergency_row(const AcdGate *gate, const AcdRow *row)
{
    AcdNumber number;

    return row->kind == ACD_KIND_EMERGENCY ||
           (row->kind == ACD_KIND_OBSERVED && acd_number_parse(row->number, &number, NULL) &&
            acd_gate_emergency(gate, &number) != ACD_EMERGENCY_NO);
}

static gboolean is_being_called(const AcdGate *gate, const char *id, const AcdCall *asking)
{
    /* Every waiting series asks this after every change, so it must be cheap. */
    const guint32 bucket = acd_identity_bucket(id);

    for (guint i = 0; i < gate->calls->len; i++) {
        const AcdCall *call = gate->calls->pdata[i];

        if (call->bucket == bucket && call != asking && acd_call_is_under_way(call) &&
            call->kind != ACD_KIND_INCOMING && call->number.id[0] != '\0' &&
            acd_identity_same(call->number.id, id, gate->config->policy.country))
            return TRUE;
    }
    return FALSE;
}

static AcdError judge_standing(const AcdGate *gate, const AcdStanding *standing)
{
    const AcdPolicyConfig *policy = &gate->config->policy;

    if (acd_store_state(gate->store) != ACD_STORE_OK)
        return ACD_ERROR_STORAGE_FAILED;
    if (standing->blacklisted || acd_schedule_is_exhausted(&policy->schedule, &standing->counter))
        return ACD_ERROR_BLACKLISTED;
    if (acd_ledger_blacklist_count(gate->ledger) >= policy->blacklist_size)
        return ACD_ERROR_BLACKLIST_FULL;
    if (standing->counter.failures == 0 &&
        acd_ledger_counter_count(gate->ledger) >= ACD_LEDGER_MAX_COUNTERS)
        return ACD_ERROR_LIMIT_EXCEEDED;
    return ACD_ERROR_NONE;
}

AcdVerdict acd_gate_judge(const AcdGate *gate, const AcdNumber *number, AcdKind kind,
                          AcdBearer bearer, const AcdCall *asking)
{
    const AcdSchedule *schedule = &gate->config->policy.schedule;
    const gint64 now = acd_clock_now();
    AcdVerdict verdict = {.emergency = acd_gate_emergency(gate, number)};

    if (verdict.emergency != ACD_EMERGENCY_NO)
        return verdict;

    verdict.standing = acd_ledger_standing(gate->ledger, number->id, now);
    verdict.repeat_limit = acd_schedule_repeat_limit(schedule, &verdict.standing.counter);

    const AcdRuling ruling = acd_barring_judge_outgoing(gate, number, bearer);

    if (ruling.barred) {
        verdict.refusal = ACD_ERROR_BARRED;
        verdict.rule = ruling.rule;
        return verdict;
    }
    if (kind == ACD_KIND_AUTOMATIC)
        verdict.refusal = judge_standing(gate, &verdict.standing);
    if (verdict.refusal == ACD_ERROR_NONE && is_being_called(gate, number->id, asking))
        verdict.refusal = ACD_ERROR_CALL_IN_PROGRESS;
    if (verdict.refusal != ACD_ERROR_NONE)
        return verdict;

    if (kind == ACD_KIND_AUTOMATIC)
        verdict.wait_ms = acd_schedule_wait_ms(schedule, &verdict.standing.counter, now);
    if (verdict.wait_ms > 0) {
        verdict.refusal = ACD_ERROR_TOO_SOON;
    } else if (asking == NULL || !acd_call_is_under_way(asking)) {
        /* One that is under way has passed its draw, whatever timer others have started since. */
        verdict.wait_ms = acd_access_wait_ms(gate, bearer);
        if (verdict.wait_ms > 0)
            verdict.refusal = ACD_ERROR_ACCESS_BARRED;
    }
    return verdict;
}

AcdVerdict acd_gate_check_permit(const AcdGate *gate, const AcdNumber *number, gboolean sip,
                                 gboolean video)
{
    return acd_gate_judge(gate, number, ACD_KIND_AUTOMATIC, (AcdBearer){.sip = sip, .video = video},
                          NULL);
}

AcdVerdict acd_gate_check(const AcdGate *gate, const AcdNumber *number)
{
    return acd_gate_judge(gate, number, ACD_KIND_AUTOMATIC, (AcdBearer){0}, NULL);
}

/* An emergency series keeps the line between its attempts too. */
static gboolean is_line_busy(const AcdGate *gate, const AcdCall *asking)
{
    for (guint i = 0; i < gate->calls->len; i++) {
        const AcdCall *call = gate->calls->pdata[i];

        if (call != asking && !call->own_line &&
            (acd_call_is_on_line(call) || call->kind == ACD_KIND_EMERGENCY))
            return TRUE;
    }
    return FALSE;
}

/* Whether there is coverage is the modem's to say for all but automatic calls. */
gboolean acd_gate_modem_can_dial(const AcdGate *gate, AcdKind kind)
{
    return gate->modem->status.state >=
           (kind == ACD_KIND_AUTOMATIC ? ACD_MODEM_READY : ACD_MODEM_NO_SERVICE);
}

void acd_gate_judge_line(const AcdGate *gate, AcdVerdict *verdict, AcdKind kind,
                         const AcdCall *asking)
{
    if (verdict->refusal != ACD_ERROR_NONE || (asking != NULL && asking->own_line))
        return;
    if (!acd_gate_modem_can_dial(gate, kind) || (gate->stopping && kind != ACD_KIND_EMERGENCY)) {
        verdict->refusal = ACD_ERROR_NO_MODEM;
    } else if (kind != ACD_KIND_EMERGENCY && is_line_busy(gate, asking)) {
        verdict->refusal = ACD_ERROR_CALL_IN_PROGRESS;
        verdict->line_is_busy = TRUE;
    }
}

void acd_gate_record_refusal(AcdGate *gate, AcdRow row, const AcdVerdict *verdict)
{
    g_autofree char *rule =
        verdict->refusal == ACD_ERROR_BARRED ? acd_barring_detail(verdict->rule) : NULL;

    if (rule != NULL)
        row.detail = rule;
    acd_recorder_refuse(gate->recorder, &row, verdict->refusal);
}

static char *describe_cause(AcdCause cause)
{
    if (cause == ACD_CAUSE_NONE)
        return g_strdup("no cause from the network");
    return g_strdup_printf("%s, cause %u", acd_cause_name(cause), cause);
}

static char *explain_too_soon(const AcdVerdict *verdict)
{
    g_autofree char *cause = describe_cause(verdict->standing.counter.cause);
    g_autofree char *wait = acd_text_duration(verdict->wait_ms);

    return g_strdup_printf("too soon after the last attempt (%s); repeat %u of %u may go in %s",
                           cause, verdict->standing.counter.failures, verdict->repeat_limit, wait);
}

static char *explain_access_barred(const AcdVerdict *verdict)
{
    g_autofree char *wait = acd_text_duration(verdict->wait_ms);

    return g_strdup_printf("access to the network is barred (SSAC); try again in %s, when the "
                           "timer has run out",
                           wait);
}

static char *explain_blacklisted(const AcdVerdict *verdict, const char *number)
{
    g_autofree char *cause = describe_cause(verdict->standing.counter.cause);

    return g_strdup_printf("the number is blacklisted (%s) until an operator clears it with "
                           "'autocallctl reset %s'",
                           cause, number != NULL ? number : "NUMBER");
}

static char *explain_no_modem(const AcdGate *gate)
{
    const AcdModemStatus *status = &gate->modem->status;
    const char *fault = status->state == ACD_MODEM_ABSENT     ? "there is no modem"
                        : status->state == ACD_MODEM_STARTING ? "the modem is starting"
                                                              : "the modem has no service";

    if (gate->stopping)
        return g_strdup("the service is stopping; ask again once it is back");
    if (status->detail == NULL)
        return g_strdup(fault);
    return g_strdup_printf("%s (%s)", fault, status->detail);
}

char *acd_gate_explain(const AcdGate *gate, const AcdVerdict *verdict, const char *number)
{
    const char *storage = acd_store_problem(gate->store);

    switch (verdict->refusal) {
    case ACD_ERROR_TOO_SOON:
        return explain_too_soon(verdict);
    case ACD_ERROR_CALL_IN_PROGRESS:
        return g_strdup_printf("%s; wait until it ends, or end it with 'autocallctl hangup'",
                               verdict->line_is_busy ? "the line is busy with another call"
                                                     : "a call to this number is under way");
    case ACD_ERROR_BLACKLISTED:
        return explain_blacklisted(verdict, number);
    case ACD_ERROR_BLACKLIST_FULL:
        return g_strdup_printf("the blacklist is full (%u of %u), which stops all automatic calls "
                               "until an operator clears an entry with 'autocallctl reset NUMBER'",
                               acd_ledger_blacklist_count(gate->ledger),
                               gate->config->policy.blacklist_size);
    case ACD_ERROR_BARRED:
        return acd_barring_explain(gate, verdict->rule);
    case ACD_ERROR_ACCESS_BARRED:
        return explain_access_barred(verdict);
    case ACD_ERROR_NO_MODEM:
        return explain_no_modem(gate);
    case ACD_ERROR_STORAGE_FAILED:
        return g_strdup(storage != NULL ? storage : "the store is still being read; ask again");
    case ACD_ERROR_LIMIT_EXCEEDED:
        return g_strdup_printf("%u numbers have failed in the last 24 hours, which is the limit; "
                               "new numbers can be called as those expire or are reset",
                               ACD_LEDGER_MAX_COUNTERS);
    default:
        return g_strdup("");
    }
}
