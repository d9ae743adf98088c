#include "sim/conformance/method.h"

#include "sim/conformance/policy.h"

#include <string.h>

#define AREA_DIGITS 4

char *acd_method_spell(AcdStage *stage, const char *number)
{
    static const struct {
        const char *prefix;
        const char *after_area;
        gboolean british; /* it means another number in another country */
    } spellings[] = {
        {"+44", "", FALSE}, {"+44 ", " ", FALSE}, {"+44-", "-", FALSE},
        {"0044", "", TRUE}, {"0", "", TRUE},      {"(0", ") ", TRUE},
    };
    const gboolean abroad = acd_policy_names_other_country(acd_stage_policy(stage), "44");
    const char *national = number + strlen("+44");
    gsize i = 0;

    do
        i = (gsize)g_rand_int_range(acd_stage_random(stage), 0, G_N_ELEMENTS(spellings));
    while (abroad && spellings[i].british);
    return g_strdup_printf("%s%.*s%s%s", spellings[i].prefix, AREA_DIGITS, national,
                           spellings[i].after_area, national + AREA_DIGITS);
}
