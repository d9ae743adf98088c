/* Reads a WAV file as telephone sound: one channel of 16-bit samples, 8,000 a second. */
#pragma once

#include <glib.h>

#define ACD_WAV_RATE 8000

#define ACD_WAV_MAX_SECONDS 60
#define ACD_WAV_MAX_MIB 32
#define ACD_WAV_MAX_BYTES ((size_t)ACD_WAV_MAX_MIB * 1024 * 1024)

/* An array of gint16, never empty. The error names the cause and the fix. */
GArray *acd_wav_decode(const guint8 *bytes, size_t length, GError **error);
