#include <string.h>

#include "daemon/modem/at/causes.h"
#include "daemon/modem/at/lines.h"
#include "daemon/modem/at/parse.h"

static void feed(AcdAtLines *lines, const char *bytes, gsize length, GString *seen)
{
    for (gsize i = 0; i < length; i++) {
        const AcdAtLineEvent event = acd_at_lines_feed(lines, (guint8)bytes[i]);

        if (event != ACD_AT_LINE_NONE)
            g_string_append_printf(seen, "[%s]", event == ACD_AT_LINE_WHOLE ? lines->text : "lost");
        else if (acd_at_lines_take_prompt(lines))
            g_string_append(seen, "prompt");
    }
}

static void test_lines_split_anywhere(void)
{
    static const char input[] = "ATI\r\r\nO\0K\r\nbare\n+X: a > b\r\n\r\n> ";

    for (gsize cut = 0; cut < sizeof input; cut++) {
        g_autoptr(GString) seen = g_string_new(NULL);
        AcdAtLines lines = {0};

        feed(&lines, input, cut, seen);
        feed(&lines, input + cut, sizeof input - 1 - cut, seen);
        g_assert_cmpstr(seen->str, ==, "[ATI][][OK][bare][+X: a > b][]prompt");
    }
}

static void test_long_line(void)
{
    g_autofree char *filler = g_strnfill(ACD_AT_MAX_LINE + 1, 'x');
    g_autoptr(GString) seen = g_string_new(NULL);
    AcdAtLines lines = {0};

    feed(&lines, filler, ACD_AT_MAX_LINE + 1, seen);
    feed(&lines, "OK\r\nOK\r\n", 8, seen);
    g_assert_cmpstr(seen->str, ==, "[lost][OK]");

    g_string_truncate(seen, 0);
    feed(&lines, filler, ACD_AT_MAX_LINE, seen);
    feed(&lines, "\r", 1, seen);
    g_assert_cmpuint(seen->len, ==, ACD_AT_MAX_LINE + 2);
}

static void test_marks_split_anywhere(void)
{
    static const guint8 input[] = "ab\r\nNO CARRIER\r\n\r\nRING";
    const gsize whole = 2 + ACD_AT_MAX_MARK;
    gsize data;

    for (gsize cut = 0; cut < sizeof input; cut++) {
        const AcdAtMark expected = cut <= 2       ? ACD_AT_MARK_NONE
                                   : cut < whole  ? ACD_AT_MARK_PARTIAL
                                   : cut == whole ? ACD_AT_MARK_LIKELY
                                                  : ACD_AT_MARK_NO_CARRIER;

        g_assert_cmpint(acd_at_find_mark(input, cut, FALSE, &data), ==, expected);
        g_assert_cmpuint(data, ==, MIN(cut, 2));
    }
    g_assert_cmpint(acd_at_find_mark((const guint8 *)"\r\nNO CARRIER\r\nx", 15, TRUE, &data), ==,
                    ACD_AT_MARK_NONE);
    g_assert_cmpint(acd_at_find_mark((const guint8 *)"\r\nOK\r\nx", 7, FALSE, &data), ==,
                    ACD_AT_MARK_NONE);
    g_assert_cmpint(acd_at_find_mark((const guint8 *)"\r\nOK\r\nx", 7, TRUE, &data), ==,
                    ACD_AT_MARK_OK);
}

static const struct {
    const char *maker;
    const char *line;
    AcdCause cause;
} reports[] = {
    {NULL, "+CEER: User busy", 17},
    {"Telit", "+CEER: Unassigned/unallocated number", 1},
    {"Quectel", "+CEER: \"No circuit/channel available\"", 34},
    {NULL, "+CEER: User alerting, no answer", 19},
    {"Cinterion", "+CEER: 8,21,0", 21},
    {"SIEMENS", "+CEER: 8,17,0", 17},
    {"Quectel", "+CEER: 1,16", 16},
    {"Acme", "+CEER: 17, CM_USER_BUSY", 17},
    {" WAVECOM MODEM", "+CEER: Error 41", 41},
    {"u-blox", "+CEER: \"CC setup error\",34,\"no circuit channel available\"", 34},
    {"SIMCOM_Ltd", "+CEER: \"16 Normal call clearing\"", 16},
    {"SIMCOM INCORPORATED", "+CEER: Cause:17", 17},
    /* None, or from another table. */
    {"Cinterion", "+CEER: 0,0,0", 0},
    {"Cinterion", "+CEER: 1,17,0", 0},
    {"Cinterion", "+CEER: 6,17,0", 0},
    {"Quectel", "+CEER: 8,17,0", 0},
    {"Quectel", "+CEER: 0,-1", 0},
    {"Quectel", "+CEER: 6,259", 0},
    {"Quectel", "+CEER: 1,273", 0},
    {"Quectel", "+CEER: 1,4294967313", 0},
    {"Acme", "+CEER: 1,17", 0},
    {NULL, "+CEER: 8,17,0", 0},
    {"Fibocom", "+CEER: \"EMM reject\",19,\"ESM failure\"", 0},
    {"Fibocom", "+CEER: \"SM activation error\",17,\"User busy\"", 0},
    {"Wavecom", "+CEER: Error 240", 0},
    {NULL, "+CEER: Protocol error, unspecified", 0},
    {NULL, "+CEER: Network failure", 0},
    {NULL, "+CEER: Unknown cause", 0},
    {NULL, "+CEER: \"No report available\"", 0},
    {"\xff", "+CEER: \xff\xfe", 0},
    {NULL, "+CEER:", 0},
    {NULL, "ERROR", 0},
};

static void test_ceer(void)
{
    for (gsize i = 0; i < G_N_ELEMENTS(reports); i++) {
        g_autofree char *wire = g_strdup_printf("\r\n%s\r\n", reports[i].line);
        AcdCause cause = ACD_CAUSE_NONE;
        AcdAtLines lines = {0};

        /* A byte at a time, as the channel does, which is every split at once. */
        for (const char *at = wire; *at != '\0'; at++) {
            if (acd_at_lines_feed(&lines, (guint8)*at) == ACD_AT_LINE_WHOLE)
                cause = acd_at_parse_ceer(lines.text, reports[i].maker);
        }
        if (cause != reports[i].cause)
            g_test_fail_printf("row %zu gave cause %d", i, cause);
    }
}

static void test_cend(void)
{
    AcdCause cause;
    guint id;

    g_assert_true(acd_at_parse_cend("^CEND:2,0,104,17", &id, &cause));
    g_assert_cmpuint(id, ==, 2);
    g_assert_cmpint(cause, ==, 17);
    g_assert_true(acd_at_parse_cend("^CEND: 1,0,17", &id, &cause));
    g_assert_cmpint(cause, ==, ACD_CAUSE_NONE);
    g_assert_false(acd_at_parse_cend("^CEND:", &id, &cause));
}

static void test_results(void)
{
    static const char *const others[] = {"", "OKAY", "CONNECTED", "CONNECT OK", "RINGING", "\xff"};
    AcdAtResult result;

    g_assert_true(acd_at_parse_result("CONNECT 9600/RLP", &result));
    g_assert_cmpint(result, ==, ACD_AT_CONNECT);
    g_assert_true(acd_at_parse_result("+CMS ERROR: 500", &result));
    g_assert_cmpint(result, ==, ACD_AT_ERROR);
    for (gsize i = 0; i < G_N_ELEMENTS(others); i++)
        g_assert_false(acd_at_parse_result(others[i], &result));

    g_assert_cmpstr(acd_at_parse_refusal("+CME ERROR: 30", NULL), ==, "no service");
    g_assert_nonnull(acd_at_parse_refusal("+CME ERROR: 257", "SIEMENS"));
    g_assert_null(acd_at_parse_refusal("+CME ERROR: 257", "Quectel"));
    g_assert_null(acd_at_parse_refusal("+CME ERROR: 100", NULL));
    g_assert_null(acd_at_parse_refusal("ERROR", NULL));
}

static void test_calls_and_callers(void)
{
    AcdAtListedCall call;
    AcdCallReport caller;

    g_assert_true(
        acd_at_parse_clcc("+CLCC: 2,0,3,0,0,\"441632960001\",145,\"a,b\",,0,7,7,7", &call));
    g_assert_cmpuint(call.report.id, ==, 2);
    g_assert_cmpint(call.report.phase, ==, ACD_PHASE_RINGING);
    g_assert_cmpstr(call.report.number, ==, "+441632960001");
    g_assert_false(call.report.incoming || call.data || call.report.withheld);
    g_assert_true(acd_at_parse_clcc("+CLCC: 1,1,0,1,0,\"\",128", &call));
    g_assert_true(call.data && call.report.incoming);
    g_assert_false(acd_at_parse_clcc("+CLCC: 1,0,", &call));

    g_assert_true(acd_at_parse_clip("+CLIP: \"\",128,,,,1", &caller));
    g_assert_true(caller.withheld);
    g_assert_true(acd_at_parse_clip("+CLIP: \"\",128,\"\",,\"\",2", &caller));
    g_assert_false(caller.withheld);
    g_assert_true(acd_at_parse_clip("+CLIP: \"01632960001\",129", &caller));
    g_assert_cmpstr(caller.number, ==, "01632960001");
    g_assert_false(acd_at_parse_clip("+CLIP: 1,1", &caller));
}

static void test_registration(void)
{
    static const struct {
        const char *line;
        AcdAtRegistration registration;
    } cases[] = {
        {"+CREG: 1", ACD_AT_NETWORK_HOME},
        {"+CREG: 1,0", ACD_AT_NETWORK_NONE},
        {"+CREG: 1,5", ACD_AT_NETWORK_ROAMING},
        {"+CREG: 2,3,\"00C3\",\"0010\",7", ACD_AT_NETWORK_DENIED},
        {"+CREG: 5,\"1\",\"0010\"", ACD_AT_NETWORK_ROAMING},
        {"+CREG: 1,0005,0010", ACD_AT_NETWORK_HOME},
        {"+CREG: 6", ACD_AT_NETWORK_NONE},
    };
    AcdAtRegistration registration;

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_true(acd_at_parse_registration(cases[i].line, "+CREG:", &registration));
        g_assert_cmpint(registration, ==, cases[i].registration);
    }
    g_assert_false(acd_at_parse_registration("+CREG: (0-2)", "+CREG:", &registration));
}

static void test_commands(void)
{
    g_autofree char *basic = acd_at_basic_commands("ate0 &d2+X=\"a;z\";s2=1d123z;h");

    g_assert_cmpstr(basic, ==, "E0&D2S2=1DH");
    g_assert_true(acd_at_command_connects("ATE0O"));
    g_assert_true(acd_at_command_connects("at+cgdata=\"PPP\",1"));
    g_assert_false(acd_at_command_connects("AT&D2+COPS?"));
    g_assert_true(acd_at_command_names("at+csq;+creg?", "+CREG: 0,1"));
    g_assert_false(acd_at_command_names("AT+CMTI", "+CMT: 1"));
}

static void test_cut_lines_are_harmless(void)
{
    static const char whole[] = "+CLCC: 1,0,2,0,0,\"+441632960001\",145";
    const gsize shortest = strlen("+CLCC: 1,0,2,0");

    for (gsize cut = 0; cut < sizeof whole; cut++) {
        g_autofree char *line = g_strndup(whole, cut);
        AcdAtListedCall call;

        g_assert_cmpint(acd_at_parse_clcc(line, &call), ==, cut >= shortest);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/at/lines/split-anywhere", test_lines_split_anywhere);
    g_test_add_func("/at/lines/too-long", test_long_line);
    g_test_add_func("/at/lines/marks", test_marks_split_anywhere);
    g_test_add_func("/at/parse/ceer", test_ceer);
    g_test_add_func("/at/parse/cend", test_cend);
    g_test_add_func("/at/parse/results", test_results);
    g_test_add_func("/at/parse/calls", test_calls_and_callers);
    g_test_add_func("/at/parse/registration", test_registration);
    g_test_add_func("/at/parse/commands", test_commands);
    g_test_add_func("/at/parse/cut-lines", test_cut_lines_are_harmless);
    return g_test_run();
}
