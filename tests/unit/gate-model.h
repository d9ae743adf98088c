/*
 * The repeat-call rules, written a second time to judge the gate. It shares no code with the
 * daemon and knows nothing of spellings: the test tells it who is being called.
 */
#pragma once

#include <glib.h>

#define MODEL_PARTIES 12

/* All that forbids an automatic attempt, as bits. */
typedef enum {
    MODEL_ALLOWED = 0,
    MODEL_TOO_SOON = 1 << 0,
    MODEL_IN_PROGRESS = 1 << 1,
    MODEL_BLACKLISTED = 1 << 2,
    MODEL_FULL = 1 << 3,
} ModelVerdict;

typedef struct {
    /* Whether a first attempt has failed. */
    gboolean in_series;
    guint failed_repeats;
    gboolean met_category_3;
    gboolean ended_without_cause;
    /* Negative if it was before this boot. */
    gint64 released_at;
    /* When it was given up, which is all that a restart knows. */
    gint64 booked_at;
} ModelSeries;

typedef struct {
    ModelSeries series;
    gboolean blacklisted;
    guint attempts_under_way;
} ModelParty;

typedef struct {
    guint repeats;
    guint blacklist_size;
    gboolean cause_27_is_permanent;
    gboolean others_are_permanent;
    gboolean blind;
    gint64 blind_since;
    gboolean has_restarted;
    ModelParty parties[MODEL_PARTIES];
} Model;

ModelVerdict model_judge(const Model *model, guint party, gint64 now);

gint64 model_wait_ms(const Model *model, guint party, gint64 now);

/* An attempt that has started either fails or, if answered or not sent, is released. */
void model_start(Model *model, guint party, gint64 now);
void model_answer(Model *model, guint party);
void model_release(Model *model, guint party);
/* The cause is 0 if there is none. */
void model_fail(Model *model, guint party, gboolean automatic, guint cause, gint64 now);

void model_reset(Model *model, guint party);

/* Calls that ended with no cause since then may have gone on until the modem is ready. */
void model_lose_sight(Model *model, gint64 since);
void model_restart(Model *model, gint64 now);
void model_modem_ready(Model *model, gint64 now);

/* The time is about to go from now back to 0. */
void model_reboot(Model *model, gint64 now);
