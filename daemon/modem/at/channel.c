/* The port itself: reading, writing, and its loss. */
#include <errno.h>
#include <termios.h>
#include <unistd.h>

#include "daemon/modem/at/channel-private.h"

#define GONE "the modem's AT port has gone: waiting for it to come back"

void acd_at_channel_watch(AcdAtChannel *channel)
{
    const gboolean paused = channel->mode == ACD_AT_MODE_DATA && channel->stream.paused;
    const gboolean writing = channel->output->len > 0 || channel->wants_room;

    if (channel->source != NULL)
        g_source_modify_unix_fd(channel->source, channel->fd_tag,
                                (paused ? 0 : G_IO_IN) | (writing ? G_IO_OUT : 0));
}

/* An error is left for the reading side to find. */
static void flush(AcdAtChannel *channel)
{
    GByteArray *output = channel->output;
    const ssize_t written = output->len > 0 ? write(channel->fd, output->data, output->len) : 0;

    if (written > 0)
        g_byte_array_remove_range(output, 0, (guint)written);
    else if (written < 0 && errno != EAGAIN && errno != EINTR)
        g_byte_array_set_size(output, 0);
    acd_at_channel_watch(channel);
}

void acd_at_channel_put(AcdAtChannel *channel, const void *bytes, gsize length)
{
    g_byte_array_append(channel->output, bytes, (guint)length);
    flush(channel);
}

void acd_at_channel_stop_timer(AcdAtChannel *channel)
{
    g_clear_handle_id(&channel->timer, g_source_remove);
}

void acd_at_channel_set_timer(AcdAtChannel *channel, guint milliseconds, GSourceFunc due)
{
    acd_at_channel_stop_timer(channel);
    channel->timer = g_timeout_add(milliseconds, due, channel);
}

void acd_at_channel_tell_writable(AcdAtChannel *channel)
{
    if (!channel->owes_writable)
        return;
    channel->owes_writable = FALSE;
    channel->events->writable(channel->owner);
}

static void close_port(AcdAtChannel *channel)
{
    acd_at_channel_stop_timer(channel);
    acd_at_commands_clear(channel);
    acd_at_stream_clear(channel);
    g_byte_array_set_size(channel->output, 0);
    if (channel->mode == ACD_AT_MODE_CLOSED)
        return;
    channel->mode = ACD_AT_MODE_CLOSED;
    g_source_destroy(channel->source);
    g_clear_pointer(&channel->source, g_source_unref);
    /* Or close would wait for a stuck modem to take the rest. */
    tcflush(channel->fd, TCOFLUSH);
    close(channel->fd);
}

void acd_at_channel_lose(AcdAtChannel *channel, const char *why)
{
    close_port(channel);
    channel->events->lost(channel->owner, why);
}

static gboolean read_port(AcdAtChannel *channel)
{
    guint8 *bytes = channel->input + ACD_AT_MAX_MARK;
    const ssize_t length = read(channel->fd, bytes, ACD_AT_READ_SIZE);

    if (length <= 0)
        return length < 0 && (errno == EAGAIN || errno == EINTR);
    for (gsize used = 0; used < (gsize)length;) {
        if (acd_at_channel_carries_data(channel))
            used += acd_at_stream_read(channel, bytes + used, (gsize)length - used);
        else
            used += acd_at_replies_read(channel, bytes + used, (gsize)length - used);
    }
    return TRUE;
}

static gboolean on_ready(gpointer data)
{
    AcdAtChannel *channel = data;
    const GIOCondition ready = g_source_query_unix_fd(channel->source, channel->fd_tag);

    if ((ready & G_IO_IN) != 0 ? !read_port(channel) : (ready & ~G_IO_OUT) != 0) {
        acd_at_channel_lose(channel, GONE);
        return G_SOURCE_REMOVE;
    }
    channel->wants_room = FALSE;
    flush(channel);
    acd_at_channel_tell_writable(channel);
    return G_SOURCE_CONTINUE;
}

static gboolean dispatch(GSource *source, GSourceFunc callback, gpointer data)
{
    return callback(data);
}

void acd_at_channel_open(AcdAtChannel *channel, int fd)
{
    static GSourceFuncs funcs = {.dispatch = dispatch};

    channel->fd = fd;
    channel->source = g_source_new(&funcs, sizeof(GSource));
    channel->fd_tag = g_source_add_unix_fd(channel->source, fd, G_IO_IN);
    g_source_set_callback(channel->source, on_ready, channel, NULL);
    g_source_attach(channel->source, NULL);
    acd_at_commands_probe(channel);
}

gboolean acd_at_channel_carries_data(const AcdAtChannel *channel)
{
    return channel->mode == ACD_AT_MODE_DATA || channel->mode == ACD_AT_MODE_ESCAPING;
}

gsize acd_at_channel_write(AcdAtChannel *channel, const guint8 *bytes, gsize length)
{
    gsize taken = length;

    if (length > 0 && channel->mode == ACD_AT_MODE_DATA)
        taken = acd_at_stream_write(channel, bytes, length);
    else if (length > 0 && channel->mode == ACD_AT_MODE_TEXT)
        taken = acd_at_commands_write_text(channel, bytes, length);
    channel->owes_writable = taken < length && channel->mode != ACD_AT_MODE_COMMANDS;
    acd_at_channel_watch(channel);
    return taken;
}

void acd_at_channel_pause(AcdAtChannel *channel, gboolean paused)
{
    if (paused != channel->stream.paused)
        channel->stream.read_since = 0;
    channel->stream.paused = paused;
    channel->wants_room = channel->owes_writable && !paused;
    acd_at_channel_watch(channel);
}

AcdAtChannel *acd_at_channel_new(const AcdAtChannelEvents *events, gpointer owner)
{
    AcdAtChannel *channel = g_new0(AcdAtChannel, 1);

    channel->events = events;
    channel->owner = owner;
    channel->output = g_byte_array_new();
    return channel;
}

void acd_at_channel_free(AcdAtChannel *channel)
{
    close_port(channel);
    g_byte_array_unref(channel->output);
    g_free(channel);
}
