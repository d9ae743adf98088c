/* The queue of commands, whose line is whose, and getting back in step with the modem. */
#include <string.h>

#include "daemon/modem/at/channel-private.h"
#include "daemon/modem/at/parse.h"

#define CTRL_Z 0x1A
#define ESC 0x1B

#define DEFAULT_TIMEOUT_S 20
#define MAX_REPLY_LINES 64
#define MAX_UNSENT_TEXT 4096
/* V.250 lets a modem ignore a key for the first 125 ms of a command, so it is pressed again. */
#define ABORT_MS 250
#define MAX_ABORTS 4

/* ESC ends text entry. The answer cannot be mistaken for a late one to any other command. */
#define PROBE "\033ATE0Q0V1+CMEE?\r"
#define PROBE_ANSWER "+CMEE:"
#define PROBE_QUIET_MS 500

static const struct {
    const char *text;
    guint wait_ms;
} probes[] = {{PROBE, 2000}, {PROBE, 2000}, {"+++", 2000}, {PROBE, 8000}, {PROBE, 16000}};

static gboolean on_idle(gpointer data);

static void advance_soon(AcdAtChannel *channel)
{
    if (channel->idle == 0)
        channel->idle = g_idle_add_full(G_PRIORITY_DEFAULT, on_idle, channel, NULL);
}

static void free_job(gpointer data)
{
    AcdAtJob *job = data;

    g_ptr_array_unref(job->lines);
    g_free(job->line);
    g_free(job);
}

static void complete(AcdAtJob *job, gboolean sent, AcdAtResult result, const char *line)
{
    const AcdAtReply reply = {
        .tag = job->command.tag,
        .sent = sent,
        .answered = line != NULL,
        .result = result,
        .line = line != NULL ? line : "ERROR",
        .lines = job->lines,
        .damaged = job->damaged,
    };

    if (job->command.done != NULL)
        job->command.done(job->command.data, &reply);
    free_job(job);
}

void acd_at_commands_resume(AcdAtChannel *channel)
{
    acd_at_channel_stop_timer(channel);
    channel->mode = ACD_AT_MODE_COMMANDS;
    acd_at_channel_watch(channel);
    advance_soon(channel);
}

static gboolean on_quiet(gpointer channel)
{
    acd_at_commands_resume(channel);
    return G_SOURCE_REMOVE;
}

static gboolean on_probe_due(gpointer data)
{
    AcdAtChannel *channel = data;
    const guint turn = channel->probes++;

    if (turn == G_N_ELEMENTS(probes)) {
        acd_at_channel_lose(channel, "the modem does not answer AT commands: check that the device "
                                     "is its AT port, and the baud rate");
        return G_SOURCE_REMOVE;
    }
    acd_at_channel_set_timer(channel, probes[turn].wait_ms, on_probe_due);
    acd_at_channel_put(channel, probes[turn].text, strlen(probes[turn].text));
    return G_SOURCE_REMOVE;
}

void acd_at_commands_probe(AcdAtChannel *channel)
{
    channel->mode = ACD_AT_MODE_PROBING;
    channel->probes = 0;
    channel->probe_answered = FALSE;
    channel->next_body = ACD_AT_BODY_NONE;
    g_byte_array_set_size(channel->output, 0);
    on_probe_due(channel);
}

static gboolean on_timeout(gpointer data)
{
    AcdAtChannel *channel = data;
    AcdAtJob *job = g_steal_pointer(&channel->running);

    acd_at_commands_probe(channel);
    complete(job, TRUE, ACD_AT_ERROR, NULL);
    return G_SOURCE_REMOVE;
}

static gboolean press_key(gpointer data)
{
    AcdAtChannel *channel = data;
    AcdAtJob *job = channel->running;
    const char key = channel->mode == ACD_AT_MODE_TEXT ? ESC : '\r';

    job->past_prompt |= key == ESC;
    channel->mode = ACD_AT_MODE_COMMANDS;
    acd_at_channel_set_timer(channel, ABORT_MS,
                             ++job->aborts < MAX_ABORTS ? press_key : on_timeout);
    acd_at_channel_put(channel, &key, 1);
    return G_SOURCE_REMOVE;
}

static void run(AcdAtChannel *channel, AcdAtJob *job)
{
    g_autofree char *text = g_strconcat(job->line, "\r", NULL);
    const guint seconds = job->command.timeout_s > 0 ? job->command.timeout_s : DEFAULT_TIMEOUT_S;

    channel->running = job;
    acd_at_channel_set_timer(channel, seconds * 1000, on_timeout);
    acd_at_channel_put(channel, text, strlen(text));
}

static AcdAtJob *take_withdrawn(AcdAtChannel *channel)
{
    for (GList *item = channel->queue.head; item != NULL; item = item->next) {
        AcdAtJob *job = item->data;

        if (job->cancelled || channel->mode == ACD_AT_MODE_CLOSED) {
            g_queue_delete_link(&channel->queue, item);
            return job;
        }
    }
    return NULL;
}

static gboolean must_yield(const AcdAtJob *running, const AcdAtJob *next)
{
    if (running->cancelled)
        return TRUE;
    if (next == NULL || next->command.rank < ACD_AT_RANK_URGENT ||
        running->command.rank >= ACD_AT_RANK_URGENT)
        return FALSE;
    /* A hang-up can wait for a short command, and must not drop another call that is dialling. */
    return running->command.from_terminal || next->command.rank == ACD_AT_RANK_URGENT;
}

static gboolean any_cuts_short(const AcdAtChannel *channel)
{
    for (const GList *item = channel->queue.head; item != NULL; item = item->next) {
        if (must_yield(channel->running, item->data))
            return TRUE;
    }
    return must_yield(channel->running, NULL);
}

static gboolean on_idle(gpointer data)
{
    AcdAtChannel *channel = data;
    AcdAtJob *job;

    channel->idle = 0;
    while ((job = take_withdrawn(channel)) != NULL)
        complete(job, FALSE, ACD_AT_ERROR, NULL);

    job = g_queue_peek_head(&channel->queue);
    if (channel->running != NULL) {
        if (channel->running->aborts == 0 && any_cuts_short(channel))
            press_key(channel);
    } else if (job != NULL && channel->mode == ACD_AT_MODE_COMMANDS) {
        run(channel, g_queue_pop_head(&channel->queue));
    } else if (job != NULL && channel->mode == ACD_AT_MODE_DATA &&
               job->command.rank >= ACD_AT_RANK_URGENT) {
        acd_at_stream_escape(channel);
    }
    return G_SOURCE_REMOVE;
}

void acd_at_channel_send(AcdAtChannel *channel, const AcdAtCommand *command)
{
    AcdAtJob *job = g_new0(AcdAtJob, 1);
    GList *before = channel->queue.tail;

    job->command = *command;
    job->command.line = job->line = g_strdup(command->line);
    job->lines = g_ptr_array_new_with_free_func(g_free);
    while (before != NULL && ((const AcdAtJob *)before->data)->command.rank < command->rank)
        before = before->prev;
    g_queue_insert_after(&channel->queue, before, job);
    advance_soon(channel);
}

void acd_at_channel_send_at_once(AcdAtChannel *channel, const AcdAtCommand *command)
{
    const gboolean is_free = channel->idle == 0 && channel->running == NULL &&
                             channel->mode == ACD_AT_MODE_COMMANDS &&
                             g_queue_is_empty(&channel->queue);

    acd_at_channel_send(channel, command);
    if (is_free)
        run(channel, g_queue_pop_head(&channel->queue));
}

static gboolean is_job(const AcdAtJob *job, AcdAtDone done, guint64 tag)
{
    return job != NULL && job->command.done == done && job->command.tag == tag;
}

gboolean acd_at_channel_is_running(const AcdAtChannel *channel, AcdAtDone done, guint64 tag)
{
    return is_job(channel->running, done, tag);
}

void acd_at_channel_cancel(AcdAtChannel *channel, AcdAtDone done, guint64 tag)
{
    for (GList *item = channel->queue.head; item != NULL; item = item->next)
        ((AcdAtJob *)item->data)->cancelled |= is_job(item->data, done, tag);
    if (is_job(channel->running, done, tag))
        channel->running->cancelled = TRUE;
    advance_soon(channel);
}

void acd_at_commands_clear(AcdAtChannel *channel)
{
    g_clear_handle_id(&channel->idle, g_source_remove);
    g_clear_pointer(&channel->running, free_job);
    g_queue_clear_full(&channel->queue, free_job);
    channel->lines = (AcdAtLines){0};
    channel->echo_was_off = FALSE;
}

gsize acd_at_commands_write_text(AcdAtChannel *channel, const guint8 *bytes, gsize length)
{
    const gsize room = MAX_UNSENT_TEXT - MIN(channel->output->len, MAX_UNSENT_TEXT);
    gsize taken = 0;

    while (taken < MIN(length, room) && channel->mode == ACD_AT_MODE_TEXT) {
        if (bytes[taken] == CTRL_Z || bytes[taken] == ESC) {
            channel->mode = ACD_AT_MODE_COMMANDS;
            channel->running->past_prompt = TRUE;
        }
        taken++;
    }
    channel->wants_room = taken < length;
    acd_at_channel_put(channel, bytes, taken);
    return taken;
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
    complete(job, TRUE, result, line);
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
    } else if (is_reply(job, line) &&
               (!g_str_has_prefix(line, PROBE_ANSWER) || acd_at_command_names(job->line, line))) {
        channel->next_body = acd_at_has_body(line) ? ACD_AT_BODY_REPLY : ACD_AT_BODY_NONE;
        add_reply(channel, line, FALSE);
    } else if (g_str_has_prefix(line, PROBE_ANSWER)) {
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
        press_key(channel);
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

gsize acd_at_commands_read(AcdAtChannel *channel, const guint8 *bytes, gsize length)
{
    gsize used = 0;

    while (used < length && !acd_at_channel_carries_data(channel))
        read_byte(channel, bytes[used++]);
    return used;
}
