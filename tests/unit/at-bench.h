/* The AT back end on a pty, with the test as its modem, its listener and its terminal. */
#pragma once

#include "daemon/modem/at/passage.h"

typedef struct {
    int far_end;
    guint watch;
    AcdModem *modem;
    AcdAtPassage *passage;
    /* What the back end has sent, less the routine commands, which are answered at once. */
    GString *sent;
    /* Every event, as in "reply(+CSQ: 1,2)". */
    GString *events;
    GString *data;
    /* The rows that AT+CLCC gets. */
    const char *calls;
    guint lists;
    AcdLeg foreign;
} AtBench;

void at_bench_set_up(AtBench *bench, gconstpointer unused);
void at_bench_tear_down(AtBench *bench, gconstpointer unused);

void at_bench_say(AtBench *bench, const char *text);
/* Then lets the back end read, so that the next bytes come in another piece. */
void at_bench_say_bytes(AtBench *bench, const void *bytes, gsize length);

/* Waits until log is as long as expected, compares that much, and removes it. */
void at_bench_expect(GString *log, const char *expected);
