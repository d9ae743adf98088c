#include "daemon/sip/wav.h"

#include "daemon/sip/announcement-g711.h"
#include "daemon/sip/wav-resample.h"

#include <gio/gio.h>
#include <math.h>
#include <string.h>

#define RIFF_HEADER_SIZE 12
#define CHUNK_HEADER_SIZE 8
#define FORMAT_SIZE 16
#define SUBFORMAT_OFFSET 24

#define MAX_CHANNELS 8
#define MIN_RATE 4000
#define MAX_RATE 192000

#define CONVERT "save it as a 16-bit PCM WAV file"

typedef enum {
    ENCODING_PCM = 1,
    ENCODING_FLOAT = 3,
    ENCODING_ALAW = 6,
    ENCODING_ULAW = 7,
    ENCODING_EXTENSIBLE = 0xfffe,
} Encoding;

typedef struct {
    const guint8 *bytes;
    size_t length;
} Chunk;

typedef struct {
    Encoding encoding;
    guint channels;
    guint rate;
    size_t width; /* of one sample, in bytes */
} Format;

G_GNUC_PRINTF(2, 3)
static gboolean fail(GError **error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_propagate_error(error,
                      g_error_new_valist(G_IO_ERROR, G_IO_ERROR_INVALID_DATA, format, arguments));
    va_end(arguments);
    return FALSE;
}

static guint64 little_endian(const guint8 *bytes, size_t width)
{
    guint64 value = 0;

    while (width--)
        value = value << 8 | bytes[width];
    return value;
}

/*
 * Empty if there is none. A program that writes to a pipe cannot know the sizes, and overstates
 * them, so the file's own is ignored and a chunk ends where the file does.
 */
static Chunk find_chunk(const guint8 *bytes, size_t length, const char *name)
{
    for (size_t at = RIFF_HEADER_SIZE; at + CHUNK_HEADER_SIZE <= length;) {
        const size_t start = at + CHUNK_HEADER_SIZE;
        const size_t size = MIN(little_endian(bytes + at + 4, 4), length - start);

        if (memcmp(bytes + at, name, 4) == 0)
            return (Chunk){bytes + start, size};
        at = start + size + size % 2;
    }
    return (Chunk){bytes, 0};
}

static gboolean is_supported(const Format *format)
{
    switch (format->encoding) {
    case ENCODING_PCM:
        return format->width >= 1 && format->width <= 4;
    case ENCODING_FLOAT:
        return format->width == sizeof(float) || format->width == sizeof(double);
    case ENCODING_ALAW:
    case ENCODING_ULAW:
        return format->width == 1;
    default:
        return FALSE;
    }
}

static gboolean read_format(Chunk chunk, Format *format, GError **error)
{
    if (chunk.length < FORMAT_SIZE)
        return fail(error, "its format chunk is missing or cut short; " CONVERT);

    const guint bits = (guint)little_endian(chunk.bytes + 14, 2);

    format->encoding = (Encoding)little_endian(chunk.bytes, 2);
    format->channels = (guint)little_endian(chunk.bytes + 2, 2);
    format->rate = (guint)little_endian(chunk.bytes + 4, 4);
    format->width = (bits + 7) / 8;
    if (format->encoding == ENCODING_EXTENSIBLE && chunk.length >= SUBFORMAT_OFFSET + 2)
        format->encoding = (Encoding)little_endian(chunk.bytes + SUBFORMAT_OFFSET, 2);

    if (!is_supported(format))
        return fail(error, "its encoding (0x%04x, %u bits) is not supported; " CONVERT,
                    (guint)format->encoding, bits);
    if (format->channels < 1 || format->channels > MAX_CHANNELS)
        return fail(error, "it has %u channels; save it with 1 to %d", format->channels,
                    MAX_CHANNELS);
    if (format->rate < MIN_RATE || format->rate > MAX_RATE)
        return fail(error, "its rate is %u Hz; save it at %d to %d Hz", format->rate, MIN_RATE,
                    MAX_RATE);
    if (little_endian(chunk.bytes + 12, 2) != format->channels * format->width)
        return fail(error, "its frame size does not fit its channels and bits; " CONVERT);
    return TRUE;
}

static double read_float(guint64 raw, size_t width)
{
    const union {
        guint32 raw;
        float value;
    } narrow = {(guint32)raw};
    const union {
        guint64 raw;
        double value;
    } wide = {raw};
    const double value = width == sizeof(float) ? narrow.value : wide.value;

    return isnan(value) ? 0 : CLAMP(value, -1, 1);
}

/* Between -1 and 1. */
static double read_sample(const guint8 *bytes, const Format *format)
{
    const guint64 raw = little_endian(bytes, format->width);

    if (format->encoding == ENCODING_FLOAT)
        return read_float(raw, format->width);
    if (format->encoding != ENCODING_PCM) {
        const AcdG711Law law = format->encoding == ENCODING_ALAW ? ACD_G711_PCMA : ACD_G711_PCMU;

        return acd_g711_decode(law, *bytes) / (double)-G_MININT16;
    }

    const double value = ldexp((double)raw, 1 - 8 * (int)format->width);

    /* Only 8-bit samples are unsigned. */
    if (format->width == 1)
        return value - 1;
    return value < 1 ? value : value - 2;
}

static gboolean read_header(const guint8 *bytes, size_t length, Format *format, GError **error)
{
    if (length > ACD_WAV_MAX_BYTES)
        return fail(error, "it is larger than %d MiB; save it in mono at %d Hz", ACD_WAV_MAX_MIB,
                    ACD_WAV_RATE);
    if (length < RIFF_HEADER_SIZE || memcmp(bytes, "RIFF", 4) != 0 ||
        memcmp(bytes + 8, "WAVE", 4) != 0)
        return fail(error, "it is not a WAV file; " CONVERT);
    return read_format(find_chunk(bytes, length, "fmt "), format, error);
}

GArray *acd_wav_decode(const guint8 *bytes, size_t length, GError **error)
{
    Format format = {.channels = 1, .rate = ACD_WAV_RATE, .width = 1};

    if (!read_header(bytes, length, &format, error))
        return NULL;

    const Chunk data = find_chunk(bytes, length, "data");
    const size_t frames = data.length / format.width / format.channels;

    if (frames == 0) {
        fail(error, "it holds no sound; record it again");
        return NULL;
    }
    if (frames > (size_t)format.rate * ACD_WAV_MAX_SECONDS) {
        fail(error, "it is longer than %d s; shorten it", ACD_WAV_MAX_SECONDS);
        return NULL;
    }

    g_autofree float *mono = g_new(float, frames);
    const guint8 *next = data.bytes;

    for (size_t i = 0; i < frames; i++) {
        double sum = 0;

        for (guint channel = 0; channel < format.channels; channel++, next += format.width)
            sum += read_sample(next, &format);
        mono[i] = (float)(sum / format.channels);
    }
    return acd_wav_resample(mono, frames, format.rate);
}
