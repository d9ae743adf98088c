/* One Call object: its state, and what can be done to it once it is under way. */
#include "daemon/bus/mm/api-private.h"

#include "daemon/bus/calls.h"

static void add_properties(gpointer object, GVariantBuilder *dict)
{
    const AcdMmApiCall *call = object;

    acd_dict_add(dict, "State", g_variant_new_int32((gint32)call->state));
    acd_dict_add(dict, "StateReason", g_variant_new_int32((gint32)call->reason));
    acd_dict_add(dict, "Direction", g_variant_new_int32((gint32)call->direction));
    /* It never changes, which keeps it out of the broadcasts. */
    acd_dict_add_text(dict, "Number", call->number.id);
    acd_dict_add(dict, "Multiparty", g_variant_new_boolean(FALSE));
}

static void fail_in_state(GDBusMethodInvocation *invocation, const char *message)
{
    g_dbus_method_invocation_return_error_literal(invocation, ACD_ERROR, ACD_ERROR_WRONG_STATE,
                                                  message);
}

static void answer_waiters(AcdMmApiCall *call)
{
    while (call->state == MM_CALL_STATE_ACTIVE && !g_queue_is_empty(&call->accepts))
        acd_invocation_finish(g_queue_pop_head(&call->accepts), NULL);
    if (call->live != NULL)
        return;
    while (!g_queue_is_empty(&call->accepts))
        fail_in_state(g_queue_pop_head(&call->accepts), "the call ended before it was connected");
    while (!g_queue_is_empty(&call->hangups))
        acd_invocation_finish(g_queue_pop_head(&call->hangups), NULL);
}

void acd_mm_api_call_set_state(AcdMmApiCall *call, MMCallState state, MMCallStateReason reason)
{
    const MMCallState old = call->state;

    if (state == old)
        return;
    call->state = state;
    call->reason = reason;
    acd_object_changed(call->object);
    acd_object_broadcast(call->object, MM_DBUS_INTERFACE_CALL, "StateChanged",
                         g_variant_new("(iiu)", old, state, reason));
}

static MMCallStateReason end_reason(const AcdMmApiCall *call)
{
    const AcdRow *row = &call->live->row;

    if (call->cancelled || row->result == ACD_RESULT_ANSWERED ||
        call->direction == MM_CALL_DIRECTION_INCOMING)
        return MM_CALL_STATE_REASON_TERMINATED;
    if (row->result != ACD_RESULT_FAILED)
        return MM_CALL_STATE_REASON_ERROR;
    switch (row->cause) {
    case ACD_CAUSE_USER_BUSY:
    case ACD_CAUSE_CALL_REJECTED:
        return MM_CALL_STATE_REASON_REFUSED_OR_BUSY;
    case ACD_CAUSE_NONE:
    case ACD_CAUSE_NORMAL_CLEARING:
    case ACD_CAUSE_NO_ANSWER:
        return MM_CALL_STATE_REASON_TERMINATED;
    default:
        return MM_CALL_STATE_REASON_ERROR;
    }
}

static void terminate(AcdMmApiCall *call)
{
    acd_mm_api_call_set_state(call, MM_CALL_STATE_TERMINATED, end_reason(call));
    g_clear_pointer(&call->live, acd_call_unref);
}

void acd_mm_api_call_follow(AcdMmApiCall *call)
{
    switch (call->live->state) {
    case ACD_CALL_WAITING:
        /* Each attempt of a series is a call to a client. Its own waits only for the modem. */
        if (call->creator == ACD_NO_OWNER)
            terminate(call);
        break;
    case ACD_CALL_DIALING:
    case ACD_CALL_INCOMING:
        break;
    case ACD_CALL_RINGING:
        acd_mm_api_call_set_state(call, MM_CALL_STATE_RINGING_OUT,
                                  MM_CALL_STATE_REASON_OUTGOING_STARTED);
        break;
    case ACD_CALL_ACTIVE:
        acd_mm_api_call_set_state(call, MM_CALL_STATE_ACTIVE, MM_CALL_STATE_REASON_ACCEPTED);
        break;
    case ACD_CALL_ENDED:
        terminate(call);
        break;
    }
    answer_waiters(call);
}

void acd_mm_api_call_bind(AcdMmApiCall *call, AcdCall *live)
{
    call->spent = TRUE;
    call->live = acd_call_ref(live);
    acd_mm_api_call_follow(call);
}

void acd_mm_api_call_hang_up(AcdMmApiCall *call)
{
    call->cancelled = TRUE;
    if (call->live != NULL) {
        g_autoptr(AcdCall) live = acd_call_ref(call->live);

        acd_gate_hang_up(call->api->gate, live);
    } else {
        acd_mm_api_call_set_state(call, MM_CALL_STATE_TERMINATED, MM_CALL_STATE_REASON_TERMINATED);
    }
}

AcdPermission acd_mm_api_call_control_permission(const AcdMmApiCall *call, const AcdPeer *peer)
{
    if (call->live != NULL)
        return acd_call_control_permission(call->live, peer);
    if (call->creator == peer->uid)
        return ACD_PERMISSION_NONE;
    return call->creator == ACD_NO_OWNER ? ACD_PERMISSION_DIAL : ACD_PERMISSION_RESET;
}

static AcdPermission control_permission(gpointer object, const AcdInvocation *request)
{
    return acd_mm_api_call_control_permission(object, request->peer);
}

static AcdPermission read_permission(gpointer object, const AcdInvocation *request)
{
    const AcdMmApiCall *call = object;
    const GPtrArray *calls = call->api->calls;

    if (call->creator == request->peer->uid)
        return ACD_PERMISSION_NONE;
    /* libmm-glib reads every call in order to find the one that it is to start. */
    for (guint i = 0; i < calls->len; i++) {
        const AcdMmApiCall *other = calls->pdata[i];

        if (other->creator == request->peer->uid && other->state == MM_CALL_STATE_UNKNOWN &&
            acd_mm_api_is_emergency(call->api, &other->number))
            return ACD_PERMISSION_STATUS_URGENT;
    }
    return ACD_PERMISSION_STATUS;
}

/* Answered once the line is free, since a dialer may then start its next call at once. */
static void handle_hangup(gpointer object, const AcdInvocation *request)
{
    AcdMmApiCall *call = object;

    g_queue_push_tail(&call->hangups, request->invocation);
    acd_mm_api_call_hang_up(call);
    answer_waiters(call);
}

static void handle_accept(gpointer object, const AcdInvocation *request)
{
    AcdMmApiCall *call = object;
    g_autoptr(GError) error = NULL;

    if (call->live == NULL)
        fail_in_state(request->invocation,
                      "only an incoming call that is still ringing can be accepted");
    else if (!acd_gate_accept(call->api->gate, call->live, request->peer->uid, &error))
        acd_invocation_fail(request, error);
    else
        g_queue_push_tail(&call->accepts, request->invocation);
}

static void handle_send_dtmf(gpointer object, const AcdInvocation *request)
{
    const AcdMmApiCall *call = object;
    g_autoptr(GError) error = NULL;

    if (call->live == NULL) {
        fail_in_state(request->invocation, "tones need an answered call");
        return;
    }
    acd_gate_send_tones(call->api->gate, call->live, acd_first_text(request), &error);
    acd_invocation_finish(request->invocation, error);
}

static const AcdMethod methods[] = {
    {"Start", acd_mm_api_start, .permission_for = acd_mm_api_start_permission},
    {"Accept", handle_accept, .permission = ACD_PERMISSION_DIAL},
    {"Hangup", handle_hangup, .permission_for = control_permission},
    {"SendDtmf", handle_send_dtmf, .permission_for = control_permission},
    {0},
};
static const AcdInterface interface = {&acd_mm_api_call_interface, methods, add_properties};
static const AcdInterface *const interfaces[] = {&interface, NULL};

AcdMmApiCall *acd_mm_api_call_new(const AcdMmApiCall *model)
{
    AcdMmApiCall *call = g_rc_box_new(AcdMmApiCall);
    g_autofree char *path =
        g_strdup_printf(MM_DBUS_CALL_PREFIX "/%u", model->api->next_call_index++);

    *call = *model;
    /* libmm-glib takes every listed object for a modem. */
    call->object = acd_tree_add_unlisted(call->api->tree, path, interfaces, read_permission, call);
    return call;
}

void acd_mm_api_call_withdraw(AcdMmApiCall *call)
{
    g_clear_pointer(&call->live, acd_call_unref);
    answer_waiters(call);
    g_clear_pointer(&call->object, acd_object_remove);
    g_rc_box_release(call);
}
