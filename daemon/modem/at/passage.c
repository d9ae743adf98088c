#include <string.h>

#include "daemon/modem/at/at-private.h"

/* A search for networks can take three minutes. */
#define COMMAND_TIMEOUT_S 200

/* The service needs these on. A terminal sees them only once it has asked for them itself. */
static const struct {
    const char *prefix;
    const char *setting;
    const char *turn_on;
} reports[] = {
    {"+CLIP:", "+CLIP=", "AT+CLIP=1"},
    {"+CREG:", "+CREG=", "AT+CREG=1"},
    {"+CEREG:", "+CEREG=", "AT+CEREG=1"},
};

void acd_at_passage_hear(AcdAtPassage *passage, const char *line, gboolean is_body)
{
    for (guint i = 0; i < G_N_ELEMENTS(reports) && !is_body; i++) {
        if (g_str_has_prefix(line, reports[i].prefix) && (passage->wanted_reports & 1U << i) == 0)
            return;
    }
    if (passage->events != NULL)
        passage->events->unsolicited(passage->terminal, line);
}

static void keep_settings(AcdAtPassage *passage, const char *command)
{
    g_autofree char *basic = acd_at_basic_commands(command);
    const gboolean resets = strchr(basic, 'Z') != NULL || strstr(basic, "&F") != NULL;

    if (resets)
        passage->wanted_reports = 0;
    if (resets || g_regex_match_simple("S0*1?2=", basic, 0, 0))
        acd_at_set_up(passage->at);

    for (guint i = 0; i < G_N_ELEMENTS(reports); i++) {
        const char *setting = strcasestr(command, reports[i].setting);
        const char *value = setting != NULL ? setting + strlen(reports[i].setting) : "?";

        if (*value == '?')
            continue;
        if (g_ascii_strtoull(value, NULL, 10) > 0) {
            passage->wanted_reports |= 1U << i;
        } else {
            passage->wanted_reports &= ~(1U << i);
            acd_at_channel_send(passage->at->channel,
                                &(AcdAtCommand){reports[i].turn_on, .rank = ACD_AT_RANK_NEXT});
        }
    }
}

static void on_finished(gpointer data, const AcdAtReply *reply)
{
    AcdAtPassage *passage = data;
    AcdAt *at = passage->at;
    const gboolean connected = reply->result == ACD_AT_CONNECT;

    if (reply->tag != passage->turn) {
        if (reply->sent)
            acd_at_set_up(at);
        if (connected) {
            acd_at_calls_data_began(at);
            acd_at_calls_drop_data(at);
        }
        return;
    }

    g_autofree char *command = g_steal_pointer(&passage->command);
    g_autofree char *basic = acd_at_basic_commands(command);

    if (reply->sent)
        keep_settings(passage, command);
    if (reply->result == ACD_AT_OK && strpbrk(basic, "HZ") != NULL)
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
