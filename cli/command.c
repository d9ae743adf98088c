#include "cli/command.h"

#include "cli/term.h"
#include "common/text.h"

#define MAX_QUOTED 40
/* No number that starts with + or 0 is shorter. */
#define MIN_PREFIXED_DIGITS 7

gboolean acd_command_number(const char *option, const char *text, guint32 min, guint32 max,
                            guint32 *value, GError **error)
{
    g_autofree char *quoted = acd_text_printable(text, MAX_QUOTED);
    guint64 number;

    if (!g_ascii_string_to_unsigned(text, 10, min, max, &number, NULL)) {
        g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                    "%s takes a whole number from %u to %u, not '%s'.", option, min, max, quoted);
        return FALSE;
    }
    *value = (guint32)number;
    return TRUE;
}

static gboolean is_only_a_prefix(const char *text)
{
    guint digits = 0;

    for (const char *at = text; *at != '\0'; at++)
        digits += g_ascii_isdigit(*at) ? 1 : 0;
    text += *text == '(';
    return (*text == '+' || *text == '0') && digits < MIN_PREFIXED_DIGITS;
}

gboolean acd_command_number_list(char **numbers, GError **error)
{
    for (char **number = numbers; *number != NULL; number++) {
        /* A number may come with its tones, but they are no whole number after one pause. */
        if (g_regex_match_simple(", *\\+|^[^,]+, *[0-9][0-9 ]{6,}(,|$)", *number, G_REGEX_RAW, 0)) {
            g_set_error_literal(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                                "Separate numbers with spaces, not commas, and leave out tones.");
            return FALSE;
        }
        if (number[1] != NULL && is_only_a_prefix(*number)) {
            g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                        "'%s' is only the start of a number; put quotes round one that has spaces.",
                        *number);
            return FALSE;
        }
    }
    return TRUE;
}

static AcdExit misused(const AcdCommand *command, const char *fault)
{
    return acd_fail_as(ACD_CLI_ERROR_USAGE, "%s. See 'autocallctl %s --help'.", fault,
                       command->name);
}

static AcdExit misparsed(const AcdCommand *command, const GError *error)
{
    const gboolean wraps = strstr(command->arguments, " -- ") != NULL;
    g_autofree char *fault =
        g_strconcat(error->message, wraps ? "; put -- before the command to run" : "", NULL);

    return misused(command, fault);
}

/* Text is UTF-8 whatever the locale says, since services and cron jobs run in the C locale. */
static gboolean make_utf8(char **arguments)
{
    for (char **argument = arguments; *argument != NULL; argument++) {
        char *converted;

        if (g_utf8_validate(*argument, -1, NULL))
            continue;
        converted = g_locale_to_utf8(*argument, -1, NULL, NULL, NULL);
        if (converted == NULL)
            return FALSE;
        g_free(*argument);
        *argument = converted;
    }
    return TRUE;
}

static AcdExit check_and_run(const AcdCommand *command, char **arguments)
{
    const guint count = g_strv_length(arguments);

    if (count < command->min_arguments) {
        g_autofree char *fault =
            g_strdup_printf("'%s' needs %s", command->name, command->arguments);

        return misused(command, fault);
    }
    if (count > command->max_arguments)
        return misused(command, command->max_arguments == 0
                                    ? "This command takes no arguments"
                                    : "Too many arguments; put quotes round one that has spaces");
    if (!make_utf8(arguments))
        return misused(command, "An argument is not valid UTF-8");
    return command->run(arguments);
}

static GOptionContext *context_new(const AcdCommand *command, const GOptionEntry *shared)
{
    g_autofree char *program = g_strconcat("autocallctl ", command->name, NULL);
    GOptionContext *context = g_option_context_new(command->arguments);

    g_set_prgname(program);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_set_summary(context, command->summary);
    g_option_context_set_description(context, command->details);
    if (command->options != NULL)
        g_option_context_add_main_entries(context, command->options, NULL);
    g_option_context_add_main_entries(context, shared, NULL);
    return context;
}

static AcdExit execute_one(const AcdCommand *command, char **line)
{
    g_auto(GStrv) words = g_strdupv(line);
    g_auto(GStrv) arguments = NULL;
    gboolean help = FALSE;
    gboolean json = FALSE; /* main() has seen it already, so that a parse error is JSON too. */
    const GOptionEntry shared[] = {
        {"json", 0, 0, G_OPTION_ARG_NONE, &json, "Print JSON", NULL},
        {"help", 'h', 0, G_OPTION_ARG_NONE, &help, "Show this help", NULL},
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &arguments, NULL, NULL},
        {0},
    };
    g_autoptr(GOptionContext) context = context_new(command, shared);
    g_autoptr(GError) error = NULL;

    if (!g_option_context_parse_strv(context, &words, &error))
        return misparsed(command, error);
    if (help) {
        g_autofree char *text = g_option_context_get_help(context, TRUE, NULL);

        acd_term_write(text);
        return ACD_EXIT_DONE;
    }
    if (arguments == NULL)
        arguments = g_new0(char *, 1);
    return check_and_run(command, arguments);
}

static const char *last_word(const AcdCommand *subcommand)
{
    return strrchr(subcommand->name, ' ') + 1;
}

static AcdExit show_group_help(const AcdCommand *group)
{
    acd_term_line(ACD_DOT_NONE, "Usage:");
    acd_term_line(ACD_DOT_NONE, "  autocallctl %s COMMAND [OPTION…] [ARGUMENT…]", group->name);
    acd_term_write("\n");
    acd_term_write(group->summary);
    acd_term_write("\n\nCommands:\n");
    for (const AcdCommand *const *each = group->subcommands; *each != NULL; each++)
        acd_term_line(ACD_DOT_NONE, "  %-18s %s", last_word(*each), (*each)->summary);
    acd_term_write("\n");
    acd_term_write(group->details);
    acd_term_write("\n");
    return ACD_EXIT_DONE;
}

static AcdExit execute_group(const AcdCommand *group, char **line)
{
    char **rest = line + 1;

    while (g_strcmp0(*rest, "--json") == 0)
        rest++;
    if (g_strcmp0(*rest, "--help") == 0 || g_strcmp0(*rest, "-h") == 0)
        return show_group_help(group);
    if (*rest == NULL || **rest == '-')
        return execute_one(group->subcommands[0], line);
    for (const AcdCommand *const *each = group->subcommands; *each != NULL; each++) {
        if (g_str_equal(last_word(*each), *rest))
            return execute_one(*each, rest);
    }

    g_autofree char *typed = acd_text_printable(*rest, MAX_QUOTED);
    g_autofree char *fault = g_strdup_printf("Unknown command '%s %s'", group->name, typed);

    return misused(group, fault);
}

AcdExit acd_command_execute(const AcdCommand *command, char **line)
{
    return command->subcommands != NULL ? execute_group(command, line) : execute_one(command, line);
}
