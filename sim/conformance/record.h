/* One conformance case: what the network saw, and the verdict on it. */
#pragma once

#include "sim/event.h"

typedef enum {
    ACD_SIM_VERDICT_NOT_RUN,
    ACD_SIM_VERDICT_PASSED,
    ACD_SIM_VERDICT_FAILED,
} AcdSimVerdict;

typedef enum {
    ACD_SIM_MARK_SETUP,
    ACD_SIM_MARK_RELEASE,
    ACD_SIM_MARK_ANSWER,
    ACD_SIM_MARK_RESET,   /* of one number, or of all without one; mark it before carrying it out */
    ACD_SIM_MARK_SILENCE, /* watched from time to until: no automatic set-up may fall in it */
    ACD_SIM_MARK_MESSAGE, /* any other message, such as "INVITE" or "603 Decline" */
    ACD_SIM_MARK_CHECK,   /* something that was checked; breach is set if it did not hold */
    ACD_SIM_MARK_NOTE,
} AcdSimMarkKind;

typedef struct {
    AcdSimMarkKind kind;
    gint64 time;  /* from acd_sim_now() */
    gint64 until; /* the end of a silence */
    char *number; /* or NULL. A silence without one is for every number. */
    char *text;   /* or NULL */
    guint call;   /* ties a release or an answer to its set-up */
    guint cause;  /* of a release: the TS 24.008 cause, or 0 if the network gave none */
    gboolean emergency;
    gboolean manual; /* a set-up that a person asked for, which the network cannot tell */

    /* The judge fills these in, for set-ups. */
    guint repeat;      /* 0 for a first attempt */
    gint64 wait_from;  /* the release from which a repeat's wait runs */
    gint64 least_wait; /* so it is allowed from wait_from + least_wait; 0 if there is no wait */
    char *breach;      /* what is wrong with it, or NULL */
} AcdSimMark;

typedef struct {
    char *test;    /* "28.3" */
    char *method;  /* "retry" */
    char *modem;   /* "qmi"; may be empty */
    char *variant; /* "cause 27 in category 3"; may be empty */
    AcdSimVerdict verdict;
    char *reason;     /* one line on the verdict; never NULL */
    GPtrArray *marks; /* of AcdSimMark, in order of time */
} AcdSimRecord;

static inline AcdSimMark *acd_sim_record_mark(const AcdSimRecord *record, guint index)
{
    return record->marks->pdata[index];
}

/* "5 s" or "4.99 s". Rounded down, so that a gap that is too short never looks long enough. */
char *acd_sim_seconds(gint64 microseconds);

/* Starts as not run. NULL stands for an empty text. */
AcdSimRecord *acd_sim_record_new(const char *test, const char *method, const char *modem,
                                 const char *variant);
void acd_sim_record_free(AcdSimRecord *record);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSimRecord, acd_sim_record_free)

/* Puts it after every mark that is not later. The record owns it; fill in the rest at will. */
AcdSimMark *acd_sim_record_add(AcdSimRecord *record, AcdSimMarkKind kind, gint64 time,
                               const char *number, const char *text);
/* Add a silence once it has been watched to its end. */
void acd_sim_record_add_silence(AcdSimRecord *record, gint64 from, gint64 until,
                                const char *number);
/* Adds a check at the present time, and fails the case if it did not hold. Returns held. */
gboolean acd_sim_record_check(AcdSimRecord *record, gboolean held, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* An AcdSimObserver whose user data is a record. It marks what happens to outgoing calls. */
void acd_sim_record_observe(const AcdSimEvent *event, gpointer record);
gboolean acd_sim_record_takes(const AcdSimEvent *event);

/* A failure is final: it keeps its first reason, and no later verdict replaces it. */
void acd_sim_record_conclude(AcdSimRecord *record, AcdSimVerdict verdict, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

guint acd_sim_record_count(const AcdSimRecord *record, AcdSimMarkKind kind);
/* From the first mark to the end of the last, in microseconds. */
gint64 acd_sim_record_duration(const AcdSimRecord *record);

/* One line of text, without the newline. */
char *acd_sim_record_serialize(const AcdSimRecord *record);
AcdSimRecord *acd_sim_record_parse(const char *text, GError **error);
