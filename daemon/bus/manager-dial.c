/* Asking about a number, and calling it. */
#include "daemon/bus/manager-private.h"
#include "dbus/names.h"

static void return_verdict(const AcdInvocation *request, AcdVerdict verdict)
{
    g_dbus_method_invocation_return_value(
        request->invocation, g_variant_new("(bst)", verdict.refusal == ACD_ERROR_NONE,
                                           acd_error_word(verdict.refusal), verdict.wait_ms));
}

void acd_manager_check(gpointer manager, const AcdInvocation *request)
{
    AcdNumber number;

    if (acd_read_number(request, acd_first_text(request), &number))
        return_verdict(request, acd_gate_check(acd_manager_gate(manager), &number));
}

void acd_manager_check_permit(gpointer manager, const AcdInvocation *request)
{
    AcdNumber number;
    gboolean sip = FALSE;
    gboolean video = FALSE;
    const AcdOption options[] = {{"sip", "b", &sip}, {"video", "b", &video}};

    if (acd_read_number(request, acd_first_text(request), &number) &&
        acd_read_options(request, 1, options, G_N_ELEMENTS(options)))
        return_verdict(request,
                       acd_gate_check_permit(acd_manager_gate(manager), &number, sip, video));
}

void acd_manager_explain(gpointer manager, const AcdInvocation *request)
{
    const AcdGate *gate = acd_manager_gate(manager);
    AcdNumber number;

    if (!acd_read_number(request, acd_first_text(request), &number))
        return;

    const AcdVerdict verdict = acd_gate_check(gate, &number);

    g_dbus_method_invocation_return_value(
        request->invocation,
        g_variant_new("(@a{sv})", acd_marshal_verdict(gate, number.id, &verdict)));
}

AcdPermission acd_manager_dial_permission(gpointer manager, const AcdInvocation *request)
{
    g_autoptr(GVariant) options = g_variant_get_child_value(request->parameters, 1);
    gboolean manual = FALSE;

    if (acd_is_for_emergency(request, acd_manager_gate(manager)))
        return ACD_PERMISSION_DIAL_EMERGENCY;
    g_variant_lookup(options, "manual", "b", &manual);
    return manual ? ACD_PERMISSION_DIAL_MANUAL : ACD_PERMISSION_DIAL;
}

void acd_manager_dial(gpointer manager, const AcdInvocation *request)
{
    AcdGate *gate = acd_manager_gate(manager);
    AcdRequest dial = acd_request_default(request->peer->user, request->peer->uid);
    const AcdOption options[] = {
        {"manual", "b", &dial.manual},
        {"retry", "b", &dial.retry},
        {"repeats", "u", &dial.repeats},
        {"hangup-after", "u", &dial.hangup_after_s},
    };

    if (!acd_read_number(request, acd_first_text(request), &dial.number))
        return;

    if (request->permission == ACD_PERMISSION_DIAL_EMERGENCY) {
        /* A wrong option is no reason to refuse this call. */
        acd_read_valid_options(request, 1, options, G_N_ELEMENTS(options));
        dial.manual = FALSE;
    } else if (!acd_read_options(request, 1, options, G_N_ELEMENTS(options))) {
        return;
    } else if (dial.hangup_after_s != ACD_NO_LIMIT &&
               dial.hangup_after_s > ACD_MAX_HANGUP_AFTER_S) {
        acd_invocation_fail_args(request, "'hangup-after' is at most %d seconds",
                                 ACD_MAX_HANGUP_AFTER_S);
        return;
    }
    request->peer->follows = TRUE;
    acd_gate_dial(gate, &dial, acd_call_answer_request, request->invocation);
}

AcdPermission acd_manager_acquire_permission(gpointer manager, const AcdInvocation *request)
{
    return acd_permits_permission(((AcdManager *)manager)->permits, request);
}

void acd_manager_acquire(gpointer manager, const AcdInvocation *request)
{
    acd_permits_acquire(((AcdManager *)manager)->permits, request);
}
