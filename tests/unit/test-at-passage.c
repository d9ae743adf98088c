/* The orders of events that a simulator cannot be made to hit. */
#include <string.h>

#include "tests/unit/at-bench.h"

#define NUMBER "+441632960001"
#define OK "\r\nOK\r\n"
#define NO_CARRIER "\r\nNO CARRIER\r\n"

static void command(AtBench *bench, const char *line)
{
    acd_at_passage_command(bench->passage, line);
    at_bench_expect(bench->sent, line);
    at_bench_expect(bench->sent, "\r");
}

static gsize type(AtBench *bench, const char *text)
{
    return acd_at_passage_write(bench->passage, (const guint8 *)text, strlen(text));
}

static void dial(AtBench *bench, const AcdDial *request)
{
    bench->modem->ops->dial(bench->modem, request);
}

static void connect_data_call(AtBench *bench)
{
    dial(bench, &(AcdDial){NUMBER, .data = TRUE});
    at_bench_expect(bench->sent, "ATD" NUMBER "\r");
    at_bench_say(bench, "\r\nCONNECT 9600\r\n");
    at_bench_expect(bench->events, "connected answered ");
}

static void test_replies_split_anywhere(AtBench *bench, gconstpointer unused)
{
    static const char reply[] = "\r\n+CMT: \"1\"\r\nOK\r\n\r\n+CMGR: 1\r\nERROR\r\n"
                                "\r\n+CMTI: \"SM\",2\r\n" OK;

    for (gsize cut = 0; cut < sizeof reply; cut++) {
        command(bench, "AT+CMGR=1");
        at_bench_say_bytes(bench, reply, cut);
        at_bench_say(bench, reply + cut);
        at_bench_expect(bench->events, "unsolicited(+CMT: \"1\"\nOK) reply(+CMGR: 1) "
                                       "reply(ERROR) unsolicited(+CMTI: \"SM\",2) finished(OK) ");
    }
}

static void test_data_split_anywhere(AtBench *bench, gconstpointer unused)
{
    static const char wire[] = "\r\nCONNECT\r\n\na\r\nOK\r\n\r\nNO CAR\r\nb";

    for (gsize cut = 0; cut < sizeof wire; cut++) {
        command(bench, "ATO");
        at_bench_say_bytes(bench, wire, cut);
        at_bench_say(bench, wire + cut);
        at_bench_expect(bench->events, "finished(CONNECT) ");
        at_bench_expect(bench->data, "\na\r\nOK\r\n\r\nNO CAR\r\nb");
        g_assert_cmpuint(type(bench, "+++"), ==, 3);
        at_bench_expect(bench->sent, "+++");
        at_bench_say(bench, OK);
        at_bench_expect(bench->events, "escaped ");
    }
}

static void test_message_cannot_start_data(AtBench *bench, gconstpointer unused)
{
    command(bench, "AT+CMGR=1");
    at_bench_say(bench, "\r\n+CMGR: 1\r\na\r\n> b\r\nCONNECT\r\nOK\r\nCONNECT\r\n" OK);
    at_bench_expect(bench->events,
                    "reply(+CMGR: 1) reply(a) reply(> b) reply(CONNECT) finished(OK) ");
    type(bench, "ATD1;\r");
    command(bench, "AT");
    at_bench_say(bench, OK "\r\nCONNECT\r\n");
    at_bench_expect(bench->events, "finished(OK) ");
    type(bench, "ATD1;\r");
    command(bench, "AT");
}

static void test_text_stops_at_its_end(AtBench *bench, gconstpointer unused)
{
    command(bench, "AT+CMGS=\"1\"");
    type(bench, "early\r");
    at_bench_say(bench, "\r\n> ");
    at_bench_expect(bench->events, "prompt ");
    g_assert_cmpuint(type(bench, "a\rb\032ATD1;\r"), ==, 4);
    at_bench_say_bytes(bench, "\r\n> ", 4);
    type(bench, "ATD1;\r");
    at_bench_say(bench, "\r\n+CMGS: 1\r\n" OK);
    at_bench_expect(bench->events, "reply(+CMGS: 1) finished(OK) ");
    acd_at_passage_command(bench->passage, "AT");
    at_bench_expect(bench->sent, "a\rb\032AT\r");
}

static void test_emergency_cuts_text(AtBench *bench, gconstpointer unused)
{
    command(bench, "AT+CMGS=\"1\"");
    at_bench_say(bench, "\r\n> ");
    at_bench_expect(bench->events, "prompt ");
    dial(bench, &(AcdDial){"112", ACD_CALLER_ID_HIDE, .urgent = TRUE, .emergency_type = TRUE});
    at_bench_expect(bench->sent, "\033");
    at_bench_say(bench, OK);
    at_bench_expect(bench->events, "finished(OK) ");
    at_bench_expect(bench->sent, "ATD112;\r");
}

static void test_late_answer_goes_nowhere(AtBench *bench, gconstpointer unused)
{
    command(bench, "AT+COPS=?");
    acd_at_passage_abort(bench->passage);
    at_bench_expect(bench->events, "finished(ERROR) ");
    at_bench_say(bench, "\r\n+COPS: (1)\r\n" OK);
    at_bench_expect(bench->sent, "\r\r\r\r");
    command(bench, "AT+CSQ");
    at_bench_say(bench, "\r\n+CSQ: 1,2\r\n" OK);
    at_bench_expect(bench->events, "reply(+CSQ: 1,2) finished(OK) ");
}

static void test_emergency_cuts_packet_data(AtBench *bench, gconstpointer unused)
{
    command(bench, "ATD*99#");
    at_bench_say(bench, "\r\nCONNECT\r\n");
    at_bench_expect(bench->events, "finished(CONNECT) ");
    acd_at_passage_pause(bench->passage, TRUE);
    dial(bench, &(AcdDial){.digits = NUMBER});
    at_bench_expect(bench->events, "not-sent(0) ");

    dial(bench, &(AcdDial){"112", .urgent = TRUE});
    at_bench_expect(bench->sent, "+++");
    type(bench, "spoiler");
    at_bench_say(bench, "unread" OK);
    at_bench_expect(bench->events, "no-carrier ");
    at_bench_expect(bench->sent, "ATH\r");
    at_bench_say(bench, OK);
    at_bench_expect(bench->sent, "ATD112;\r");
}

static void test_all_bytes_pass(AtBench *bench, gconstpointer unused)
{
    guint8 bytes[256];

    for (guint i = 0; i < sizeof bytes; i++)
        bytes[i] = (guint8)i;
    connect_data_call(bench);
    g_assert_cmpuint(acd_at_passage_write(bench->passage, bytes, sizeof bytes), ==, sizeof bytes);
    at_bench_say_bytes(bench, bytes, sizeof bytes);
    while (bench->sent->len < sizeof bytes || bench->data->len < sizeof bytes)
        g_main_context_iteration(NULL, TRUE);
    g_assert_cmpmem(bench->sent->str, bench->sent->len, bytes, sizeof bytes);
    g_assert_cmpmem(bench->data->str, bench->data->len, bytes, sizeof bytes);
    g_string_truncate(bench->data, 0);

    at_bench_say(bench, NO_CARRIER "was data\r\n");
    at_bench_expect(bench->data, NO_CARRIER "was data\r\n");
}

static void test_unread_carrier_loss_stops_writes(AtBench *bench, gconstpointer unused)
{
    connect_data_call(bench);
    acd_at_passage_pause(bench->passage, TRUE);
    at_bench_say(bench, "last" NO_CARRIER);
    g_assert_cmpuint(type(bench, "ATD1;\r"), ==, 0);
    acd_at_passage_pause(bench->passage, FALSE);
    at_bench_expect(bench->data, "last");
    at_bench_expect(bench->events, "writable ");
    g_assert_cmpuint(type(bench, "ATD1;\r"), ==, 0);
    at_bench_expect(bench->events, "no-carrier ended(0) ");
    g_assert_cmpstr(bench->sent->str, ==, "");
}

static void test_smuggled_call(AtBench *bench, gconstpointer unused)
{
    connect_data_call(bench);
    type(bench, "ATD01632960002;\r");
    at_bench_expect(bench->sent, "ATD01632960002;\r");
    bench->calls = "\r\n+CLCC: 1,0,2,0,0,\"01632960002\",129\r\n";
    at_bench_say(bench, NO_CARRIER OK);
    at_bench_expect(bench->events, "no-carrier ended(0) smuggled(01632960002) ");
}

static void test_hang_up_spares_other_calls(AtBench *bench, gconstpointer unused)
{
    bench->calls = "\r\n+CLCC: 1,0,0,0,0,\"112\",129\r\n+CLCC: 2,1,5,0,0,\"" NUMBER "\",145\r\n";
    at_bench_say(bench, "\r\n+CCWA: 1\r\n");
    at_bench_expect(bench->events,
                    "unsolicited(+CCWA: 1) appeared(112) answered appeared(" NUMBER ") ringing ");
    bench->modem->ops->hang_up(bench->modem, bench->foreign);
    at_bench_expect(bench->sent, "AT+CHLD=12\r");
}

static void test_garbled_list_ends_nothing(AtBench *bench, gconstpointer unused)
{
    bench->calls = "\r\n+CLCC: 1,1,4,0,0,\"" NUMBER "\",145\r\n";
    at_bench_say(bench, "\r\nRING\r\n");
    at_bench_expect(bench->events, "unsolicited(RING) appeared(" NUMBER ") ringing ");
    bench->calls = "\r\n+CLCC: 1,\xff\r\n";
    for (const guint before = bench->lists; bench->lists < before + 2;)
        g_main_context_iteration(NULL, TRUE);
    g_assert_cmpstr(bench->events->str, ==, "");
}

static void test_roaming(AtBench *bench, gconstpointer unused)
{
    g_assert_false(bench->modem->status.roaming);
    at_bench_say(bench, "\r\n+CEREG: 5\r\n");
    at_bench_expect(bench->events, "unsolicited(+CEREG: 5) ready ");
    g_assert_true(bench->modem->status.roaming);
}

static void add(const char *path, void (*test)(AtBench *, gconstpointer))
{
    g_test_add(path, AtBench, NULL, at_bench_set_up, test, at_bench_tear_down);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    add("/at/passage/replies-split-anywhere", test_replies_split_anywhere);
    add("/at/passage/data-split-anywhere", test_data_split_anywhere);
    add("/at/passage/message-cannot-start-data", test_message_cannot_start_data);
    add("/at/passage/text-stops-at-its-end", test_text_stops_at_its_end);
    add("/at/passage/emergency-cuts-text", test_emergency_cuts_text);
    add("/at/passage/late-answer", test_late_answer_goes_nowhere);
    add("/at/passage/emergency-cuts-packet-data", test_emergency_cuts_packet_data);
    add("/at/passage/all-bytes", test_all_bytes_pass);
    add("/at/passage/unread-carrier-loss", test_unread_carrier_loss_stops_writes);
    add("/at/passage/smuggled-call", test_smuggled_call);
    add("/at/calls/hang-up-spares-others", test_hang_up_spares_other_calls);
    add("/at/calls/garbled-list", test_garbled_list_ends_nothing);
    add("/at/network/roaming", test_roaming);
    return g_test_run();
}
