/* Loads the service on a test bed. */
#include <stdlib.h>

#include "dbus/names.h"
#include "tests/bus-client.h"

#define HUGE_BYTES ((gsize)1024 * 1024)

static const char usage[] =
    "Usage: DBUS_SYSTEM_BUS_ADDRESS=ADDRESS load-client MODE COUNT NUMBER...\n"
    "These keep one request under way for each NUMBER, and fail on an unexpected reply:\n"
    "  checks      Check\n"
    "  refusals    Acquire, which must be refused as too soon\n"
    "  attempts    Acquire, then Report that it was answered\n"
    "  pages       GetHistory\n"
    "These send as fast as the bus takes them, and ask for no reply:\n"
    "  unanswered  Acquire\n"
    "  huge        Check, with a number of 1 MiB\n"
    "  history     GetHistory\n"
    "Prints 'started', and at the end the seconds that it took.\n";

typedef struct {
    const char *name;
    const char *method;
    /* NULL for a flood. */
    sd_bus_message_handler_t on_reply;
} Mode;

static struct {
    sd_bus *bus;
    const Mode *mode;
    guint64 unsent;
    guint64 unfinished;
} load;

static void require_success(sd_bus_message *reply)
{
    const sd_bus_error *error = sd_bus_message_get_error(reply);

    if (error != NULL)
        die(error->name, error->message);
}

static void send_next(char *number)
{
    const char *method = load.mode->method;
    sd_bus_message *request = NULL;

    if (load.unsent == 0)
        return;
    load.unsent--;
    must(sd_bus_message_new_method_call(load.bus, &request, ACD_BUS_NAME, ACD_ROOT_PATH,
                                        ACD_MANAGER_INTERFACE, method));
    if (!g_str_equal(method, "GetHistory"))
        must(sd_bus_message_append(request, "s", number));
    if (!g_str_equal(method, "Check"))
        must(sd_bus_message_append(request, "a{sv}", 0));
    if (load.mode->on_reply != NULL) {
        must(sd_bus_call_async(load.bus, NULL, request, load.mode->on_reply, number, 0));
    } else {
        must(sd_bus_message_set_expect_reply(request, 0));
        must(sd_bus_send(load.bus, request, NULL));
        must(sd_bus_flush(load.bus));
        load.unfinished--;
    }
    sd_bus_message_unref(request);
}

static int on_done(sd_bus_message *reply, void *number, sd_bus_error *unused)
{
    require_success(reply);
    load.unfinished--;
    send_next(number);
    return 1;
}

static int on_refusal(sd_bus_message *reply, void *number, sd_bus_error *unused)
{
    if (!sd_bus_message_is_method_error(reply, ACD_BUS_NAME ".Error.TooSoon")) {
        require_success(reply);
        die(number, "it was not refused");
    }
    load.unfinished--;
    send_next(number);
    return 1;
}

static int on_permit(sd_bus_message *reply, void *number, sd_bus_error *unused)
{
    const char *path = NULL;

    require_success(reply);
    must(sd_bus_message_read(reply, "o", &path));
    must(sd_bus_call_method_async(load.bus, NULL, ACD_BUS_NAME, path, ACD_PERMIT_INTERFACE,
                                  "Report", on_done, number, "bu", 1, 0U));
    return 1;
}

static const Mode *find_mode(const char *name)
{
    static const Mode modes[] = {
        {"checks", "Check", on_done},       {"refusals", "Acquire", on_refusal},
        {"attempts", "Acquire", on_permit}, {"pages", "GetHistory", on_done},
        {"unanswered", "Acquire", NULL},    {"huge", "Check", NULL},
        {"history", "GetHistory", NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(modes); i++) {
        if (g_str_equal(modes[i].name, name))
            return &modes[i];
    }
    return NULL;
}

int main(int argc, char **argv)
{
    if (argc < 4 || find_mode(argv[1]) == NULL ||
        !g_ascii_string_to_unsigned(argv[2], 10, 1, G_MAXUINT64, &load.unsent, NULL)) {
        g_printerr("%s", usage);
        return 2;
    }
    load.mode = find_mode(argv[1]);
    load.unfinished = load.unsent;
    load.bus = connect_to_bed();
    g_print("started\n");

    g_autofree char *huge = g_str_equal(argv[1], "huge") ? g_strnfill(HUGE_BYTES, '1') : NULL;
    const gint64 began = g_get_monotonic_time();

    do {
        for (int i = 3; i < argc; i++)
            send_next(huge != NULL ? huge : argv[i]);
    } while (load.mode->on_reply == NULL && load.unsent > 0);
    while (load.unfinished > 0) {
        if (must(sd_bus_process(load.bus, NULL)) == 0)
            must(sd_bus_wait(load.bus, UINT64_MAX));
    }
    g_print("%.3f\n", (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC);
    sd_bus_flush_close_unref(load.bus);
    return EXIT_SUCCESS;
}
