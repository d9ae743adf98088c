#include "daemon/port/profile.h"

#include <string.h>

#include "daemon/modem/at/passage.h"

#define CME_ERROR "+CME ERROR:"
#define MAX_BAUD 4000000

typedef struct {
    const char *name;
    guint preset;
    guint max;
    /* The service needs these reports: the modem hears of all values but 0. */
    gboolean shared;
} Setting;

static const Setting settings[] = {
    [ACD_SETTING_ECHO] = {"E", 1, 1, FALSE},
    [ACD_SETTING_VERBOSE] = {"V", 1, 1, FALSE},
    [ACD_SETTING_QUIET] = {"Q", 0, 1, FALSE},
    [ACD_SETTING_PROGRESS] = {"X", 4, 4, FALSE},
    [ACD_SETTING_AUTO_ANSWER] = {"S0", 0, 255, FALSE},
    [ACD_SETTING_TERMINATOR] = {"S3", '\r', 127, FALSE},
    [ACD_SETTING_LINE_FEED] = {"S4", '\n', 127, FALSE},
    [ACD_SETTING_BACKSPACE] = {"S5", '\b', 127, FALSE},
    [ACD_SETTING_CMEE] = {"+CMEE", 0, 2, FALSE},
    [ACD_SETTING_COLP] = {"+COLP", 0, 1, FALSE},
    [ACD_SETTING_CLIP] = {"+CLIP", 0, 1, TRUE},
    [ACD_SETTING_CRC] = {"+CRC", 0, 1, TRUE},
    {"+CREG", 0, 3, TRUE},
    {"+CGREG", 0, 7, TRUE},
    {"+CEREG", 0, 7, TRUE},
    {"+C5GREG", 0, 7, TRUE},
    /* Without effect, since each would change the line that the service itself is using. */
    {"S2", '+', 255, FALSE},
    {"S6", 2, 255, FALSE},
    {"S7", 60, 255, FALSE},
    {"S8", 2, 255, FALSE},
    {"S10", 14, 255, FALSE},
    {"S11", 95, 255, FALSE},
    {"S12", 50, 255, FALSE},
    {"L", 0, 3, FALSE},
    {"M", 0, 3, FALSE},
    {"P", 0, 0, FALSE},
    {"T", 0, 0, FALSE},
    {"&C", 1, 2, FALSE},
    {"&D", 2, 3, FALSE},
    {"&K", 0, 6, FALSE},
    {"&M", 0, 0, FALSE},
    {"&Q", 0, 9, FALSE},
    {"&S", 0, 2, FALSE},
    {"\\Q", 0, 3, FALSE},
    {"+IPR", 0, MAX_BAUD, FALSE},
    {"+ICF", 3, 6, FALSE},
    {"+IFC", 0, 3, FALSE},
    {"+ILRR", 0, 1, FALSE},
    {"+CVHU", 0, 2, FALSE},
    {"+CMOD", 0, 0, FALSE},
    {"+CSTA", 129, 255, FALSE},
    {"^CURC", 1, 2, FALSE},
};
G_STATIC_ASSERT(G_N_ELEMENTS(settings) <= ACD_SETTING_COUNT);

AcdProfile acd_profile_factory(void)
{
    AcdProfile profile = {0};

    for (gsize i = 0; i < G_N_ELEMENTS(settings); i++)
        profile.values[i] = settings[i].preset;
    return profile;
}

/* By the name that text starts with, up to a colon. */
static const Setting *find_setting(const char *text)
{
    const gsize length = strcspn(text, ":");

    for (gsize i = 0; i < G_N_ELEMENTS(settings); i++) {
        if (strncmp(settings[i].name, text, length) == 0 && settings[i].name[length] == '\0')
            return &settings[i];
    }
    return NULL;
}

static gboolean is_extended(const Setting *setting)
{
    return setting->name[0] == '+' || setting->name[0] == '^';
}

static char *describe(const Setting *setting, AcdCommandForm form, guint value)
{
    if (!is_extended(setting))
        return g_strdup_printf(setting->name[0] == 'S' ? "%03u" : "%u", value);
    if (form == ACD_FORM_TEST)
        return g_strdup_printf("%s: (0-%u)", setting->name, setting->max);
    return g_strdup_printf("%s: %u", setting->name, value);
}

AcdProfileOutcome acd_profile_run(AcdProfile *profile, const AcdCommand *command, GString *out)
{
    const Setting *setting = find_setting(command->name);

    if (setting == NULL)
        return ACD_PROFILE_PASS;

    guint *value = &profile->values[setting - settings];

    if (command->form == ACD_FORM_READ || command->form == ACD_FORM_TEST) {
        if (setting->shared)
            return ACD_PROFILE_PASS;

        g_autofree char *text = describe(setting, command->form, *value);

        acd_profile_put_text(profile, text, FALSE, out);
        return ACD_PROFILE_DONE;
    }
    if (!acd_command_number(command, setting->max, value))
        return ACD_PROFILE_BAD_VALUE;
    return setting->shared && *value != 0 ? ACD_PROFILE_PASS : ACD_PROFILE_DONE;
}

static void put_line_end(const AcdProfile *profile, GString *out)
{
    g_string_append_c(out, (char)profile->values[ACD_SETTING_TERMINATOR]);
    g_string_append_c(out, (char)profile->values[ACD_SETTING_LINE_FEED]);
}

void acd_profile_put_text(const AcdProfile *profile, const char *line, gboolean continued,
                          GString *out)
{
    if (profile->values[ACD_SETTING_VERBOSE] && !continued)
        put_line_end(profile, out);
    g_string_append(out, line);
    put_line_end(profile, out);
}

static const char *result_word(guint code)
{
    static const char *const words[] = {
        [ACD_AT_OK] = "OK",
        [ACD_AT_CONNECT] = "CONNECT",
        [ACD_AT_RING] = "RING",
        [ACD_AT_NO_CARRIER] = "NO CARRIER",
        [ACD_AT_ERROR] = "ERROR",
        [ACD_AT_NO_DIALTONE] = "NO DIALTONE",
        [ACD_AT_BUSY] = "BUSY",
        [ACD_AT_NO_ANSWER] = "NO ANSWER",
        [ACD_RESULT_CODE_DELAYED] = "DELAYED",
        [ACD_RESULT_CODE_BLACKLISTED] = "BLACKLISTED",
    };

    return words[code];
}

/* TS 27.007 clause 9.2.1. Other errors keep their number. */
static char *spell_out_error(const char *wording)
{
    static const char *const texts[] = {
        [3] = "operation not allowed",
        [4] = "operation not supported",
        [10] = "SIM not inserted",
        [11] = "SIM PIN required",
        [12] = "SIM PUK required",
        [13] = "SIM failure",
        [14] = "SIM busy",
        [15] = "SIM wrong",
        [16] = "incorrect password",
        [20] = "memory full",
        [21] = "invalid index",
        [22] = "not found",
        [30] = "no network service",
        [31] = "network timeout",
        [100] = "unknown",
    };
    const guint64 number = g_ascii_strtoull(wording + strlen(CME_ERROR), NULL, 10);

    if (number >= G_N_ELEMENTS(texts) || texts[number] == NULL)
        return g_strdup(wording);
    return g_strconcat(CME_ERROR " ", texts[number], NULL);
}

void acd_profile_put_result(const AcdProfile *profile, guint code, const char *wording,
                            GString *out)
{
    const guint *values = profile->values;
    g_autofree char *spelled = NULL;

    if (values[ACD_SETTING_QUIET])
        return;
    if (code == ACD_AT_BUSY && values[ACD_SETTING_PROGRESS] < 3) {
        code = ACD_AT_NO_CARRIER;
        wording = NULL;
    }
    if (wording != NULL && g_str_has_prefix(wording, CME_ERROR) && values[ACD_SETTING_CMEE] != 1) {
        spelled = values[ACD_SETTING_CMEE] == 2 ? spell_out_error(wording) : NULL;
        wording = spelled;
    }
    if (wording == NULL || (code == ACD_AT_CONNECT && values[ACD_SETTING_PROGRESS] == 0))
        wording = result_word(code);

    /* Extended result codes have no number. */
    if (values[ACD_SETTING_VERBOSE] || wording[0] == '+') {
        acd_profile_put_text(profile, wording, FALSE, out);
    } else {
        g_string_append_printf(out, "%u", code);
        g_string_append_c(out, (char)values[ACD_SETTING_TERMINATOR]);
    }
}

char *acd_profile_reword(const AcdProfile *profile, const AcdCommand *command, const char *line)
{
    const Setting *setting = find_setting(line);

    if (setting == NULL || command->form != ACD_FORM_READ ||
        !acd_command_is(command, setting->name))
        return g_strdup(line);
    return g_strdup_printf("%s: %u%s", setting->name, profile->values[setting - settings],
                           line + strcspn(line, ","));
}

gboolean acd_profile_wants(const AcdProfile *profile, const char *line)
{
    const Setting *setting = find_setting(line);

    return setting == NULL || !is_extended(setting) || profile->values[setting - settings] != 0;
}
