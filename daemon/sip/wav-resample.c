#include "daemon/sip/wav-resample.h"

#include "daemon/sip/wav.h"

#include <math.h>

/* A windowed sinc, looked up in a table. What lies above half the lower rate would fold back. */
#define ZERO_CROSSINGS 24
#define STEPS_PER_CROSSING 512
#define KERNEL_SIZE (ZERO_CROSSINGS * STEPS_PER_CROSSING)
#define PASSBAND 0.94

static float *make_kernel(void)
{
    float *kernel = g_new(float, (size_t)KERNEL_SIZE);

    kernel[0] = 1;
    for (int i = 1; i < KERNEL_SIZE; i++) {
        const double x = G_PI * i / STEPS_PER_CROSSING;
        const double hann = (1 + cos(x / ZERO_CROSSINGS)) / 2;

        kernel[i] = (float)(sin(x) / x * hann);
    }
    return kernel;
}

static double filter_at(const float *kernel, const float *samples, size_t count, double centre,
                        double scale)
{
    const double reach = ZERO_CROSSINGS / scale;
    const size_t end = MIN(count, (size_t)(centre + reach) + 1);
    double sum = 0;

    for (size_t i = (size_t)MAX(0, centre - reach); i < end; i++) {
        const int step = (int)(fabs((double)i - centre) * scale * STEPS_PER_CROSSING);

        if (step < KERNEL_SIZE)
            sum += samples[i] * kernel[step];
    }
    return sum * scale;
}

GArray *acd_wav_resample(const float *samples, size_t count, guint rate)
{
    const guint length = (guint)(((guint64)count * ACD_WAV_RATE + rate - 1) / rate);
    const double stride = (double)rate / ACD_WAV_RATE;
    const double scale = PASSBAND / MAX(stride, 1);
    g_autofree float *kernel = make_kernel();
    GArray *sound = g_array_sized_new(FALSE, FALSE, sizeof(gint16), length);

    for (guint i = 0; i < length; i++) {
        const double value = rate == ACD_WAV_RATE
                                 ? samples[i]
                                 : filter_at(kernel, samples, count, i * stride, scale);
        const long level = lrint(value * -G_MININT16);
        const gint16 sample = (gint16)CLAMP(level, G_MININT16, G_MAXINT16);

        g_array_append_val(sound, sample);
    }
    return sound;
}
