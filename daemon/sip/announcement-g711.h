/* ITU-T G.711: a 16-bit sample in one byte. */
#pragma once

#include <glib.h>

/* The values are the static RTP payload types. */
typedef enum {
    ACD_G711_PCMU = 0,
    ACD_G711_PCMA = 8,
} AcdG711Law;

guint8 acd_g711_encode(AcdG711Law law, gint16 sample);
gint16 acd_g711_decode(AcdG711Law law, guint8 code);
