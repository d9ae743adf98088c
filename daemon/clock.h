/* All that the gate knows of time. The gate's tests link their own in place of clock.c. */
#pragma once

#include <glib.h>

#define ACD_NEVER G_MAXINT64

/* Milliseconds since boot, suspend included. Every wait runs on this. */
gint64 acd_clock_now(void);

/* Microseconds since 1970, for display only. */
gint64 acd_clock_wall(void);

/* Differs from one boot to the next. */
const char *acd_clock_boot_id(void);

typedef struct AcdTimer AcdTimer;
typedef void (*AcdTimerFunc)(gpointer data);

AcdTimer *acd_timer_new(AcdTimerFunc func, gpointer data);

/* Fires once, from the main loop, when acd_clock_now() reaches the deadline; ACD_NEVER stops it. */
void acd_timer_set(AcdTimer *timer, gint64 deadline);

void acd_timer_free(AcdTimer *timer);
