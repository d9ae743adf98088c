/*
 * pump FROM TO BLOCKS: writes that many blocks to one descriptor, checks each byte that comes out
 * of the other, and prints the bytes a second.
 */
#include <glib-unix.h>
#include <string.h>
#include <unistd.h>

/* A prime, so that a buffer's worth that is lost or repeated cannot go unseen. */
#define BLOCK_BYTES 1000003
#define PATIENCE_S 30

typedef struct {
    int from;
    int to;
    guint64 total;
    guint8 block[BLOCK_BYTES];
} Pump;

static void fill_block(guint8 *block)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    /* Every value for certain, and no CR last, which the AT port would hold back for a moment. */
    for (gsize i = 0; i < BLOCK_BYTES; i++)
        block[i] = (guint8)(i < BLOCK_BYTES - 256 ? g_rand_int(random) : i - BLOCK_BYTES);
}

static gpointer send_all(gpointer data)
{
    const Pump *pump = data;

    for (guint64 sent = 0; sent < pump->total;) {
        const gsize offset = sent % BLOCK_BYTES;
        const gssize count = write(pump->from, pump->block + offset, BLOCK_BYTES - offset);

        if (count < 0)
            g_error("cannot write: %s", g_strerror(errno));
        sent += (gsize)count;
    }
    return NULL;
}

static void receive_all(const Pump *pump)
{
    guint8 bytes[65536];

    for (guint64 received = 0; received < pump->total;) {
        const gsize offset = received % BLOCK_BYTES;
        const gssize count = read(pump->to, bytes, MIN(sizeof bytes, BLOCK_BYTES - offset));

        if (count <= 0 || memcmp(bytes, pump->block + offset, (gsize)count) != 0)
            g_error("the data ends or differs after byte %" G_GUINT64_FORMAT, received);
        received += (gsize)count;
    }
}

static int blocking_fd(const char *number)
{
    const int fd = (int)g_ascii_strtoll(number, NULL, 10);

    if (!g_unix_set_fd_nonblocking(fd, FALSE, NULL))
        g_error("%s is not an open descriptor", number);
    return fd;
}

int main(int argc, char **argv)
{
    static Pump pump;

    if (argc != 4)
        g_error("usage: pump FROM TO BLOCKS");
    pump.from = blocking_fd(argv[1]);
    pump.to = blocking_fd(argv[2]);
    pump.total = g_ascii_strtoull(argv[3], NULL, 10) * BLOCK_BYTES;
    fill_block(pump.block);
    alarm(PATIENCE_S);

    const gint64 start = g_get_monotonic_time();
    GThread *sender = g_thread_new("sender", send_all, &pump);

    receive_all(&pump);
    g_print("%.0f\n", (double)pump.total * 1e6 / (double)(g_get_monotonic_time() - start));
    g_thread_join(sender);
    return 0;
}
