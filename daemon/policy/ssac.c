#include "daemon/policy/ssac.h"

#include <string.h>

#include "common/text.h"

#define CLASS_COUNT (ACD_SSAC_LAST_CLASS - ACD_SSAC_FIRST_CLASS + 1)
#define MAX_SHOWN_WORD 20

static const guint factors[] = {0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 75, 80, 85, 90, 95};
static const guint times[] = {4, 8, 16, 32, 64, 128, 256, ACD_SSAC_MAX_TIME_S};

const char *acd_ssac_service_word(AcdSsacService service)
{
    return service == ACD_SSAC_VIDEO ? "video" : "voice";
}

static gboolean refuse(GError **error, const char *word, const char *fault)
{
    g_autofree char *shown = acd_text_printable(word, MAX_SHOWN_WORD);

    g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "'%s' is not %s", shown, fault);
    return FALSE;
}

gboolean acd_ssac_parse_service(const char *word, AcdSsacService *service, GError **error)
{
    for (*service = ACD_SSAC_VOICE; *service < ACD_SSAC_SERVICES; (*service)++) {
        if (g_ascii_strcasecmp(word, acd_ssac_service_word(*service)) == 0)
            return TRUE;
    }
    return refuse(error, word, "a service; give voice or video");
}

AcdSsacWords acd_ssac_words(const AcdSsacValues *values)
{
    AcdSsacWords words = {0};

    g_snprintf(words.factor, sizeof words.factor, "p%02u", values->factor_percent);
    g_snprintf(words.time, sizeof words.time, "s%u", values->time_s);
    for (guint i = 0; i < CLASS_COUNT; i++)
        words.special_ac[i] = (values->exempt & (1U << i)) != 0 ? '0' : '1';
    return words;
}

static gboolean read_factor(const char *word, AcdSsacValues *values)
{
    for (gsize i = 0; i < G_N_ELEMENTS(factors); i++) {
        values->factor_percent = factors[i];

        const AcdSsacWords words = acd_ssac_words(values);

        if (g_ascii_strcasecmp(word, words.factor) == 0)
            return TRUE;
    }
    return FALSE;
}

static gboolean read_time(const char *word, AcdSsacValues *values)
{
    for (gsize i = 0; i < G_N_ELEMENTS(times); i++) {
        values->time_s = times[i];

        const AcdSsacWords words = acd_ssac_words(values);

        if (g_ascii_strcasecmp(word, words.time) == 0)
            return TRUE;
    }
    return FALSE;
}

gboolean acd_ssac_parse(const char *factor, const char *time, const char *special_ac,
                        AcdSsacValues *values, GError **error)
{
    AcdSsacValues read = {0};

    if (!read_factor(factor, &read))
        return refuse(error, factor,
                      "a barring factor; give p00 to p30 in steps of 5, p40, p50, p60, or p70 to "
                      "p95 in steps of 5");
    if (!read_time(time, &read))
        return refuse(error, time,
                      "a barring time; give s4, s8, s16, s32, s64, s128, s256 or s512");
    if (strlen(special_ac) != CLASS_COUNT || strspn(special_ac, "01") != CLASS_COUNT)
        return refuse(error, special_ac,
                      "a bitmap of access classes 11 to 15; give five digits, 1 for barred and 0 "
                      "for exempt, as in 01111");
    for (guint i = 0; i < CLASS_COUNT; i++)
        read.exempt |= special_ac[i] == '0' ? 1U << i : 0;
    *values = read;
    return TRUE;
}

gboolean acd_ssac_decode(int factor, int time, AcdSsacValues *values)
{
    const int always_passes = G_N_ELEMENTS(factors);

    if (factor < 0 || factor > always_passes || time < 0 || time > (int)G_N_ELEMENTS(times))
        return FALSE;
    *values = (AcdSsacValues){0};
    if (factor < always_passes && time > 0)
        *values = (AcdSsacValues){.factor_percent = factors[factor], .time_s = times[time - 1]};
    return TRUE;
}

gboolean acd_ssac_bars(const AcdSsacValues *values)
{
    return values->time_s > 0;
}

/* Classes 12 to 14 hold anywhere in the home country, but a modem says only that it roams. */
gboolean acd_ssac_is_exempt(const AcdSsacValues *values, AcdAccessClasses held, gboolean roaming)
{
    return !roaming && (values->exempt & held) != 0;
}

gint64 acd_ssac_draw_ms(const AcdSsacValues *values, AcdAccessClasses held, gboolean roaming,
                        AcdSsacChance chance)
{
    if (!acd_ssac_bars(values) || acd_ssac_is_exempt(values, held, roaming) ||
        chance.pass < values->factor_percent / 100.0)
        return 0;
    return (gint64)((700 + 600 * chance.spread) * values->time_s);
}
