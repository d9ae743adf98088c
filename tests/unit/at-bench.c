#include "tests/unit/at-bench.h"

#include <fcntl.h>
#include <glib-unix.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/modem/at/at.h"
#include "tests/unit/wait.h"

#define PATIENCE_S 30

static gboolean give_up(gpointer what)
{
    g_error("timed out with \"%s\"", ((const GString *)what)->str);
    return G_SOURCE_REMOVE;
}

void at_bench_expect(GString *log, const char *expected)
{
    const guint timeout = g_timeout_add_seconds(PATIENCE_S, give_up, log);

    WAIT_UNTIL(log->len >= strlen(expected));
    g_source_remove(timeout);

    g_autofree char *start = g_strndup(log->str, strlen(expected));

    g_assert_cmpstr(start, ==, expected);
    g_string_erase(log, 0, (gssize)strlen(expected));
}

void at_bench_say(AtBench *bench, const char *text)
{
    g_assert_cmpint(write(bench->far_end, text, strlen(text)), ==, (gssize)strlen(text));
}

void at_bench_say_bytes(AtBench *bench, const void *bytes, gsize length)
{
    g_assert_cmpint(write(bench->far_end, bytes, length), ==, (gssize)length);
    while (g_main_context_iteration(NULL, FALSE))
        continue;
}

static void answer_routine(AtBench *bench)
{
    static const char *const routine[][2] = {
        {"\033ATE0Q0V1+CMEE?\r", "\r\n+CMEE: 1\r\n"},
        {"ATE0Q0V1\r", ""},
        {"AT+CMEE=1\r", ""},
        {"ATS3=13S4=10S5=8\r", ""},
        {"ATS2=43\r", ""},
        {"ATS12=50\r", ""},
        {"AT+CGMI\r", "\r\nAcme\r\n"},
        {"AT+CLIP=1\r", ""},
        {"AT+CREG=1\r", ""},
        {"AT+CEREG=1\r", ""},
        {"AT+CREG?\r", "\r\n+CREG: 1,1\r\n"},
        {"AT+CEREG?\r", "\r\n+CEREG: 1,0\r\n"},
        {"AT+CLCC\r", NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(routine); i++) {
        if (g_string_replace(bench->sent, routine[i][0], "", 1) == 0)
            continue;
        bench->lists += routine[i][1] == NULL;
        at_bench_say(bench, routine[i][1] != NULL ? routine[i][1] : bench->calls);
        at_bench_say(bench, "\r\nOK\r\n");
    }
}

static gboolean on_sent(int fd, GIOCondition condition, gpointer data)
{
    AtBench *bench = data;
    char bytes[4096];
    const ssize_t length = read(fd, bytes, sizeof bytes);

    g_string_append_len(bench->sent, bytes, MAX(length, 0));
    answer_routine(bench);
    return G_SOURCE_CONTINUE;
}

#define NOTE(bench, ...) g_string_append_printf(((AtBench *)(bench))->events, __VA_ARGS__)

static void on_status(gpointer bench)
{
    if (((AtBench *)bench)->modem->status.state == ACD_MODEM_READY)
        NOTE(bench, "ready ");
}

static void on_appeared(gpointer bench, AcdLeg leg, const AcdForeignLeg *foreign)
{
    ((AtBench *)bench)->foreign = leg;
    NOTE(bench, "%s(%s) ", foreign->smuggled ? "smuggled" : "appeared", foreign->number);
}

static void on_ringing(gpointer bench, AcdLeg leg)
{
    NOTE(bench, "ringing ");
}

static void on_answered(gpointer bench, AcdLeg leg)
{
    NOTE(bench, "answered ");
}

static void on_ended(gpointer bench, AcdLeg leg, const AcdLegEnd *end)
{
    NOTE(bench, "%s(%d) ", end->not_sent ? "not-sent" : "ended", end->cause);
}

static void on_reply(gpointer bench, const char *line)
{
    NOTE(bench, "reply(%s) ", line);
}

static void on_prompt(gpointer bench)
{
    NOTE(bench, "prompt ");
}

static void on_finished(gpointer bench, AcdAtResult result, const char *line)
{
    NOTE(bench, "finished(%s) ", line);
}

static void on_unsolicited(gpointer bench, const char *line)
{
    NOTE(bench, "unsolicited(%s) ", line);
}

static void on_connected(gpointer bench, const char *line)
{
    NOTE(bench, "connected ");
}

static void on_data(gpointer bench, const guint8 *bytes, gsize length)
{
    g_string_append_len(((AtBench *)bench)->data, (const char *)bytes, (gssize)length);
}

static void on_writable(gpointer bench)
{
    NOTE(bench, "writable ");
}

static void on_data_ended(gpointer bench, AcdAtResult result)
{
    NOTE(bench, "%s ", result == ACD_AT_OK ? "escaped" : "no-carrier");
}

void at_bench_set_up(AtBench *bench, gconstpointer unused)
{
    static const AcdModemEvents events = {on_status, on_appeared, on_ringing, on_answered,
                                          on_ended};
    static const AcdAtTerminalEvents terminal = {on_reply,       on_prompt,    on_finished,
                                                 on_unsolicited, on_connected, on_data,
                                                 on_writable,    on_data_ended};

    bench->far_end = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    g_assert_no_errno(unlockpt(bench->far_end));
    bench->sent = g_string_new(NULL);
    bench->events = g_string_new(NULL);
    bench->data = g_string_new(NULL);
    bench->calls = "";
    bench->modem = acd_at_modem_new(ptsname(bench->far_end), 115200);
    bench->modem->events = &events;
    bench->modem->listener = bench;
    bench->passage = bench->modem->passage;
    bench->watch = g_unix_fd_add(bench->far_end, G_IO_IN, on_sent, bench);
    acd_at_passage_attach(bench->passage, &terminal, bench);
    at_bench_expect(bench->events, "ready ");
}

void at_bench_tear_down(AtBench *bench, gconstpointer unused)
{
    g_assert_cmpstr(bench->events->str, ==, "");
    g_assert_cmpstr(bench->data->str, ==, "");
    g_source_remove(bench->watch);
    bench->modem->ops->free(bench->modem);
    close(bench->far_end);
    g_string_free(bench->sent, TRUE);
    g_string_free(bench->events, TRUE);
    g_string_free(bench->data, TRUE);
}
