/* Changing a sound's rate to the telephone's. */
#pragma once

#include <glib.h>

/* From samples between -1 and 1 to an array of gint16 at ACD_WAV_RATE. */
GArray *acd_wav_resample(const float *samples, size_t count, guint rate);
