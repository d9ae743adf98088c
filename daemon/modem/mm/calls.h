/* The call objects of one of ModemManager's modems, as legs. */
#pragma once

#include <libmm-glib.h>

#include "daemon/modem/qmi/watch.h"

typedef struct {
    AcdLegs legs;
    AcdQmiWatch *watch;
    /* Called when started becomes TRUE. */
    void (*changed)(AcdModem *modem);

    /* The calls that were up at the start have been reported. */
    gboolean started;
    /* ModemManager may have to ask the modem how calls go. */
    gboolean polled;
    /* These two are NULL while it is stopped. */
    MMModemVoice *voice;
    GCancellable *cancellable;
    guint subscription;
    /* Of AcdMmCall. */
    GQueue calls;
    guint last_id;
    guint deletions;
} AcdMmCalls;

void acd_mm_calls_start(AcdMmCalls *calls, MMModemVoice *voice, gboolean polled);

/* Leaves the legs for the caller to end or drop. */
void acd_mm_calls_stop(AcdMmCalls *calls);

/* As stop, but first runs the main loop briefly, until call objects are deleted. No events. */
void acd_mm_calls_close(AcdMmCalls *calls);

/* Sends events. The watch has learnt something. */
void acd_mm_calls_review(AcdMmCalls *calls);

AcdLeg acd_mm_calls_dial(AcdMmCalls *calls, const AcdDial *request);
void acd_mm_calls_hang_up(AcdMmCalls *calls, AcdLeg leg);
void acd_mm_calls_accept(AcdMmCalls *calls, AcdLeg leg);
void acd_mm_calls_send_tone(AcdMmCalls *calls, AcdLeg leg, char tone);
