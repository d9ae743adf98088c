/* The cases that there are. */
#pragma once

#include "sim/conformance/record.h"

typedef struct AcdStage AcdStage;
typedef struct AcdMethod AcdMethod;

typedef struct {
    const char *test;  /* "28.3", for --test */
    const char *title; /* what it shows */
    const AcdMethod *method;
    const char *modem; /* "qmi", "at", or NULL for none */
    guint cause_27;    /* its category in this case; 0 leaves it as configured */
    /* Plays the case, from acd_stage_start() or the method's open() on. */
    void (*play)(AcdStage *stage);
    gconstpointer data;  /* for play */
    const char *program; /* needed besides the service, or NULL */
    const char *lacking; /* why this build cannot run it, or NULL */
} AcdCase;

/* Of AcdCase, in the order of the report. */
GArray *acd_plan_new(void);
/* Unique, such as "28.3/dbus/qmi" or "28.2/retry/at/27=3". */
char *acd_case_name(const AcdCase *c);
/* Named after the case, and not run as yet. */
AcdSimRecord *acd_case_new_record(const AcdCase *c);
