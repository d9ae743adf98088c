/* Which spellings are one number, without knowing the country. */
#include "sim/conformance/judge.h"

#define MAX_COUNTRY_CODE 3
/* Anything shorter is a short code, and matches only itself. */
#define MIN_NATIONAL_DIGITS 6

typedef struct {
    const char *digits;
    gboolean international;
} Reading;

static const char *skip_prefix(const char *text, const char *prefix)
{
    return g_str_has_prefix(text, prefix) ? text + strlen(prefix) : text;
}

/* What reaches the network: no caller-id prefix, punctuation, or tones after a pause. */
static char *dialled_digits(const char *number)
{
    GString *digits = g_string_new(NULL);

    number = skip_prefix(skip_prefix(skip_prefix(number, "tel:"), "#31#"), "*31#");
    for (const char *c = number; *c && !strchr(",;", *c); c++) {
        if (digits->len > 0 && g_str_has_prefix(c, "(0)"))
            c += strlen("(0");
        else if (strchr("0123456789*#ABCD", *c) || (*c == '+' && digits->len == 0))
            g_string_append_c(digits, *c);
    }
    return g_string_free(digits, FALSE);
}

/* 011 is the way out of North America, and also begins British area codes. */
static guint read_number(const char *digits, Reading readings[2])
{
    if (digits[0] == '+' || g_str_has_prefix(digits, "00")) {
        readings[0] = (Reading){digits + (digits[0] == '+' ? 1 : 2), TRUE};
        return 1;
    }
    readings[0] = (Reading){skip_prefix(digits, "0"), FALSE};
    readings[1] = (Reading){skip_prefix(digits, "011"), TRUE};
    return g_str_has_prefix(digits, "011") ? 2 : 1;
}

static gboolean could_be(Reading national, Reading whole)
{
    gsize length = strlen(national.digits);

    return !national.international && length >= MIN_NATIONAL_DIGITS &&
           g_str_has_suffix(whole.digits, national.digits) &&
           strlen(whole.digits) - length <= MAX_COUNTRY_CODE;
}

static gboolean readings_match(Reading a, Reading b)
{
    if (a.international && b.international)
        return g_str_equal(a.digits, b.digits);
    return could_be(a, b) || could_be(b, a);
}

gboolean acd_sim_same_number(const char *a, const char *b)
{
    if (!a || !b || strchr(a, '@') || strchr(b, '@') || g_str_equal(a, b))
        return g_strcmp0(a, b) == 0;

    g_autofree char *digits_a = dialled_digits(a);
    g_autofree char *digits_b = dialled_digits(b);
    Reading readings_a[2], readings_b[2];
    guint count_a = read_number(digits_a, readings_a);
    guint count_b = read_number(digits_b, readings_b);

    for (guint i = 0; i < count_a; i++) {
        for (guint j = 0; j < count_b; j++) {
            if (readings_match(readings_a[i], readings_b[j]))
                return TRUE;
        }
    }
    return *digits_a && g_str_equal(digits_a, digits_b);
}

gboolean acd_sim_is_emergency_number(const char *number)
{
    static const char *const listed[] = {"112", "911", "000", "08", "110",
                                         "118", "119", "999", NULL};

    return number && g_strv_contains(listed, number);
}
