#include "daemon/policy/schedule.h"

static void test_waits(void)
{
    static const gint64 with_margin_s[] = {6, 61, 61, 61, 181, 181, 181, 181, 181, 181};
    const AcdSchedule *schedule = &acd_standard_schedule;

    g_assert_cmpint(acd_schedule_wait_ms(schedule, &(AcdCounter){0}, 0), ==, 0);
    for (guint i = 0; i < G_N_ELEMENTS(with_margin_s); i++) {
        const AcdCounter counter = {.failures = i + 1, .released_at = 700};
        const gint64 due = counter.released_at + with_margin_s[i] * 1000;

        g_assert_cmpint(acd_schedule_wait_ms(schedule, &counter, due - 1), ==, 1);
        g_assert_cmpint(acd_schedule_wait_ms(schedule, &counter, due), ==, 0);
        g_assert_cmpint(acd_schedule_wait_ms(schedule, &counter, due + 1), ==, 0);
    }
}

static void test_time_before_boot_does_not_count(void)
{
    const AcdCounter counter = {.failures = 2, .released_at = -50000};

    g_assert_cmpint(acd_schedule_wait_ms(&acd_standard_schedule, &counter, 1000), ==, 60000);
}

static guint attempts_allowed(const AcdSchedule *schedule, gboolean met_permanent)
{
    AcdCounter counter = {.met_permanent = met_permanent};

    while (!acd_schedule_is_exhausted(schedule, &counter))
        counter.failures++;
    return counter.failures;
}

static void test_repeat_limits(void)
{
    AcdSchedule schedule = acd_standard_schedule;

    g_assert_cmpuint(attempts_allowed(&schedule, FALSE), ==, 11);
    g_assert_cmpuint(attempts_allowed(&schedule, TRUE), ==, 2);
    schedule.repeats = 3;
    g_assert_cmpuint(attempts_allowed(&schedule, FALSE), ==, 4);
    g_assert_cmpuint(attempts_allowed(&schedule, TRUE), ==, 2);
}

static void test_declared_categories(void)
{
    AcdSchedule schedule = acd_standard_schedule;

    g_assert_cmpint(acd_schedule_category(&schedule, 27), ==, ACD_CATEGORY_TEMPORARY);
    schedule.cause_27_category = ACD_CATEGORY_PERMANENT;
    g_assert_cmpint(acd_schedule_category(&schedule, 27), ==, ACD_CATEGORY_PERMANENT);
    g_assert_cmpint(acd_schedule_category(&schedule, 31), ==, ACD_CATEGORY_TEMPORARY);
    schedule.other_cause_category = ACD_CATEGORY_PERMANENT;
    g_assert_cmpint(acd_schedule_category(&schedule, 31), ==, ACD_CATEGORY_PERMANENT);
    g_assert_cmpint(acd_schedule_category(&schedule, ACD_CAUSE_NONE), ==, ACD_CATEGORY_PERMANENT);
    g_assert_cmpint(acd_schedule_category(&schedule, 17), ==, ACD_CATEGORY_BUSY);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/schedule/waits", test_waits);
    g_test_add_func("/schedule/time-before-boot", test_time_before_boot_does_not_count);
    g_test_add_func("/schedule/repeat-limits", test_repeat_limits);
    g_test_add_func("/schedule/declared-categories", test_declared_categories);
    return g_test_run();
}
