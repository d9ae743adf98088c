/* Runs a line's commands one by one: here, through the gate, or on the modem. */
#include "daemon/port/port-private.h"

#include <string.h>

#define HANG_UPS "H +CHUP +CHV +WATH +QHUP"
/* Actions that only ask. */
#define ENQUIRIES "I +CSQ +CESQ +CLCC +CPAS +CEER +CGMI +CGMM +CGMR +CGSN +CIMI +CNUM +GCAP"

const AcdCommand *acd_port_command(const AcdPort *port)
{
    return port->commands->pdata[port->next_command - 1];
}

void acd_port_set_report(AcdPort *port, const char *report)
{
    g_free(port->report);
    port->report = report != NULL ? g_str_to_ascii(report, "C") : NULL;
}

void acd_port_refuse(AcdPort *port, const char *reason)
{
    acd_port_set_report(port, reason);
    acd_port_finish(port, ACD_AT_ERROR, "+CME ERROR: 3");
}

/* &Zn=NUMBER, or &ZNUMBER for the first. */
static void store_number(AcdPort *port, const char *text)
{
    const gboolean has_slot = g_ascii_isdigit(text[0]) && text[1] == '=';
    const guint slot = has_slot ? (guint)g_ascii_digit_value(text[0]) : 0;
    const char *dial_string = text + (has_slot ? 2 : text[0] == '=');
    const AcdTarget target = acd_target_parse(dial_string);

    if (slot >= ACD_PORT_STORED_NUMBERS ||
        (target.kind != ACD_TARGET_NUMBER && dial_string[0] != '\0')) {
        acd_port_refuse(port, "only a number can be stored, with AT&Z0= to AT&Z3=");
        return;
    }
    port->stored_numbers[slot] = target.number;
    acd_port_finish(port, ACD_AT_OK, NULL);
}

static void pass(AcdPort *port, const AcdCommand *command)
{
    const gboolean only_asks = command->form == ACD_FORM_READ || acd_command_is(command, ENQUIRIES);
    g_autofree char *line = acd_command_line(command);

    /* Too many commands can end a call to list them: +CFUN, +COPS, +CHLD, each maker's own. */
    if (!only_asks && acd_port_sees_others_emergency(port))
        acd_port_refuse(port, "an emergency call is under way; try again when it has ended");
    else
        acd_port_pass(port, line,
                      command->form != ACD_FORM_READ && acd_command_is(command, "+COPS +CGDATA"));
}

static void run_setting(AcdPort *port, const AcdCommand *command)
{
    g_autoptr(GString) out = g_string_new(NULL);
    const AcdProfileOutcome outcome = acd_profile_run(&port->profile, command, out);

    acd_endpoint_write(port->endpoint, out->str, out->len);
    if (outcome == ACD_PROFILE_PASS)
        pass(port, command);
    else
        acd_port_finish(port, outcome == ACD_PROFILE_DONE ? ACD_AT_OK : ACD_AT_ERROR, NULL);
}

static void run(AcdPort *port, const AcdCommand *command)
{
    const gboolean acts = command->form == ACD_FORM_ACTION || command->form == ACD_FORM_SET;

    if (acd_command_is(command, "D")) {
        acd_port_dial(port, command);
    } else if (acd_command_is(command, "A")) {
        acd_port_answer(port);
    } else if (acd_command_is(command, "O") && !port->suspended) {
        acd_port_finish(port, ACD_AT_NO_CARRIER, NULL);
    } else if (acts && acd_command_is(command, HANG_UPS)) {
        acd_port_hang_up(port);
    } else if (acd_command_is(command, "Z")) {
        port->profile = port->saved_profile;
        acd_port_hang_up(port);
    } else if (acd_command_is(command, "&F")) {
        port->profile = acd_profile_factory();
        acd_port_finish(port, ACD_AT_OK, NULL);
    } else if (acd_command_is(command, "&W")) {
        port->saved_profile = port->profile;
        acd_port_finish(port, ACD_AT_OK, NULL);
    } else if (acd_command_is(command, "&Z")) {
        store_number(port, command->value);
    } else if (acd_command_is(command, "+CEER") && command->form == ACD_FORM_ACTION &&
               port->report != NULL) {
        g_autofree char *line = g_strconcat("+CEER: ", port->report, NULL);

        acd_port_put_text(port, line, FALSE);
        acd_port_finish(port, ACD_AT_OK, NULL);
    } else {
        run_setting(port, command);
    }
}

static void end_line(AcdPort *port, guint code, const char *wording)
{
    g_clear_pointer(&port->commands, g_ptr_array_unref);
    acd_port_put_result(port, code, wording);
    acd_endpoint_resume(port->endpoint);
}

static void go_on(AcdPort *port)
{
    while (port->commands != NULL && port->state == ACD_PORT_IDLE) {
        g_autoptr(GPtrArray) held = g_ptr_array_ref(port->commands);

        if (port->next_command < held->len)
            run(port, held->pdata[port->next_command++]);
        else
            end_line(port, ACD_AT_OK, NULL);
    }
}

static gboolean on_next_due(gpointer data)
{
    AcdPort *port = data;

    port->next_due = 0;
    go_on(port);
    return G_SOURCE_REMOVE;
}

void acd_port_finish(AcdPort *port, guint code, const char *wording)
{
    port->state = code == ACD_AT_CONNECT ? ACD_PORT_DATA : ACD_PORT_IDLE;
    if (code == ACD_AT_CONNECT)
        port->after_line = FALSE;
    if (code != ACD_AT_OK || port->commands == NULL || port->next_command == port->commands->len)
        end_line(port, code, wording);
    else if (port->next_due == 0)
        port->next_due = g_idle_add_full(G_PRIORITY_DEFAULT, on_next_due, port, NULL);
}

void acd_port_run_line(AcdPort *port, const char *body)
{
    const char *fault = NULL;

    port->commands = acd_commands_parse(body, &fault);
    port->next_command = 0;
    if (port->commands == NULL)
        acd_port_refuse(port, fault);
    else
        go_on(port);
}
