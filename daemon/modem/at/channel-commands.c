/* The queue of commands, cutting one short, and getting back in step with the modem. */
#include <string.h>

#include "daemon/modem/at/channel-private.h"

#define CTRL_Z 0x1A
#define ESC 0x1B

#define DEFAULT_TIMEOUT_S 20
#define MAX_UNSENT_TEXT 4096
/* V.250 lets a modem ignore a key for the first 125 ms of a command, so it is pressed again. */
#define ABORT_MS 250
#define MAX_ABORTS 4

static const struct {
    const char *text;
    guint wait_ms;
} probes[] = {
    {ACD_AT_PROBE, 2000}, {ACD_AT_PROBE, 2000},  {"+++", 2000},
    {ACD_AT_PROBE, 8000}, {ACD_AT_PROBE, 16000},
};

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

void acd_at_job_complete(AcdAtJob *job, gboolean sent, AcdAtResult result, const char *line)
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
    acd_at_job_complete(job, TRUE, ACD_AT_ERROR, NULL);
    return G_SOURCE_REMOVE;
}

gboolean acd_at_commands_press_key(gpointer data)
{
    AcdAtChannel *channel = data;
    AcdAtJob *job = channel->running;
    const char key = channel->mode == ACD_AT_MODE_TEXT ? ESC : '\r';

    job->past_prompt |= key == ESC;
    channel->mode = ACD_AT_MODE_COMMANDS;
    acd_at_channel_set_timer(channel, ABORT_MS,
                             ++job->aborts < MAX_ABORTS ? acd_at_commands_press_key : on_timeout);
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
        acd_at_job_complete(job, FALSE, ACD_AT_ERROR, NULL);

    job = g_queue_peek_head(&channel->queue);
    if (channel->running != NULL) {
        if (channel->running->aborts == 0 && any_cuts_short(channel))
            acd_at_commands_press_key(channel);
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
