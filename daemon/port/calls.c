/* The terminal's calls, which all go through the gate. */
#include "daemon/port/port-private.h"

#include <string.h>
#include <unistd.h>

#define CALLER "at-port"

/* A request that the gate has yet to answer. It may outlive the terminal. */
struct AcdPortTicket {
    AcdPort *port;
    gboolean waits_for_answer;
};

static gboolean was_dialled_here(const AcdCall *call)
{
    return call->owner == geteuid() && strcmp(call->caller, CALLER) == 0;
}

/* Dialling an emergency number joins a call to it that is under way, but does not take it over. */
static gboolean is_own(const AcdPort *port, const AcdCall *call)
{
    return was_dialled_here(call) || (call == port->call && call->kind == ACD_KIND_INCOMING);
}

static gboolean is_ringing_in(G_GNUC_UNUSED const AcdPort *port, const AcdCall *call)
{
    return call->state == ACD_CALL_INCOMING && call->screening == ACD_SCREENING_PASSED;
}

static gboolean is_others_emergency(const AcdPort *port, const AcdCall *call)
{
    return call->emergency != ACD_EMERGENCY_NO && !is_own(port, call);
}

static gboolean is_on_line(G_GNUC_UNUSED const AcdPort *port, const AcdCall *call)
{
    return call->state != ACD_CALL_WAITING;
}

static AcdCall *find_call(const AcdPort *port, gboolean (*fits)(const AcdPort *, const AcdCall *))
{
    const GPtrArray *calls = acd_gate_calls(port->gate);

    for (guint i = 0; i < calls->len; i++) {
        if (fits(port, calls->pdata[i]))
            return calls->pdata[i];
    }
    return NULL;
}

gboolean acd_port_sees_others_emergency(const AcdPort *port)
{
    return find_call(port, is_others_emergency) != NULL;
}

static void follow(AcdPort *port, AcdCall *call)
{
    g_clear_pointer(&port->call, acd_call_unref);
    port->call = call != NULL ? acd_call_ref(call) : NULL;
    port->call_reported = FALSE;
}

static AcdAtResult result_of(const AcdCall *call)
{
    if (call->row.cause == ACD_CAUSE_USER_BUSY)
        return ACD_AT_BUSY;
    return call->row.cause == ACD_CAUSE_NO_ANSWER ? ACD_AT_NO_ANSWER : ACD_AT_NO_CARRIER;
}

static void on_own_call_ended(AcdPort *port)
{
    g_autoptr(AcdCall) call = g_steal_pointer(&port->call);

    port->suspended = FALSE;
    if (call->row.result == ACD_RESULT_NOT_SENT)
        acd_port_set_report(port, call->message != NULL ? call->message : call->row.detail);
    else if (port->passage == NULL)
        acd_port_set_report(port, call->row.cause != ACD_CAUSE_NONE
                                      ? acd_cause_name(call->row.cause)
                                      : "No report available");

    if (port->state == ACD_PORT_AWAITS_HANG_UP)
        acd_port_finish(port, ACD_AT_OK, NULL);
    else if (port->state == ACD_PORT_AWAITS_ANSWER)
        acd_port_finish(port, result_of(call), NULL);
    else if (!port->call_reported && port->state != ACD_PORT_DATA)
        acd_port_put_result(port, result_of(call), NULL);
}

static void on_call_changed(AcdCall *call, gpointer listener)
{
    AcdPort *port = listener;

    if (call != port->call) {
        const gboolean missed = call->kind == ACD_KIND_INCOMING && call->state == ACD_CALL_ENDED &&
                                call->row.result != ACD_RESULT_ANSWERED;

        if (missed && port->call == NULL && port->state == ACD_PORT_IDLE)
            acd_port_put_result(port, ACD_AT_NO_CARRIER, NULL);
    } else if (call->state == ACD_CALL_ENDED) {
        on_own_call_ended(port);
    } else if (call->state == ACD_CALL_ACTIVE && port->state == ACD_PORT_AWAITS_ANSWER) {
        acd_port_finish(port, ACD_AT_OK, NULL);
    }
}

static void on_call_added(AcdCall *call, gpointer listener)
{
    AcdPort *port = listener;

    if (call->state != ACD_CALL_INCOMING)
        return;
    port->rings = 0;
    if (port->passage == NULL) {
        acd_port_put_result(port, ACD_AT_RING, NULL);
        acd_port_count_ring(port);
    } else {
        acd_port_release_rings(port);
    }
}

static void on_recorded(const AcdRow *row, gpointer port)
{
    if (row->kind == ACD_KIND_INCOMING)
        acd_port_forget_rings(port);
}

const AcdGateEvents acd_port_gate_events = {
    .call_added = on_call_added, .call_changed = on_call_changed, .recorded = on_recorded};

static void tell_refusal(AcdPort *port, const GError *refusal)
{
    const gboolean extended = acd_gate_config(port->gate)->port.refusal == ACD_REFUSAL_EXTENDED;
    /* On NO CARRIER a dialer tries again, and on ERROR it stops. */
    guint code = ACD_AT_NO_CARRIER;

    switch (refusal->code) {
    case ACD_ERROR_TOO_SOON:
        code = extended ? ACD_RESULT_CODE_DELAYED : ACD_AT_NO_CARRIER;
        break;
    case ACD_ERROR_BLACKLISTED:
    case ACD_ERROR_BLACKLIST_FULL:
        code = extended ? ACD_RESULT_CODE_BLACKLISTED : ACD_AT_ERROR;
        break;
    case ACD_ERROR_BARRED:
    case ACD_ERROR_INVALID_NUMBER:
    case ACD_ERROR_NOT_AUTHORIZED:
        code = ACD_AT_ERROR;
        break;
    default:
        break;
    }
    if (code == ACD_AT_ERROR) {
        acd_port_refuse(port, refusal->message);
    } else {
        acd_port_set_report(port, refusal->message);
        acd_port_finish(port, code, NULL);
    }
}

static void on_admitted(AcdCall *call, const GError *refusal, gpointer data)
{
    g_autofree AcdPortTicket *ticket = data;
    AcdPort *port = ticket->port;

    if (port == NULL)
        return;
    port->ticket = NULL;
    if (call == NULL) {
        tell_refusal(port, refusal);
        return;
    }
    follow(port, call);
    /* No stray key may abort an emergency call. */
    if (call->state == ACD_CALL_ENDED ||
        (ticket->waits_for_answer && call->emergency == ACD_EMERGENCY_NO)) {
        port->state = ACD_PORT_AWAITS_ANSWER;
        on_call_changed(call, port);
        acd_endpoint_resume(port->endpoint);
    } else {
        acd_port_finish(port, ACD_AT_OK, NULL);
    }
}

static void dial_number(AcdPort *port, const AcdNumber *number, gboolean voice)
{
    AcdRequest request = acd_request_default(CALLER, geteuid());

    request.number = *number;
    request.data = !voice && acd_gate_emergency(port->gate, number) == ACD_EMERGENCY_NO;
    if (number->id[0] == '\0') {
        acd_port_refuse(port, "no number is stored there; dial the number itself");
    } else if (request.data && port->passage == NULL) {
        acd_port_refuse(port, "a data call needs [at-port] modem-device; end the dial string with "
                              "a semicolon for a voice call");
    } else if (request.data && number->tones[0] != '\0') {
        acd_port_refuse(port,
                        "a data call cannot send tones; leave out the comma and what follows");
    } else {
        port->last_number = request.number;
        port->state = ACD_PORT_AWAITS_GATE;
        port->ticket = g_new(AcdPortTicket, 1);
        *port->ticket = (AcdPortTicket){
            .port = port, .waits_for_answer = !voice || port->profile.values[ACD_SETTING_COLP]};
        acd_gate_dial(port->gate, &request, on_admitted, port->ticket);
    }
}

static void dial_code(AcdPort *port, const char *code, gboolean voice)
{
    g_autofree char *line = g_strconcat("ATD", code, voice ? ";" : "", NULL);

    if (acd_port_sees_others_emergency(port))
        acd_port_finish(port, ACD_AT_NO_CARRIER, NULL);
    else
        acd_port_pass(port, line, !voice);
}

void acd_port_dial(AcdPort *port, const AcdCommand *command)
{
    const AcdTarget target = acd_target_parse(command->value);

    acd_port_set_report(port, NULL);
    switch (target.kind) {
    case ACD_TARGET_NUMBER:
        dial_number(port, &target.number, command->voice);
        break;
    case ACD_TARGET_LAST:
        dial_number(port, &port->last_number, command->voice);
        break;
    case ACD_TARGET_STORED:
        dial_number(port, &port->stored_numbers[target.slot], command->voice);
        break;
    case ACD_TARGET_CODE:
        dial_code(port, target.code, command->voice);
        break;
    case ACD_TARGET_REFUSED:
        acd_port_refuse(port, target.fault);
        break;
    }
}

static gboolean accept_call(AcdPort *port)
{
    AcdCall *call = find_call(port, is_ringing_in);

    /* Answering would put the emergency call on hold. */
    if (call == NULL || acd_port_sees_others_emergency(port) ||
        !acd_gate_accept(port->gate, call, geteuid(), NULL))
        return FALSE;
    acd_port_set_report(port, NULL);
    follow(port, call);
    return TRUE;
}

void acd_port_answer(AcdPort *port)
{
    if (accept_call(port))
        port->state = ACD_PORT_AWAITS_ANSWER;
    else
        acd_port_finish(port, ACD_AT_NO_CARRIER, NULL);
}

void acd_port_count_ring(AcdPort *port)
{
    const guint wanted = port->profile.values[ACD_SETTING_AUTO_ANSWER];

    if (wanted > 0 && ++port->rings >= wanted && port->state == ACD_PORT_IDLE && port->call == NULL)
        accept_call(port);
}

void acd_port_hang_up(AcdPort *port)
{
    AcdCall *call = find_call(port, is_own);
    const gboolean suspended = port->suspended;

    if (call == NULL && !acd_command_is(acd_port_command(port), "Z"))
        call = find_call(port, is_ringing_in);
    port->suspended = FALSE;

    if (call != NULL) {
        follow(port, call);
        port->state = ACD_PORT_AWAITS_HANG_UP;
        acd_gate_hang_up(port->gate, call);
    } else if (suspended && find_call(port, is_on_line) == NULL) {
        /* Packet data. With a call up, the modem would end that too. */
        acd_port_pass(port, "ATH", FALSE);
    } else {
        acd_port_finish(port, ACD_AT_OK, NULL);
    }
}

void acd_port_abort_call(AcdPort *port)
{
    if (port->call->kind != ACD_KIND_INCOMING)
        acd_gate_hang_up(port->gate, port->call);
}

void acd_port_abandon_calls(AcdPort *port)
{
    g_autoptr(GPtrArray) own = g_ptr_array_new_with_free_func((GDestroyNotify)acd_call_unref);
    const GPtrArray *calls = acd_gate_calls(port->gate);

    for (guint i = 0; i < calls->len; i++) {
        AcdCall *call = calls->pdata[i];

        if (is_own(port, call) && call->emergency == ACD_EMERGENCY_NO)
            g_ptr_array_add(own, acd_call_ref(call));
    }
    if (port->ticket != NULL)
        port->ticket->port = NULL;
    port->ticket = NULL;
    acd_port_forget_rings(port);
    follow(port, NULL);
    for (guint i = 0; i < own->len; i++)
        acd_gate_hang_up(port->gate, own->pdata[i]);
}
