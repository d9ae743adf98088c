#include "daemon/policy/dial-string.h"

#include "common/text.h"
#include "daemon/policy/identity.h"

#include <string.h>

#define PUNCTUATION " -./()"
#define DIGITS "0123456789"
#define MAX_STAR_CODE_DIGITS 6

#define FULL_WIDTH_FIRST 0xff01
#define FULL_WIDTH_LAST 0xff5e
#define MINUS_SIGN 0x2212
/* What a Japanese keyboard gives for a dash. */
#define PROLONGED_SOUND_MARK 0x30fc

gboolean acd_number_invalid(GError **error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_propagate_error(
        error, g_error_new_valist(ACD_NUMBER_ERROR, ACD_NUMBER_ERROR_INVALID, format, arguments));
    va_end(arguments);
    return FALSE;
}

static gunichar fold_character(gunichar c)
{
    const GUnicodeType type = g_unichar_type(c);

    if (type == G_UNICODE_DECIMAL_NUMBER)
        return '0' + (gunichar)g_unichar_digit_value(c);
    if (type == G_UNICODE_SPACE_SEPARATOR || c == '\t')
        return ' ';
    if (type == G_UNICODE_DASH_PUNCTUATION || c == MINUS_SIGN || c == PROLONGED_SOUND_MARK)
        return '-';
    if (c >= FULL_WIDTH_FIRST && c <= FULL_WIDTH_LAST)
        return c - FULL_WIDTH_FIRST + '!';
    return c;
}

static gboolean is_printable_ascii(const char *text)
{
    while (g_ascii_isprint(*text))
        text++;
    return *text == '\0';
}

char *acd_dial_string_fold(const char *text, GError **error)
{
    if (is_printable_ascii(text))
        return g_strstrip(g_strdup(text));

    g_autoptr(GString) folded = g_string_new(NULL);

    if (!g_utf8_validate(text, -1, NULL)) {
        acd_number_invalid(error, "the number is not valid UTF-8; type it again");
        return NULL;
    }
    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        const gunichar c = fold_character(g_utf8_get_char(text));

        if (g_unichar_iscntrl(c) || (c != ' ' && g_unichar_isspace(c))) {
            acd_number_invalid(error,
                               "the number holds a line break or control character; remove it");
            return NULL;
        }
        if (g_unichar_type(c) != G_UNICODE_FORMAT)
            g_string_append_unichar(folded, c);
    }
    return g_strstrip(g_string_free(g_steal_pointer(&folded), FALSE));
}

static gboolean refuse_character(const char *at, GError **error)
{
    g_autofree char *character = g_utf8_substring(at, 0, 1);
    g_autofree char *shown = acd_text_printable(character, 1);

    if (*at == ';')
        return acd_number_invalid(error, "\";\" is not part of a number; remove it, or write "
                                         "a comma for a pause");
    return acd_number_invalid(error,
                              "\"%s\" is not part of a number; use digits, with + first for an "
                              "international number and a comma for a pause",
                              shown);
}

/* Whether the keys so far are a country code, with or without a prefix, and nothing more. */
static gboolean ends_with_country_code(const char *keys)
{
    static const char *const prefixes[] = {"+", "00", "0011", "011", "010", "810", ""};

    for (gsize i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        guint64 code = 0;

        if (!g_str_has_prefix(keys, prefixes[i]))
            continue;

        const char *rest = keys + strlen(prefixes[i]);

        if (*rest != '0' && g_ascii_string_to_unsigned(rest, 10, 1, G_MAXUINT, &code, NULL) &&
            acd_country_is_valid((AcdCountry)code))
            return TRUE;
    }
    return FALSE;
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " ");
}

/* The closing bracket of a "(0)" at text; NULL if there is none. */
static const char *end_of_bracketed_zero(const char *text)
{
    if (*text != '(')
        return NULL;
    text = skip_spaces(text + 1);
    if (*text != '0')
        return NULL;
    text = skip_spaces(text + 1);
    return *text == ')' ? text : NULL;
}

static AcdCallerId caller_id_of(const char *keys)
{
    if (strcmp(keys, "#31#") == 0)
        return ACD_CALLER_ID_HIDE;
    return strcmp(keys, "*31#") == 0 ? ACD_CALLER_ID_SHOW : ACD_CALLER_ID_DEFAULT;
}

/* Collects the keys before the first pause, apart from a caller ID prefix. */
static gboolean read_keys(const char *text, GString *keys, AcdCallerId *caller_id, GError **error)
{
    for (; *text != '\0' && *text != ','; text++) {
        const char *zero_end = end_of_bracketed_zero(text);

        if (zero_end != NULL && ends_with_country_code(keys->str))
            text = zero_end;
        else if (strchr(DIGITS "+*#", *text) != NULL)
            g_string_append_c(keys, *text);
        else if (strchr(PUNCTUATION, *text) == NULL)
            return refuse_character(text, error);

        if (*caller_id == ACD_CALLER_ID_DEFAULT && text[1] != '\0') {
            *caller_id = caller_id_of(keys->str);
            if (*caller_id != ACD_CALLER_ID_DEFAULT)
                g_string_truncate(keys, 0);
        }
    }
    return TRUE;
}

static gboolean is_service_code(const GString *keys)
{
    return keys->len > 1 && strchr("*#", keys->str[0]) != NULL && keys->str[keys->len - 1] == '#';
}

static gboolean check_keys(const char *keys, GError **error)
{
    const char *digits = keys[0] == '+' || keys[0] == '*' ? keys + 1 : keys;
    const gsize count = strspn(digits, DIGITS);

    if (digits[count] == '+')
        return acd_number_invalid(error, "+ belongs only at the start of a number");
    if (digits[count] != '\0' || (keys[0] == '*' && count > MAX_STAR_CODE_DIGITS))
        return acd_number_invalid(error, "* and # are not part of a number; to send them as "
                                         "tones after answer, put a comma before them");
    if (count == 0)
        return acd_number_invalid(error, "the number has no digits");
    if (count > ACD_NUMBER_MAX_DIGITS)
        return acd_number_invalid(error,
                                  "the number has more than %d digits; put a comma before those "
                                  "to be sent as tones after answer",
                                  ACD_NUMBER_MAX_DIGITS);
    if (keys[0] == '+' && digits[0] == '0')
        return acd_number_invalid(error, "no country code starts with 0; remove the + or the 0");
    return TRUE;
}

static gboolean read_tones(const char *text, AcdNumber *number, GError **error)
{
    gsize count = 0;

    for (; *text != '\0'; text++) {
        if (strchr(PUNCTUATION, *text) != NULL)
            continue;
        if (count == ACD_NUMBER_MAX_TONES)
            return acd_number_invalid(error, "more than %d tones and pauses follow the number",
                                      ACD_NUMBER_MAX_TONES);
        number->tones[count++] = g_ascii_toupper(*text);
    }
    if (count > 0 && !acd_number_are_tones(number->tones))
        return acd_number_invalid(error, "only 0-9, *, #, A-D and commas may follow a pause");
    return TRUE;
}

gboolean acd_dial_string_parse(const char *text, AcdNumber *number, GError **error)
{
    g_autoptr(GString) keys = g_string_new(NULL);

    /* Tone or pulse dialling, from the days of ATDT. */
    if (*text != '\0' && strchr("TtPp", *text) != NULL && !g_ascii_isalpha(text[1]))
        text++;
    if (!read_keys(text, keys, &number->caller_id, error))
        return FALSE;
    if (number->caller_id == ACD_CALLER_ID_DEFAULT && is_service_code(keys)) {
        g_set_error_literal(error, ACD_NUMBER_ERROR, ACD_NUMBER_ERROR_SERVICE_CODE,
                            "this is a service code, not a number to call; send it with the "
                            "modem's own tools");
        return FALSE;
    }
    if (!check_keys(keys->str, error) || !read_tones(text + strcspn(text, ","), number, error))
        return FALSE;

    number->kind = ACD_NUMBER_PHONE;
    g_strlcpy(number->digits, keys->str, sizeof number->digits);
    if (keys->str[0] == '0' && acd_identity_country(keys->str) != 0)
        g_string_prepend_c(g_string_erase(keys, 0, 2), '+');
    g_strlcpy(number->id, keys->str, sizeof number->id);
    return TRUE;
}
