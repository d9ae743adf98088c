#include "daemon/policy/schedule.h"

const AcdSchedule acd_standard_schedule = {
    .repeats = ACD_MAX_REPEATS,
    .waits_s = {5, 60, 60, 60, 180, 180, 180, 180, 180, 180},
    .cause_27_category = ACD_CATEGORY_TEMPORARY,
    .other_cause_category = ACD_CATEGORY_TEMPORARY,
};

AcdCategory acd_schedule_category(const AcdSchedule *schedule, AcdCause cause)
{
    const AcdCategory listed = acd_cause_listed_category(cause);

    if (cause == ACD_CAUSE_DESTINATION_OUT_OF_ORDER)
        return schedule->cause_27_category;
    return listed != ACD_CATEGORY_NONE ? listed : schedule->other_cause_category;
}

guint acd_schedule_repeat_limit(const AcdSchedule *schedule, const AcdCounter *counter)
{
    return counter->met_permanent ? 1 : schedule->repeats;
}

gboolean acd_schedule_is_exhausted(const AcdSchedule *schedule, const AcdCounter *counter)
{
    return counter->failures > acd_schedule_repeat_limit(schedule, counter);
}

gint64 acd_schedule_wait_ms(const AcdSchedule *schedule, const AcdCounter *counter, gint64 now)
{
    if (counter->failures == 0)
        return 0;

    const gint64 wait_s = schedule->waits_s[MIN(counter->failures, ACD_MAX_REPEATS) - 1];
    /* Nothing trustworthy tells how long the box was off, so only this boot's time counts. */
    const gint64 start = MAX(counter->released_at, 0);

    return MAX(start + wait_s * 1000 + ACD_WAIT_MARGIN_MS - now, 0);
}
