/* Service specific access control: TS 24.173 annex J.2.1.1, with the values of TS 36.331. */
#pragma once

#include <glib.h>

#define ACD_SSAC_FIRST_CLASS 11
#define ACD_SSAC_LAST_CLASS 15
#define ACD_SSAC_ALL_CLASSES 0x1f
#define ACD_SSAC_MAX_TIME_S 512

typedef enum {
    ACD_SSAC_VOICE,
    ACD_SSAC_VIDEO,
    ACD_SSAC_SERVICES,
} AcdSsacService;

/* A set of special access classes, with class 11 in the lowest bit. */
typedef guint AcdAccessClasses;

/* All zero: there is no barring. */
typedef struct {
    /* The share of attempts that pass. */
    guint factor_percent;
    guint time_s;
    AcdAccessClasses exempt;
} AcdSsacValues;

/* As TS 36.331 writes them: "p05", "s64", "11101". */
typedef struct {
    char factor[8];
    char time[8];
    char special_ac[8];
} AcdSsacWords;

/* Two independent draws from [0, 1). */
typedef struct {
    double pass;
    double spread;
} AcdSsacChance;

const char *acd_ssac_service_word(AcdSsacService service);
gboolean acd_ssac_parse_service(const char *word, AcdSsacService *service, GError **error);

AcdSsacWords acd_ssac_words(const AcdSsacValues *values);
gboolean acd_ssac_parse(const char *factor, const char *time, const char *special_ac,
                        AcdSsacValues *values, GError **error);

/* From the two numbers that +CSSAC gives for a service. FALSE if either is out of range. */
gboolean acd_ssac_decode(int factor, int time, AcdSsacValues *values);

gboolean acd_ssac_bars(const AcdSsacValues *values);
gboolean acd_ssac_is_exempt(const AcdSsacValues *values, AcdAccessClasses held, gboolean roaming);

/* For an attempt while no timer runs: how long the timer is to run, or 0 if the attempt passes. */
gint64 acd_ssac_draw_ms(const AcdSsacValues *values, AcdAccessClasses held, gboolean roaming,
                        AcdSsacChance chance);
