/* From a terminal's bytes to what would be dialled, and what would reach the modem. */
#include <string.h>

#include "daemon/port/dial.h"
#include "daemon/port/editor.h"
#include "daemon/port/parse.h"

#define N "01632960001"
#define VOICE "voice " N
#define REFUSED "refused"

typedef struct {
    const char *typed;
    gsize length;
    const char *meaning;
} Case;

#define CASE(typed, meaning)                                                                       \
    {                                                                                              \
        typed, sizeof(typed) - 1, meaning                                                          \
    }

static char *describe(const AcdCommand *command)
{
    static const char *const caller_ids[] = {"", " hidden", " shown"};

    if (!acd_command_is(command, "D"))
        return acd_command_line(command);

    const AcdTarget target = acd_target_parse(command->value);

    switch (target.kind) {
    case ACD_TARGET_NUMBER:
        return g_strconcat(command->voice ? "voice " : "data ", target.number.digits,
                           target.number.tones, caller_ids[target.number.caller_id], NULL);
    case ACD_TARGET_CODE:
        return g_strconcat("code ", target.code, NULL);
    case ACD_TARGET_LAST:
        return g_strdup("last");
    case ACD_TARGET_STORED:
        return g_strdup_printf("stored %u", target.slot);
    default:
        return g_strdup(REFUSED);
    }
}

static GStrv read_typed(const char *typed, gsize length)
{
    g_autoptr(GStrvBuilder) meanings = g_strv_builder_new();
    AcdEditor editor = {0};

    for (gsize i = 0; i < length; i++) {
        const AcdEditorResult result = acd_editor_feed(&editor, (guint8)typed[i], '\r', '\b');
        const char *fault = NULL;

        if (result == ACD_EDITOR_MORE)
            continue;

        g_autoptr(GPtrArray) commands =
            result == ACD_EDITOR_LINE ? acd_commands_parse(editor.body, &fault) : NULL;

        if (commands == NULL)
            g_strv_builder_add(meanings, REFUSED);
        for (guint c = 0; commands != NULL && c < commands->len; c++) {
            g_autofree char *meaning = describe(commands->pdata[c]);

            g_strv_builder_add(meanings, meaning);
        }
    }
    return g_strv_builder_end(meanings);
}

static void check(const Case *cases, gsize count)
{
    for (gsize i = 0; i < count; i++) {
        g_auto(GStrv) meanings = read_typed(cases[i].typed, cases[i].length);
        g_autofree char *meaning = g_strjoinv("|", meanings);
        g_autofree char *typed = g_strescape(cases[i].typed, NULL);

        if (strcmp(meaning, cases[i].meaning) != 0)
            g_test_fail_printf("%s: \"%s\", not \"%s\"", typed, meaning, cases[i].meaning);
    }
}

static void test_resolved(void)
{
    static const Case cases[] = {
        CASE("ATD" N ";\r", VOICE),
        CASE("atdt" N "\r", "data " N),
        CASE("aT d P (01632) 960-001 ;\r", VOICE),
        CASE("ATD\"+441632960001\";\r", "voice +441632960001"),
        CASE("ATD" N "I;\r", VOICE " hidden"),
        CASE("ATD" N "i;\r", VOICE " shown"),
        CASE("ATD#31#" N ";\r", VOICE " hidden"),
        CASE("ATD*31#" N ";\r", VOICE " shown"),
        CASE("ATDT,,0W1632960001,\r", "data " N),
        CASE("ATD" N ",12#;\r", VOICE ",12#"),
        CASE("ATD112@1,#;\r", "voice 112,1,#"),
        CASE("ATD" N ";\rA/a/", VOICE "|" VOICE "|" VOICE),
        CASE("ATDL\ratdtl;\r", "last|last"),
        CASE("ATDS=2\rATDS\rATDS1;\r", "stored 2|stored 0|stored 1"),
        CASE("ATE0V1D" N ";\r", "ATE0|ATV1|" VOICE),
        CASE("AT+CMEE=1;D" N ";+CSQ\r", "AT+CMEE=1|" VOICE "|AT+CSQ"),
        CASE("ATS07=60&D2\\N3%C0D" N ";\r", "ATS7=60|AT&D2|AT\\N3|AT%C0|" VOICE),
        CASE("ATI\bD" N "9\b;\r", VOICE),
        CASE("AT\b\b\bD" N ";\r", VOICE),
        CASE("AT\0\n\177D\t" N ";\r", VOICE),
        CASE("~\377xAATD" N ";\r", VOICE),
        CASE("A\324D\2611\262\273\215", "voice 112"),
        CASE("AT+CDV" N "\rAT+cdv=" N "\r", VOICE "|" VOICE),
        CASE("AT+CECALL=2\rAT+CECALL=3\r", "voice 112|voice 112"),
        CASE("D" N ";\r", ""),
    };

    check(cases, G_N_ELEMENTS(cases));
}

static void test_refused(void)
{
    static const char *const lines[] = {
        "ATD",
        "ATD>1;",
        "ATD>SM1;",
        "ATD>\"home\";",
        "ATDS=4",
        "ATDL1",
        "ATD" N "G;",
        "ATD*31#" N "#;",
        "ATD*31*" N "#;",
        "ATD*99#" N,
        "ATD*99#" N "#",
        "ATD*" N "#;",
        "ATD" N "#;",
        "ATDsip:a@example.org;",
        "AT+CDU=1,\"tel:" N "\"",
        "AT+CKPD=\"" N "S\"",
        "AT + c m u x = 0",
        "AT+CECALL=0",
        "AT+QECALL=1",
        "AT+BLDN",
        "AT^SSTGR=16,0",
        "AT+QECCNUM=1,1,\"123456\"",
        "AT%D1",
        "AT\304" N ";",
        "AT?D" N ";",
        "AT+CSQD" N ";",
        "AT+CSQ DT" N ";",
        "AT+CREG?D" N ";",
        "AT+CMGF=1D" N ";",
        "AT+CMGF=1DL",
        "AT+CMGF=1+CDV112",
        "AT+CSCS=\"IRA\"D" N ";",
        "AT$D" N ";",
        "AT&D" N ";",
        "AT+CSCS=\"ATD" N ";\"",
        "AT+CSCS=\"xate0dl\"",
        "AT+CSCS=\"AT+CKPD=1\"",
        "AT+CSCS=\"\301\324\304" N "\"",
        "AT+CSCS=\"x;D" N ";\"",
        "AT+CSCS=\"x\215\"",
        "AT+CSCS=\"x\242\"",
        "AT+CSCS=\"x;D" N ";",
    };

    for (gsize i = 0; i < G_N_ELEMENTS(lines); i++) {
        g_autofree char *typed = g_strconcat(lines[i], "\r", NULL);

        check(&(Case){typed, strlen(typed), REFUSED}, 1);
    }
}

static void test_passed(void)
{
    static const char *const lines[] = {
        "AT+CGDCONT=1,\"IP\",\"datamobile.example\"",
        "AT+CGDCONT=1,\"IP\",\"update-data\"",
        "AT+COPS=1,0,\"AT&T\"",
        "AT+CPBW=1,\"01632960001\",129,\"Dad at work; caf\303\251\"",
        "AT+CUSD=1,\"*100#\",15",
        "AT+CMGS=\"+441632960001\"",
        "AT+CRSM=214,28539,0,0,3,\"FD1234\"",
        "AT+QCFG=\"band\",0,80000D5",
        "AT+C5GREG?",
        "AT+CMGD=1,4",
        "AT+DS44=?",
        "AT^SYSINFO",
        "AT$QCPDPP?",
        "AT%CPI=1",
        "ATI3",
    };
    static const Case codes[] = {
        CASE("ATDT*99#\r", "code *99#"),
        CASE("ATD*99***1#\r", "code *99***1#"),
        CASE("ATD*#06#;\r", "code *#06#"),
        CASE("ATD*#31#;\r", "code *#31#"),
        CASE("ATD**21*+441632960001#;\r", "code **21*+441632960001#"),
        CASE("at +csq ; +cops ?\r", "AT+CSQ|AT+COPS?"),
    };

    for (gsize i = 0; i < G_N_ELEMENTS(lines); i++) {
        g_autofree char *typed = g_strconcat(lines[i], "\r", NULL);

        check(&(Case){typed, strlen(typed), lines[i]}, 1);
    }
    check(codes, G_N_ELEMENTS(codes));
}

static void test_long_line(void)
{
    g_autofree char *zeros = g_strnfill(ACD_PORT_MAX_LINE - strlen("+X="), '0');
    g_autofree char *longest = g_strconcat("AT+X=", zeros, NULL);
    g_autofree char *typed = g_strconcat(longest, "\r", longest, "0\b\rA/ATI\r", NULL);
    g_autofree char *meaning = g_strconcat(longest, "|" REFUSED "|" REFUSED "|ATI", NULL);

    check(&(Case){typed, strlen(typed), meaning}, 1);
}

/* What goes to the modem is one command that means the same when it is read again. */
static void test_random_lines(void)
{
    static const char *const pieces[] = {"AT", "at",   "D",     "d",    N,      ";",  "\"", "=",
                                         "?",  "+CSQ", "+CPBW", "E1",   "&",    "S3", "L",  " ",
                                         "\b", "A/",   ",",     "\215", "\304", "*",  "#",  "1"};
    g_autoptr(GRand) random = g_rand_new_with_seed(207);
    guint passed = 0;

    for (guint round = 0; round < 20000; round++) {
        g_autoptr(GString) typed = g_string_new("AT");

        for (gint32 i = g_rand_int_range(random, 1, 8); i > 0; i--)
            g_string_append(typed, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))]);
        g_string_append_c(typed, '\r');

        g_auto(GStrv) meanings = read_typed(typed->str, typed->len);

        for (GStrv line = meanings; *line != NULL; line++) {
            if (!g_str_has_prefix(*line, "AT"))
                continue;

            g_autofree char *again = g_strconcat(*line, "\r", NULL);
            g_autofree char *upper = g_ascii_strup(*line, -1);

            check(&(Case){again, strlen(again), *line}, 1);
            g_assert_null(strstr(upper, "ATD" N));
            g_assert_null(strstr(upper, ";D" N));
            passed++;
        }
    }
    g_assert_cmpuint(passed, >, 1000);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/port-parse/resolved", test_resolved);
    g_test_add_func("/port-parse/refused", test_refused);
    g_test_add_func("/port-parse/passed", test_passed);
    g_test_add_func("/port-parse/long-line", test_long_line);
    g_test_add_func("/port-parse/random-lines", test_random_lines);
    return g_test_run();
}
