/* Reading WAV files. sox writes them, and is the reference for G.711. */
#include "daemon/sip/announcement-g711.h"
#include "daemon/sip/wav.h"

#include <gio/gio.h>
#include <math.h>
#include <string.h>

#define HEADER_SIZE 44

/* Its output is a pipe, so the sizes in a WAV header are those of an endless stream. */
static GByteArray *sox(const char *arguments, GBytes *input)
{
    g_autofree char *line = g_strconcat("sox -V1 -D ", arguments, NULL);
    g_auto(GStrv) argv = g_strsplit(line, " ", -1);
    g_autoptr(GError) error = NULL;
    g_autoptr(GSubprocess) process =
        g_subprocess_newv((const char *const *)argv,
                          G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE, &error);
    g_autoptr(GBytes) nothing = g_bytes_new_static("", 0);
    GBytes *output = NULL;

    g_assert_no_error(error);
    g_subprocess_communicate(process, input ? input : nothing, NULL, &output, NULL, &error);
    g_assert_no_error(error);
    g_assert_true(g_subprocess_get_successful(process));
    return g_bytes_unref_to_array(output);
}

static GByteArray *tone(guint rate, const char *format, guint hertz)
{
    g_autofree char *arguments =
        g_strdup_printf("-r %u -n %s -t wav - synth 0.2 sine %u vol 0.5", rate, format, hertz);

    return sox(arguments, NULL);
}

static void assert_tone(const GByteArray *file, guint hertz, double peak)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) sound = acd_wav_decode(file->data, file->len, &error);

    g_assert_no_error(error);
    g_assert_cmpuint(sound->len, ==, ACD_WAV_RATE / 5);
    /* A filter rings at the ends. */
    for (guint i = 60; i < sound->len - 60; i++)
        g_assert_cmpfloat_with_epsilon(g_array_index(sound, gint16, i) / 32768.0,
                                       peak * sin(2 * G_PI * hertz * i / ACD_WAV_RATE), 0.02);
}

static void test_formats(void)
{
    static const struct {
        guint rate;
        const char *format;
    } cases[] = {
        {8000, "-b 8"},
        {8000, "-b 16"},
        {8000, "-e a-law"},
        {8000, "-e mu-law"},
        {4000, "-b 16"},
        {11025, "-b 16"},
        {16000, "-e float -b 64"},
        {44100, "-b 16 -c 2"},
        {48000, "-b 24 -c 6"},
        {96000, "-e float -b 32"},
        {192000, "-b 32 -c 2"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GByteArray) file = tone(cases[i].rate, cases[i].format, 1010);

        g_test_message("%u Hz, %s", cases[i].rate, cases[i].format);
        assert_tone(file, 1010, 0.5);
    }
}

static void test_only_the_telephone_band_passes(void)
{
    g_autoptr(GByteArray) inside = tone(44100, "-b 16", 3400);
    g_autoptr(GByteArray) above = tone(44100, "-b 16", 4400);

    assert_tone(inside, 3400, 0.5);
    assert_tone(above, 4400, 0);
}

static void test_chunks_and_channels(void)
{
    static const char file[] = "RIFF\0\0\0\0WAVE"
                               "JUNK\3\0\0\0odd\0"
                               "data\x08\0\0\0\x10\0\x30\0\0\x80\0\x80"
                               "fmt \x10\0\0\0\1\0\2\0\x40\x1f\0\0\0\x7d\0\0\4\0\x10\0"
                               "LIST\4\0\0\0INFO";
    static const gint16 expected[] = {0x20, G_MININT16};
    g_autoptr(GArray) sound = acd_wav_decode((const guint8 *)file, sizeof file - 1, NULL);

    g_assert_cmpmem(sound->data, sound->len * sizeof(gint16), expected, sizeof expected);
}

static void assert_refused(const guint8 *bytes, size_t length, const char *cause)
{
    g_autoptr(GError) error = NULL;

    g_assert_null(acd_wav_decode(bytes, length, &error));
    g_test_message("%s", error->message);
    g_assert_nonnull(strstr(error->message, cause));
}

static void test_errors(void)
{
    static const struct {
        size_t offset;
        guint8 value;
        const char *cause;
    } cases[] = {
        {0, 'O', "not a WAV file"}, {8, 'A', "not a WAV file"}, {12, 'x', "format chunk"},
        {16, 8, "format chunk"},    {20, 0x55, "0x0055"},       {22, 0, "0 channels"},
        {22, 9, "9 channels"},      {25, 0, "64 Hz"},           {27, 1, "16785216 Hz"},
        {32, 0, "frame size"},      {34, 0, "0 bits"},          {36, 'x', "no sound"},
    };
    g_autoptr(GByteArray) file = tone(8000, "-b 16", 1000);
    g_autofree guint8 *large = g_malloc0(ACD_WAV_MAX_BYTES + 1);
    const size_t longest = HEADER_SIZE + (size_t)2 * ACD_WAV_RATE * ACD_WAV_MAX_SECONDS;

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree guint8 *copy = g_memdup2(file->data, file->len);

        copy[cases[i].offset] = cases[i].value;
        assert_refused(copy, file->len, cases[i].cause);
    }
    assert_refused(NULL, 0, "not a WAV file");
    assert_refused(file->data, HEADER_SIZE + 1, "no sound");

    for (size_t i = 0; i < HEADER_SIZE; i++)
        large[i] = i < HEADER_SIZE - 4 ? file->data[i] : 0xff;
    g_array_unref(acd_wav_decode(large, longest, NULL));
    assert_refused(large, longest + 2, "longer than 60 s");
    assert_refused(large, ACD_WAV_MAX_BYTES + 1, "larger than 32 MiB");
}

static void test_damaged_files(void)
{
    g_autoptr(GByteArray) file = tone(8000, "-e float -b 32", 1000);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int round = 0; round < 2000; round++) {
        const int length = g_rand_int_range(random, 1, 120);
        g_autofree guint8 *copy = g_memdup2(file->data, (size_t)length);
        g_autoptr(GError) error = NULL;

        for (int i = 0; i < 3; i++)
            copy[g_rand_int_range(random, 0, length)] = (guint8)g_rand_int(random);

        g_autoptr(GArray) sound = acd_wav_decode(copy, (size_t)length, &error);

        g_assert_true(sound ? sound->len > 0 && !error : error != NULL);
    }
}

static void test_g711(gconstpointer data)
{
    const AcdG711Law law = GPOINTER_TO_INT(data);
    guint8 codes[256];

    for (size_t i = 0; i < sizeof codes; i++)
        codes[i] = (guint8)i;

    g_autoptr(GBytes) input = g_bytes_new(codes, sizeof codes);
    g_autoptr(GByteArray) output =
        sox(law == ACD_G711_PCMU ? "-r 8000 -t ul - -t s16 -" : "-r 8000 -t al - -t s16 -", input);
    const gint16 *levels = (const gint16 *)output->data;

    g_assert_cmpuint(output->len, ==, 2 * sizeof codes);
    for (size_t i = 0; i < sizeof codes; i++)
        g_assert_cmpint(acd_g711_decode(law, codes[i]), ==, levels[i]);
    for (int sample = G_MININT16; sample <= G_MAXINT16; sample++)
        g_assert_cmpint(ABS(levels[acd_g711_encode(law, (gint16)sample)] - sample), <=,
                        ABS(sample) / 32 + 8);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/wav/formats", test_formats);
    g_test_add_func("/wav/telephone-band", test_only_the_telephone_band_passes);
    g_test_add_func("/wav/chunks-and-channels", test_chunks_and_channels);
    g_test_add_func("/wav/errors", test_errors);
    g_test_add_func("/wav/damaged-files", test_damaged_files);
    g_test_add_data_func("/g711/pcmu", GINT_TO_POINTER(ACD_G711_PCMU), test_g711);
    g_test_add_data_func("/g711/pcma", GINT_TO_POINTER(ACD_G711_PCMA), test_g711);
    return g_test_run();
}
