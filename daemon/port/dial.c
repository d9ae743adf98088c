#include "daemon/port/dial.h"

#include <string.h>

#define DIGITS "0123456789"
/* TS 27.007 clause 6.2 has a mobile ignore these. */
#define IGNORED " \"-./()TtPpWw!"
#define MAX_SERVICE_DIGITS 5

static AcdTarget refuse(const char *fault)
{
    return (AcdTarget){.kind = ACD_TARGET_REFUSED, .fault = fault};
}

/* TS 22.030: *SC*SI#. What follows a first # is a number to call, as in *31#NUMBER#. */
static gboolean is_code(const char *keys)
{
    const gsize lead = strspn(keys, "*#");
    const char *service = keys + lead;
    const gsize digits = strspn(service, DIGITS);
    const char *rest = service + digits;

    if (lead < 1 || lead > 2 || digits < 1 || digits > MAX_SERVICE_DIGITS)
        return FALSE;
    if (*rest == '*' && !g_str_has_prefix(service, "31*"))
        rest += strspn(rest, DIGITS "*+");
    return strcmp(rest, "#") == 0 && strlen(keys) <= ACD_TARGET_MAX_CODE;
}

static AcdTarget parse_stored(const char *text)
{
    guint64 slot = 0;

    text += *text == '=';
    if (*text != '\0' &&
        !g_ascii_string_to_unsigned(text, 10, 0, ACD_PORT_STORED_NUMBERS - 1, &slot, NULL))
        return refuse("there is no such stored number; use ATDS=0 to ATDS=3");
    return (AcdTarget){.kind = ACD_TARGET_STORED, .slot = (guint)slot};
}

AcdTarget acd_target_parse(const char *text)
{
    g_autoptr(GString) keys = g_string_new(NULL);
    AcdCallerId caller_id = ACD_CALLER_ID_DEFAULT;
    AcdTarget target = {0};

    for (; *text != '\0'; text++) {
        if (*text == 'I' || *text == 'i') {
            caller_id = *text == 'I' ? ACD_CALLER_ID_HIDE : ACD_CALLER_ID_SHOW;
        } else if (*text == ',' || *text == '@') {
            if (keys->len > 0)
                g_string_append_c(keys, ',');
        } else if (strchr(IGNORED, *text) == NULL) {
            g_string_append_c(keys, g_ascii_toupper(*text));
        }
    }
    while (g_str_has_suffix(keys->str, ","))
        g_string_truncate(keys, keys->len - 1);

    if (strcmp(keys->str, "L") == 0)
        return (AcdTarget){.kind = ACD_TARGET_LAST};
    if (keys->str[0] == 'S')
        return parse_stored(keys->str + 1);
    if (keys->str[0] == '>')
        return refuse("the phone book cannot be dialled from; read it with AT+CPBR and dial the "
                      "number");
    if (is_code(keys->str)) {
        target.kind = ACD_TARGET_CODE;
        g_strlcpy(target.code, keys->str, sizeof target.code);
        return target;
    }
    if (keys->str[strspn(keys->str, DIGITS "+*#,ABCD")] != '\0' ||
        !acd_number_parse(keys->str, &target.number, NULL))
        return refuse("the dial string is neither a number nor a service code; use digits, with + "
                      "first for an international number");

    target.kind = ACD_TARGET_NUMBER;
    if (caller_id != ACD_CALLER_ID_DEFAULT)
        target.number.caller_id = caller_id;
    return target;
}
