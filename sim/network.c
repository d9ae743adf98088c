#include "sim/network.h"

#define DEFAULT_DELAY_MS 100
#define MAX_CALLS 7

const char *const acd_sim_coverage_names[] = {"on", "off", "limited", "roaming", NULL};

typedef struct {
    AcdSimObserver notify;
    gpointer user_data;
} Observer;

typedef struct {
    AcdSimCall public;
    AcdSimNetwork *network;
    guint timer;
} Call;

struct AcdSimNetwork {
    AcdSimRules *rules;
    GArray *observers;
    GPtrArray *calls;
    GStrv emergency_list;
    AcdSimCoverage coverage;
    guint delay_ms;
    guint last_serial;
    void (*vanish)(gpointer);
    gpointer vanish_data;
};

static void call_free(gpointer data)
{
    Call *call = data;

    g_clear_handle_id(&call->timer, g_source_remove);
    g_free(call->public.number);
    g_free(call);
}

AcdSimNetwork *acd_sim_network_new(void (*vanish)(gpointer), gpointer vanish_data)
{
    AcdSimNetwork *network = g_new0(AcdSimNetwork, 1);

    network->rules = acd_sim_rules_new();
    network->observers = g_array_new(FALSE, FALSE, sizeof(Observer));
    network->calls = g_ptr_array_new_with_free_func(call_free);
    network->delay_ms = DEFAULT_DELAY_MS;
    network->vanish = vanish;
    network->vanish_data = vanish_data;
    return network;
}

void acd_sim_network_free(AcdSimNetwork *network)
{
    acd_sim_rules_free(network->rules);
    g_array_unref(network->observers);
    g_ptr_array_unref(network->calls);
    g_strfreev(network->emergency_list);
    g_free(network);
}

void acd_sim_network_observe(AcdSimNetwork *network, AcdSimObserver observer, gpointer user_data)
{
    Observer entry = {observer, user_data};

    g_array_append_val(network->observers, entry);
}

void acd_sim_network_emit(AcdSimNetwork *network, AcdSimEvent event)
{
    event.time = acd_sim_now();
    for (guint i = 0; i < network->observers->len; i++) {
        const Observer *observer = &g_array_index(network->observers, Observer, i);

        observer->notify(&event, observer->user_data);
    }
}

AcdSimRules *acd_sim_network_rules(AcdSimNetwork *network)
{
    return network->rules;
}

void acd_sim_network_set_delay(AcdSimNetwork *network, guint milliseconds)
{
    network->delay_ms = milliseconds;
}

AcdSimCoverage acd_sim_network_coverage(const AcdSimNetwork *network)
{
    return network->coverage;
}

gboolean acd_sim_network_registered(const AcdSimNetwork *network)
{
    return network->coverage == ACD_SIM_COVERAGE_ON ||
           network->coverage == ACD_SIM_COVERAGE_ROAMING;
}

static gboolean can_carry(const AcdSimNetwork *network, const AcdSimCall *call)
{
    return acd_sim_network_registered(network) ||
           (call->emergency && network->coverage == ACD_SIM_COVERAGE_LIMITED);
}

void acd_sim_network_set_coverage(AcdSimNetwork *network, AcdSimCoverage coverage)
{
    if (network->coverage == coverage)
        return;
    network->coverage = coverage;
    for (guint i = network->calls->len; i > 0; i--) {
        AcdSimCall *call = network->calls->pdata[i - 1];

        if (!can_carry(network, call))
            acd_sim_call_release(call, (AcdSimEnd){ACD_SIM_END_RADIO_LOST, 0});
    }
    acd_sim_network_emit(network, (AcdSimEvent){.kind = ACD_SIM_EVENT_COVERAGE,
                                                .text = acd_sim_coverage_names[coverage]});
}

char *const *acd_sim_network_emergency_list(const AcdSimNetwork *network)
{
    return network->emergency_list;
}

void acd_sim_network_set_emergency_list(AcdSimNetwork *network, char *const *numbers)
{
    g_strfreev(network->emergency_list);
    network->emergency_list = g_strdupv((char **)numbers);
}

const GPtrArray *acd_sim_network_calls(const AcdSimNetwork *network)
{
    return network->calls;
}

AcdSimCall *acd_sim_network_find_call(const AcdSimNetwork *network, guint id)
{
    for (guint i = 0; i < network->calls->len; i++) {
        AcdSimCall *call = network->calls->pdata[i];

        if (call->id == id)
            return call;
    }
    return NULL;
}

static Call *add_call(AcdSimNetwork *network, const AcdSimCall *details)
{
    Call *call = g_new0(Call, 1);

    call->public = *details;
    call->public.number = g_strdup(details->number);
    call->public.serial = ++network->last_serial;
    call->public.id = 1;
    while (acd_sim_network_find_call(network, call->public.id))
        call->public.id++;
    call->network = network;
    g_ptr_array_add(network->calls, call);
    return call;
}

static void enter_state(Call *call, AcdSimCallState state, AcdSimEventKind kind)
{
    g_clear_handle_id(&call->timer, g_source_remove);
    call->public.state = state;
    acd_sim_network_emit(call->network, (AcdSimEvent){.kind = kind, .call = &call->public});
}

void acd_sim_call_answer(AcdSimCall *call)
{
    enter_state((Call *)call, ACD_SIM_CALL_ACTIVE, ACD_SIM_EVENT_ANSWER);
}

void acd_sim_call_send_tone(AcdSimCall *call, char tone)
{
    const char text[] = {tone, '\0'};

    acd_sim_network_emit(((Call *)call)->network,
                         (AcdSimEvent){.kind = ACD_SIM_EVENT_TONE, .call = call, .text = text});
}

void acd_sim_call_release(AcdSimCall *call, AcdSimEnd end)
{
    call->end = end;
    enter_state((Call *)call, ACD_SIM_CALL_RELEASED, ACD_SIM_EVENT_RELEASE);
    g_ptr_array_remove(((Call *)call)->network->calls, call);
}

void acd_sim_network_release_all(AcdSimNetwork *network, AcdSimEnd end)
{
    while (network->calls->len > 0)
        acd_sim_call_release(network->calls->pdata[0], end);
}

gboolean acd_sim_call_will_fail(const AcdSimCall *call, AcdSimEnd *end)
{
    end->value = call->action.value;
    switch (call->action.kind) {
    case ACD_SIM_ACTION_CAUSE:
        end->kind = ACD_SIM_END_CAUSE;
        return TRUE;
    case ACD_SIM_ACTION_REASON:
        end->kind = ACD_SIM_END_REASON;
        return TRUE;
    case ACD_SIM_ACTION_NO_CAUSE:
        end->kind = ACD_SIM_END_NO_CAUSE;
        return TRUE;
    default:
        return FALSE;
    }
}

static gboolean on_outcome_due(gpointer data)
{
    Call *call = data;
    AcdSimActionKind kind = call->public.action.kind;
    AcdSimEnd end;

    call->timer = 0;
    if (acd_sim_call_will_fail(&call->public, &end))
        acd_sim_call_release(&call->public, end);
    else if (kind == ACD_SIM_ACTION_ANSWER)
        acd_sim_call_answer(&call->public);
    else if (kind == ACD_SIM_ACTION_LOSE_COVERAGE)
        acd_sim_network_set_coverage(call->network, ACD_SIM_COVERAGE_OFF);
    else if (kind == ACD_SIM_ACTION_VANISH)
        call->network->vanish(call->network->vanish_data);
    return G_SOURCE_REMOVE;
}

static gboolean on_alerting_due(gpointer data)
{
    Call *call = data;

    call->timer = 0;
    enter_state(call, ACD_SIM_CALL_ALERTING, ACD_SIM_EVENT_ALERTING);
    call->timer = g_timeout_add(call->network->delay_ms / 2, on_outcome_due, call);
    return G_SOURCE_REMOVE;
}

static gboolean far_end_rings(AcdSimAction action)
{
    return action.kind == ACD_SIM_ACTION_ANSWER || action.kind == ACD_SIM_ACTION_RING ||
           (action.kind == ACD_SIM_ACTION_CAUSE && action.value == ACD_SIM_CAUSE_NO_ANSWER);
}

/* TS 22.101 has every terminal recognise 112 and 911. */
static gboolean is_emergency_number(const AcdSimNetwork *network, const char *number)
{
    return g_str_equal(number, "112") || g_str_equal(number, "911") ||
           (network->emergency_list &&
            g_strv_contains((const char *const *)network->emergency_list, number));
}

AcdSimDialResult acd_sim_network_dial(AcdSimNetwork *network, const AcdSimDial *dial,
                                      AcdSimCall **call)
{
    AcdSimCall details = {
        .number = (char *)dial->number,
        .emergency = dial->emergency_type || is_emergency_number(network, dial->number),
        .emergency_type = dial->emergency_type,
        .data = dial->data,
        .clir = dial->clir,
        .action.kind = ACD_SIM_ACTION_NO_SERVICE,
    };

    if (network->calls->len >= (details.emergency ? MAX_CALLS : 1))
        return ACD_SIM_DIAL_LINE_BUSY;
    if (can_carry(network, &details))
        details.action = acd_sim_rules_next(network->rules, dial->number, details.emergency);
    if (details.action.kind == ACD_SIM_ACTION_NO_SERVICE) {
        acd_sim_network_emit(network,
                             (AcdSimEvent){.kind = ACD_SIM_EVENT_NOT_SENT, .call = &details});
        return ACD_SIM_DIAL_NO_SERVICE;
    }

    Call *sent = add_call(network, &details);
    enter_state(sent, ACD_SIM_CALL_DIALING, ACD_SIM_EVENT_SETUP);
    sent->timer = far_end_rings(details.action)
                      ? g_timeout_add(network->delay_ms / 2, on_alerting_due, sent)
                      : g_timeout_add(network->delay_ms, on_outcome_due, sent);
    *call = &sent->public;
    return ACD_SIM_DIAL_SENT;
}

AcdSimCall *acd_sim_network_ring(AcdSimNetwork *network, const char *number,
                                 AcdSimPresentation presentation, gboolean data)
{
    AcdSimCall details = {
        .number = (char *)number, .incoming = TRUE, .data = data, .presentation = presentation};

    /* The last place is kept for an emergency call. */
    if (!acd_sim_network_registered(network) || network->calls->len >= MAX_CALLS - 1)
        return NULL;

    Call *call = add_call(network, &details);
    enter_state(call, ACD_SIM_CALL_INCOMING, ACD_SIM_EVENT_INCOMING);
    return &call->public;
}
