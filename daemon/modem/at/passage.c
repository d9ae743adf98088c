#include <string.h>

#include "daemon/modem/at/at-private.h"

/* A search for networks can take three minutes. */
#define COMMAND_TIMEOUT_S 200

void acd_at_passage_hear(AcdAtPassage *passage, const char *line, gboolean is_body)
{
    g_autofree char *heading = g_steal_pointer(&passage->heading);

    if (passage->events == NULL)
        return;
    if (!is_body && acd_at_has_body(line)) {
        passage->heading = g_strdup(line);
    } else if (!is_body) {
        passage->events->unsolicited(passage->terminal, line);
    } else if (heading != NULL) {
        g_autofree char *message = g_strconcat(heading, "\n", line, NULL);

        passage->events->unsolicited(passage->terminal, message);
    }
}

static void on_finished(gpointer data, const AcdAtReply *reply)
{
    AcdAtPassage *passage = data;
    AcdAt *at = passage->at;
    const gboolean connected = reply->result == ACD_AT_CONNECT;

    if (reply->tag != passage->turn) {
        if (connected) {
            acd_at_calls_data_began(at);
            acd_at_calls_drop_data(at);
        }
        return;
    }

    g_autofree char *command = g_steal_pointer(&passage->command);
    g_autofree char *basic = acd_at_basic_commands(command);

    if (reply->result == ACD_AT_OK && strchr(basic, 'H') != NULL)
        at->calls.session = ACD_AT_SESSION_NONE;
    /* It may have answered or ended a call. */
    if (!connected && !g_queue_is_empty(&at->calls.legs.entries))
        acd_at_list_calls(at, ACD_AT_RANK_NEXT);
    passage->in_data = connected;
    if (connected)
        acd_at_calls_data_began(at);
    if (passage->events != NULL)
        passage->events->finished(passage->terminal, reply->result, reply->line);
}

void acd_at_passage_command(AcdAtPassage *passage, const char *line)
{
    g_return_if_fail(passage->events != NULL && passage->command == NULL);

    passage->command = g_strdup(line);
    acd_at_channel_send(passage->at->channel,
                        &(AcdAtCommand){line, ACD_AT_RANK_NORMAL, COMMAND_TIMEOUT_S,
                                        .carries_data = TRUE, .from_terminal = TRUE,
                                        .done = on_finished, .data = passage,
                                        .tag = passage->turn});
}

void acd_at_passage_abort(AcdAtPassage *passage)
{
    acd_at_channel_cancel(passage->at->channel, on_finished, passage->turn);
}

gboolean acd_at_passage_is_asking(const AcdAtPassage *passage)
{
    return acd_at_channel_is_running(passage->at->channel, on_finished, passage->turn);
}

void acd_at_passage_attach(AcdAtPassage *passage, const AcdAtTerminalEvents *events,
                           gpointer terminal)
{
    if (passage->events != NULL) {
        acd_at_passage_abort(passage);
        acd_at_passage_pause(passage, FALSE);
        acd_at_calls_drop_data(passage->at);
    }
    g_free(passage->command);
    g_free(passage->heading);
    *passage = (AcdAtPassage){passage->at, events, terminal, .turn = passage->turn + 1};
}

gsize acd_at_passage_write(AcdAtPassage *passage, const guint8 *bytes, gsize length)
{
    if (!passage->in_data && !acd_at_passage_is_asking(passage))
        return length;
    return acd_at_channel_write(passage->at->channel, bytes, length);
}

void acd_at_passage_pause(AcdAtPassage *passage, gboolean paused)
{
    acd_at_channel_pause(passage->at->channel, paused);
}

gboolean acd_at_passage_connect(AcdAtPassage *passage, const char *line)
{
    if (passage->events == NULL)
        return FALSE;
    passage->in_data = TRUE;
    passage->events->connected(passage->terminal, line);
    return TRUE;
}

void acd_at_passage_end_data(AcdAtPassage *passage, AcdAtResult result)
{
    if (!passage->in_data)
        return;
    passage->in_data = FALSE;
    passage->events->data_ended(passage->terminal, result);
}

void acd_at_passage_lose(AcdAtPassage *passage)
{
    g_autofree char *command = g_steal_pointer(&passage->command);

    if (command != NULL)
        passage->events->finished(passage->terminal, ACD_AT_ERROR, "ERROR");
    acd_at_passage_end_data(passage, ACD_AT_NO_CARRIER);
}
