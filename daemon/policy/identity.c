#include "daemon/policy/identity.h"

#include <string.h>

#define MAX_COUNTRY 999
#define COUNTRY_NORTH_AMERICA 1
#define COUNTRY_RUSSIA 7
#define COUNTRY_HUNGARY 36
/* Every national number in North America and Russia has this many digits. */
#define FIXED_PLAN_DIGITS 10

/* Shorter numbers are service codes, which have one spelling only. */
#define MIN_NATIONAL_DIGITS 5
#define BUCKET_DIGITS 7
/* With fewer, 011 and 010 are area codes: Leeds, Beijing. */
#define MIN_DIGITS_AFTER_EXIT_CODE 9
/* With fewer, what is left after a guessed prefix is too likely to be someone else's number. */
#define MIN_DIGITS_TO_TRUST_GUESS 9
#define MAX_READINGS 3

typedef enum {
    /* The spelling names its country. */
    FORM_INTERNATIONAL,
    FORM_NATIONAL,
    /* The first digits may be an exit code or a country code without its plus. */
    FORM_GUESSED,
    /* As FORM_GUESSED, but those digits also start ordinary numbers elsewhere. */
    FORM_FAR_FETCHED,
} Form;

/* One way to understand an id. */
typedef struct {
    Form form;
    AcdCountry country;
    /* Points into the id, past any leading zeros. */
    const char *national;
    gboolean had_zero;
} Reading;

/* The first is the plain one. None means that the id is the same only as itself. */
typedef struct {
    Reading at[MAX_READINGS];
    guint count;
} Readings;

/* E.164 codes are prefix-free: 1 and 7, these, and three digits for all the rest. */
static gboolean is_whole_code(AcdCountry code)
{
    static const char *const second_digits[10] = {
        "", "", "07", "0123469", "013456789", "12345678", "0123456", "", "1246", "0123458",
    };

    if (code < 10)
        return code == COUNTRY_NORTH_AMERICA || code == COUNTRY_RUSSIA;
    return code >= 100 || strchr(second_digits[code / 10], '0' + (int)(code % 10)) != NULL;
}

gboolean acd_country_is_valid(AcdCountry country)
{
    return country <= MAX_COUNTRY && is_whole_code(country) && !is_whole_code(country / 10) &&
           !is_whole_code(country / 100);
}

/* Moves past the country code, if there is one. */
static AcdCountry take_country(const char **digits)
{
    AcdCountry code = 0;

    if (**digits == '0')
        return 0;
    for (const char *at = *digits; g_ascii_isdigit(*at); at++) {
        code = code * 10 + (AcdCountry)(*at - '0');
        if (is_whole_code(code)) {
            *digits = at + 1;
            return code;
        }
    }
    return 0;
}

/* What follows "+" or "00"; NULL for any other spelling. */
static const char *after_plus(const char *id)
{
    if (id[0] == '+')
        return id + 1;
    /* No North American number starts with 1, so 0011 is Australia's exit code. */
    if (g_str_has_prefix(id, "00") && !g_str_has_prefix(id, "0011") &&
        strlen(id + 2) >= MIN_NATIONAL_DIGITS && id[2] != '0')
        return id + 2;
    return NULL;
}

static gboolean is_phone_number(const char *id)
{
    const char *digits = id[0] == '+' ? id + 1 : id;

    return digits[strspn(digits, "0123456789")] == '\0';
}

static void add_reading(Readings *readings, Form form, AcdCountry country, const char *digits)
{
    const char *national = digits + strspn(digits, "0");
    /* A guess must end in the same digits as the plain reading, which gives the bucket. */
    const gsize least = readings->count == 0 ? MIN_NATIONAL_DIGITS : BUCKET_DIGITS;

    if (strlen(national) >= least && readings->count < MAX_READINGS)
        readings->at[readings->count++] = (Reading){form, country, national, national != digits};
}

static gboolean has_fixed_plan(AcdCountry country)
{
    return country == COUNTRY_NORTH_AMERICA || country == COUNTRY_RUSSIA;
}

static void guess_country_code(Readings *readings, const char *digits)
{
    const AcdCountry country = take_country(&digits);

    if (country != 0 && (!has_fixed_plan(country) || strlen(digits) == FIXED_PLAN_DIGITS))
        add_reading(readings, FORM_GUESSED, country, digits);
}

static void guess_exit_code(Readings *readings, const char *id)
{
    static const char *const exit_codes[] = {"0011", "011", "010", "810"};

    for (gsize i = 0; i < G_N_ELEMENTS(exit_codes); i++) {
        const gsize length = strlen(exit_codes[i]);

        if (strncmp(id, exit_codes[i], length) == 0 &&
            strlen(id + length) >= MIN_DIGITS_AFTER_EXIT_CODE)
            guess_country_code(readings, id + length);
    }
}

static void guess_trunk_prefix(Readings *readings, const char *id, AcdCountry home)
{
    if ((home == 0 || home == COUNTRY_RUSSIA) && id[0] == '8' && id[1] > '1' &&
        strlen(id + 1) == FIXED_PLAN_DIGITS)
        add_reading(readings, FORM_GUESSED, COUNTRY_RUSSIA, id + 1);
    if ((home == 0 || home == COUNTRY_HUNGARY) && g_str_has_prefix(id, "06"))
        add_reading(readings, home == 0 ? FORM_FAR_FETCHED : FORM_NATIONAL, COUNTRY_HUNGARY,
                    id + 2);
}

static Readings read_id(const char *id, AcdCountry home)
{
    Readings readings = {.count = 0};
    const char *rest = after_plus(id);

    if (!is_phone_number(id))
        return readings;
    if (rest != NULL) {
        const AcdCountry country = take_country(&rest);

        if (country != 0)
            add_reading(&readings, FORM_INTERNATIONAL, country, rest);
        return readings;
    }
    add_reading(&readings, FORM_NATIONAL, home, id);
    guess_exit_code(&readings, id);
    guess_trunk_prefix(&readings, id, home);
    guess_country_code(&readings, id);
    return readings;
}

/* Whether a reading that dropped some first digits may stand against a national spelling. */
static gboolean is_plausible(const Reading *reading, const Reading *other)
{
    if (other->form != FORM_NATIONAL || reading->form == FORM_INTERNATIONAL ||
        reading->form == FORM_NATIONAL)
        return TRUE;
    if (reading->form == FORM_FAR_FETCHED)
        return FALSE;
    /* Nobody in those plans dials a 0 first, so that number is from elsewhere. */
    if (other->country == 0 && other->had_zero && has_fixed_plan(reading->country))
        return FALSE;
    return strlen(reading->national) >= MIN_DIGITS_TO_TRUST_GUESS;
}

static gboolean readings_agree(const Reading *a, const Reading *b)
{
    return (a->country == b->country || a->country == 0 || b->country == 0) &&
           strcmp(a->national, b->national) == 0 && is_plausible(a, b) && is_plausible(b, a);
}

gboolean acd_identity_same(const char *a, const char *b, AcdCountry home)
{
    if (strcmp(a, b) == 0)
        return TRUE;

    const Readings of_a = read_id(a, home);
    const Readings of_b = read_id(b, home);

    for (guint i = 0; i < of_a.count; i++) {
        for (guint j = 0; j < of_b.count; j++) {
            if (readings_agree(&of_a.at[i], &of_b.at[j]))
                return TRUE;
        }
    }
    return FALSE;
}

/* FNV-1a. Unlike g_str_hash(), it cannot change under a store that is already on disk. */
static guint32 stable_hash(const char *text)
{
    guint32 hash = 2166136261U;

    for (; *text != '\0'; text++)
        hash = (hash ^ (guchar)*text) * 16777619U;
    return hash;
}

guint32 acd_identity_bucket(const char *id)
{
    const Readings readings = read_id(id, 0);

    if (readings.count == 0)
        return stable_hash(id);

    const char *national = readings.at[0].national;
    const gsize length = strlen(national);

    return (guint32)g_ascii_strtoull(national + length - MIN(length, BUCKET_DIGITS), NULL, 10);
}

AcdCountry acd_identity_country(const char *id)
{
    const char *rest = after_plus(id);

    return rest != NULL && is_phone_number(id) ? take_country(&rest) : 0;
}
