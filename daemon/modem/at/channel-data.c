/*
 * Data after CONNECT. Its end is told in the data itself, and from then on the modem reads what
 * it is sent as commands. So the terminal's bytes wait whenever the end may have come.
 */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "daemon/modem/at/channel-private.h"

/* S12, which set-up leaves at one second. */
#define GUARD_MS 1000
#define GUARD_MARGIN_MS 200
#define ESCAPE_ANSWER_MS 3000
#define ESCAPE_LENGTH 3
/* How long the rest of a mark may take to come. */
#define TAIL_MS 50
/* Up to here the start of a mark is only a line end, which is common in data. */
#define LINE_END_LENGTH 2
/* More than the kernel holds of a port's input. */
#define MAX_BACKLOG ((gsize)1024 * 1024)

static gint64 silence_ms(const AcdAtStream *stream)
{
    return (g_get_monotonic_time() - stream->written_at) / 1000;
}

void acd_at_stream_clear(AcdAtChannel *channel)
{
    g_clear_handle_id(&channel->stream.tail_timer, g_source_remove);
    channel->stream = (AcdAtStream){.paused = channel->stream.paused};
    channel->owes_writable = FALSE;
    channel->wants_room = FALSE;
}

void acd_at_stream_begin(AcdAtChannel *channel)
{
    acd_at_stream_clear(channel);
    channel->stream.written_at = g_get_monotonic_time();
    channel->mode = ACD_AT_MODE_DATA;
    acd_at_channel_watch(channel);
}

static void end_data(AcdAtChannel *channel, gboolean escaped)
{
    const gboolean cut = channel->mode == ACD_AT_MODE_ESCAPING;
    const gboolean exposed = !escaped && channel->stream.written;
    const AcdAtDataEnd by_itself = escaped ? ACD_AT_DATA_ESCAPED : ACD_AT_DATA_CARRIER_LOST;

    acd_at_stream_clear(channel);
    if (escaped)
        acd_at_commands_resume(channel);
    else
        acd_at_commands_probe(channel);
    if (exposed)
        channel->events->exposed(channel->owner);
    channel->events->data_ended(channel->owner, cut ? ACD_AT_DATA_CUT : by_itself);
}

static gboolean on_escape_unanswered(gpointer channel)
{
    end_data(channel, FALSE);
    return G_SOURCE_REMOVE;
}

static gboolean on_guard_over(gpointer data)
{
    AcdAtChannel *channel = data;

    channel->stream.pluses = ESCAPE_LENGTH;
    acd_at_channel_set_timer(channel, ESCAPE_ANSWER_MS, on_escape_unanswered);
    acd_at_channel_put(channel, "+++", ESCAPE_LENGTH);
    return G_SOURCE_REMOVE;
}

void acd_at_stream_escape(AcdAtChannel *channel)
{
    /* When the last byte left the port is not known, only that none leaves from now on. */
    const gboolean silent = !channel->stream.written && silence_ms(&channel->stream) > GUARD_MS;

    tcflush(channel->fd, TCOFLUSH);
    channel->mode = ACD_AT_MODE_ESCAPING;
    acd_at_channel_set_timer(channel, GUARD_MARGIN_MS + (silent ? 0 : GUARD_MS), on_guard_over);
    acd_at_channel_watch(channel);
}

static void pass(AcdAtChannel *channel, const guint8 *bytes, gsize length)
{
    if (length > 0 && channel->mode == ACD_AT_MODE_DATA)
        channel->events->data(channel->owner, bytes, length);
}

static gboolean has_unread_input(const AcdAtChannel *channel)
{
    struct pollfd port = {.fd = channel->fd, .events = POLLIN};

    return poll(&port, 1, 0) > 0;
}

static gboolean on_tail_due(gpointer data)
{
    AcdAtChannel *channel = data;
    AcdAtStream *stream = &channel->stream;
    const gsize passed = stream->tail_passed;

    stream->tail_timer = 0;
    if (stream->tail_length == ACD_AT_MAX_MARK) {
        end_data(channel, FALSE);
    } else if (!has_unread_input(channel)) {
        /* The tail is kept, so that a mark that comes very slowly is still seen. */
        stream->tail_passed = stream->tail_length;
        pass(channel, stream->tail + passed, stream->tail_length - passed);
        acd_at_channel_tell_writable(channel);
    }
    return G_SOURCE_REMOVE;
}

gsize acd_at_stream_read(AcdAtChannel *channel, guint8 *bytes, gsize length)
{
    AcdAtStream *stream = &channel->stream;
    const gsize held = stream->tail_length;
    const gsize passed = stream->tail_passed;
    guint8 *start = bytes - held;
    gsize data;

    if (channel->lines.after_cr) {
        channel->lines.after_cr = FALSE;
        if (bytes[0] == '\n')
            return 1;
    }
    memcpy(start, stream->tail, held);
    stream->read_since += length;

    const AcdAtMark mark =
        acd_at_find_mark(start, held + length, stream->pluses >= ESCAPE_LENGTH, &data);
    const gboolean ended = mark == ACD_AT_MARK_OK || mark == ACD_AT_MARK_NO_CARRIER;

    if (mark == ACD_AT_MARK_LIKELY || mark == ACD_AT_MARK_NO_CARRIER)
        tcflush(channel->fd, TCOFLUSH);
    g_clear_handle_id(&stream->tail_timer, g_source_remove);
    stream->tail_length = MIN(held + length - data, ACD_AT_MAX_MARK);
    stream->tail_passed = passed - MIN(passed, data);
    memcpy(stream->tail, start + data, stream->tail_length);
    if (mark != ACD_AT_MARK_NONE)
        stream->tail_timer = g_timeout_add(TAIL_MS, on_tail_due, channel);

    pass(channel, start + passed, data - MIN(passed, data));
    if (!ended)
        return length;
    end_data(channel, mark == ACD_AT_MARK_OK);
    return data + acd_at_mark_length(mark) - held;
}

static gboolean on_no_escape(gpointer data)
{
    AcdAtChannel *channel = data;

    channel->timer = 0;
    acd_at_channel_tell_writable(channel);
    return G_SOURCE_REMOVE;
}

static gboolean must_wait(AcdAtChannel *channel)
{
    const AcdAtStream *stream = &channel->stream;
    const gint64 silence = silence_ms(stream);

    /* Too late to spoil an escape for certain, so see what the modem made of it. */
    if (stream->pluses >= ESCAPE_LENGTH && silence > GUARD_MS / 2 && silence < ESCAPE_ANSWER_MS) {
        acd_at_channel_set_timer(channel, (guint)(ESCAPE_ANSWER_MS - silence), on_no_escape);
        return TRUE;
    }
    if (stream->tail_timer != 0 && stream->tail_length > LINE_END_LENGTH)
        return TRUE;
    /* What has not been read may hold a mark. But a flow with no gap must not stop writes. */
    return (stream->paused || stream->read_since < MAX_BACKLOG) && has_unread_input(channel);
}

gsize acd_at_stream_write(AcdAtChannel *channel, const guint8 *bytes, gsize length)
{
    AcdAtStream *stream = &channel->stream;

    if (must_wait(channel))
        return 0;

    const ssize_t result = write(channel->fd, bytes, length);

    if (result < 0 && errno != EAGAIN && errno != EINTR)
        return length;

    const gsize written = (gsize)MAX(result, 0);

    for (gsize i = written - MIN(written, ESCAPE_LENGTH); i < written; i++)
        stream->pluses = bytes[i] == '+' ? MIN(stream->pluses + 1, ESCAPE_LENGTH) : 0;
    if (written > 0) {
        stream->written = TRUE;
        stream->read_since = 0;
        stream->written_at = g_get_monotonic_time();
    }
    channel->wants_room = written < length;
    return written;
}
