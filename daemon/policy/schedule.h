/* The repeat-call schedule of TS 02.07 annex A. Times are milliseconds since this boot. */
#pragma once

#include "daemon/policy/cause.h"

#define ACD_MAX_REPEATS 10
/* The radio channel may be released after the modem reports the end of the call. */
#define ACD_WAIT_MARGIN_MS 1000
#define ACD_COUNTER_LIFETIME_MS ((gint64)24 * 60 * 60 * 1000)

typedef struct {
    guint repeats;
    guint waits_s[ACD_MAX_REPEATS];
    AcdCategory cause_27_category;
    AcdCategory other_cause_category;
} AcdSchedule;

/* The loosest schedule allowed. */
extern const AcdSchedule acd_standard_schedule;

/* What the failures since the last answer or reset add up to. All zero is a clean slate. */
typedef struct {
    /* Counted attempts, the first included. */
    guint failures;
    gboolean met_permanent;
    /* Negative if it was before this boot. */
    gint64 released_at;
    AcdCause cause;
    AcdCategory category;
} AcdCounter;

AcdCategory acd_schedule_category(const AcdSchedule *schedule, AcdCause cause);

guint acd_schedule_repeat_limit(const AcdSchedule *schedule, const AcdCounter *counter);

/* Whether the last allowed repeat has failed. */
gboolean acd_schedule_is_exhausted(const AcdSchedule *schedule, const AcdCounter *counter);

/* Time until the next automatic attempt may go, margin included; 0 if it may go now. */
gint64 acd_schedule_wait_ms(const AcdSchedule *schedule, const AcdCounter *counter, gint64 now);
