#include "daemon/policy/emergency.h"

#include <string.h>

#define MIN_LISTED_DIGITS 2

static const char *const everywhere[] = {"112", "911", NULL};
/* The rest of TS 22.101 clause 10. */
static const char *const in_some_countries[] = {"000", "08", "110", "118", "119", "999", NULL};

static gboolean is_listed(const char *const *list, const AcdNumber *number)
{
    return list != NULL && g_strv_contains(list, number->digits);
}

AcdEmergency acd_emergency_classify(const AcdNumber *number, const char *const *configured,
                                    const char *const *from_modem)
{
    if (number->kind == ACD_NUMBER_SOS)
        return ACD_EMERGENCY_CALL_TYPE;
    if (number->kind != ACD_NUMBER_PHONE)
        return ACD_EMERGENCY_NO;
    if (is_listed(everywhere, number) || is_listed(from_modem, number))
        return ACD_EMERGENCY_CALL_TYPE;
    if (is_listed(in_some_countries, number) || is_listed(configured, number))
        return ACD_EMERGENCY_AS_DIALLED;
    return ACD_EMERGENCY_NO;
}

gboolean acd_emergency_is_credible(const char *listed)
{
    const gsize digits = strspn(listed, G_CSET_DIGITS);

    return listed[digits] == '\0' && digits >= MIN_LISTED_DIGITS &&
           digits <= ACD_EMERGENCY_MAX_DIGITS;
}
