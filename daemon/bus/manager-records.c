/* Reading and resetting what the service remembers. */
#include "daemon/bus/manager-private.h"

#include "daemon/clock.h"

#define MAX_WAITING_LISTED 1000

typedef struct {
    const char *number;
    gint64 wait_ms;
} Waiting;

/* An empty list would pass for the truth. */
static gboolean require_store(const AcdGate *gate, const AcdInvocation *request)
{
    const AcdVerdict verdict = {.refusal = ACD_ERROR_STORAGE_FAILED};

    if (acd_store_was_loaded(acd_gate_store(gate)))
        return TRUE;

    g_autofree char *message = acd_gate_explain(gate, &verdict, NULL);

    g_dbus_method_invocation_return_error_literal(request->invocation, ACD_ERROR,
                                                  (int)verdict.refusal, message);
    return FALSE;
}

static void return_list(GDBusMethodInvocation *invocation, GVariantBuilder *list)
{
    g_dbus_method_invocation_return_value(invocation, g_variant_new("(aa{sv})", list));
}

void acd_manager_list_blacklist(gpointer manager, const AcdInvocation *request)
{
    const AcdGate *gate = acd_manager_gate(manager);

    if (!require_store(gate, request))
        return;

    g_autoptr(GPtrArray) entries = acd_ledger_list_blacklist(acd_gate_ledger(gate));
    GVariantBuilder list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aa{sv}"));

    for (guint i = 0; i < entries->len; i++)
        g_variant_builder_add_value(&list, acd_marshal_entry(entries->pdata[i]));
    return_list(request->invocation, &list);
}

static int compare_waits(gconstpointer a, gconstpointer b)
{
    const gint64 first = ((const Waiting *)a)->wait_ms;
    const gint64 second = ((const Waiting *)b)->wait_ms;

    return (first > second) - (first < second);
}

/* One spelling of each number whose wait is running: the one that was tried last. */
static GArray *find_waiting(const AcdGate *gate)
{
    const AcdLedger *ledger = acd_gate_ledger(gate);
    const gint64 now = acd_clock_now();
    g_autoptr(GPtrArray) counters = acd_ledger_list_counters(ledger);
    GArray *found = g_array_new(FALSE, FALSE, sizeof(Waiting));

    for (guint i = 0; i < counters->len; i++) {
        const AcdEntry *entry = counters->pdata[i];
        const AcdStanding standing = acd_ledger_standing(ledger, entry->id, now);
        const Waiting waiting = {
            entry->id,
            acd_schedule_wait_ms(&acd_gate_config(gate)->policy.schedule, &standing.counter, now)};

        if (waiting.wait_ms > 0 && !standing.blacklisted &&
            standing.counter.released_at == entry->counter.released_at)
            g_array_append_val(found, waiting);
    }
    g_array_sort(found, compare_waits);
    return found;
}

void acd_manager_list_waiting(gpointer manager, const AcdInvocation *request)
{
    const AcdGate *gate = acd_manager_gate(manager);
    g_autoptr(GArray) waiting = find_waiting(gate);
    GVariantBuilder list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aa{sv}"));

    for (guint i = 0; i < MIN(waiting->len, MAX_WAITING_LISTED); i++) {
        AcdNumber number;

        if (!acd_number_parse(g_array_index(waiting, Waiting, i).number, &number, NULL))
            continue;

        const AcdVerdict verdict = acd_gate_check(gate, &number);

        if (verdict.wait_ms > 0)
            g_variant_builder_add_value(&list, acd_marshal_verdict(gate, number.id, &verdict));
    }
    return_list(request->invocation, &list);
}

void acd_manager_get_counters(gpointer manager, const AcdInvocation *request)
{
    const AcdGate *gate = acd_manager_gate(manager);
    const GPtrArray *calls = acd_gate_calls(gate);
    GVariantBuilder dict = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_VARDICT);
    guint shown = 0;

    for (guint i = 0; i < calls->len; i++)
        shown += ((const AcdCall *)calls->pdata[i])->screening == ACD_SCREENING_PASSED;
    acd_dict_add(&dict, "calls", g_variant_new_uint32(shown));
    if (acd_store_was_loaded(acd_gate_store(gate))) {
        g_autoptr(GArray) waiting = find_waiting(gate);

        acd_dict_add(&dict, "waiting", g_variant_new_uint32(waiting->len));
        acd_dict_add(&dict, "blacklisted",
                     g_variant_new_uint32(acd_ledger_blacklist_count(acd_gate_ledger(gate))));
    }
    acd_counters_marshal(((const AcdManager *)manager)->counters, &dict);
    g_dbus_method_invocation_return_value(request->invocation, g_variant_new("(a{sv})", &dict));
}

void acd_manager_get_history(gpointer manager, const AcdInvocation *request)
{
    if (require_store(acd_manager_gate(manager), request))
        acd_history_get(((AcdManager *)manager)->history, request);
}

static void on_reset(const GError *error, gpointer invocation)
{
    acd_invocation_finish(invocation, error);
}

void acd_manager_reset(gpointer manager, const AcdInvocation *request)
{
    AcdNumber number;

    if (acd_read_number(request, acd_first_text(request), &number))
        acd_gate_reset(acd_manager_gate(manager), &number, request->peer->user, on_reset,
                       request->invocation);
}

void acd_manager_reset_all(gpointer manager, const AcdInvocation *request)
{
    acd_gate_reset(acd_manager_gate(manager), NULL, request->peer->user, on_reset,
                   request->invocation);
}
