/* The modem's side: passed commands, unsolicited lines, text and data. */
#include "daemon/port/port-private.h"

#include <string.h>

#include "daemon/modem/at/parse.h"

#define CTRL_Z 0x1a
#define ESCAPE 0x1b

void acd_port_pass(AcdPort *port, const char *line, gboolean abortable)
{
    if (port->passage == NULL) {
        acd_port_refuse(port, "there is no way to the modem's AT port; set [at-port] modem-device");
        return;
    }
    port->state = ACD_PORT_AWAITS_MODEM;
    port->abortable = abortable;
    port->replied = port->text_sent = FALSE;
    acd_at_passage_command(port->passage, line);
}

gsize acd_port_relay_text(AcdPort *port, const guint8 *bytes, gsize length)
{
    gsize text = 0;

    while (text < length && bytes[text] != CTRL_Z && bytes[text] != ESCAPE)
        text++;

    const gsize taken = acd_at_passage_write(port->passage, bytes, MIN(text + 1, length));

    if (port->profile.values[ACD_SETTING_ECHO])
        acd_endpoint_write(port->endpoint, bytes, MIN(taken, text));
    if (taken > text) {
        port->state = ACD_PORT_AWAITS_MODEM;
        port->text_sent = TRUE;
    }
    return taken;
}

void acd_port_update_pause(AcdPort *port)
{
    const gboolean paused =
        port->state == ACD_PORT_DATA && acd_endpoint_is_congested(port->endpoint);

    if (paused == port->paused)
        return;
    port->paused = paused;
    acd_at_passage_pause(port->passage, paused);
}

static void on_reply(gpointer terminal, const char *line)
{
    AcdPort *port = terminal;

    if (port->overtaken || acd_port_lists_hidden_call(port, line))
        return;

    g_autofree char *reworded = acd_profile_reword(&port->profile, acd_port_command(port), line);

    acd_port_put_text(port, reworded, port->replied);
    port->replied = TRUE;
}

static void on_prompt(gpointer terminal)
{
    static const char prompt[] = "\r\n> ";
    AcdPort *port = terminal;

    if (port->overtaken)
        return;
    acd_endpoint_write(port->endpoint, prompt, strlen(prompt));
    if (port->text_sent)
        return;
    port->state = ACD_PORT_TEXT;
    port->after_line = FALSE;
    acd_endpoint_resume(port->endpoint);
}

static void on_finished(gpointer terminal, AcdAtResult result, const char *line)
{
    AcdPort *port = terminal;

    if (port->overtaken)
        port->overtaken = FALSE;
    else
        acd_port_finish(port, result, line);
}

static gboolean is_end_of_call(const char *line)
{
    static const char *const words[] = {"NO CARRIER", "BUSY", "NO ANSWER", "NO DIALTONE", NULL};

    return g_strv_contains(words, line);
}

static void put_message(AcdPort *port, const char *message)
{
    g_auto(GStrv) parts = g_strsplit(message, "\n", 2);

    acd_port_put_text(port, parts[0], FALSE);
    acd_port_put_text(port, parts[1], TRUE);
}

static void on_unsolicited(gpointer terminal, const char *line)
{
    AcdPort *port = terminal;

    if (port->state == ACD_PORT_DATA)
        return;
    if (strchr(line, '\n') != NULL) {
        put_message(port, line);
    } else if (acd_at_is_about_calls(line)) {
        acd_port_hear_of_calls(port, line);
    } else if (is_end_of_call(line)) {
        /* The gate tells of calls, and knows whose they are. This leaves packet data. */
        if (port->suspended && port->call == NULL) {
            port->suspended = FALSE;
            acd_port_put_result(port, ACD_AT_NO_CARRIER, NULL);
        }
    } else if (acd_profile_wants(&port->profile, line)) {
        acd_port_put_text(port, line, FALSE);
    }
}

static void on_connected(gpointer terminal, const char *line)
{
    AcdPort *port = terminal;

    if (port->state == ACD_PORT_AWAITS_MODEM || port->state == ACD_PORT_TEXT) {
        port->overtaken = TRUE;
        acd_at_passage_abort(port->passage);
    }
    acd_port_finish(port, ACD_AT_CONNECT, line);
}

static void on_data(gpointer terminal, const guint8 *bytes, gsize length)
{
    AcdPort *port = terminal;

    acd_endpoint_write(port->endpoint, bytes, length);
    acd_port_update_pause(port);
}

static void on_writable(gpointer terminal)
{
    const AcdPort *port = terminal;

    acd_endpoint_resume(port->endpoint);
}

static void on_data_ended(gpointer terminal, AcdAtResult result)
{
    AcdPort *port = terminal;

    port->suspended = result == ACD_AT_OK;
    port->call_reported = !port->suspended && port->call != NULL &&
                          (port->call->data || port->call->kind == ACD_KIND_INCOMING);
    if (port->state == ACD_PORT_DATA)
        acd_port_finish(port, result, NULL);
    acd_port_update_pause(port);
}

const AcdAtTerminalEvents acd_port_passage_events = {
    .reply = on_reply,
    .prompt = on_prompt,
    .finished = on_finished,
    .unsolicited = on_unsolicited,
    .connected = on_connected,
    .data = on_data,
    .writable = on_writable,
    .data_ended = on_data_ended,
};
