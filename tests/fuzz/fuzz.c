#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "build-config.h"

const FuzzTarget fuzz_targets[] = {
    {"number", fuzz_number},
    {"at-terminal", fuzz_at_terminal},
    {"at-modem", fuzz_at_modem},
    {"config", fuzz_config},
    {"rules", fuzz_rules},
    {"rule-edit", fuzz_rule_edit},
#if ACD_HAVE_QMI
    {"qmi", fuzz_qmi},
#endif
#if ACD_HAVE_SIP
    {"wav", fuzz_wav},
    {"sdp", fuzz_sdp},
#endif
    {NULL, NULL},
};

void assert_printable(const char *message)
{
    gboolean printable = message[0] != '\0' && g_utf8_validate(message, -1, NULL);

    for (const char *at = message; printable && *at != '\0'; at = g_utf8_next_char(at))
        printable = !g_unichar_iscntrl(g_utf8_get_char(at));
    if (!printable)
        g_error("not fit for a terminal: \"%s\"", g_strescape(message, NULL));
}

void assert_all_printable(const GPtrArray *messages)
{
    for (guint i = 0; i < messages->len; i++)
        assert_printable(messages->pdata[i]);
}

void assert_only(const char *text, const char *characters)
{
    g_assert_cmpstr(text + strspn(text, characters), ==, "");
}
