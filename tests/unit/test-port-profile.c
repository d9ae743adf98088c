#include "daemon/modem/at/passage.h"
#include "daemon/port/profile.h"

/* Returns the outcome of the last command. */
static AcdProfileOutcome run(AcdProfile *profile, const char *body, GString *out)
{
    const char *fault = NULL;
    g_autoptr(GPtrArray) commands = acd_commands_parse(body, &fault);
    AcdProfileOutcome outcome = ACD_PROFILE_DONE;

    for (guint i = 0; i < commands->len; i++)
        outcome = acd_profile_run(profile, commands->pdata[i], out);
    return outcome;
}

static void test_results(void)
{
    static const struct {
        const char *settings;
        guint code;
        const char *wording;
        const char *output;
    } cases[] = {
        {"", ACD_AT_OK, NULL, "\r\nOK\r\n"},
        {"V0", ACD_AT_BUSY, NULL, "7\r"},
        {"V", ACD_AT_CONNECT, "CONNECT 9600", "1\r"},
        {"V0", ACD_RESULT_CODE_DELAYED, NULL, "24\r"},
        {"V0", ACD_RESULT_CODE_BLACKLISTED, NULL, "32\r"},
        {"Q1", ACD_AT_ERROR, NULL, ""},
        {"X0", ACD_AT_CONNECT, "CONNECT 9600", "\r\nCONNECT\r\n"},
        {"X1", ACD_AT_BUSY, NULL, "\r\nNO CARRIER\r\n"},
        {"S3=33S4=35", ACD_AT_OK, NULL, "!#OK!#"},
        {"S3?", ACD_AT_OK, NULL, "\r\n013\r\n\r\nOK\r\n"},
        {"V0+CMEE?", ACD_AT_OK, NULL, "+CMEE: 0\r\n0\r"},
        {"", ACD_AT_ERROR, "+CME ERROR: 3", "\r\nERROR\r\n"},
        {"", ACD_AT_ERROR, "+CMS ERROR: 304", "\r\n+CMS ERROR: 304\r\n"},
        {"+CMEE=1", ACD_AT_ERROR, "+CME ERROR: 3", "\r\n+CME ERROR: 3\r\n"},
        {"+CMEE=2", ACD_AT_ERROR, "+CME ERROR: 10", "\r\n+CME ERROR: SIM not inserted\r\n"},
        {"+CMEE=2", ACD_AT_ERROR, "+CME ERROR: 765", "\r\n+CME ERROR: 765\r\n"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        AcdProfile profile = acd_profile_factory();
        g_autoptr(GString) out = g_string_new(NULL);

        g_assert_cmpint(run(&profile, cases[i].settings, out), ==, ACD_PROFILE_DONE);
        acd_profile_put_result(&profile, cases[i].code, cases[i].wording, out);
        g_assert_cmpstr(out->str, ==, cases[i].output);
    }
}

static void test_reports_stay_on(void)
{
    AcdProfile profile = acd_profile_factory();
    g_autoptr(GString) out = g_string_new(NULL);
    const AcdCommand query = {.name = (char[]){"+CREG"}, .form = ACD_FORM_READ};

    g_assert_cmpint(run(&profile, "+CREG=2", out), ==, ACD_PROFILE_PASS);
    g_assert_true(acd_profile_wants(&profile, "+CREG: 1"));
    g_assert_cmpint(run(&profile, "+CREG=\"0\"", out), ==, ACD_PROFILE_BAD_VALUE);
    g_assert_cmpint(run(&profile, "+CREG=", out), ==, ACD_PROFILE_DONE);
    g_assert_cmpint(run(&profile, "+CREG=00", out), ==, ACD_PROFILE_DONE);
    g_assert_false(acd_profile_wants(&profile, "+CREG: 1"));
    g_assert_true(acd_profile_wants(&profile, "+CMTI: \"SM\",1"));

    g_autofree char *reply = acd_profile_reword(&profile, &query, "+CREG: 2,5");

    g_assert_cmpstr(reply, ==, "+CREG: 0,5");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/port-profile/results", test_results);
    g_test_add_func("/port-profile/reports-stay-on", test_reports_stay_on);
    return g_test_run();
}
