/* Access barring (SSAC): where its values come from, its timers, and the draw. */
#include "daemon/gate/gate-private.h"

/* A modem that is busy with a long command holds up an attempt for no longer than this. */
#define READING_PATIENCE_MS 1000
/* How long the modem's values stand while it cannot be asked again. */
#define READING_LIFE_MS 60000

typedef struct {
    AcdSsacReadyFunc ready;
    gpointer data;
} Waiter;

struct AcdAccess {
    AcdSsacValues from_modem[ACD_SSAC_SERVICES];
    gint64 from_modem_until;
    gboolean modem_owes_answer;
    /* A reading is finished by the modem's answer, or by the timer. */
    guint64 readings_begun;
    guint64 readings_finished;
    AcdTimer *patience;
    GArray *waiters;
};

static AcdSsacService service_of(AcdBearer bearer)
{
    return bearer.video ? ACD_SSAC_VIDEO : ACD_SSAC_VOICE;
}

static gboolean applies(const AcdGate *gate, AcdBearer bearer)
{
    const AcdSsacScope scope = gate->config->ssac.apply_to;

    return scope == ACD_SSAC_FOR_ALL || (scope == ACD_SSAC_FOR_SIP && bearer.sip);
}

static void finish_reading(gpointer data)
{
    AcdGate *gate = data;
    AcdAccess *access = gate->access;
    g_autoptr(GArray) waiters = access->waiters;

    access->waiters = g_array_new(FALSE, FALSE, sizeof(Waiter));
    access->readings_finished = access->readings_begun;
    acd_timer_set(access->patience, ACD_NEVER);
    for (guint i = 0; i < waiters->len; i++)
        g_array_index(waiters, Waiter, i).ready(gate, g_array_index(waiters, Waiter, i).data);
    acd_gate_advance(gate);
}

static void on_modem_answered(const AcdSsacValues *values, gpointer data)
{
    AcdAccess *access = ((AcdGate *)data)->access;

    access->modem_owes_answer = FALSE;
    access->from_modem_until = values != NULL ? acd_clock_now() + READING_LIFE_MS : 0;
    for (gsize i = 0; values != NULL && i < ACD_SSAC_SERVICES; i++)
        access->from_modem[i] = values[i];
    finish_reading(data);
}

/* Returns whether there is a reading to wait for, which others may have begun. */
static gboolean begin_reading(AcdGate *gate)
{
    AcdAccess *access = gate->access;
    AcdModem *modem = gate->modem;

    if (!access->modem_owes_answer && !gate->stopping && modem->ops->read_ssac != NULL &&
        modem->ops->read_ssac(modem, on_modem_answered, gate)) {
        access->modem_owes_answer = TRUE;
        access->readings_begun++;
        acd_timer_set(access->patience, acd_clock_now() + READING_PATIENCE_MS);
    }
    return access->readings_begun > access->readings_finished;
}

void acd_gate_refresh_ssac(AcdGate *gate, AcdSsacReadyFunc ready, gpointer data)
{
    const Waiter waiter = {ready, data};

    if (begin_reading(gate))
        g_array_append_val(gate->access->waiters, waiter);
    else
        ready(gate, data);
}

AcdSsacStatus acd_gate_ssac_status(const AcdGate *gate, AcdSsacService service)
{
    const gint64 now = acd_clock_now();
    AcdSsacStatus status = {.wait_ms = MAX(gate->barring.ssac[service].timer_ends - now, 0)};

    if (acd_ssac_bars(&gate->barring.ssac[service].values)) {
        status.source = ACD_SSAC_SOURCE_SET;
        status.values = gate->barring.ssac[service].values;
    } else if (now < gate->access->from_modem_until) {
        status.source = ACD_SSAC_SOURCE_MODEM;
        status.values = gate->access->from_modem[service];
    }
    status.exempt = acd_ssac_is_exempt(&status.values, gate->config->ssac.access_classes,
                                       gate->modem->status.roaming);
    return status;
}

static void keep(AcdGate *gate, const AcdKeptBarring *changed, AcdChangeFunc done, gpointer data)
{
    if (acd_store_state(gate->store) != ACD_STORE_OK) {
        acd_change_fail(gate, "nothing was changed", done, data);
        return;
    }
    gate->barring = *changed;
    acd_kept_barring_store(gate);
    acd_change_commit(gate, "the change is in force, but not on disk yet", done, data);
}

void acd_gate_set_ssac(AcdGate *gate, AcdSsacService service, const AcdSsacValues *values,
                       AcdChangeFunc done, gpointer data)
{
    AcdKeptBarring changed = gate->barring;

    changed.ssac[service].values = *values;
    keep(gate, &changed, done, data);
}

void acd_gate_clear_ssac(AcdGate *gate, AcdChangeFunc done, gpointer data)
{
    AcdKeptBarring changed = gate->barring;

    for (gsize i = 0; i < ACD_SSAC_SERVICES; i++)
        changed.ssac[i].values = (AcdSsacValues){0};
    keep(gate, &changed, done, data);
}

gint64 acd_access_wait_ms(const AcdGate *gate, AcdBearer bearer)
{
    return applies(gate, bearer) ? acd_gate_ssac_status(gate, service_of(bearer)).wait_ms : 0;
}

gboolean acd_access_awaits_modem(AcdCall *call)
{
    AcdGate *gate = call->gate;
    const AcdBearer bearer = acd_call_bearer(call);

    if (call->awaited_reading == 0 && applies(gate, bearer) &&
        acd_gate_ssac_status(gate, service_of(bearer)).source != ACD_SSAC_SOURCE_SET &&
        begin_reading(gate))
        call->awaited_reading = gate->access->readings_begun;
    return call->awaited_reading > gate->access->readings_finished;
}

gint64 acd_access_draw_ms(AcdGate *gate, AcdBearer bearer)
{
    if (!applies(gate, bearer))
        return 0;

    const AcdSsacService service = service_of(bearer);
    const AcdSsacStatus status = acd_gate_ssac_status(gate, service);
    const gint64 wait_ms = acd_ssac_draw_ms(&status.values, gate->config->ssac.access_classes,
                                            gate->modem->status.roaming,
                                            (AcdSsacChance){g_random_double(), g_random_double()});

    if (wait_ms > 0) {
        gate->barring.ssac[service].timer_ends = acd_clock_now() + wait_ms;
        acd_kept_barring_store(gate);
    }
    return wait_ms;
}

void acd_access_stop(AcdGate *gate)
{
    if (gate->access->readings_begun > gate->access->readings_finished)
        finish_reading(gate);
}

AcdAccess *acd_access_new(AcdGate *gate)
{
    AcdAccess *access = g_new0(AcdAccess, 1);

    access->patience = acd_timer_new(finish_reading, gate);
    access->waiters = g_array_new(FALSE, FALSE, sizeof(Waiter));
    return access;
}

void acd_access_free(AcdAccess *access)
{
    acd_timer_free(access->patience);
    g_array_unref(access->waiters);
    g_free(access);
}
