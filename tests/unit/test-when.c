#include <string.h>

#include "cli/when.h"

/* Just after midnight, so that the local day is not the day in UTC. */
#define NOW "2026-12-21T01:30:00+02:00"

static gboolean parse(const char *text, gint64 *time, GError **error)
{
    g_autoptr(GDateTime) now = g_date_time_new_from_iso8601(NOW, NULL);

    return acd_when_parse(text, now, time, error);
}

static void test_spellings(void)
{
    static const char *const cases[][2] = {
        {"2026-12-20", "2026-12-19T22:00:00Z"},
        {"2026/2/3", "2026-02-02T22:00:00Z"},
        {"2026-12-20Z", "2026-12-20T00:00:00Z"},
        {"2026-12-20 14:30", "2026-12-20T12:30:00Z"},
        {"2026-12-20T14:30:09", "2026-12-20T12:30:09Z"},
        {"2026-12-20T14:30:09Z", "2026-12-20T14:30:09Z"},
        {"2026-12-20T14:30:09.25Z", "2026-12-20T14:30:09.25Z"},
        {"2026-12-20T14:30-05:30", "2026-12-20T20:00:00Z"},
        {"2026-12-20 14:30:00 +0100", "2026-12-20T13:30:00Z"},
        {"2026-12-20 14:30 UTC", "2026-12-20T14:30:00Z"},
        {"20261220T143009Z", "2026-12-20T14:30:09Z"},
        {"21 Dec 2026", "2026-12-20T22:00:00Z"},
        {" 1st\u00a0 SEPT 2026 ", "2026-08-31T22:00:00Z"},
        {"December 20, 2026 12:15 am", "2026-12-19T22:15:00Z"},
        {"Sun, 20 Dec 2026 14:30:09 GMT", "2026-12-20T14:30:09Z"},
        {"Sun Dec  6 14:30:09 UTC 2026", "2026-12-06T14:30:09Z"},
        {"now", NOW},
        {"today", "2026-12-20T22:00:00Z"},
        {"today UTC", "2026-12-20T00:00:00Z"},
        {"Yesterday", "2026-12-19T22:00:00Z"},
        {"yesterday 2:30pm", "2026-12-20T12:30:00Z"},
        {"01:00", "2026-12-20T23:00:00Z"},
        {"yesterday 9am", "2026-12-20T07:00:00Z"},
        {"Monday", "2026-12-20T22:00:00Z"},
        {"tue 10:00", "2026-12-15T08:00:00Z"},
        {"21.12.2026", "2026-12-20T22:00:00Z"},
        {"12/21/2026 1 pm", "2026-12-21T11:00:00Z"},
        {"45s", "2026-12-20T23:29:15Z"},
        {"90m", "2026-12-20T22:00:00Z"},
        {"1h30m", "2026-12-20T22:00:00Z"},
        {"1.5h", "2026-12-20T22:00:00Z"},
        {"1 hour and 30 minutes ago", "2026-12-20T22:00:00Z"},
        {"-2h", "2026-12-20T21:30:00Z"},
        {"an hour ago", "2026-12-20T22:30:00Z"},
        {"3 days ago", "2026-12-17T23:30:00Z"},
        {"2w", "2026-12-06T23:30:00Z"},
        {"2 months ago", "2026-10-20T23:30:00Z"},
        {"@0", "1970-01-01T00:00:00Z"},
        {"@4102444800.5", "2100-01-01T00:00:00.5Z"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GDateTime) want = g_date_time_new_from_iso8601(cases[i][1], NULL);
        g_autoptr(GError) error = NULL;
        gint64 time = -1;

        g_test_message("%s", cases[i][0]);
        parse(cases[i][0], &time, &error);
        g_assert_no_error(error);
        g_assert_cmpint(time, ==,
                        g_date_time_to_unix(want) * G_USEC_PER_SEC +
                            g_date_time_get_microsecond(want));
    }
}

static void test_refusals(void)
{
    static const char *const cases[][2] = {
        {"01/02/2026", "YYYY-MM-DD"},
        {"1.2.26 10:00", "YYYY-MM-DD"},
        {"90", "Add a unit"},
        {"1797863400", "put @ before"},
        {"3M", "min or months"},
        {"2026-02-30", "does not exist"},
        {"2026-12-20 25:00", "does not exist"},
        {"2026-12-20 13:00 pm", "does not exist"},
        {"21 Foo 2026", "does not exist"},
        {"", "is not a time"},
        {"1h30", "is not a time"},
        {"3 fortnights ago", "is not a time"},
        {"2026-12-20 14:30 EST", "an offset"},
        {"Dec 21", "day and year"},
        {"@99999999999999999999", "is not a time"},
        {"\033[2J\xff", "'\\x1b[2J\\xff' is not a time"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        gint64 time;

        g_test_message("case %d", (int)i);
        g_assert_false(parse(cases[i][0], &time, &error));
        g_assert_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE);
        g_assert_nonnull(strstr(error->message, cases[i][1]));
    }
}

static void test_a_huge_age_is_all_time(void)
{
    gint64 time = 0;

    g_assert_true(parse("999999999999 years 999999999999 weeks", &time, NULL));
    g_assert_cmpint(time, <, 0);
}

static void test_an_hour_that_comes_twice(void)
{
    g_autoptr(GTimeZone) london = g_time_zone_new_identifier("GMT0BST,M3.5.0/1,M10.5.0");
    g_autoptr(GDateTime) now = g_date_time_new(london, 2026, 12, 21, 0, 0, 0);
    gint64 time = 0;

    g_assert_false(acd_when_parse("2026-10-25 01:30", now, &time, NULL));
    g_assert_true(acd_when_parse("2026-10-25 01:30+01:00", now, &time, NULL));
    g_assert_true(acd_when_parse("2026-10-25 02:00", now, &time, NULL));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/when/spellings", test_spellings);
    g_test_add_func("/when/refusals", test_refusals);
    g_test_add_func("/when/huge-age", test_a_huge_age_is_all_time);
    g_test_add_func("/when/twice", test_an_hour_that_comes_twice);
    return g_test_run();
}
