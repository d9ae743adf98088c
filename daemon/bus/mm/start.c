/* Call.Start. ModemManager's API cannot say whether a person dials, so that is worked out here. */
#include "daemon/bus/mm/api-private.h"

#include "daemon/bus/mm/seat.h"

typedef struct {
    AcdMmApiCall *call;
    AcdGate *gate;
    AcdPeer *peer;
    GDBusMethodInvocation *invocation;
} Start;

gboolean acd_mm_api_is_emergency(const AcdMmApi *api, const AcdNumber *number)
{
    return acd_gate_emergency(api->gate, number) != ACD_EMERGENCY_NO;
}

AcdPermission acd_mm_api_start_permission(gpointer object, const AcdInvocation *request)
{
    const AcdMmApiCall *call = object;

    return acd_mm_api_is_emergency(call->api, &call->number) ? ACD_PERMISSION_DIAL_EMERGENCY
                                                             : ACD_PERMISSION_DIAL;
}

static void finish(Start *start, const GError *error)
{
    start->call->starting = FALSE;
    acd_invocation_finish(start->invocation, error);
    g_rc_box_release(start->call);
    acd_peer_unref(start->peer);
    g_free(start);
}

static void finish_cancelled(Start *start)
{
    g_autoptr(GError) error =
        g_error_new_literal(ACD_ERROR, ACD_ERROR_WRONG_STATE,
                            "the call was hung up or deleted while it was being started");

    finish(start, error);
}

static void on_admitted(AcdCall *live, const GError *refusal, gpointer data)
{
    Start *start = data;
    AcdMmApiCall *call = start->call;

    if (live == NULL) {
        if (call->object != NULL)
            acd_mm_api_call_set_state(call, MM_CALL_STATE_TERMINATED, MM_CALL_STATE_REASON_ERROR);
        finish(start, refusal);
    } else if (call->cancelled) {
        acd_gate_hang_up(start->gate, live);
        finish_cancelled(start);
    } else {
        if (call->object != NULL) {
            g_ptr_array_remove(call->api->newcomers, live);
            acd_mm_api_call_set_state(call, MM_CALL_STATE_DIALING,
                                      MM_CALL_STATE_REASON_OUTGOING_STARTED);
            acd_mm_api_call_bind(call, live);
        }
        finish(start, NULL);
    }
}

static void dial(Start *start, gboolean manual)
{
    AcdRequest request = acd_request_default(start->peer->user, start->peer->uid);

    if (start->call->cancelled || start->call->object == NULL) {
        finish_cancelled(start);
        return;
    }
    request.number = start->call->number;
    request.manual = manual;
    acd_gate_dial(start->gate, &request, on_admitted, start);
}

static void on_manual_judged(const GError *refusal, gpointer start)
{
    dial(start, refusal == NULL);
}

static void on_seat_known(gboolean seated, gpointer data)
{
    Start *start = data;

    if (seated)
        acd_authorize(g_dbus_method_invocation_get_connection(start->invocation), start->peer,
                      ACD_PERMISSION_DIAL_MANUAL_OPTIONAL, FALSE, on_manual_judged, start);
    else
        dial(start, FALSE);
}

static GError *check_startable(const AcdMmApiCall *call, const AcdInvocation *request)
{
    if (call->spent || call->starting)
        return g_error_new_literal(ACD_ERROR, ACD_ERROR_WRONG_STATE,
                                   "this call has already been started; create a new one");
    if (call->creator != request->peer->uid && (request->peer->groups & ACD_GROUP_ADMIN) == 0 &&
        request->permission != ACD_PERMISSION_DIAL_EMERGENCY)
        return g_error_new_literal(ACD_ERROR, ACD_ERROR_NOT_AUTHORIZED,
                                   "another user created this call; create one of your own");
    return NULL;
}

void acd_mm_api_start(gpointer object, const AcdInvocation *request)
{
    AcdMmApiCall *call = object;
    g_autoptr(GError) refusal = check_startable(call, request);

    if (refusal != NULL) {
        acd_invocation_fail(request, refusal);
        return;
    }

    Start *start = g_new(Start, 1);

    *start = (Start){g_rc_box_acquire(call), call->api->gate, acd_peer_ref(request->peer),
                     request->invocation};
    call->starting = TRUE;
    call->cancelled = FALSE;
    if (acd_mm_api_is_emergency(call->api, &call->number))
        dial(start, FALSE);
    else
        acd_seat_check(g_dbus_method_invocation_get_connection(request->invocation), request->peer,
                       on_seat_known, start);
}
