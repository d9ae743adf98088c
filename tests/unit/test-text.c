#include "common/text.h"

static void test_printable(void)
{
    static const char *const cases[][2] = {
        {"", ""},
        {"Zoë ☎", "Zoë ☎"},
        {"\x1b[2J\n", "\\x1b[2J\\x0a"},
        {"a\u200fb\u2028", "a\\u200fb\\u2028"},
        {"caf\xe9", "caf\\xe9"},
        {"\xe2\x82", "\\xe2\\x82"},
        {"éééééé", "éééééé"},
        {"ééééééé", "éééééé…"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *shown = acd_text_printable(cases[i][0], 6);

        g_assert_cmpstr(shown, ==, cases[i][1]);
    }
}

static void test_duration(void)
{
    static const struct {
        gint64 milliseconds;
        const char *text;
    } cases[] = {
        {-5, "0 s"},           {1, "1 s"},       {5000, "5 s"},          {59001, "1 min"},
        {125000, "2 min 5 s"}, {3600000, "1 h"}, {3601000, "1 h 1 min"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = acd_text_duration(cases[i].milliseconds);

        g_assert_cmpstr(text, ==, cases[i].text);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/text/printable", test_printable);
    g_test_add_func("/text/duration", test_duration);
    return g_test_run();
}
