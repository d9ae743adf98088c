/* Admitting or refusing a request to dial. */
#include "daemon/gate/gate-private.h"

#define SWEEP_INTERVAL_MS ((gint64)10 * 60 * 1000)

AcdRequest acd_request_default(const char *caller, uid_t owner)
{
    return (AcdRequest){
        .caller = caller, .owner = owner, .repeats = ACD_NO_LIMIT, .hangup_after_s = ACD_NO_LIMIT};
}

/* A call that the request would double: its series, or the same emergency call. */
static AcdCall *find_twin(const AcdGate *gate, const AcdNumber *number, AcdKind kind)
{
    for (guint i = 0; i < gate->calls->len; i++) {
        AcdCall *call = gate->calls->pdata[i];
        const gboolean lasts =
            kind == ACD_KIND_EMERGENCY
                ? call->kind == kind && call->hangup_detail == NULL && !call->own_line
                : call->retry && !call->last;

        if (lasts && acd_identity_same(call->number.id, number->id, gate->config->policy.country))
            return call;
    }
    return NULL;
}

/* The owner's permits, or the owner's series, whichever the request is for. */
static guint count_alike(const AcdGate *gate, const AcdRequest *request)
{
    guint count = 0;

    for (guint i = 0; i < gate->calls->len; i++) {
        const AcdCall *call = gate->calls->pdata[i];

        count +=
            call->owner == request->owner && (request->own_line ? call->own_line : call->retry);
    }
    return count;
}

static GError *check_dialable(const AcdGate *gate, const AcdNumber *number)
{
    if (number->kind == ACD_NUMBER_ADDRESS)
        return g_error_new_literal(ACD_ERROR, ACD_ERROR_INVALID_NUMBER,
                                   "a modem cannot dial a SIP address; give a phone number");
    if (number->tones[0] != '\0' && gate->modem->ops->send_tone == NULL &&
        gate->modem->status.state != ACD_MODEM_ABSENT)
        return g_error_new_literal(ACD_ERROR, ACD_ERROR_INVALID_NUMBER,
                                   "this line cannot send tones after a pause; leave out the "
                                   "comma and what follows it");
    return NULL;
}

static GError *check_series(const AcdGate *gate, const AcdRequest *request, AcdKind kind)
{
    if (find_twin(gate, &request->number, kind) != NULL)
        return g_error_new_literal(ACD_ERROR, ACD_ERROR_CALL_IN_PROGRESS,
                                   "a series for this number is under way; wait until it ends, "
                                   "or end it with 'autocallctl hangup'");
    if (gate->calls->len >= ACD_MAX_CALLS || count_alike(gate, request) >= ACD_MAX_SERIES_PER_OWNER)
        return g_error_new(ACD_ERROR, ACD_ERROR_LIMIT_EXCEEDED,
                           "too many series are waiting (the limit is %u for each user and %u in "
                           "all); let some end, or end them with 'autocallctl hangup'",
                           ACD_MAX_SERIES_PER_OWNER, ACD_MAX_CALLS);
    return NULL;
}

static GError *check_permits(const AcdGate *gate, const AcdRequest *request)
{
    if (gate->calls->len < ACD_MAX_CALLS && count_alike(gate, request) < ACD_MAX_PERMITS_PER_OWNER)
        return NULL;
    return g_error_new(ACD_ERROR, ACD_ERROR_LIMIT_EXCEEDED,
                       "too many permits are open (the limit is %u for each user and %u in all); "
                       "report those that are finished",
                       ACD_MAX_PERMITS_PER_OWNER, ACD_MAX_CALLS);
}

static gboolean is_queued(const AcdGate *gate, const AcdVerdict *verdict, AcdKind kind,
                          gboolean retry)
{
    if (kind == ACD_KIND_EMERGENCY)
        return retry || gate->modem->status.state == ACD_MODEM_STARTING;
    return retry && !gate->stopping &&
           (verdict->refusal == ACD_ERROR_TOO_SOON || verdict->refusal == ACD_ERROR_NO_MODEM ||
            verdict->refusal == ACD_ERROR_ACCESS_BARRED || verdict->line_is_busy);
}

static GError *find_refusal(const AcdGate *gate, const AcdRequest *request, AcdKind kind,
                            gboolean retry, AcdVerdict *verdict)
{
    const AcdBearer bearer = {.data = request->data, .sip = request->sip, .video = request->video};

    *verdict = acd_gate_judge(gate, &request->number, kind, bearer, NULL);
    if (!request->own_line)
        acd_gate_judge_line(gate, verdict, kind, NULL);
    if (verdict->refusal != ACD_ERROR_NONE && !is_queued(gate, verdict, kind, retry)) {
        g_autofree char *message = acd_gate_explain(gate, verdict, request->number.id);

        return g_error_new_literal(ACD_ERROR, (int)verdict->refusal, message);
    }
    if (kind == ACD_KIND_EMERGENCY)
        return NULL;
    if (request->own_line)
        return check_permits(gate, request);
    return retry ? check_series(gate, request, kind) : NULL;
}

static void on_series_stored(gboolean durable, gpointer data)
{
    g_autoptr(AcdCall) call = data;

    if (durable)
        acd_call_announce(call);
    else if (call->state == ACD_CALL_WAITING)
        acd_call_end(call, ACD_ERROR_STORAGE_FAILED,
                     g_strdup(acd_store_problem(call->gate->store)));
}

/* A second request makes a waiting emergency call go at once, and leaves a live one alone. */
static void join_emergency(AcdCall *call, const AcdRequest *request)
{
    if (request->retry && call->state != ACD_CALL_ACTIVE) {
        call->retry = TRUE;
        call->last = FALSE;
        call->max_repeats = ACD_NO_LIMIT;
    }
    call->requested = acd_clock_now();
    call->not_before = 0;
    acd_gate_advance(call->gate);
}

static void admit_call(AcdCall *call)
{
    AcdGate *gate = call->gate;

    if (call->retry)
        acd_series_store(call);
    acd_series_consider(call, acd_clock_now());

    /* A single call may yet be refused by its draw. */
    if (call->awaited_reading != 0 && !call->retry)
        return;
    if (call->kind != ACD_KIND_AUTOMATIC) {
        acd_call_announce(call);
        if (call->retry)
            acd_store_commit(gate->store, NULL, NULL);
    } else if (call->state == ACD_CALL_WAITING) {
        acd_store_commit(gate->store, on_series_stored, acd_call_ref(call));
    }
    acd_gate_advance(gate);
}

/* On demand, since a timer would wake an idle box. */
static void sweep_now_and_then(AcdGate *gate)
{
    const gint64 now = acd_clock_now();

    if (now - gate->swept_at < SWEEP_INTERVAL_MS)
        return;
    gate->swept_at = now;
    acd_ledger_sweep(gate->ledger, now);
}

void acd_gate_dial(AcdGate *gate, const AcdRequest *request, AcdAdmitFunc admit, gpointer data)
{
    const gboolean emergency = acd_gate_emergency(gate, &request->number) != ACD_EMERGENCY_NO;
    const AcdKind kind = emergency         ? ACD_KIND_EMERGENCY
                         : request->manual ? ACD_KIND_MANUAL
                                           : ACD_KIND_AUTOMATIC;
    g_autoptr(GError) refusal =
        emergency || request->own_line ? NULL : check_dialable(gate, &request->number);

    if (refusal != NULL) {
        admit(NULL, refusal, data);
        return;
    }

    AcdCall *twin = kind != ACD_KIND_AUTOMATIC && !request->own_line
                        ? find_twin(gate, &request->number, kind)
                        : NULL;

    if (twin != NULL && emergency) {
        g_autoptr(AcdCall) joined = acd_call_ref(twin);

        join_emergency(joined, request);
        admit(joined, NULL, data);
        return;
    }

    /* A manual call is not turned away for a series, which makes the repeats in any case. */
    const gboolean retry = request->retry && twin == NULL;
    AcdVerdict verdict;

    if (!emergency)
        sweep_now_and_then(gate);
    else if (request->own_line)
        acd_permit_make_room(gate);
    refusal = find_refusal(gate, request, kind, retry, &verdict);
    if (refusal != NULL) {
        AcdRow row = acd_row_begin(kind, request->number.id, request->caller);

        if (refusal->code == ACD_ERROR_NO_MODEM &&
            gate->modem->status.state == ACD_MODEM_NO_SERVICE)
            row.detail = "no service";
        verdict.refusal = (AcdError)refusal->code;
        acd_gate_record_refusal(gate, row, &verdict);
        admit(NULL, refusal, data);
        return;
    }

    g_autoptr(AcdCall) call =
        acd_call_ref(acd_call_new(gate, kind, &request->number, request->caller));

    call->owner = request->owner;
    call->retry = retry;
    call->data = request->data && !emergency;
    call->own_line = request->own_line;
    call->sip = request->sip;
    call->video = request->video;
    call->last = !retry;
    call->max_repeats = retry ? request->repeats : 0;
    call->hangup_after_s = request->hangup_after_s;
    call->admit = admit;
    call->admit_data = data;
    admit_call(call);
}
