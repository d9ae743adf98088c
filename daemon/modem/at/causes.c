#include "daemon/modem/at/causes.h"

#include <string.h>

#include "daemon/modem/at/fields.h"

/*
 * The numbered forms of +CEER. To add one, add a row, and its reply to test-at-parse.c. Both
 * patterns ignore case, and the group is the cause. A form of bare numbers must name its makers,
 * since one's call-control table is another's table of something else.
 */
static const struct {
    const char *makers;
    const char *reply;
} forms[] = {
    {"cinterion|siemens|gemalto|thales", "^8, *(\\d+), *\\d+"},
    {"quectel", "^1, *(\\d+) *(?:,|$)"},
    /* MediaTek, whose chips are sold under many names. */
    {NULL, "^(\\d+), *\"?CM_"},
    {"wavecom|sierra", "^Error (\\d+)$"},
    /* Fibocom, Sierra Wireless, u-blox. */
    {NULL, "^\"CC (?:setup error|modification error|release)\", *(\\d+) *(?:,|$)"},
    {"simcom", "^\"?(\\d+) [a-z]"},
    {"simcom", "^Cause: *(\\d+)$"},
};

/* Wordings other than acd_cause_name's, as letters_of gives them. */
static const struct {
    const char *letters;
    AcdCause cause;
} other_names[] = {
    {"unassignedunallocatednumber", 1},
    {"unallocatednumber", 1},
    {"normalclearing", 16},
    {"noanswer", 19},
    {"invalidincompletenumber", 28},
    {"invalidnumberformatincompletenumber", 28},
    {"nocircuitavailable", 34},
    {"resourceunavailableunspecified", 47},
    {"resourcesunavailable", 47},
};

/* From here on, mobility and session management use the same words for their own causes. */
#define FIRST_SHARED_NAME 95
#define LAST_SHARED_NAME 111
#define OPERATOR_BARRING 8

static AcdCause checked(gint64 value)
{
    return value > 0 && value <= ACD_CAUSE_MAX ? (AcdCause)value : ACD_CAUSE_NONE;
}

static char *letters_of(const char *text)
{
    GString *letters = g_string_new(NULL);

    for (; *text != '\0'; text++) {
        if (g_ascii_isalnum(*text))
            g_string_append_c(letters, g_ascii_tolower(*text));
    }
    return g_string_free(letters, FALSE);
}

static AcdCause find_by_name(const char *text)
{
    g_autofree char *letters = letters_of(text);

    for (gsize i = 0; i < G_N_ELEMENTS(other_names); i++) {
        if (g_str_equal(letters, other_names[i].letters))
            return other_names[i].cause;
    }
    if (g_str_equal(letters, "unknowncause"))
        return ACD_CAUSE_NONE;
    for (guint cause = 1; cause <= ACD_CAUSE_MAX; cause++) {
        g_autofree char *name = letters_of(acd_cause_name(cause));
        const gboolean shared =
            cause == OPERATOR_BARRING || (cause >= FIRST_SHARED_NAME && cause <= LAST_SHARED_NAME);

        if (!shared && g_str_equal(letters, name))
            return cause;
    }
    return ACD_CAUSE_NONE;
}

/* Each pattern is compiled at its first use, and kept. */
static const GRegex *compiled(GRegex **kept, const char *pattern)
{
    if (*kept == NULL)
        *kept = g_regex_new(pattern, G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    return *kept;
}

AcdCause acd_at_parse_ceer(const char *line, const char *maker)
{
    static GRegex *makers[G_N_ELEMENTS(forms)];
    static GRegex *replies[G_N_ELEMENTS(forms)];

    if (!g_str_has_prefix(line, "+CEER:"))
        return ACD_CAUSE_NONE;

    g_autofree char *text = g_strstrip(g_strdup(line + strlen("+CEER:")));

    for (gsize i = 0; i < G_N_ELEMENTS(forms); i++) {
        if (forms[i].makers != NULL &&
            (maker == NULL ||
             !g_regex_match(compiled(&makers[i], forms[i].makers), maker, 0, NULL)))
            continue;

        g_autoptr(GMatchInfo) match = NULL;

        if (g_regex_match(compiled(&replies[i], forms[i].reply), text, 0, &match)) {
            g_autofree char *digits = g_match_info_fetch(match, 1);

            return checked(g_ascii_strtoll(digits, NULL, 10));
        }
    }
    return find_by_name(text);
}

gboolean acd_at_parse_cend(const char *line, guint *id, AcdCause *cause)
{
    AcdAtFields fields;

    if (!acd_at_fields_split(line, "^CEND:", &fields) || acd_at_field_number(&fields.at[0]) < 0)
        return FALSE;
    *id = (guint)acd_at_field_number(&fields.at[0]);
    *cause = checked(acd_at_field_number(&fields.at[3]));
    return TRUE;
}
