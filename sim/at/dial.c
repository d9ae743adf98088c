/* Every way to dial. */
#include "sim/at/at.h"

#define DIAL_DIGITS "0123456789*#+ABCD"
#define ECALL_TEST_NUMBER "+441632960999"
#define ECALL_MANUAL 2
#define ECALL_AUTOMATIC 3
#define FCLASS_VOICE 8

static AcdSimAtResult place(AcdSimAt *at, const AcdSimDial *dial)
{
    AcdSimCall *call = NULL;

    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_OWN_BLACKLIST))
        return ACD_SIM_AT_CALL_BARRED;
    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_SWALLOW_DIAL))
        return ACD_SIM_AT_OK;
    if (dial->data && (at->own_call || at->packet_data))
        return ACD_SIM_AT_NOT_ALLOWED;
    switch (acd_sim_network_dial(at->front.network, dial, &call)) {
    case ACD_SIM_DIAL_LINE_BUSY:
        return ACD_SIM_AT_NOT_ALLOWED;
    case ACD_SIM_DIAL_NO_SERVICE:
        at->last_end = (AcdSimEnd){ACD_SIM_END_RADIO_LOST, 0};
        return ACD_SIM_AT_NO_CARRIER;
    case ACD_SIM_DIAL_SENT:
        break;
    }

    gboolean waits =
        dial->data || at->profile.colp || acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_BLOCKING_DIAL);
    if (!waits || at->own_call)
        return ACD_SIM_AT_OK;
    at->own_call = call->serial;
    at->mode = ACD_SIM_AT_MODE_DIALING;
    return ACD_SIM_AT_PENDING;
}

AcdSimAtResult acd_sim_at_cgdata(AcdSimAt *at, const AcdSimAtRequest *request)
{
    if (at->own_call || !acd_sim_network_registered(at->front.network))
        return ACD_SIM_AT_NO_CARRIER;
    at->packet_data = TRUE;
    acd_sim_at_emit(at, ACD_SIM_EVENT_PACKET_DATA, NULL);
    return ACD_SIM_AT_CONNECT;
}

static gboolean is_packet_request(const char *digits)
{
    return (g_str_has_prefix(digits, "*99") || g_str_has_prefix(digits, "*98")) &&
           (digits[3] == '*' || digits[3] == '#');
}

static gboolean has_clir_prefix(const char *digits)
{
    return g_str_has_prefix(digits, "*31#") || g_str_has_prefix(digits, "#31#");
}

static gboolean is_service_code(const char *digits)
{
    return strchr("*#", digits[0]) && g_str_has_suffix(digits, "#") &&
           !(has_clir_prefix(digits) && digits[strlen("*31#")]);
}

static AcdSimAtResult dial_digits(AcdSimAt *at, const char *digits, AcdSimDial dial)
{
    if (is_service_code(digits)) {
        if (dial.data && is_packet_request(digits))
            return acd_sim_at_cgdata(at, NULL);
        acd_sim_at_emit(at, ACD_SIM_EVENT_SERVICE_CODE, digits);
        return ACD_SIM_AT_OK;
    }
    dial.number = digits;
    if (has_clir_prefix(digits)) {
        dial.clir = digits[0] == '#' ? ACD_SIM_CLIR_HIDE : ACD_SIM_CLIR_SHOW;
        dial.number += strlen("*31#");
    }
    if (!*dial.number || strlen(dial.number) > ACD_SIM_MAX_NUMBER)
        return ACD_SIM_AT_ERROR;
    g_free(at->last_dialled);
    at->last_dialled = g_strdup(digits);
    return place(at, &dial);
}

/* V.250 6.3.1: a character that means nothing in a dial string is ignored. */
static void read_dial_string(const char *string, GString *digits, AcdSimDial *dial)
{
    for (const char *c = string; *c; c++) {
        if (*c == 'I' || *c == 'i')
            dial->clir = *c == 'I' ? ACD_SIM_CLIR_HIDE : ACD_SIM_CLIR_SHOW;
        else if (*c == ';')
            dial->data = FALSE;
        else if (strchr(DIAL_DIGITS, g_ascii_toupper(*c)))
            g_string_append_c(digits, g_ascii_toupper(*c));
    }
}

/* Sets *stored if the string begins by naming a number in memory, and steps over that. */
static AcdSimAtResult recall(const AcdSimAt *at, const char **string, const char **stored)
{
    const char *start = *string + strspn(*string, "TPtp");
    char *end = NULL;

    switch (g_ascii_toupper(*start)) {
    case '>':
        return acd_sim_at_look_up(at, start + 1, stored, string);
    case 'L':
        *stored = at->last_dialled;
        *string = start + 1;
        break;
    case 'S': {
        guint64 index = g_ascii_strtoull(start + (start[1] == '=' ? 2 : 1), &end, 10);

        *stored = index < ACD_SIM_AT_STORED_NUMBERS ? at->stored_numbers[index] : NULL;
        *string = end;
        break;
    }
    default:
        break;
    }
    return *stored ? ACD_SIM_AT_OK : ACD_SIM_AT_NOT_FOUND;
}

AcdSimAtResult acd_sim_at_dial(AcdSimAt *at, const char *string, gboolean voice)
{
    AcdSimDial dial = {.data = !voice && at->profile.fclass != FCLASS_VOICE,
                       .clir = at->profile.clir};
    g_autoptr(GString) digits = g_string_new(NULL);
    const char *stored = "";
    AcdSimAtResult result = recall(at, &string, &stored);

    if (result != ACD_SIM_AT_OK)
        return result;
    read_dial_string(stored, digits, &dial);
    read_dial_string(string, digits, &dial);
    return dial_digits(at, digits->str, dial);
}

AcdSimAtResult acd_sim_at_cdv(AcdSimAt *at, const AcdSimAtRequest *request)
{
    return acd_sim_at_dial(at, request->args[0], TRUE);
}

AcdSimAtResult acd_sim_at_cdu(AcdSimAt *at, const AcdSimAtRequest *request)
{
    guint action = 0;

    if (!acd_sim_at_number_arg(request, 0, 1, &action))
        return ACD_SIM_AT_ERROR;
    if (action == 0)
        return ACD_SIM_AT_OK;

    const char *colon = request->count >= 2 ? strchr(request->args[1], ':') : NULL;
    if (!colon)
        return ACD_SIM_AT_ERROR;

    g_autofree char *user = g_strndup(colon + 1, strcspn(colon + 1, "@;"));
    return acd_sim_at_dial(at, user, TRUE);
}

/* Digits add up over several commands, until S sends them or E ends the call. */
AcdSimAtResult acd_sim_at_ckpd(AcdSimAt *at, const AcdSimAtRequest *request)
{
    AcdSimAtResult result = ACD_SIM_AT_OK;

    for (const char *key = request->args[0]; *key && result == ACD_SIM_AT_OK; key++) {
        if (strchr("0123456789*#+", *key) && at->keypad->len <= ACD_SIM_MAX_NUMBER) {
            g_string_append_c(at->keypad, *key);
        } else if (g_ascii_toupper(*key) == 'S') {
            result = acd_sim_at_dial(at, at->keypad->len > 0 ? at->keypad->str : "L", TRUE);
            g_string_truncate(at->keypad, 0);
        } else if (g_ascii_toupper(*key) == 'E') {
            result = acd_sim_at_chup(at, request);
            g_string_truncate(at->keypad, 0);
        }
    }
    return result;
}

AcdSimAtResult acd_sim_at_cecall(AcdSimAt *at, const AcdSimAtRequest *request)
{
    guint type = 0;

    if (!acd_sim_at_number_arg(request, 0, ECALL_AUTOMATIC, &type))
        return ACD_SIM_AT_ERROR;

    gboolean emergency = type >= ECALL_MANUAL;
    return place(at, &(AcdSimDial){.number = emergency ? "112" : ECALL_TEST_NUMBER,
                                   .emergency_type = emergency});
}
