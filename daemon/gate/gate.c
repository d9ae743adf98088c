/* The gate's life: its parts, taking up what was stored, its listeners, and stopping. */
#include "daemon/gate/gate-private.h"

typedef struct {
    const AcdGateEvents *events;
    gpointer data;
} Listener;

static const Listener *listener_at(const AcdGate *gate, guint index)
{
    return &g_array_index(gate->listeners, Listener, index);
}

void acd_gate_listen(AcdGate *gate, const AcdGateEvents *events, gpointer listener)
{
    const Listener added = {events, listener};

    g_array_append_val(gate->listeners, added);
}

void acd_gate_unlisten(AcdGate *gate, gconstpointer listener)
{
    for (guint i = gate->listeners->len; i-- > 0;) {
        if (listener_at(gate, i)->data == listener)
            g_array_remove_index(gate->listeners, i);
    }
}

void acd_gate_notify_call(AcdCall *call, gboolean added)
{
    g_autoptr(AcdCall) held = acd_call_ref(call);

    for (guint i = 0; i < held->gate->listeners->len; i++) {
        const Listener *listener = listener_at(held->gate, i);
        void (*const tell)(AcdCall *, gpointer) =
            added ? listener->events->call_added : listener->events->call_changed;

        if (tell != NULL)
            tell(held, listener->data);
    }
}

void acd_gate_notify_status(AcdGate *gate)
{
    for (guint i = 0; i < gate->listeners->len; i++) {
        const Listener *listener = listener_at(gate, i);

        if (listener->events->status_changed != NULL)
            listener->events->status_changed(listener->data);
    }
}

static void on_recorded(const AcdRow *row, gpointer data)
{
    const AcdGate *gate = data;

    for (guint i = 0; i < gate->listeners->len; i++) {
        const Listener *listener = listener_at(gate, i);
        void (*const tell)(const AcdRow *, gpointer) =
            row->count > 1 ? listener->events->refused_again : listener->events->recorded;

        if (tell != NULL)
            tell(row, listener->data);
    }
}

static void on_entry_changed(const char *id, const AcdEntry *entry, gpointer data)
{
    const AcdGate *gate = data;

    acd_store_put_entry(gate->store, id, entry);
    for (guint i = 0; entry != NULL && entry->blacklisted && i < gate->listeners->len; i++) {
        const Listener *listener = listener_at(gate, i);

        if (listener->events->blacklisted != NULL)
            listener->events->blacklisted(entry, listener->data);
    }
}

static void apply_rules(AcdGate *gate)
{
    const AcdPolicyConfig *policy = &gate->config->policy;

    acd_ledger_set_rules(gate->ledger, &policy->schedule, policy->country, acd_clock_wall());
    acd_store_set_history_limit(gate->store, gate->config->history.max_entries);
}

static void store_entries(AcdGate *gate, GPtrArray *(*list)(const AcdLedger *))
{
    g_autoptr(GPtrArray) entries = list(gate->ledger);

    for (guint i = 0; i < entries->len; i++) {
        const AcdEntry *entry = entries->pdata[i];

        acd_store_put_entry(gate->store, entry->id, entry);
    }
}

static gboolean has_series(const AcdGate *gate, const char *number)
{
    for (guint i = 0; i < gate->calls->len; i++) {
        const AcdCall *call = gate->calls->pdata[i];

        if (!call->last && g_str_equal(call->number.id, number))
            return TRUE;
    }
    return FALSE;
}

static void on_loaded(AcdSnapshot *snapshot, gpointer data)
{
    AcdGate *gate = data;

    /* What manual and emergency calls have left while there was no store. */
    store_entries(gate, acd_ledger_list_counters);
    store_entries(gate, acd_ledger_list_blacklist);
    for (guint i = 0; i < gate->calls->len; i++) {
        if (!((const AcdCall *)gate->calls->pdata[i])->last)
            acd_series_store(gate->calls->pdata[i]);
    }

    acd_kept_barring_adopt(gate, &snapshot->barring);
    acd_ledger_merge(gate->ledger, snapshot->ledger);
    gate->blind_since = MIN(gate->blind_since, acd_clock_now());
    gate->has_caught_up = FALSE;
    for (guint i = 0; i < snapshot->open_rows->len; i++)
        acd_attempt_recover(gate, snapshot->open_rows->pdata[i]);
    gate->swept_at = acd_clock_now();
    acd_ledger_sweep(gate->ledger, gate->swept_at);
    acd_attempt_catch_up(gate);
    apply_rules(gate);

    for (guint i = 0; i < snapshot->series->len; i++) {
        const AcdSeries *series = snapshot->series->pdata[i];

        if (!has_series(gate, series->number))
            acd_series_resume(gate, series);
    }
}

static void on_store_changed(gpointer gate)
{
    acd_gate_advance(gate);
    acd_gate_notify_status(gate);
}

static void on_timer(gpointer gate)
{
    acd_gate_advance(gate);
}

static int compare_topics(gconstpointer a, gconstpointer b, gpointer unused)
{
    return g_strcmp0(a, b);
}

AcdGate *acd_gate_new(const AcdConfig *config, const char *state_dir, AcdModem *modem)
{
    static const AcdStoreEvents store_events = {on_loaded, on_store_changed};
    AcdGate *gate = g_new0(AcdGate, 1);

    gate->config = config;
    gate->listeners = g_array_new(FALSE, FALSE, sizeof(Listener));
    gate->problems = g_tree_new_full(compare_topics, NULL, g_free, g_free);
    gate->calls = g_ptr_array_new_with_free_func((GDestroyNotify)acd_call_unref);
    gate->timer = acd_timer_new(on_timer, gate);
    gate->lapse = acd_timer_new(acd_kept_barring_on_lapse, gate);
    gate->access = acd_access_new(gate);
    gate->ledger = acd_ledger_new(on_entry_changed, gate);
    gate->store = acd_store_new(state_dir, &store_events, gate);
    gate->recorder = acd_recorder_new(gate->store, &config->policy, on_recorded, gate);
    gate->modem = modem;
    gate->blind_since = ACD_NEVER;
    modem->events = &acd_attempt_modem_events;
    modem->listener = gate;
    apply_rules(gate);
    acd_barring_use(gate, acd_gate_read_rules(config, state_dir));
    return gate;
}

void acd_gate_reconfigure(AcdGate *gate, AcdRuleFile *rule_file)
{
    const guint blacklisted = acd_ledger_blacklist_count(gate->ledger);

    apply_rules(gate);
    if (acd_ledger_blacklist_count(gate->ledger) != blacklisted)
        acd_store_commit(gate->store, NULL, NULL);
    acd_barring_use(gate, rule_file);
    acd_gate_notify_status(gate);
}

/* Nothing would be left to time these out or hang them up. */
static gboolean ends_with_service(const AcdCall *call)
{
    return acd_call_is_ours(call) && acd_call_is_on_line(call) && call->kind != ACD_KIND_EMERGENCY;
}

void acd_gate_stop(AcdGate *gate)
{
    gate->stopping = TRUE;
    acd_access_stop(gate);
    for (guint i = 0; i < gate->calls->len; i++) {
        if (ends_with_service(gate->calls->pdata[i]))
            acd_attempt_abort(gate->calls->pdata[i], "the service was stopped");
    }
    acd_store_commit(gate->store, NULL, NULL);
}

gboolean acd_gate_is_stopping(const AcdGate *gate)
{
    for (guint i = 0; i < gate->calls->len; i++) {
        if (ends_with_service(gate->calls->pdata[i]))
            return TRUE;
    }
    return FALSE;
}

void acd_gate_free(AcdGate *gate)
{
    acd_rule_file_free(gate->rule_file);
    acd_recorder_free(gate->recorder);
    acd_store_free(gate->store);
    acd_ledger_free(gate->ledger);
    acd_access_free(gate->access);
    acd_timer_free(gate->lapse);
    acd_timer_free(gate->timer);
    g_ptr_array_unref(gate->calls);
    g_array_unref(gate->listeners);
    g_tree_unref(gate->problems);
    g_free(gate);
}

const AcdConfig *acd_gate_config(const AcdGate *gate)
{
    return gate->config;
}

const AcdModemStatus *acd_gate_modem_status(const AcdGate *gate)
{
    return &gate->modem->status;
}

const AcdLedger *acd_gate_ledger(const AcdGate *gate)
{
    return gate->ledger;
}

const GPtrArray *acd_gate_calls(const AcdGate *gate)
{
    return gate->calls;
}

AcdAtPassage *acd_gate_passage(const AcdGate *gate)
{
    return gate->modem->passage;
}

AcdStore *acd_gate_store(const AcdGate *gate)
{
    return gate->store;
}
