/* Two spellings of numbers, a line each. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "daemon/policy/emergency.h"
#include "daemon/policy/identity.h"

static void check_phone(const AcdNumber *number)
{
    const char *digits = number->digits + (number->digits[0] == '+');
    AcdNumber again;

    g_assert_cmpstr(digits, !=, "");
    assert_only(digits, G_CSET_DIGITS "*#+");
    /* What the modem is given must be the number that is counted. */
    g_assert_true(acd_number_parse(number->digits, &again, NULL));
    g_assert_cmpstr(again.id, ==, number->id);
    g_assert_cmpint(acd_emergency_classify(&again, NULL, NULL), ==,
                    acd_emergency_classify(number, NULL, NULL));
}

static gboolean parse(const char *text, AcdNumber *number)
{
    g_autoptr(GError) error = NULL;

    if (!acd_number_parse(text, number, &error)) {
        assert_printable(error->message);
        return FALSE;
    }

    g_autofree char *masked = acd_number_mask(number->id);

    assert_printable(number->id);
    assert_printable(masked);
    g_assert_true(number->tones[0] == '\0' || acd_number_are_tones(number->tones));
    g_assert_true(acd_identity_same(number->id, number->id, 0));
    if (number->kind == ACD_NUMBER_PHONE)
        check_phone(number);
    else
        g_assert_cmpstr(number->digits, ==, "");
    return TRUE;
}

void fuzz_number(const guint8 *bytes, gsize length)
{
    static const AcdCountry homes[] = {0, 1, 39, 44};
    g_autofree char *text = g_strndup((const char *)bytes, length);
    char *second = strrchr(text, '\n');
    AcdNumber one;
    AcdNumber other;

    if (second != NULL)
        *second++ = '\0';
    if (!parse(text, &one) || second == NULL || !parse(second, &other))
        return;
    for (gsize i = 0; i < G_N_ELEMENTS(homes); i++) {
        const gboolean same = acd_identity_same(one.id, other.id, homes[i]);

        g_assert_cmpint(same, ==, acd_identity_same(other.id, one.id, homes[i]));
        if (same)
            g_assert_cmpuint(acd_identity_bucket(one.id), ==, acd_identity_bucket(other.id));
    }
}
