#include "daemon/port/parse.h"

#include <string.h>

#include "daemon/port/dial.h"

#define DIGITS "0123456789"
#define LETTERS G_CSET_A_2_Z G_CSET_a_2_z
/* V.250 has only the plus. The others are the makers' own. */
#define EXTENDED_PREFIXES "+^$%*#!@_"
#define UNQUOTED LETTERS DIGITS ",.+-*#_:"
#define MAX_BASIC_DIGITS 3
#define SEVEN_BITS 0x7f

static const char *const MALFORMED = "the command line is not well formed; see V.250 clause 5";
static const char *const HIDDEN = "a modem could read part of this command as a dial; put values "
                                  "in quotes, and dial with ATD";
static const char *const UNSEEN = "this command could place a call without showing its number; "
                                  "dial with ATD";

/* A command is refused if its name holds one of these. */
static const char *const unseen_diallers[] = {
    /* Dialling by URI, redialling, group calls, eCall tests, stored numbers. */
    "+CDU", "+CDV", "+BLDN", "REDIAL", "+CAJOIN", "ECALL", "^ECLSTART", "+ASTO",
    /* Keys and touches. */
    "+CKPD", "+CTSA",
    /* Channels and protocols that are not command lines. */
    "MUX", "+CPROT", "$QCDMG",
    /* The SIM toolkit's SET UP CALL. */
    "+CUSATE", "+CUSATT", "+STKENV", "+STKTR", "+STKCALL", "STGR", "+QSTKRSP",
    /* Commands that the modem runs by itself. */
    "ATRUN", "EVMONI", "#EXECSCR", "^SJRA", "+QLINUXCMD",
    /* It would make any number an emergency number. */
    "+QECCNUM"};

static void free_command(gpointer data)
{
    AcdCommand *command = data;

    g_free(command->name);
    g_free(command->value);
    g_free(command);
}

static gboolean is_one_of(char c, const char *characters)
{
    return c != '\0' && strchr(characters, c) != NULL;
}

static char *take(const char **text, gsize length)
{
    *text += length;
    return g_strndup(*text - length, length);
}

static void take_name(const char **text, gsize length, AcdCommand *command)
{
    command->name = g_ascii_strup(*text, (gssize)length);
    *text += length;
}

static AcdCommandForm take_form(const char **text)
{
    const AcdCommandForm form = g_str_has_prefix(*text, "=?") ? ACD_FORM_TEST
                                : **text == '='               ? ACD_FORM_SET
                                : **text == '?'               ? ACD_FORM_READ
                                                              : ACD_FORM_ACTION;

    *text += form == ACD_FORM_TEST ? 2 : form != ACD_FORM_ACTION;
    return form;
}

static void take_dial_string(const char **text, AcdCommand *command)
{
    command->value = take(text, strcspn(*text, ";"));
    command->voice = **text == ';';
}

static gboolean take_values(const char **text, AcdCommand *command)
{
    const char *end = *text + strspn(*text, UNQUOTED);

    while (*end == '"') {
        end = strchr(end + 1, '"');
        if (end == NULL)
            return FALSE;
        end += 1 + strspn(end + 1, UNQUOTED);
    }
    command->value = take(text, (gsize)(end - *text));
    return TRUE;
}

static void turn_into_voice_dial(AcdCommand *command)
{
    g_free(command->name);
    command->name = g_strdup("D");
    command->form = ACD_FORM_ACTION;
    command->voice = TRUE;
}

static const char *read_extended(const char **text, AcdCommand *command)
{
    if (g_ascii_strncasecmp(*text, "+CDV", 4) == 0) {
        *text += (*text)[4] == '=' ? 5 : 4;
        take_dial_string(text, command);
        turn_into_voice_dial(command);
        return NULL;
    }
    if (!g_ascii_isalpha((*text)[1]))
        return MALFORMED;
    take_name(text, 1 + strspn(*text + 1, LETTERS DIGITS "_"), command);
    command->form = take_form(text);
    if (command->form != ACD_FORM_SET)
        command->value = g_strdup("");
    else if (!take_values(text, command))
        return MALFORMED;
    if (**text != ';' && **text != '\0')
        return MALFORMED;

    /* A manual or an automatic eCall. */
    if (acd_command_is(command, "+CECALL") &&
        (strcmp(command->value, "2") == 0 || strcmp(command->value, "3") == 0)) {
        g_free(command->value);
        command->value = g_strdup("112");
        turn_into_voice_dial(command);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(unseen_diallers); i++) {
        if (strstr(command->name, unseen_diallers[i]) != NULL)
            return UNSEEN;
    }
    return NULL;
}

static const char *read_register(const char **text, AcdCommand *command)
{
    const gsize digits = strspn(*text + 1, DIGITS);

    if (digits == 0 || digits > MAX_BASIC_DIGITS)
        return MALFORMED;
    /* S03 is S3. */
    command->name = g_strdup_printf("S%u", (guint)g_ascii_strtoull(*text + 1, NULL, 10));
    *text += 1 + digits;
    command->form = take_form(text);
    command->value = take(text, command->form == ACD_FORM_SET ? strspn(*text, DIGITS) : 0);
    return command->form == ACD_FORM_ACTION ? MALFORMED : NULL;
}

static const char *read_basic(const char **text, AcdCommand *command)
{
    const gsize length = is_one_of(**text, "&\\%") ? 2 : 1;

    if (!g_ascii_isalpha((*text)[length - 1]))
        return MALFORMED;
    take_name(text, length, command);
    if (acd_command_is(command, "D &Z")) {
        take_dial_string(text, command);
        return NULL;
    }
    command->value = take(text, strspn(*text, DIGITS));
    if (command->value[0] == '\0' && **text == '?')
        command->form = take_form(text);
    /* Dialling when DTR rises. */
    if (acd_command_is(command, "%D \\D"))
        return UNSEEN;
    return strlen(command->value) > MAX_BASIC_DIGITS ? MALFORMED : NULL;
}

static const char *read_command(const char **text, AcdCommand *command)
{
    const char *at = *text;
    /* %C0 is a basic command, and %CPI an extended one. */
    const gboolean short_percent = at[0] == '%' && at[1] != '\0' && !g_ascii_isalpha(at[2]);

    if (is_one_of(*at, EXTENDED_PREFIXES) && !short_percent)
        return read_extended(text, command);
    return is_one_of(*at, "Ss") ? read_register(text, command) : read_basic(text, command);
}

static char *without_spaces(const char *body)
{
    GString *text = g_string_new(NULL);
    gboolean quoted = FALSE;

    for (; *body != '\0'; body++) {
        quoted ^= *body == '"';
        if (quoted || *body != ' ')
            g_string_append_c(text, *body);
    }
    return g_string_free(text, FALSE);
}

/* Adds commands up to the first fault, which it returns. */
static const char *split(const char *body, GPtrArray *commands)
{
    g_autofree char *compact = without_spaces(body);
    const char *text = compact;

    while (*(text += strspn(text, ";")) != '\0') {
        AcdCommand *command = g_new0(AcdCommand, 1);
        const char *fault = read_command(&text, command);

        if (fault != NULL) {
            free_command(command);
            return fault;
        }
        g_ptr_array_add(commands, command);
    }
    return NULL;
}

/* Whether a modem that began to read commands here would dial. */
static gboolean dials_from(const char *text)
{
    g_autofree char *body = g_strndup(text, strcspn(text, ";"));
    g_autoptr(GPtrArray) commands = g_ptr_array_new_with_free_func(free_command);

    if (split(g_strdelimit(body, "\"", ' '), commands) == UNSEEN)
        return TRUE;
    for (guint i = 0; i < commands->len; i++) {
        const AcdCommand *command = commands->pdata[i];

        if (acd_command_is(command, "D") &&
            (is_one_of(command->value[strspn(command->value, "TtPp")], DIGITS "+*#>,(") ||
             (command->value[0] != '\0' &&
              acd_target_parse(command->value).kind != ACD_TARGET_REFUSED)))
            return TRUE;
    }
    return FALSE;
}

/* For a modem that needs no semicolon between commands: +CSQD123, +CMEE=1DL, +CMEE=1+CDV. */
static gboolean runs_on_into_dial(const char *at)
{
    const gboolean after_value = g_ascii_isdigit(at[-1]) || at[-1] == '"';

    if (is_one_of(*at, EXTENDED_PREFIXES))
        return after_value && dials_from(at);
    if (!is_one_of(*at, "Dd"))
        return FALSE;
    if (after_value && is_one_of(at[1], "LlSs\""))
        return TRUE;
    at += 1 + strspn(at + 1, "TtPp+*#");
    return strspn(at, DIGITS ".-") >= 3;
}

/* A modem may drop the eighth bit, miss the first bytes as it wakes, or be blind to quotes. */
static gboolean hides_a_dial(const AcdCommand *command)
{
    g_autofree char *line = acd_command_line(command);
    gboolean quoted = FALSE;

    for (char *at = line; *at != '\0'; at++) {
        const char plain = (char)(*at & SEVEN_BITS);

        if (g_ascii_iscntrl(plain) || (plain == '"' && *at != '"'))
            return TRUE;
        *at = plain;
    }
    for (const char *at = line + strlen("AT"); *at != '\0'; at++) {
        quoted ^= *at == '"';
        if ((g_ascii_strncasecmp(at, "AT", 2) == 0 && dials_from(at + 2)) ||
            (*at == ';' && dials_from(at + 1)) || (!quoted && runs_on_into_dial(at)))
            return TRUE;
    }
    return FALSE;
}

GPtrArray *acd_commands_parse(const char *body, const char **fault)
{
    g_autoptr(GPtrArray) commands = g_ptr_array_new_with_free_func(free_command);

    *fault = split(body, commands);
    for (guint i = 0; *fault == NULL && i < commands->len; i++) {
        if (!acd_command_is(commands->pdata[i], "D &Z") && hides_a_dial(commands->pdata[i]))
            *fault = HIDDEN;
    }
    return *fault == NULL ? g_steal_pointer(&commands) : NULL;
}

char *acd_command_line(const AcdCommand *command)
{
    static const char *const forms[] = {[ACD_FORM_ACTION] = "",
                                        [ACD_FORM_SET] = "=",
                                        [ACD_FORM_READ] = "?",
                                        [ACD_FORM_TEST] = "=?"};

    return g_strconcat("AT", command->name, forms[command->form], command->value, NULL);
}

gboolean acd_command_number(const AcdCommand *command, guint max, guint *number)
{
    g_autofree char *first = g_strndup(command->value, strcspn(command->value, ","));
    guint64 value = 0;

    if (first[0] != '\0' && !g_ascii_string_to_unsigned(first, 10, 0, max, &value, NULL))
        return FALSE;
    *number = (guint)value;
    return TRUE;
}

gboolean acd_command_is(const AcdCommand *command, const char *names)
{
    while (*names != '\0') {
        const gsize length = strcspn(names, " ");

        if (strncmp(command->name, names, length) == 0 && command->name[length] == '\0')
            return TRUE;
        names += length + strspn(names + length, " ");
    }
    return FALSE;
}
