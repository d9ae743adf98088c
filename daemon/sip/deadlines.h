/* Timeouts that all last equally long. One GSource serves them, however many calls there are. */
#pragma once

#include <glib.h>

typedef struct AcdDeadlines AcdDeadlines;

/* Lives inside its owner, and starts zeroed. */
typedef struct {
    GList link;
    AcdDeadlines *set;
    gint64 due;
} AcdDeadline;

typedef void (*AcdDeadlineFunc)(gpointer owner);

AcdDeadlines *acd_deadlines_new(guint seconds, AcdDeadlineFunc expired);
void acd_deadlines_free(AcdDeadlines *set);

/* Replaces whatever the deadline was set to. */
void acd_deadline_start(AcdDeadline *deadline, AcdDeadlines *set, gpointer owner);
void acd_deadline_stop(AcdDeadline *deadline);
