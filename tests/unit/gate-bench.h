/* The real gate and store between a fake modem and a fake clock, with the model looking on. */
#pragma once

#include "daemon/gate/gate.h"
#include "tests/unit/fake-modem.h"
#include "tests/unit/gate-model.h"

/* In place of a party. */
#define BENCH_EMERGENCY MODEL_PARTIES

/* What a run came across, to show that the checks had something to judge. */
typedef struct {
    guint setups;
    guint tenth_repeats;
    guint verdicts[2 * MODEL_FULL];
    guint cut_attempts;
    guint resumed_series;
} BenchTally;

typedef struct {
    GRand *random;
    AcdConfig *config;
    const char *folder;
    FakeModem *fake;
    AcdGate *gate;
    Model model;
    BenchTally *tally;
    /* Of AcdCall: those that have not ended. */
    GPtrArray *calls;
    /* Whether the party's series has yet to make its manual first attempt. */
    gboolean manual_owed[MODEL_PARTIES];
    /* Until when the party's series may rest after an attempt that was not sent. */
    gint64 resting_until[MODEL_PARTIES];
    /* Whether an emergency call came back as not sent since the line was last idle. */
    gboolean emergency_turned_down;
} Bench;

/* The seed picks the settings too. */
Bench *bench_new(guint32 seed, BenchTally *tally);
void bench_free(Bench *bench);

/* From 0 to count - 1. */
guint bench_pick(Bench *bench, guint count);

AcdCall *bench_series(const Bench *bench, guint party);

/* Each of these tells the gate and the model alike, and fails the test if they disagree. */
void bench_dial(Bench *bench, guint party, gboolean manual, gboolean retry);
void bench_dial_emergency(Bench *bench, gboolean retry);
void bench_observe(Bench *bench, guint party);
void bench_answer(Bench *bench, FakeLeg *leg);
void bench_end(Bench *bench, FakeLeg *leg, guint cause, gboolean not_sent);
/* MODEL_PARTIES resets all. */
void bench_reset(Bench *bench, guint party);
void bench_pass_time(Bench *bench, gint64 milliseconds);
void bench_restart(Bench *bench, gboolean clean, gboolean reboot);

/* Lets the store finish, then compares the gate with the model for every party. */
void bench_check(Bench *bench);
