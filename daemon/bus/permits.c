#include "daemon/bus/permits.h"

#include "daemon/bus/calls.h"
#include "daemon/bus/marshal.h"
#include "dbus/interfaces.h"

struct AcdPermits {
    AcdGate *gate;
    /* Each open permit's AcdCall to the AcdPeer that holds it. */
    GHashTable *holders;
};

/* An Acquire that is not answered yet. */
typedef struct {
    AcdPermits *permits;
    GDBusMethodInvocation *invocation;
    AcdPeer *peer;
    AcdRequest request;
} Application;

static void report(const AcdCallObject *self, const AcdInvocation *request, AcdResult result,
                   AcdCause cause)
{
    g_autoptr(GError) error = NULL;

    acd_gate_report(self->gate, self->call, result, cause, &error);
    acd_invocation_finish(request->invocation, error);
}

static void handle_report(gpointer object, const AcdInvocation *request)
{
    gboolean answered = FALSE;
    guint32 cause = 0;

    g_variant_get(request->parameters, "(bu)", &answered, &cause);
    if (cause > ACD_CAUSE_MAX)
        acd_invocation_fail_args(request, "a TS 24.008 cause is 1 to %d; give 0 if none is known",
                                 ACD_CAUSE_MAX);
    else
        report(object, request, answered ? ACD_RESULT_ANSWERED : ACD_RESULT_FAILED, cause);
}

static void handle_not_sent(gpointer object, const AcdInvocation *request)
{
    report(object, request, ACD_RESULT_NOT_SENT, ACD_CAUSE_NONE);
}

static void add_no_properties(gpointer object, GVariantBuilder *dict)
{
}

static const AcdMethod methods[] = {
    {"Report", handle_report, .permission_for = acd_call_object_permission},
    {"ReportNotSent", handle_not_sent, .permission_for = acd_call_object_permission},
    {0},
};
const AcdInterface acd_permit_methods = {&acd_permit_interface, methods, add_no_properties};

static void on_admitted(AcdCall *permit, const GError *refusal, gpointer data)
{
    g_autofree Application *application = data;
    AcdPermits *permits = application->permits;

    acd_call_answer_request(permit, refusal, application->invocation);
    /* A holder that left while the permit was being stored never learnt of it. */
    if (permit != NULL && application->peer->gone)
        acd_gate_report(permits->gate, permit, ACD_RESULT_NOT_SENT, ACD_CAUSE_NONE, NULL);
    else if (permit != NULL && permit->state != ACD_CALL_ENDED)
        g_hash_table_insert(permits->holders, acd_call_ref(permit),
                            acd_peer_ref(application->peer));
    acd_peer_unref(application->peer);
}

static void on_authorized(const GError *refusal, gpointer data)
{
    Application *application = data;

    if (refusal != NULL)
        on_admitted(NULL, refusal, application);
    else
        acd_gate_dial(application->permits->gate, &application->request, on_admitted, application);
}

AcdPermission acd_permits_permission(const AcdPermits *permits, const AcdInvocation *request)
{
    if (!acd_is_for_emergency(request, permits->gate))
        return ACD_PERMISSION_PERMIT;
    return (request->peer->groups & ACD_GROUP_LINE) != 0 ? ACD_PERMISSION_PERMIT_EMERGENCY
                                                         : ACD_PERMISSION_DIAL_EMERGENCY;
}

void acd_permits_acquire(AcdPermits *permits, const AcdInvocation *request)
{
    AcdRequest wanted = acd_request_default(request->peer->user, request->peer->uid);
    const AcdOption options[] = {
        {"manual", "b", &wanted.manual}, {"sip", "b", &wanted.sip}, {"video", "b", &wanted.video}};

    wanted.own_line = TRUE;
    if (!acd_read_number(request, acd_first_text(request), &wanted.number) ||
        (request->permission == ACD_PERMISSION_PERMIT &&
         !acd_read_options(request, 1, options, G_N_ELEMENTS(options))))
        return;

    Application *application = g_new(Application, 1);

    *application = (Application){permits, request->invocation, acd_peer_ref(request->peer), wanted};
    acd_authorize(g_dbus_method_invocation_get_connection(request->invocation), request->peer,
                  wanted.manual ? ACD_PERMISSION_DIAL_MANUAL : ACD_PERMISSION_NONE, FALSE,
                  on_authorized, application);
}

static void on_peer_left(AcdPeer *peer, gpointer listener)
{
    AcdPermits *permits = listener;
    g_autoptr(GPtrArray) held = g_ptr_array_new_with_free_func((GDestroyNotify)acd_call_unref);
    GHashTableIter iter;
    gpointer permit = NULL;
    gpointer holder = NULL;

    g_hash_table_iter_init(&iter, permits->holders);
    while (g_hash_table_iter_next(&iter, &permit, &holder)) {
        if (holder == peer)
            g_ptr_array_add(held, acd_call_ref(permit));
    }
    for (guint i = 0; i < held->len; i++)
        acd_gate_abandon(permits->gate, held->pdata[i]);
}

static void on_call_changed(AcdCall *call, gpointer listener)
{
    if (call->own_line && call->state == ACD_CALL_ENDED)
        g_hash_table_remove(((AcdPermits *)listener)->holders, call);
}

AcdPermits *acd_permits_new(AcdLink *link, AcdGate *gate)
{
    static const AcdLinkEvents link_events = {.peer_left = on_peer_left};
    static const AcdGateEvents gate_events = {.call_changed = on_call_changed};
    AcdPermits *permits = g_new(AcdPermits, 1);

    *permits = (AcdPermits){gate, g_hash_table_new_full(NULL, NULL, (GDestroyNotify)acd_call_unref,
                                                        (GDestroyNotify)acd_peer_unref)};
    acd_link_listen(link, &link_events, permits);
    acd_gate_listen(gate, &gate_events, permits);
    return permits;
}

void acd_permits_free(AcdPermits *permits)
{
    acd_gate_unlisten(permits->gate, permits);
    g_hash_table_unref(permits->holders);
    g_free(permits);
}
