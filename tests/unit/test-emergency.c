#include "daemon/policy/emergency.h"

static void assert_class(const char *texts, const char *const *configured,
                         const char *const *from_modem, AcdEmergency expected)
{
    g_auto(GStrv) each = g_strsplit(texts, " ", -1);

    for (GStrv text = each; *text != NULL; text++) {
        AcdNumber number;

        g_assert_true(acd_number_parse(*text, &number, NULL));
        if (acd_emergency_classify(&number, configured, from_modem) != expected)
            g_error("%s is not of class %d", *text, expected);
    }
}

static void test_built_in(void)
{
    assert_class("112 911 urn:service:sos urn:service:sos.police", NULL, NULL,
                 ACD_EMERGENCY_CALL_TYPE);
    assert_class("000 08 110 118 119 999", NULL, NULL, ACD_EMERGENCY_AS_DIALLED);
}

static void test_spellings(void)
{
    assert_class("1-1-2 T112 #31#112 112,1 １１２ tel:112;phone-context=+44 sip:911@example.org",
                 NULL, NULL, ACD_EMERGENCY_CALL_TYPE);
}

static void test_whole_number_only(void)
{
    assert_class("112345 +44112 +112 0112 11 8 0000 *112 01632960001,112 sos@example.org", NULL,
                 NULL, ACD_EMERGENCY_NO);
}

static void test_lists(void)
{
    static const char *const configured[] = {"111", "15", "112", NULL};
    static const char *const from_modem[] = {"999", "15", "", NULL};

    assert_class("111 110", configured, from_modem, ACD_EMERGENCY_AS_DIALLED);
    assert_class("112 999 15", configured, from_modem, ACD_EMERGENCY_CALL_TYPE);
    assert_class("150 alice@example.org", configured, from_modem, ACD_EMERGENCY_NO);
}

static void test_credible(void)
{
    static const char *const incredible[] = {"", "1", "1234567", "+112", "112\n", "11 2", "*112"};

    g_assert_true(acd_emergency_is_credible("08"));
    g_assert_true(acd_emergency_is_credible("116000"));
    for (gsize i = 0; i < G_N_ELEMENTS(incredible); i++)
        g_assert_false(acd_emergency_is_credible(incredible[i]));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/emergency/built-in", test_built_in);
    g_test_add_func("/emergency/spellings", test_spellings);
    g_test_add_func("/emergency/whole-number-only", test_whole_number_only);
    g_test_add_func("/emergency/lists", test_lists);
    g_test_add_func("/emergency/credible", test_credible);
    return g_test_run();
}
