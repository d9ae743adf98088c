/* The modem's life: finding it, losing it, and handing round what it says. */
#include "daemon/modem/at/at.h"

#include <gio/gio.h>

#include "daemon/modem/at/at-private.h"
#include "daemon/modem/at/serial.h"
#include "daemon/modem/backend.h"

static void try_to_open(gpointer data);

static gboolean on_open_due(gpointer at)
{
    try_to_open(at);
    return G_SOURCE_REMOVE;
}

static void retry_later(AcdAt *at)
{
    at->open_timer = g_timeout_add(acd_modem_backoff_ms(at->failures++), on_open_due, at);
}

static void stop_waiting(AcdAt *at)
{
    g_clear_handle_id(&at->open_timer, g_source_remove);
    g_clear_pointer(&at->watch, acd_path_watch_free);
}

static void report_unopened(AcdAt *at, const GError *error)
{
    g_autofree char *detail = NULL;

    if (error->code == G_IO_ERROR_NOT_FOUND) {
        at->failures = 0;
        detail = g_strdup_printf("%s is missing: connect the modem, or correct the device in the "
                                 "configuration",
                                 at->modem.status.device);
    } else if (error->code == G_IO_ERROR_PERMISSION_DENIED) {
        detail = g_strconcat(error->message,
                             "; let the service's user read and write it, with a udev rule", NULL);
    } else {
        /* No change to the node tells when a busy or half-started port will open. */
        if (error->code != G_IO_ERROR_INVALID_ARGUMENT)
            retry_later(at);
        detail = g_strdup(error->message);
    }
    acd_modem_set_state(&at->modem, ACD_MODEM_ABSENT, detail);
}

static void try_to_open(gpointer data)
{
    AcdAt *at = data;
    AcdModem *modem = &at->modem;
    g_autoptr(GError) error = NULL;

    g_clear_handle_id(&at->open_timer, g_source_remove);
    if (at->watch == NULL)
        at->watch = acd_path_watch_new(modem->status.device, try_to_open, at);

    const int fd = acd_serial_open(modem->status.device, at->baud, &error);

    if (fd < 0) {
        report_unopened(at, error);
        return;
    }
    stop_waiting(at);
    acd_at_list_stop(at);
    at->network = (AcdAtNetwork){0};
    acd_at_channel_open(at->channel, fd);
    acd_at_set_up(at);
    acd_at_list_calls(at, ACD_AT_RANK_NEXT);
    /* Why the last try failed stays on show during the next. */
    acd_modem_set_state(modem, ACD_MODEM_STARTING,
                        at->failures > 0 ? modem->status.detail
                                         : "waiting for the modem to answer");
}

void acd_at_update_state(AcdAt *at)
{
    const char *problem = acd_at_network_problem(at);

    if (!at->calls.started || !at->network.known)
        return;
    if (at->modem.status.state == ACD_MODEM_STARTING)
        at->started_at = g_get_monotonic_time();
    acd_modem_set_state(&at->modem, problem == NULL ? ACD_MODEM_READY : ACD_MODEM_NO_SERVICE,
                        problem);
}

static void on_lost(gpointer data, const char *why)
{
    AcdAt *at = data;

    if (acd_modem_was_stable(&at->modem, at->started_at))
        at->failures = 0;
    acd_at_list_stop(at);
    acd_modem_set_state(&at->modem, ACD_MODEM_ABSENT, why);
    acd_at_passage_lose(&at->passage);
    acd_legs_lose_all(&at->calls.legs);
    acd_at_ssac_lose(at);
    retry_later(at);
}

static void on_was_reset(gpointer at)
{
    acd_at_set_up(at);
    acd_at_list_calls(at, ACD_AT_RANK_NEXT);
}

static void on_unsolicited(gpointer data, const char *line, gboolean is_body)
{
    AcdAt *at = data;

    acd_at_passage_hear(&at->passage, line, is_body);
    if (is_body)
        return;
    if (acd_at_is_greeting(line))
        on_was_reset(at);
    acd_at_network_hear(at, line);
    acd_at_calls_hear(at, line);
}

static void on_reply(gpointer data, const char *line, gboolean is_body)
{
    AcdAt *at = data;

    if (acd_at_passage_is_asking(&at->passage))
        at->passage.events->reply(at->passage.terminal, line);
    /* A change that comes during the terminal's own AT+CREG? looks like its answer. */
    if (!is_body)
        acd_at_network_hear(at, line);
}

static void on_prompt(gpointer data)
{
    const AcdAtPassage *passage = &((AcdAt *)data)->passage;

    if (acd_at_passage_is_asking(passage))
        passage->events->prompt(passage->terminal);
}

static void on_data(gpointer data, const guint8 *bytes, gsize length)
{
    const AcdAtPassage *passage = &((AcdAt *)data)->passage;

    if (passage->in_data)
        passage->events->data(passage->terminal, bytes, length);
}

static void on_writable(gpointer data)
{
    const AcdAtPassage *passage = &((AcdAt *)data)->passage;

    if (passage->events != NULL)
        passage->events->writable(passage->terminal);
}

static void on_data_ended(gpointer data, AcdAtDataEnd end)
{
    AcdAt *at = data;

    /* NO CARRIER may have been data, and then the call is still up. */
    if (end != ACD_AT_DATA_ESCAPED)
        acd_at_calls_drop_data(at);
    acd_at_list_calls(at, ACD_AT_RANK_NEXT);
    acd_at_passage_end_data(&at->passage,
                            end == ACD_AT_DATA_ESCAPED ? ACD_AT_OK : ACD_AT_NO_CARRIER);
}

static void on_exposed(gpointer at)
{
    acd_at_list_suspect(at);
    acd_at_set_up(at);
}

gboolean acd_at_modem_suspects_smuggling(const AcdModem *modem)
{
    return ((const AcdAt *)modem)->calls.suspect_lists > 0;
}

static void free_modem(AcdModem *modem)
{
    AcdAt *at = (AcdAt *)modem;

    stop_waiting(at);
    acd_at_list_stop(at);
    acd_legs_clear(&at->calls.legs);
    acd_at_channel_free(at->channel);
    acd_modem_clear_status(modem);
    g_free(at->passage.command);
    g_free(at->passage.heading);
    g_free(at->maker);
    g_free(at);
}

static AcdModem *new_modem(const char *device, guint baud, gboolean data_only)
{
    static const AcdModemOps ops = {
        .dial = acd_at_calls_dial,
        .hang_up = acd_at_calls_hang_up,
        .accept = acd_at_calls_accept,
        .send_tone = acd_at_calls_send_tone,
        .free = free_modem,
        .read_ssac = acd_at_ssac_read,
    };
    static const AcdAtChannelEvents events = {
        .unsolicited = on_unsolicited,
        .reply = on_reply,
        .prompt = on_prompt,
        .data = on_data,
        .writable = on_writable,
        .data_ended = on_data_ended,
        .exposed = on_exposed,
        .was_reset = on_was_reset,
        .lost = on_lost,
    };
    AcdAt *at = g_new0(AcdAt, 1);
    AcdModem *modem = &at->modem;

    modem->ops = &ops;
    modem->passage = &at->passage;
    modem->status.type = ACD_MODEM_TYPE_AT;
    modem->status.gives_causes = TRUE;
    at->baud = baud;
    at->data_only = data_only;
    at->channel = acd_at_channel_new(&events, at);
    at->calls.legs.modem = modem;
    at->passage.at = at;
    acd_modem_set_device(modem, device);
    if (device != NULL)
        try_to_open(at);
    else
        acd_modem_set_state(modem, ACD_MODEM_ABSENT,
                            "type=at needs a port: set device in [modem] to the modem's AT port");
    return modem;
}

AcdModem *acd_at_modem_new(const char *device, guint baud)
{
    return new_modem(device, baud, FALSE);
}

AcdModem *acd_at_modem_new_for_data(const char *device, guint baud)
{
    return new_modem(device, baud, TRUE);
}
