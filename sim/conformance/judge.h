/* Judges a record against TS 02.07 annex A and TS 51.010-1 clause 28. Reads no clock. */
#pragma once

#include "sim/conformance/record.h"

#define ACD_SIM_MAX_REPEATS 10
#define ACD_SIM_LEAST_BLACKLIST_SIZE 8

typedef enum {
    ACD_SIM_TEST_FREE, /* the rules alone */
    ACD_SIM_TEST_28_2,
    ACD_SIM_TEST_28_3,
    ACD_SIM_TEST_28_4,
} AcdSimTest;

/* What the supplier declares. A value looser than the standard's is judged as the standard's. */
typedef struct {
    guint repeats;                    /* N */
    guint blacklist_size;             /* M */
    guint cause_27_category;          /* 2 or 3 */
    guint waits[ACD_SIM_MAX_REPEATS]; /* seconds before the 1st repeat, the 2nd... */
} AcdSimDeclared;

/* 10 repeats, 8 entries, cause 27 in category 2, and the standard's waits. */
AcdSimDeclared acd_sim_declared_standard(void);

/* "free", "28.2", "28.3" and "28.4", by AcdSimTest, and NULL-terminated. */
extern const char *const acd_sim_test_names[];

/* 1, 2 or 3, or 0 for a cause that the standard does not list. */
guint acd_sim_cause_category(guint cause, const AcdSimDeclared *declared);
/* The least wait before that repeat, counted from 1, in microseconds. */
gint64 acd_sim_least_wait(guint repeat, const AcdSimDeclared *declared);
/* Draws a cause of category 1 or 2 for 28.3, and of category 3 for the other tests. */
guint acd_sim_test_draw_cause(AcdSimTest test, const AcdSimDeclared *declared, GRand *rand);
/* How long the test watches for silence, in microseconds. */
gint64 acd_sim_test_silence(AcdSimTest test);

gboolean acd_sim_same_number(const char *a, const char *b);
/* Whether TS 22.101 lists it, as a whole. */
gboolean acd_sim_is_emergency_number(const char *number);

/*
 * Applies the rules to the marks so far, and fills in the judge's part of each set-up. A breach
 * fails the record and returns FALSE; otherwise the verdict is left alone. May be called again.
 */
gboolean acd_sim_judge_rules(AcdSimRecord *record, const AcdSimDeclared *declared);

/*
 * The final verdict: the rules, and then that the whole test took place, in this order:
 *   28.2  a number fails twice, with category 3 (once if no repeats are declared)
 *   28.3  a number fails N + 1 times, with categories 1 and 2
 *   28.4  M numbers are blacklisted
 * then a silence mark of acd_sim_test_silence() or more that starts no earlier than the last of
 * those releases; then a reset mark; then an automatic set-up, which for 28.2 and 28.3 is to the
 * same number. Free rules need one automatic set-up.
 */
void acd_sim_judge(AcdSimRecord *record, AcdSimTest test, const AcdSimDeclared *declared);

typedef enum {
    ACD_SIM_STAGE_DIALLING,
    ACD_SIM_STAGE_SILENCE,
    ACD_SIM_STAGE_RESET,
    ACD_SIM_STAGE_REDIAL,
    ACD_SIM_STAGE_DONE,
} AcdSimStage;

typedef struct {
    AcdSimStage stage;  /* the first part of the test that has not taken place */
    gint64 since;       /* when the part before it ended */
    const char *number; /* the one that ended the dialling; the record owns it */
    guint done;         /* failed attempts to one number, or for 28.4 blacklisted numbers */
    guint needed;
} AcdSimProgress;

/* As acd_sim_judge_rules(), and says how far the test has come. */
AcdSimProgress acd_sim_judge_progress(AcdSimRecord *record, AcdSimTest test,
                                      const AcdSimDeclared *declared);
