/* Whose each line from the modem is: the running command's, a probe's, or nobody's. */
#include "daemon/modem/at/channel-private.h"
#include "daemon/modem/at/parse.h"

#define MAX_REPLY_LINES 64
#define PROBE_QUIET_MS 500

static gboolean on_quiet(gpointer channel)
{
    acd_at_commands_resume(channel);
    return G_SOURCE_REMOVE;
}

static void finish(AcdAtChannel *channel, AcdAtResult result, const char *line)
{
    AcdAtJob *job = g_steal_pointer(&channel->running);
    const gboolean left_text_by_itself = channel->mode == ACD_AT_MODE_TEXT;
    const gboolean was_reset = job->echoed && channel->echo_was_off;

    channel->echo_was_off = !job->echoed;
    acd_at_commands_resume(channel);
    if (result == ACD_AT_CONNECT && job->command.carries_data) {
        acd_at_stream_begin(channel);
    } else if (left_text_by_itself) {
        acd_at_commands_probe(channel);
        channel->events->exposed(channel->owner);
    } else if (job->shows_message) {
        /* That result may have been a line of the message, with more to come. */
        acd_at_commands_probe(channel);
    }
    if (was_reset)
        channel->events->was_reset(channel->owner);
    acd_at_job_complete(job, TRUE, result, line);
}

/* Returns FALSE if the result is unsolicited. */
static gboolean take_result(AcdAtChannel *channel, AcdAtResult result, const char *line)
{
    const AcdAtJob *job = channel->running;
    const gboolean plain = result == ACD_AT_OK || result == ACD_AT_ERROR;

    if (result == ACD_AT_RING)
        return FALSE;
    if (plain && channel->probe_answered) {
        channel->probe_answered = FALSE;
        if (channel->mode == ACD_AT_MODE_PROBING)
            acd_at_commands_resume(channel);
    } else if (job != NULL && (plain || acd_at_command_connects(job->line) ||
                               (result == ACD_AT_CONNECT && job->command.carries_data))) {
        finish(channel, result, line);
    } else if (plain && channel->mode == ACD_AT_MODE_PROBING) {
        /* A late answer, or a modem that does not know the probe. */
        acd_at_channel_set_timer(channel, PROBE_QUIET_MS, on_quiet);
    } else if (result == ACD_AT_CONNECT) {
        /* Nobody asked for data. If it is true, probing gets the modem out of it. */
        if (job == NULL && channel->mode == ACD_AT_MODE_COMMANDS)
            acd_at_commands_probe(channel);
    } else {
        return plain;
    }
    return TRUE;
}

static gboolean is_reply(const AcdAtJob *job, const char *line)
{
    if (job == NULL)
        return FALSE;
    if (acd_at_command_names(job->line, line))
        return TRUE;
    if (acd_at_is_unsolicited(line))
        return FALSE;
    /* Of the service's commands only AT+CGMI is answered by a line that does not name it. */
    return job->command.from_terminal ||
           (g_str_equal(job->line, "AT+CGMI") && line[0] != '+' && line[0] != '^');
}

static void add_reply(AcdAtChannel *channel, const char *line, gboolean is_body)
{
    AcdAtJob *job = channel->running;

    job->past_prompt |= channel->mode != ACD_AT_MODE_TEXT && acd_at_command_names(job->line, line);
    job->shows_message |= is_body;
    if (job->command.from_terminal)
        channel->events->reply(channel->owner, line, is_body);
    else if (job->lines->len < MAX_REPLY_LINES)
        g_ptr_array_add(job->lines, g_strdup(line));
    else
        job->damaged = TRUE;
}

static void take_line(AcdAtChannel *channel, const char *line)
{
    AcdAtJob *job = channel->running;
    AcdAtResult result;

    if (job != NULL && g_str_equal(line, job->line)) {
        job->echoed = TRUE;
    } else if (acd_at_parse_result(line, &result)) {
        /* Were a message's "CONNECT" believed, the terminal's data would be read as commands. */
        if (job != NULL && job->shows_message && result != ACD_AT_OK && result != ACD_AT_ERROR)
            add_reply(channel, line, TRUE);
        else if (!take_result(channel, result, line))
            channel->events->unsolicited(channel->owner, line, FALSE);
    } else if (is_reply(job, line) && (!g_str_has_prefix(line, ACD_AT_PROBE_ANSWER) ||
                                       acd_at_command_names(job->line, line))) {
        channel->next_body = acd_at_has_body(line) ? ACD_AT_BODY_REPLY : ACD_AT_BODY_NONE;
        add_reply(channel, line, FALSE);
    } else if (g_str_has_prefix(line, ACD_AT_PROBE_ANSWER)) {
        channel->probe_answered = TRUE;
    } else if (channel->mode != ACD_AT_MODE_PROBING || acd_at_is_unsolicited(line)) {
        channel->next_body = acd_at_has_body(line) ? ACD_AT_BODY_UNSOLICITED : ACD_AT_BODY_NONE;
        channel->events->unsolicited(channel->owner, line, FALSE);
    }
}

static void take_prompt(AcdAtChannel *channel)
{
    AcdAtJob *job = channel->running;

    if (job->past_prompt)
        return;
    channel->mode = ACD_AT_MODE_TEXT;
    if (job->aborts > 0)
        acd_at_commands_press_key(channel);
    else
        channel->events->prompt(channel->owner);
}

static void read_byte(AcdAtChannel *channel, guint8 byte)
{
    const AcdAtLineEvent event = acd_at_lines_feed(&channel->lines, byte);
    const char *line = channel->lines.text;
    AcdAtJob *job = channel->running;
    const gboolean is_body = channel->next_body != ACD_AT_BODY_NONE;
    const gboolean is_reply_body = channel->next_body == ACD_AT_BODY_REPLY && job != NULL;

    if (event == ACD_AT_LINE_NONE) {
        if (job != NULL && job->command.from_terminal && !is_body && !job->shows_message &&
            acd_at_lines_take_prompt(&channel->lines))
            take_prompt(channel);
        return;
    }
    channel->next_body = ACD_AT_BODY_NONE;
    if (event == ACD_AT_LINE_TOO_LONG) {
        if (job != NULL)
            job->damaged = TRUE;
    } else if (is_reply_body) {
        add_reply(channel, line, TRUE);
    } else if (is_body) {
        channel->events->unsolicited(channel->owner, line, TRUE);
    } else if (line[0] != '\0') {
        take_line(channel, line);
    }
}

gsize acd_at_replies_read(AcdAtChannel *channel, const guint8 *bytes, gsize length)
{
    gsize used = 0;

    while (used < length && !acd_at_channel_carries_data(channel))
        read_byte(channel, bytes[used++]);
    return used;
}
