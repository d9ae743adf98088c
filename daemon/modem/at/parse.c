#include "daemon/modem/at/parse.h"

#include <string.h>

#include "daemon/modem/at/fields.h"

#define INTERNATIONAL 145
#define CLI_WITHHELD 1
#define ALIKE_DIGITS 6

static gboolean starts_with_any(const char *line, const char *const *prefixes)
{
    for (; *prefixes != NULL; prefixes++) {
        if (g_str_has_prefix(line, *prefixes))
            return TRUE;
    }
    return FALSE;
}

gboolean acd_at_parse_result(const char *line, AcdAtResult *result)
{
    static const struct {
        const char *pattern;
        AcdAtResult result;
    } codes[] = {
        {"OK", ACD_AT_OK},
        {"CONNECT", ACD_AT_CONNECT},
        {"CONNECT *", ACD_AT_CONNECT},
        {"RING", ACD_AT_RING},
        {"NO CARRIER", ACD_AT_NO_CARRIER},
        {"ERROR", ACD_AT_ERROR},
        {"+CME ERROR:*", ACD_AT_ERROR},
        {"+CMS ERROR:*", ACD_AT_ERROR},
        {"COMMAND NOT SUPPORT", ACD_AT_ERROR},
        {"BLACKLISTED", ACD_AT_ERROR},
        {"DELAYED*", ACD_AT_ERROR},
        {"NO DIALTONE", ACD_AT_NO_DIALTONE},
        {"NO DIAL TONE", ACD_AT_NO_DIALTONE},
        {"BUSY", ACD_AT_BUSY},
        {"NO ANSWER", ACD_AT_NO_ANSWER},
    };

    /* These two are about a modem's own TCP sockets, and no data follows them. */
    if (g_str_equal(line, "CONNECT OK") || g_str_equal(line, "CONNECT FAIL") ||
        !g_str_is_ascii(line))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(codes); i++) {
        if (g_pattern_match_simple(codes[i].pattern, line)) {
            *result = codes[i].result;
            return TRUE;
        }
    }
    return FALSE;
}

const char *acd_at_parse_refusal(const char *line, const char *maker)
{
    static const char *const own_list = "the modem's own blacklist refused it";
    g_autofree char *name = g_ascii_strdown(maker != NULL ? maker : "", -1);
    AcdAtFields fields;

    if (g_str_equal(line, "BLACKLISTED") || g_str_has_prefix(line, "DELAYED"))
        return own_list;
    if (!acd_at_fields_split(line, "+CME ERROR:", &fields))
        return NULL;
    switch (acd_at_field_number(&fields.at[0])) {
    case 10:
        return "no SIM";
    case 11:
    case 12:
        return "the SIM is locked";
    case 26:
    case 27:
        return "the modem did not take the number";
    case 30:
        return "no service";
    case 32:
        return "emergency calls only";
    case 257:
        /* Numbers above 255 are each maker's own. */
        return strstr(name, "siemens") != NULL || strstr(name, "cinterion") != NULL ? own_list
                                                                                    : NULL;
    default:
        return NULL;
    }
}

gboolean acd_at_is_about_calls(const char *line)
{
    static const char *const prefixes[] = {
        "+CRING:", "+CLIP:", "+CCWA:",      "+COLP:",      "+CLCC:",       "+CSSI:",
        "+CSSU:",  "^ORIG:", "^CONF:",      "^CONN:",      "^CEND:",       "^DSCI:",
        "^SLCC:",  "+ECPI:", "+UCALLSTAT:", "VOICE CALL:", "MISSED_CALL:", NULL};

    return g_str_equal(line, "RING") || starts_with_any(line, prefixes);
}

gboolean acd_at_is_greeting(const char *line)
{
    static const char *const greetings[] = {"RDY", "^SYSSTART", "+CPIN: READY", "PB DONE", NULL};

    return g_strv_contains(greetings, line);
}

gboolean acd_at_is_unsolicited(const char *line)
{
    static const char *const prefixes[] = {
        "+CREG:", "+CGREG:", "+CEREG:", "+C5GREG:", "+CMTI:",  "+CMT:",   "+CDSI:", "+CDS:",
        "+CBM:",  "+CUSD:",  "+CGEV:",  "+CIEV:",   "+CTZV:",  "+CTZE:",  "+QIND:", "+QIURC:",
        "^RSSI:", "^BOOT:",  "^MODE:",  "^HCSQ:",   "^SRVST:", "^SIMST:", NULL};

    return acd_at_is_about_calls(line) || acd_at_is_greeting(line) ||
           starts_with_any(line, prefixes);
}

gboolean acd_at_has_body(const char *line)
{
    static const char *const prefixes[] = {"+CMT:", "+CBM:", "+CMGR:", "+CMGL:", NULL};

    /* In text mode a status report is one line, and so is the answer to AT+CMGL=?. */
    if (g_str_has_prefix(line, "+CDS:"))
        return strchr(line, ',') == NULL;
    return starts_with_any(line, prefixes) && !g_str_has_prefix(line, "+CMGL: (");
}

gboolean acd_at_command_names(const char *command, const char *line)
{
    const char *colon = strchr(line, ':');
    g_autofree char *name = colon != NULL ? g_strndup(line, (gsize)(colon - line)) : NULL;

    if (name == NULL || name[0] == '\0')
        return FALSE;
    for (const char *at = command; (at = strcasestr(at, name)) != NULL; at++) {
        if (!g_ascii_isalnum(at[strlen(name)]))
            return TRUE;
    }
    return FALSE;
}

char *acd_at_basic_commands(const char *command)
{
    GString *basic = g_string_new(NULL);
    gboolean skipping = FALSE;
    gboolean in_quotes = FALSE;

    for (const char *at = command + MIN(strlen(command), 2); *at != '\0'; at++) {
        const char letter = g_ascii_toupper(*at);

        if (letter == '"') {
            in_quotes = !in_quotes;
        } else if (in_quotes || letter == ' ') {
            continue;
        } else if (skipping || letter == ';') {
            skipping = letter != ';';
        } else if (g_ascii_isalnum(letter) || strchr("&=?", letter) != NULL) {
            skipping = letter == 'D' && !g_str_has_suffix(basic->str, "&");
            g_string_append_c(basic, letter);
        } else {
            skipping = TRUE;
        }
    }
    return g_string_free(basic, FALSE);
}

gboolean acd_at_command_connects(const char *command)
{
    g_autofree char *basic = acd_at_basic_commands(command);

    for (const char *at = basic; (at = strpbrk(at, "ADO")) != NULL; at++) {
        if (at == basic || at[-1] != '&')
            return TRUE;
    }
    return acd_at_command_names(command, "+CGDATA:") || acd_at_command_names(command, "+CGANS:");
}

static void read_number(const AcdAtField *number, const AcdAtField *type, AcdCallReport *report)
{
    const gboolean lacks_plus = acd_at_field_number(type) == INTERNATIONAL &&
                                g_ascii_isdigit(number->text[0]) &&
                                !g_str_has_prefix(number->text, "0");

    g_strlcpy(report->number, lacks_plus ? "+" : "", sizeof report->number);
    g_strlcat(report->number, number->text, sizeof report->number);
}

gboolean acd_at_parse_clcc(const char *line, AcdAtListedCall *call)
{
    /* Active, held, dialling, alerting, incoming, waiting, and some makers' "disconnected". */
    static const AcdCallPhase phases[] = {
        ACD_PHASE_ACTIVE,  ACD_PHASE_ACTIVE,  ACD_PHASE_PROCEEDING, ACD_PHASE_RINGING,
        ACD_PHASE_RINGING, ACD_PHASE_RINGING, ACD_PHASE_ENDING,
    };
    AcdAtFields fields;

    if (!acd_at_fields_split(line, "+CLCC:", &fields))
        return FALSE;

    const int id = acd_at_field_number(&fields.at[0]);
    const int direction = acd_at_field_number(&fields.at[1]);
    const int state = acd_at_field_number(&fields.at[2]);
    const int mode = acd_at_field_number(&fields.at[3]);

    if (id < 0 || direction < 0 || direction > 1 || state < 0 || mode < 0)
        return FALSE;
    *call = (AcdAtListedCall){
        .report.id = (guint)id,
        .report.incoming = direction == 1,
        .report.phase = state < (int)G_N_ELEMENTS(phases) ? phases[state] : ACD_PHASE_PROCEEDING,
        .report.withheld = acd_at_field_number(&fields.at[9]) == CLI_WITHHELD,
        /* 3 to 5 are the voice halves of alternating calls, and 9 is "unknown". */
        .data = mode == 1 || mode == 2 || (mode >= 6 && mode <= 8),
    };
    read_number(&fields.at[5], &fields.at[6], &call->report);
    return TRUE;
}

gboolean acd_at_parse_clip(const char *line, AcdCallReport *caller)
{
    AcdAtFields fields;

    /* The answer to AT+CLIP? has a 0, 1 or 2 where this has a type of number. */
    if (!acd_at_fields_split(line, "+CLIP:", &fields) ||
        (!fields.at[0].quoted && fields.count < 3 && acd_at_field_number(&fields.at[1]) < 128))
        return FALSE;
    read_number(&fields.at[0], &fields.at[1], caller);
    caller->withheld = acd_at_field_number(&fields.at[5]) == CLI_WITHHELD;
    return TRUE;
}

gboolean acd_at_parse_ccwa(const char *line, AcdCallReport *caller)
{
    AcdAtFields fields;

    /* The answers to AT+CCWA have two fields at most. */
    if (!acd_at_fields_split(line, "+CCWA:", &fields) || fields.count < 3)
        return FALSE;
    read_number(&fields.at[0], &fields.at[1], caller);
    caller->withheld = acd_at_field_number(&fields.at[4]) == CLI_WITHHELD;
    return TRUE;
}

gboolean acd_at_parse_cssac(const char *line, AcdSsacValues values[ACD_SSAC_SERVICES])
{
    AcdAtFields fields;

    /* Both factors come first, then both times. */
    return acd_at_fields_split(line, "+CSSAC:", &fields) &&
           acd_ssac_decode(acd_at_field_number(&fields.at[0]), acd_at_field_number(&fields.at[2]),
                           &values[ACD_SSAC_VOICE]) &&
           acd_ssac_decode(acd_at_field_number(&fields.at[1]), acd_at_field_number(&fields.at[3]),
                           &values[ACD_SSAC_VIDEO]);
}

gboolean acd_at_numbers_alike(const char *one, const char *other)
{
    if (strlen(one) < ALIKE_DIGITS || strlen(other) < ALIKE_DIGITS)
        return g_str_equal(one, other);
    return g_str_has_suffix(one, other + strlen(other) - ALIKE_DIGITS);
}

gboolean acd_at_parse_registration(const char *line, const char *prefix,
                                   AcdAtRegistration *registration)
{
    AcdAtFields fields;

    if (!acd_at_fields_split(line, prefix, &fields))
        return FALSE;

    /* The answer starts with the report setting. Unsolicited, the second field is an area code. */
    const gboolean is_answer =
        acd_at_field_number(&fields.at[1]) >= 0 && strlen(fields.at[1].text) <= 2;

    switch (acd_at_field_number(&fields.at[is_answer ? 1 : 0])) {
    case -1:
        return FALSE;
    case 1:
    case 9:
        *registration = ACD_AT_NETWORK_HOME;
        break;
    case 5:
    case 10:
        *registration = ACD_AT_NETWORK_ROAMING;
        break;
    case 3:
        *registration = ACD_AT_NETWORK_DENIED;
        break;
    default:
        *registration = ACD_AT_NETWORK_NONE;
    }
    return TRUE;
}
