/* What a modem says on its AT port. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "daemon/modem/at/causes.h"
#include "daemon/modem/at/lines.h"
#include "daemon/modem/at/parse.h"

#define MAX_CAUSE 127

static void check_calls(const char *line)
{
    AcdAtListedCall call = {0};
    AcdCallReport caller = {0};
    const gboolean listed = acd_at_parse_clcc(line, &call);
    const gboolean calling = acd_at_parse_clip(line, &caller) || acd_at_parse_ccwa(line, &caller);
    const char *number = listed ? call.report.number : caller.number;

    if (!listed && !calling)
        return;
    g_assert_true(acd_at_is_about_calls(line));
    g_assert_cmpuint(strnlen(number, sizeof caller.number), <, sizeof caller.number);
    g_assert_true(acd_at_numbers_alike(number, number));
}

static void check_causes(const char *line)
{
    static const char *const makers[] = {NULL, "Quectel", "u-blox", "Cinterion", "Telit", "SIMCOM"};
    AcdCause cause = ACD_CAUSE_NONE;
    guint id;

    acd_at_parse_cend(line, &id, &cause);
    g_assert_cmpuint(cause, <=, MAX_CAUSE);
    for (gsize i = 0; i < G_N_ELEMENTS(makers); i++) {
        g_assert_cmpuint(acd_at_parse_ceer(line, makers[i]), <=, MAX_CAUSE);
        /* A refusal gives the attempt back, so only an error may pass for one. */
        if (acd_at_parse_refusal(line, makers[i]) != NULL && g_str_is_ascii(line)) {
            AcdAtResult result = ACD_AT_OK;

            acd_at_parse_result(line, &result);
            g_assert_cmpint(result, ==, ACD_AT_ERROR);
        }
    }
}

static void check_line(const char *line)
{
    AcdSsacValues values[ACD_SSAC_SERVICES];
    AcdAtRegistration registration = ACD_AT_NETWORK_UNKNOWN;
    AcdAtResult result;

    g_assert_null(strpbrk(line, "\r\n"));
    if (acd_at_parse_result(line, &result) && result != ACD_AT_RING)
        g_assert_false(acd_at_is_unsolicited(line) || acd_at_has_body(line));
    if (acd_at_parse_registration(line, "+CREG:", &registration))
        g_assert_cmpint(registration, !=, ACD_AT_NETWORK_UNKNOWN);
    if (acd_at_parse_cssac(line, values))
        g_assert_true(acd_at_command_names("AT+CSSAC", line));
    check_calls(line);
    check_causes(line);
}

static void check_marks(const guint8 *bytes, gsize length, gboolean escaped)
{
    gsize data;
    const AcdAtMark mark = acd_at_find_mark(bytes, length, escaped, &data);

    g_assert_true(escaped || mark != ACD_AT_MARK_OK);
    if (mark == ACD_AT_MARK_NONE)
        g_assert_cmpuint(data, ==, length);
    else if (mark == ACD_AT_MARK_PARTIAL)
        g_assert_cmpuint(length - data, <, ACD_AT_MAX_MARK);
    else
        g_assert_cmpuint(data + acd_at_mark_length(mark), <=, length);
}

void fuzz_at_modem(const guint8 *bytes, gsize length)
{
    AcdAtLines lines = {0};

    check_marks(bytes, length, FALSE);
    check_marks(bytes, length, TRUE);
    for (gsize i = 0; i < length; i++) {
        if (acd_at_lines_feed(&lines, bytes[i]) == ACD_AT_LINE_WHOLE) {
            /* A copy, so that ASan sees a read past its end. */
            g_autofree char *line = g_strdup(lines.text);

            check_line(line);
        }
        acd_at_lines_take_prompt(&lines);
    }
}
