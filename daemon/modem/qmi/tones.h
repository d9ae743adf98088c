/* Plays tones one after another. */
#pragma once

#include "daemon/modem/qmi/link.h"

typedef struct {
    AcdQmiLink *link;
    const AcdLegs *legs;

    /* The head is being played. */
    GQueue queue;
    guint timer;
} AcdQmiTones;

void acd_qmi_tones_add(AcdQmiTones *tones, AcdLeg leg, char tone);

/* Only once no reply can come any more. */
void acd_qmi_tones_clear(AcdQmiTones *tones);
