#include "tests/unit/fake-clock.h"

struct AcdTimer {
    AcdTimerFunc func;
    gpointer data;
    gint64 deadline;
};

static gint64 now;
static gint64 wall_at_boot;
static guint boots;
static char boot_id[32];
static GList *timers;

void fake_clock_boot(void)
{
    /* A timer from before would be a leak of the gate that was just freed. */
    g_assert_null(timers);
    now = 0;
    wall_at_boot = 0;
    g_snprintf(boot_id, sizeof boot_id, "boot-%u", ++boots);
}

void fake_clock_set_wall(gint64 microseconds)
{
    wall_at_boot = microseconds - now * 1000;
}

gboolean fake_clock_run_next(gint64 limit)
{
    AcdTimer *first = NULL;

    for (const GList *link = timers; link != NULL; link = link->next) {
        AcdTimer *timer = link->data;

        if (timer->deadline <= limit && (first == NULL || timer->deadline < first->deadline))
            first = timer;
    }
    if (first == NULL) {
        now = limit;
        return FALSE;
    }
    now = MAX(now, first->deadline);
    first->deadline = ACD_NEVER;
    first->func(first->data);
    return TRUE;
}

gint64 acd_clock_now(void)
{
    return now;
}

gint64 acd_clock_wall(void)
{
    return wall_at_boot + now * 1000;
}

const char *acd_clock_boot_id(void)
{
    return boot_id;
}

AcdTimer *acd_timer_new(AcdTimerFunc func, gpointer data)
{
    AcdTimer *timer = g_new(AcdTimer, 1);

    *timer = (AcdTimer){func, data, ACD_NEVER};
    timers = g_list_append(timers, timer);
    return timer;
}

void acd_timer_set(AcdTimer *timer, gint64 deadline)
{
    timer->deadline = deadline;
}

void acd_timer_free(AcdTimer *timer)
{
    timers = g_list_remove(timers, timer);
    g_free(timer);
}
