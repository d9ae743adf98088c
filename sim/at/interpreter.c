/* Takes a command line apart, and runs the basic commands of V.250. */
#include "sim/at/at.h"

#define EXTENDED_PREFIXES "+^$%*#"
#define NAME_CHARACTERS G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "!%-./:_"

void acd_sim_at_restore_profile(AcdSimAt *at)
{
    at->profile = (AcdSimAtProfile){
        .echo = TRUE,
        .verbose = TRUE,
        .s[ACD_SIM_AT_S_ESCAPE] = '+',
        .s[ACD_SIM_AT_S_TERMINATOR] = '\r',
        .s[ACD_SIM_AT_S_LINE_FEED] = '\n',
        .s[ACD_SIM_AT_S_BACKSPACE] = '\b',
        .s[ACD_SIM_AT_S_GUARD_TIME] = 50,
    };
}

gboolean acd_sim_at_number_arg(const AcdSimAtRequest *request, guint index, guint max, guint *value)
{
    guint64 parsed = 0;

    if (index >= request->count ||
        !g_ascii_string_to_unsigned(request->args[index], 10, 0, max, &parsed, NULL))
        return FALSE;
    *value = (guint)parsed;
    return TRUE;
}

static gboolean take(const char **cursor, char expected)
{
    if (g_ascii_toupper(**cursor) != expected)
        return FALSE;
    (*cursor)++;
    return TRUE;
}

/* No digits count as 0. */
static guint take_number(const char **cursor)
{
    guint value = 0;

    for (; g_ascii_isdigit(**cursor); (*cursor)++)
        value = MIN(value * 10 + (guint)g_ascii_digit_value(**cursor), G_MAXUINT16);
    return value;
}

/* Up to the first of the stops that is not in quotes. */
static char *take_until(const char **cursor, const char *stops)
{
    const char *start = *cursor;

    for (gboolean quoted = FALSE; **cursor && (quoted || !strchr(stops, **cursor)); (*cursor)++)
        quoted ^= **cursor == '"';
    return g_strndup(start, (gsize)(*cursor - start));
}

static GStrv take_arguments(const char **cursor)
{
    g_autoptr(GStrvBuilder) args = g_strv_builder_new();

    do {
        g_autofree char *text = take_until(cursor, ",;");
        g_autoptr(GString) arg = g_string_new(text);

        g_string_replace(arg, "\"", "", 0);
        g_strv_builder_add(args, arg->str);
    } while (take(cursor, ','));
    return g_strv_builder_end(args);
}

static AcdSimAtResult run_extended(AcdSimAt *at, const char **cursor)
{
    /* +CDV runs straight into its number. */
    gboolean joined = g_ascii_strncasecmp(*cursor, "+CDV", 4) == 0;
    gsize length = joined ? 4 : 1 + strspn(*cursor + 1, NAME_CHARACTERS);
    g_autofree char *name = g_ascii_strup(*cursor, (gssize)length);
    g_auto(GStrv) args = NULL;
    AcdSimAtRequest request = {.name = name, .form = ACD_SIM_AT_RUN};

    *cursor += length;
    if (take(cursor, '?'))
        request.form = ACD_SIM_AT_READ;
    else if (take(cursor, '=') || joined)
        request.form = take(cursor, '?') ? ACD_SIM_AT_TEST : ACD_SIM_AT_SET;
    if (request.form == ACD_SIM_AT_SET) {
        request.args = args = take_arguments(cursor);
        request.count = g_strv_length(args);
    }
    if (**cursor && !take(cursor, ';'))
        return ACD_SIM_AT_ERROR;
    return acd_sim_at_run_extended(at, &request);
}

static AcdSimAtResult set(guint *setting, guint value, guint max)
{
    if (value > max)
        return ACD_SIM_AT_ERROR;
    *setting = value;
    return ACD_SIM_AT_OK;
}

static AcdSimAtResult run_register(AcdSimAt *at, guint index, const char **cursor)
{
    gboolean is_character = index >= ACD_SIM_AT_S_TERMINATOR && index <= ACD_SIM_AT_S_BACKSPACE;

    if (index >= ACD_SIM_AT_S_COUNT)
        return ACD_SIM_AT_ERROR;
    if (take(cursor, '='))
        return set(&at->profile.s[index], take_number(cursor),
                   is_character ? G_MAXINT8 : G_MAXUINT8);
    if (!take(cursor, '?'))
        return ACD_SIM_AT_ERROR;
    acd_sim_at_reply(at, "%03u", at->profile.s[index]);
    return ACD_SIM_AT_OK;
}

static AcdSimAtResult run_stored_number(AcdSimAt *at, guint index, const char **cursor)
{
    if (index >= ACD_SIM_AT_STORED_NUMBERS)
        return ACD_SIM_AT_ERROR;

    char **stored = &at->stored_numbers[index];
    if (take(cursor, '?')) {
        acd_sim_at_reply(at, "&Z%u: %s", index, *stored ? *stored : "");
        return ACD_SIM_AT_OK;
    }
    if (!take(cursor, '='))
        return ACD_SIM_AT_ERROR;
    g_free(*stored);
    *stored = take_until(cursor, "");
    return ACD_SIM_AT_OK;
}

static AcdSimAtResult run_ampersand(AcdSimAt *at, const char **cursor)
{
    if (!g_ascii_isalpha(**cursor))
        return ACD_SIM_AT_ERROR;

    char letter = g_ascii_toupper(*(*cursor)++);
    guint value = take_number(cursor);
    if (letter == 'Z')
        return run_stored_number(at, value, cursor);
    if (letter == 'F')
        acd_sim_at_restore_profile(at);
    /* The others are about control lines, which a pty lacks, and saved profiles. */
    return strchr("FCDKSW", letter) ? ACD_SIM_AT_OK : ACD_SIM_AT_ERROR;
}

static AcdSimAtResult run_basic(AcdSimAt *at, const char **cursor)
{
    char letter = g_ascii_toupper(*(*cursor)++);
    guint value = take_number(cursor);

    switch (letter) {
    case 'A':
        *cursor += strlen(*cursor);
        return acd_sim_at_answer(at);
    case 'E':
        return set(&at->profile.echo, value, 1);
    case 'H':
        return value == 0 ? acd_sim_at_hook(at) : ACD_SIM_AT_ERROR;
    case 'I':
        acd_sim_at_reply(at, "%s\nSimulated modem", at->maker->manufacturer);
        return ACD_SIM_AT_OK;
    case 'O':
        return acd_sim_at_go_online(at);
    case 'Q':
        return set(&at->profile.quiet, value, 1);
    case 'S':
        return run_register(at, value, cursor);
    case 'V':
        return set(&at->profile.verbose, value, 1);
    case 'Z':
        acd_sim_at_drop_own_call(at);
        acd_sim_at_restore_profile(at);
        return ACD_SIM_AT_OK;
    default:
        /* The speaker, pulse and tone dialling, and call progress detection. */
        return strchr("LMPTX", letter) ? ACD_SIM_AT_OK : ACD_SIM_AT_ERROR;
    }
}

static AcdSimAtResult run_next(AcdSimAt *at, const char **cursor)
{
    if (take(cursor, ';'))
        return ACD_SIM_AT_OK;
    if (take(cursor, '&'))
        return run_ampersand(at, cursor);
    if (take(cursor, 'D')) {
        g_autofree char *string = take_until(cursor, ";");

        return acd_sim_at_dial(at, string, take(cursor, ';'));
    }
    return strchr(EXTENDED_PREFIXES, **cursor) ? run_extended(at, cursor) : run_basic(at, cursor);
}

AcdSimAtResult acd_sim_at_interpret(AcdSimAt *at, const char *line)
{
    g_autoptr(GString) significant = g_string_new(NULL);
    AcdSimAtResult result = ACD_SIM_AT_OK;
    gboolean quoted = FALSE;

    for (const char *c = line; *c; c++) {
        quoted ^= *c == '"';
        if (quoted || g_ascii_isgraph(*c))
            g_string_append_c(significant, *c);
    }
    for (const char *cursor = significant->str; *cursor && result == ACD_SIM_AT_OK;)
        result = run_next(at, &cursor);
    return result;
}
