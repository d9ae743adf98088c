/* The terminal's side: its coming and going, and where its bytes go. */
#include "daemon/port/port-private.h"

static void put(AcdPort *port, const GString *out)
{
    acd_endpoint_write(port->endpoint, out->str, out->len);
}

void acd_port_put_text(AcdPort *port, const char *line, gboolean continued)
{
    g_autoptr(GString) out = g_string_new(NULL);

    acd_profile_put_text(&port->profile, line, continued, out);
    put(port, out);
}

void acd_port_put_result(AcdPort *port, guint code, const char *wording)
{
    g_autoptr(GString) out = g_string_new(NULL);

    acd_profile_put_result(&port->profile, code, wording, out);
    put(port, out);
}

static gsize edit_line(AcdPort *port, const guint8 *bytes, gsize length)
{
    const guint *settings = port->profile.values;
    AcdEditorResult result = ACD_EDITOR_MORE;
    gsize taken = 0;

    while (taken < length && result == ACD_EDITOR_MORE)
        result =
            acd_editor_feed(&port->editor, bytes[taken++], (guint8)settings[ACD_SETTING_TERMINATOR],
                            (guint8)settings[ACD_SETTING_BACKSPACE]);
    if (settings[ACD_SETTING_ECHO])
        acd_endpoint_write(port->endpoint, bytes, taken);

    port->after_line = result != ACD_EDITOR_MORE;
    if (result == ACD_EDITOR_LINE)
        acd_port_run_line(port, port->editor.body);
    else if (result == ACD_EDITOR_TOO_LONG)
        acd_port_finish(port, ACD_AT_ERROR, NULL);
    return taken;
}

static gsize on_input(gpointer listener, const guint8 *bytes, gsize length)
{
    AcdPort *port = listener;
    const gboolean ends_line = port->after_line && (bytes[0] == '\n' || bytes[0] == '\0');

    port->after_line = FALSE;
    if (ends_line)
        return 1;

    switch (port->state) {
    case ACD_PORT_IDLE:
        return port->commands == NULL ? edit_line(port, bytes, length) : 0;
    case ACD_PORT_DATA:
        return acd_at_passage_write(port->passage, bytes, length);
    case ACD_PORT_TEXT:
        return acd_port_relay_text(port, bytes, length);
    case ACD_PORT_AWAITS_ANSWER:
        acd_port_abort_call(port);
        break;
    case ACD_PORT_AWAITS_MODEM:
        if (port->abortable)
            acd_at_passage_abort(port->passage);
        port->abortable = FALSE;
        break;
    default:
        break;
    }
    /* The key is kept: it may begin the next command, which may be an emergency call. */
    return 0;
}

static void on_opened(gpointer listener)
{
    AcdPort *port = listener;

    if (port->passage != NULL)
        acd_at_passage_attach(port->passage, &acd_port_passage_events, port);
}

static void on_drained(gpointer port)
{
    acd_port_update_pause(port);
}

static void on_closed(gpointer listener)
{
    AcdPort *port = listener;

    port->state = ACD_PORT_IDLE;
    port->editor.state = ACD_EDITOR_HUNTING;
    port->editor.length = 0;
    port->suspended = port->overtaken = FALSE;
    g_clear_handle_id(&port->next_due, g_source_remove);
    g_clear_pointer(&port->commands, g_ptr_array_unref);
    /* With a terminator that it cannot guess, the next terminal could not even send ATZ. */
    port->profile.values[ACD_SETTING_TERMINATOR] = '\r';
    port->profile.values[ACD_SETTING_BACKSPACE] = '\b';
    port->profile.values[ACD_SETTING_AUTO_ANSWER] = 0;

    acd_port_abandon_calls(port);
    acd_port_update_pause(port);
    if (port->passage != NULL)
        acd_at_passage_attach(port->passage, NULL, NULL);
}

static void on_problem(gpointer listener, const char *message)
{
    const AcdPort *port = listener;

    acd_gate_set_problem(port->gate, "at-port", message);
}

AcdPort *acd_port_new(AcdGate *gate)
{
    static const AcdEndpointEvents events = {.opened = on_opened,
                                             .input = on_input,
                                             .drained = on_drained,
                                             .closed = on_closed,
                                             .problem = on_problem};
    const AcdPortConfig *config = &acd_gate_config(gate)->port;

    if (config->path == NULL && config->device == NULL)
        return NULL;

    AcdPort *port = g_new0(AcdPort, 1);

    port->gate = gate;
    port->passage = acd_gate_passage(gate);
    port->profile = port->saved_profile = acd_profile_factory();
    port->endpoint = acd_endpoint_new(config, &events, port);
    acd_gate_listen(gate, &acd_port_gate_events, port);
    acd_endpoint_start(port->endpoint);
    return port;
}

void acd_port_free(AcdPort *port)
{
    if (port == NULL)
        return;
    acd_gate_unlisten(port->gate, port);
    on_closed(port);
    acd_endpoint_free(port->endpoint);
    g_free(port->report);
    g_free(port);
}
