#include "daemon/config/values.h"

#include "common/text.h"
#include "daemon/config/ini.h"
#include "daemon/policy/emergency.h"
#include "daemon/policy/identity.h"
#include "daemon/policy/schedule.h"
#include "daemon/policy/ssac.h"

#include <gio/gio.h>
#include <string.h>

#define MAX_SHOWN_VALUE 60
#define SIP_PORT 5060
#define LOOSER "is looser than TS 02.07 allows"

/* The message is the quoted text, then the format. */
static G_GNUC_PRINTF(3, 4) gboolean
    refuse(GError **error, const char *text, const char *format, ...)
{
    g_autofree char *shown = acd_text_printable(text, MAX_SHOWN_VALUE);
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE, "\"%s\" %s", shown,
                reason);
    return FALSE;
}

static gboolean is_digits(const char *text)
{
    return text[0] != '\0' && text[strspn(text, G_CSET_DIGITS)] == '\0';
}

/* A number too large for 64 bits reads as the largest, so that it is out of every range. */
static gboolean read_number(const char *text, guint64 *number)
{
    *number = g_ascii_strtoull(text, NULL, 10);
    return is_digits(text);
}

static gboolean find_word(const char *const *words, const char *text, guint *index)
{
    for (guint i = 0; words[i] != NULL; i++) {
        if (g_ascii_strcasecmp(words[i], text) == 0) {
            *index = i;
            return TRUE;
        }
    }
    return FALSE;
}

static gboolean choose_word(const char *const *words, const char *text, guint *index,
                            GError **error)
{
    g_autofree char *choices = g_strjoinv(", ", (GStrv)words);

    return find_word(words, text, index) ||
           refuse(error, text, "is not a choice; write one of %s", choices);
}

/* The items between semicolons or commas. The last may be followed by one. */
static GStrv split_list(const char *text)
{
    g_auto(GStrv) parts = g_strsplit_set(text, ";,", -1);
    g_autoptr(GStrvBuilder) items = g_strv_builder_new();

    for (gsize i = 0; parts[i] != NULL; i++) {
        const char *item = acd_ini_trim(parts[i]);

        if (*item != '\0' || parts[i + 1] != NULL)
            g_strv_builder_add(items, item);
    }
    return g_strv_builder_end(items);
}

gboolean acd_value_boolean(const AcdConfigKey *key, const char *text, gpointer field,
                           GError **error)
{
    static const char *const no_then_yes[] = {"false", "true", "no", "yes", "off",
                                              "on",    "0",    "1",  NULL};
    guint index = 0;

    if (!find_word(no_then_yes, text, &index))
        return refuse(error, text, "is not a choice; write true or false");
    *(gboolean *)field = index % 2 == 1;
    return TRUE;
}

gboolean acd_value_number(const AcdConfigKey *key, const char *text, gpointer field, GError **error)
{
    guint64 number = 0;
    const char *fault = NULL;

    if (!read_number(text, &number))
        fault = "is not a plain whole number";
    else if (number < key->min)
        fault = key->looser == ACD_LOOSER_BELOW_MIN ? LOOSER : "is too small";
    else if (number > key->max)
        fault = key->looser == ACD_LOOSER_ABOVE_MAX ? LOOSER : "is too large";
    if (fault != NULL)
        return refuse(error, text, "%s; write %u to %u", fault, key->min, key->max);
    *(guint *)field = (guint)number;
    return TRUE;
}

gboolean acd_value_word(const AcdConfigKey *key, const char *text, gpointer field, GError **error)
{
    return choose_word(key->words, text, field, error);
}

gboolean acd_value_path(const AcdConfigKey *key, const char *text, gpointer field, GError **error)
{
    g_autofree char *printable = acd_text_printable(text, G_MAXSIZE);

    if (strcmp(printable, text) != 0)
        return refuse(error, text, "holds hidden characters or is not UTF-8; type it again");
    if (text[0] != '\0' && !g_path_is_absolute(text))
        return refuse(error, text, "is not a full path; start it with /");
    if (strstr(text, " ;") != NULL)
        return refuse(error, text, "seems to end in a comment");
    *(char **)field = text[0] != '\0' ? g_steal_pointer(&printable) : NULL;
    return TRUE;
}

gboolean acd_value_baud(const AcdConfigKey *key, const char *text, gpointer field, GError **error)
{
    static const char *const rates[] = {"1200",   "2400",    "4800",    "9600",   "19200",
                                        "38400",  "57600",   "115200",  "230400", "460800",
                                        "921600", "3000000", "4000000", NULL};
    guint index = 0;

    if (!choose_word(rates, text, &index, error))
        return FALSE;
    *(guint *)field = (guint)g_ascii_strtoull(rates[index], NULL, 10);
    return TRUE;
}

gboolean acd_value_waits(const AcdConfigKey *key, const char *text, gpointer field, GError **error)
{
    g_auto(GStrv) items = split_list(text);
    const guint count = g_strv_length(items);
    guint waits_s[ACD_MAX_REPEATS];

    if (count == 0 || count > ACD_MAX_REPEATS)
        return refuse(error, text, "has %u waits; write 1 to %d, as in 5;60;60;60;180", count,
                      ACD_MAX_REPEATS);
    for (guint i = 0; i < ACD_MAX_REPEATS; i++) {
        const char *item = items[MIN(i, count - 1)];
        const guint least = acd_standard_schedule.waits_s[i];
        guint64 wait_s = 0;

        if (!read_number(item, &wait_s) || wait_s > key->max)
            return refuse(error, item, "is not a wait; write whole seconds, up to %u", key->max);
        if (wait_s < least)
            return refuse(error, text, LOOSER "; make the wait before repeat %u at least %u s%s",
                          i + 1, least, i >= count ? " (the last value carries on)" : "");
        waits_s[i] = (guint)wait_s;
    }
    for (guint i = 0; i < ACD_MAX_REPEATS; i++)
        ((guint *)field)[i] = waits_s[i];
    return TRUE;
}

gboolean acd_value_country(const AcdConfigKey *key, const char *text, gpointer field,
                           GError **error)
{
    guint64 code = 0;

    if (text[0] != '\0' && (!read_number(text[0] == '+' ? text + 1 : text, &code) ||
                            !acd_country_is_valid((AcdCountry)MIN(code, G_MAXUINT))))
        return refuse(error, text, "is not a country calling code; write one such as 44 or 1");
    *(AcdCountry *)field = (AcdCountry)code;
    return TRUE;
}

gboolean acd_value_access_classes(const AcdConfigKey *key, const char *text, gpointer field,
                                  GError **error)
{
    g_auto(GStrv) items = split_list(text);
    AcdAccessClasses classes = 0;

    for (gsize i = 0; items[i] != NULL; i++) {
        guint64 number = 0;

        if (!read_number(items[i], &number) || number < ACD_SSAC_FIRST_CLASS ||
            number > ACD_SSAC_LAST_CLASS)
            return refuse(error, items[i],
                          "is not a special access class; write 11 to 15, as in 11;15");
        classes |= 1U << (number - ACD_SSAC_FIRST_CLASS);
    }
    *(AcdAccessClasses *)field = classes;
    return TRUE;
}

gboolean acd_value_emergency_numbers(const AcdConfigKey *key, const char *text, gpointer field,
                                     GError **error)
{
    g_auto(GStrv) items = split_list(text);

    for (gsize i = 0; items[i] != NULL; i++) {
        if (!is_digits(items[i]) || strlen(items[i]) > ACD_EMERGENCY_MAX_DIGITS)
            return refuse(error, items[i],
                          "is not an emergency number; write up to %d digits each, as in 111;15",
                          ACD_EMERGENCY_MAX_DIGITS);
    }
    *(GStrv *)field = g_steal_pointer(&items);
    return TRUE;
}

static GSocketAddress *read_socket_address(const char *text)
{
    g_autoptr(GSocketConnectable) parsed = g_network_address_parse(text, SIP_PORT, NULL);

    if (parsed == NULL)
        return NULL;

    const guint16 port = g_network_address_get_port(G_NETWORK_ADDRESS(parsed));
    g_autoptr(GInetAddress) host =
        g_inet_address_new_from_string(g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed)));

    return host != NULL && port != 0 ? g_inet_socket_address_new(host, port) : NULL;
}

gboolean acd_value_sip_address(const AcdConfigKey *key, const char *text, gpointer field,
                               GError **error)
{
    if (text[0] == '\0' && key->preset == NULL)
        return TRUE;

    g_autoptr(GSocketAddress) address = read_socket_address(text);

    if (address == NULL)
        return refuse(error, text,
                      "is not an IP address and port; write one such as 192.0.2.1:5060 or "
                      "[2001:db8::1]:5060");
    if (g_inet_address_get_is_any(
            g_inet_socket_address_get_address(G_INET_SOCKET_ADDRESS(address))))
        return refuse(error, text, "cannot go in a SIP header; write the machine's own address");
    g_set_object((GSocketAddress **)field, address);
    return TRUE;
}

gboolean acd_value_networks(const AcdConfigKey *key, const char *text, gpointer field,
                            GError **error)
{
    g_auto(GStrv) items = split_list(text);
    g_autoptr(GPtrArray) networks = g_ptr_array_new_with_free_func(g_object_unref);

    for (gsize i = 0; i == 0 || items[i] != NULL; i++) {
        const char *item = items[i] != NULL ? items[i] : "";
        GInetAddressMask *network = g_inet_address_mask_new_from_string(item, NULL);

        if (network == NULL)
            return refuse(error, item,
                          "is not an IP address or network; write a list such as "
                          "127.0.0.1;192.0.2.0/24");
        g_ptr_array_add(networks, network);
    }
    g_clear_pointer((GPtrArray **)field, g_ptr_array_unref);
    *(GPtrArray **)field = g_steal_pointer(&networks);
    return TRUE;
}

gboolean acd_value_sip_uri(const AcdConfigKey *key, const char *text, gpointer field,
                           GError **error)
{
    static const char pattern[] = "^sip:([\\w.!~*'()&=+$%-]+@)?([\\w.-]+|\\[[[:xdigit:]:.]+\\])"
                                  "(:\\d{1,5})?(;[\\w.=+%-]+)*$";

    if (text[0] == '\0')
        return TRUE;
    if (!g_str_is_ascii(text) || !g_regex_match_simple(pattern, text, G_REGEX_CASELESS, 0))
        return refuse(error, text, "is not a SIP URI; write one such as sip:box@192.0.2.1:5080");
    *(char **)field = g_strdup(text);
    return TRUE;
}
