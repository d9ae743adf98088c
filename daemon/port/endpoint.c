#include "daemon/port/endpoint.h"

#include <errno.h>
#include <glib-unix.h>

#include "daemon/modem/at/serial.h"
#include "daemon/modem/path-watch.h"
#include "daemon/port/pty.h"

#define INPUT_BYTES 16384
#define CONGESTED_BYTES 32768
#define MAX_OUTPUT_BYTES 262144

struct AcdEndpoint {
    const AcdPortConfig *config;
    const AcdEndpointEvents *events;
    gpointer listener;

    AcdPty *pty;
    /* While a serial port is away. */
    AcdPathWatch *path_watch;

    /* -1 while there is no terminal. */
    int fd;
    guint watch;
    GIOCondition watched;
    guint offer;
    GByteArray *input;
    GByteArray *output;
};

static gboolean on_ready(int fd, GIOCondition condition, gpointer data);
static void on_pty_opened(gboolean replaced, gpointer data);

static void update_watch(AcdEndpoint *endpoint)
{
    const GIOCondition wanted = G_IO_HUP | G_IO_ERR |
                                (endpoint->input->len < INPUT_BYTES ? G_IO_IN : 0) |
                                (endpoint->output->len > 0 ? G_IO_OUT : 0);

    if (endpoint->fd < 0 || (endpoint->watch != 0 && wanted == endpoint->watched))
        return;
    g_clear_handle_id(&endpoint->watch, g_source_remove);
    endpoint->watched = wanted;
    endpoint->watch = g_unix_fd_add(endpoint->fd, wanted, on_ready, endpoint);
}

static void begin(AcdEndpoint *endpoint, int fd)
{
    endpoint->fd = fd;
    update_watch(endpoint);
    endpoint->events->opened(endpoint->listener);
}

static void forget_terminal(AcdEndpoint *endpoint)
{
    g_clear_handle_id(&endpoint->watch, g_source_remove);
    g_clear_handle_id(&endpoint->offer, g_source_remove);
    g_byte_array_set_size(endpoint->input, 0);
    g_byte_array_set_size(endpoint->output, 0);
    if (endpoint->pty == NULL && endpoint->fd >= 0)
        close(endpoint->fd);
    endpoint->fd = -1;
}

static void report(AcdEndpoint *endpoint, const GError *error)
{
    endpoint->events->problem(endpoint->listener, error != NULL ? error->message : NULL);
}

static void open_serial(gpointer data)
{
    AcdEndpoint *endpoint = data;
    const AcdPortConfig *config = endpoint->config;
    g_autoptr(GError) error = NULL;

    if (endpoint->path_watch == NULL)
        endpoint->path_watch = acd_path_watch_new(config->device, open_serial, endpoint);

    const int fd = acd_serial_open(config->device, config->baud, &error);

    report(endpoint, error);
    if (fd < 0)
        return;
    g_clear_pointer(&endpoint->path_watch, acd_path_watch_free);
    begin(endpoint, fd);
}

static void make_pty(AcdEndpoint *endpoint)
{
    g_autoptr(GError) error = NULL;

    g_clear_pointer(&endpoint->pty, acd_pty_free);
    endpoint->pty = acd_pty_new(endpoint->config->path, on_pty_opened, endpoint, &error);
    report(endpoint, error);
}

static void on_pty_opened(gboolean replaced, gpointer data)
{
    AcdEndpoint *endpoint = data;

    if (replaced && endpoint->fd >= 0) {
        forget_terminal(endpoint);
        endpoint->events->closed(endpoint->listener);
    }
    if (endpoint->fd < 0 && acd_pty_is_in_use(endpoint->pty))
        begin(endpoint, acd_pty_fd(endpoint->pty));
}

static gboolean offer_input(AcdEndpoint *endpoint)
{
    GByteArray *input = endpoint->input;
    const gsize taken =
        input->len > 0 ? endpoint->events->input(endpoint->listener, input->data, input->len) : 0;

    if (taken > 0)
        g_byte_array_remove_range(input, 0, (guint)taken);
    return taken > 0;
}

/* One offer a turn of the main loop, so that a flood of commands holds up nobody else. */
static gboolean on_offer(gpointer data)
{
    AcdEndpoint *endpoint = data;

    endpoint->offer = 0;
    if (offer_input(endpoint))
        acd_endpoint_resume(endpoint);
    update_watch(endpoint);
    return G_SOURCE_REMOVE;
}

void acd_endpoint_resume(AcdEndpoint *endpoint)
{
    if (endpoint->offer == 0 && endpoint->input->len > 0)
        endpoint->offer = g_idle_add_full(G_PRIORITY_DEFAULT, on_offer, endpoint, NULL);
}

/* As read(), into the room that is left. */
static gssize fill_input(AcdEndpoint *endpoint)
{
    guint8 block[INPUT_BYTES];
    const gssize count = read(endpoint->fd, block, INPUT_BYTES - endpoint->input->len);

    if (count > 0)
        g_byte_array_append(endpoint->input, block, (guint)count);
    return count;
}

static gboolean is_hung_up(int fd)
{
    GPollFD state = {.fd = fd, .events = G_IO_HUP};

    return g_poll(&state, 1, 0) > 0;
}

static void end(AcdEndpoint *endpoint)
{
    /* Its last words count as far as they can be taken now. None are left for the next. */
    do {
        while (offer_input(endpoint))
            continue;
        g_byte_array_set_size(endpoint->input, 0);
    } while (is_hung_up(endpoint->fd) && fill_input(endpoint) > 0);

    forget_terminal(endpoint);
    endpoint->events->closed(endpoint->listener);

    if (endpoint->pty == NULL) {
        g_autofree char *message =
            g_strdup_printf("%s has gone; plug it in again", endpoint->config->device);

        endpoint->events->problem(endpoint->listener, message);
        open_serial(endpoint);
    } else if (acd_pty_reset(endpoint->pty)) {
        on_pty_opened(FALSE, endpoint);
    } else {
        make_pty(endpoint);
    }
}

static void flush_output(AcdEndpoint *endpoint)
{
    const gssize count = write(endpoint->fd, endpoint->output->data, endpoint->output->len);

    if (count > 0)
        g_byte_array_remove_range(endpoint->output, 0, (guint)count);
}

static gboolean on_ready(G_GNUC_UNUSED int fd, GIOCondition condition, gpointer data)
{
    AcdEndpoint *endpoint = data;
    gboolean gone = (condition & (G_IO_HUP | G_IO_ERR)) != 0;

    if (!gone && (condition & G_IO_IN)) {
        const gssize count = fill_input(endpoint);

        gone = count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
        if (offer_input(endpoint))
            acd_endpoint_resume(endpoint);
    }
    if (gone) {
        end(endpoint);
        return G_SOURCE_CONTINUE;
    }
    if ((condition & G_IO_OUT) && endpoint->output->len > 0) {
        flush_output(endpoint);
        if (!acd_endpoint_is_congested(endpoint))
            endpoint->events->drained(endpoint->listener);
    }
    update_watch(endpoint);
    return G_SOURCE_CONTINUE;
}

void acd_endpoint_write(AcdEndpoint *endpoint, const void *bytes, gsize length)
{
    const gboolean was_empty = endpoint->output->len == 0;

    if (endpoint->fd < 0 || length == 0 || endpoint->output->len + length > MAX_OUTPUT_BYTES)
        return;
    g_byte_array_append(endpoint->output, bytes, (guint)length);
    if (was_empty)
        flush_output(endpoint);
    update_watch(endpoint);
}

gboolean acd_endpoint_is_congested(const AcdEndpoint *endpoint)
{
    return endpoint->output->len >= CONGESTED_BYTES;
}

AcdEndpoint *acd_endpoint_new(const AcdPortConfig *config, const AcdEndpointEvents *events,
                              gpointer listener)
{
    AcdEndpoint *endpoint = g_new(AcdEndpoint, 1);

    *endpoint = (AcdEndpoint){.config = config,
                              .events = events,
                              .listener = listener,
                              .fd = -1,
                              .input = g_byte_array_new(),
                              .output = g_byte_array_new()};
    return endpoint;
}

void acd_endpoint_start(AcdEndpoint *endpoint)
{
    if (endpoint->config->device != NULL)
        open_serial(endpoint);
    else
        make_pty(endpoint);
}

void acd_endpoint_free(AcdEndpoint *endpoint)
{
    forget_terminal(endpoint);
    g_clear_pointer(&endpoint->pty, acd_pty_free);
    g_clear_pointer(&endpoint->path_watch, acd_path_watch_free);
    g_byte_array_unref(endpoint->input);
    g_byte_array_unref(endpoint->output);
    g_free(endpoint);
}
