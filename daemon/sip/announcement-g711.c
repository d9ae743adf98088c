#include "daemon/sip/announcement-g711.h"

/* A code is a sign, a segment of 3 bits and a step of 4. Each law inverts some bits on the line. */
#define POSITIVE 0x80U
#define ULAW_INVERTED 0x7fU
#define ALAW_INVERTED 0x55U
/* Makes each segment of the mu-law start at a power of two. */
#define ULAW_BIAS 132U

guint8 acd_g711_encode(AcdG711Law law, gint16 sample)
{
    const gboolean ulaw = law == ACD_G711_PCMU;
    guint magnitude = (guint)(sample < 0 ? -(sample + 1) : sample);

    if (ulaw)
        magnitude = MIN(magnitude + ULAW_BIAS, G_MAXINT16);

    const guint segment = g_bit_storage(magnitude | 0xffU) - 8;
    const guint step = (magnitude >> ((ulaw ? segment : MAX(segment, 1)) + 3)) & 0xfU;
    const guint code = (sample < 0 ? 0 : POSITIVE) | segment << 4 | step;

    return (guint8)(code ^ (ulaw ? ULAW_INVERTED : ALAW_INVERTED));
}

gint16 acd_g711_decode(AcdG711Law law, guint8 code)
{
    const guint plain = code ^ (law == ACD_G711_PCMU ? ULAW_INVERTED : ALAW_INVERTED);
    const guint segment = (plain >> 4) & 7U;
    const guint middle = (plain & 0xfU) << 3 | 4U;
    int magnitude;

    if (law == ACD_G711_PCMU)
        magnitude = (int)(((middle | 0x80U) << segment) - ULAW_BIAS);
    else
        magnitude = (int)(segment ? (middle | 0x80U) << segment : middle << 1);
    return (gint16)(plain & POSITIVE ? magnitude : -magnitude);
}
