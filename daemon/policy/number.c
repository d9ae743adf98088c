#include "daemon/policy/number.h"

#include "daemon/policy/dial-string.h"
#include "daemon/policy/identity.h"

#include <string.h>

#define DIGITS "0123456789"
#define SOS_URN "urn:service:sos"
/* Numbers up to this length belong to services, not to people. */
#define SHORT_NUMBER_DIGITS 6
#define MASK_SHOWS_DIGITS 3

G_DEFINE_QUARK(acd_number_error, acd_number_error)

/* What follows a prefix in any letter case; NULL if text does not start with it. */
static const char *after_prefix(const char *text, const char *prefix)
{
    const gsize length = strlen(prefix);

    return g_ascii_strncasecmp(text, prefix, length) == 0 ? text + length : NULL;
}

static gboolean consists_of(const char *text, const char *characters)
{
    return text[0] != '\0' && text[strspn(text, characters)] == '\0';
}

static char *unescape(const char *text, GError **error)
{
    g_autofree char *decoded = g_uri_unescape_string(text, NULL);

    if (decoded == NULL) {
        acd_number_invalid(error,
                           "the URI has a broken %%-escape; write %%2B for + and %%23 for #");
        return NULL;
    }
    return acd_dial_string_fold(decoded, error);
}

/*
 * Whether a local number needs its context in front to be dialled. RFC 3966 also gives a context
 * to numbers that work only without it: tel:911;phone-context=+1.
 */
static gboolean needs_context(const AcdNumber *local, const AcdNumber *context)
{
    const AcdCountry country = acd_identity_country(context->id);
    g_autofree char *country_alone = g_strdup_printf("+%u", country);
    const gsize digits = strlen(local->digits);
    const gboolean has_trunk_prefix = local->digits[0] == '0' || (country < 10 && digits == 11);

    if (!g_ascii_isdigit(local->digits[0]) || has_trunk_prefix)
        return FALSE;
    return digits > (strcmp(context->id, country_alone) == 0 ? SHORT_NUMBER_DIGITS : 3);
}

static gboolean apply_context(const char *text, AcdNumber *number, GError **error)
{
    AcdNumber context = {0};
    AcdNumber whole = {0};

    /* A domain name says nothing about how to dial. */
    if (text[0] != '+')
        return TRUE;
    if (!acd_dial_string_parse(text, &context, NULL) || context.tones[0] != '\0')
        return acd_number_invalid(error, "phone-context must be a domain, or + and digits");
    if (!needs_context(number, &context))
        return TRUE;

    g_autofree char *joined = g_strconcat(context.digits, number->digits, number->tones, NULL);

    if (!acd_dial_string_parse(joined, &whole, error))
        return FALSE;
    whole.caller_id = number->caller_id;
    *number = whole;
    return TRUE;
}

/* "number;name=value;…", as in a tel: URI or the user of a SIP URI. */
static gboolean parse_subscriber(const char *text, AcdNumber *number, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, ";", -1);
    g_autoptr(GString) dial_string = g_string_new(NULL);
    g_autofree char *context = NULL;

    for (gsize i = 0; parts[i] != NULL; i++) {
        g_autofree char *part = unescape(parts[i], error);

        if (part == NULL)
            return FALSE;
        if (i == 0) {
            g_string_append(dial_string, part);
        } else if (after_prefix(part, "ext=") != NULL || after_prefix(part, "postd=") != NULL) {
            /* RFC 2806 writes a pause as p. */
            g_string_append_printf(dial_string, ",%s",
                                   g_strdelimit(strchr(part, '=') + 1, "pP", ','));
        } else if (after_prefix(part, "phone-context=") != NULL && context == NULL) {
            context = g_strdup(strchr(part, '=') + 1);
        }
    }
    return acd_dial_string_parse(dial_string->str, number, error) &&
           (context == NULL || apply_context(context, number, error));
}

/* In lower case, without port, parameters or final dot; NULL if it is no host. */
static char *read_host(const char *text)
{
    g_autofree char *host = g_ascii_strdown(text, (gssize)strcspn(text, ";?"));
    char *port = strchr(host[0] == '[' ? host + strcspn(host, "]") : host, ':');

    if (port != NULL) {
        *port++ = '\0';
        if (!g_ascii_string_to_unsigned(port, 10, 1, G_MAXUINT16, NULL, NULL))
            return NULL;
    }
    if (g_str_has_suffix(host, "."))
        host[strlen(host) - 1] = '\0';
    if (host[0] == '[' && g_str_has_suffix(host, "]")) {
        g_autofree char *address = g_strndup(host + 1, strlen(host) - 2);

        return g_hostname_is_ip_address(address) ? g_steal_pointer(&host) : NULL;
    }
    return consists_of(host, G_CSET_a_2_z DIGITS "-._") ? g_steal_pointer(&host) : NULL;
}

static gboolean set_id(AcdNumber *number, AcdNumberKind kind, const char *id, GError **error)
{
    number->kind = kind;
    if (g_strlcpy(number->id, id, sizeof number->id) >= sizeof number->id)
        return acd_number_invalid(error, "the address is longer than %d characters",
                                  ACD_NUMBER_MAX_ADDRESS);
    return TRUE;
}

static gboolean is_numeric_user(const char *user)
{
    const gsize length = strcspn(user, ",");

    return strspn(user, DIGITS "+*#-.() ") == length && strcspn(user, DIGITS) < length;
}

/* "user[;parameters][:password]@host[:port][;parameters][?headers]" */
static gboolean parse_address(const char *text, AcdNumber *number, GError **error)
{
    const char *at = strchr(text, '@');
    g_autofree char *host = at != NULL ? read_host(at + 1) : NULL;

    if (host == NULL)
        return acd_number_invalid(error, "the SIP address has no valid host; write user@host");

    g_autofree char *escaped_user = g_strndup(text, strcspn(text, ";:@"));
    g_autofree char *user = unescape(escaped_user, error);

    if (user == NULL)
        return FALSE;
    if (is_numeric_user(user)) {
        g_autofree char *subscriber = g_strndup(text, strcspn(text, ":@"));

        return parse_subscriber(subscriber, number, error);
    }
    if (!consists_of(user, G_CSET_a_2_z G_CSET_A_2_Z DIGITS "-_.!~*'()&=+$/?"))
        return acd_number_invalid(error, "the SIP address has no valid user; write user@host, "
                                         "with ASCII letters, digits and - _ . + in the user");

    g_autofree char *id = g_strconcat(user, "@", host, NULL);

    return set_id(number, ACD_NUMBER_ADDRESS, id, error);
}

static gboolean parse_urn(const char *text, AcdNumber *number, GError **error)
{
    g_autofree char *id = g_ascii_strdown(text, -1);
    const char *subtype = after_prefix(id, SOS_URN ".");

    if (strcmp(id, SOS_URN) != 0 &&
        (subtype == NULL || !consists_of(subtype, G_CSET_a_2_z DIGITS "-.")))
        return acd_number_invalid(error, "the only URNs that can be called are " SOS_URN
                                         " and its subtypes");
    return set_id(number, ACD_NUMBER_SOS, id, error);
}

static gboolean parse_folded(const char *text, AcdNumber *number, GError **error)
{
    const char *colon = strchr(text, ':');

    if (after_prefix(text, "tel:") != NULL)
        return parse_subscriber(colon + 1, number, error);
    if (after_prefix(text, "sip:") != NULL || after_prefix(text, "sips:") != NULL)
        return parse_address(colon + 1, number, error);
    if (after_prefix(text, "urn:") != NULL)
        return parse_urn(text, number, error);
    /* Parameters and other schemes, such as mailto:, make it no bare address. */
    if (text[strcspn(text, ":@")] == '@' && strchr(text, ';') == NULL)
        return parse_address(text, number, error);
    return acd_dial_string_parse(text, number, error);
}

gboolean acd_number_parse(const char *text, AcdNumber *number, GError **error)
{
    AcdNumber parsed = {0};

    if (strnlen(text, ACD_NUMBER_MAX_INPUT + 1) > ACD_NUMBER_MAX_INPUT)
        return acd_number_invalid(error, "the number is longer than %d bytes",
                                  ACD_NUMBER_MAX_INPUT);

    g_autofree char *folded = acd_dial_string_fold(text, error);

    if (folded == NULL || !parse_folded(folded, &parsed, error))
        return FALSE;
    *number = parsed;
    return TRUE;
}

gboolean acd_number_parse_party(const char *text, AcdNumber *number, GError **error)
{
    if (strchr(text, ',') != NULL)
        return acd_number_invalid(error, "it holds a comma; give each number by itself, without "
                                         "any tones");
    return acd_number_parse(text, number, error);
}

gboolean acd_number_are_tones(const char *text)
{
    return consists_of(text, DIGITS "*#ABCD,") && strlen(text) <= ACD_NUMBER_MAX_TONES;
}

char *acd_number_mask(const char *id)
{
    const char *at = strchr(id, '@');
    const gsize length = strlen(id);
    const AcdCountry country = acd_identity_country(id);

    if (at != NULL)
        return g_strconcat("…", at, NULL);
    if (length <= SHORT_NUMBER_DIGITS || g_str_has_prefix(id, SOS_URN))
        return g_strdup(id);
    if (country != 0)
        return g_strdup_printf("+%u…%s", country, id + length - MASK_SHOWS_DIGITS);
    return g_strconcat("…", id + length - MASK_SHOWS_DIGITS, NULL);
}
