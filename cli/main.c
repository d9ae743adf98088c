/* autocallctl: the command-line client of autocalld. */
#include <errno.h>
#include <locale.h>
#include <string.h>

#include "build-config.h"
#include "cli/command.h"
#include "cli/json.h"
#include "common/text.h"

/* clang-format off */
#define COMMANDS(X) \
    X(dial) \
    X(check) \
    X(run) \
    X(status) \
    X(monitor) \
    X(hangup) \
    X(blacklist) \
    X(reset) \
    X(ssac) \
    X(barring) \
    X(reload) \
    X(history) \
    X(metrics) \
    X(audit) \
    X(declaration)
/* clang-format on */

#define DECLARE(name) extern const AcdCommand acd_command_##name;
#define ADDRESS(name) &acd_command_##name,

COMMANDS(DECLARE)
static const AcdCommand *const commands[] = {COMMANDS(ADDRESS) NULL};

#define MAX_WORD 32
#define MAX_TYPOS 2

static const char help_head[] =
    "Usage:\n"
    "  autocallctl [--json] COMMAND [OPTION…] [ARGUMENT…]\n\n"
    "Place calls through autocalld, which holds repeats to the schedule of TS 02.07.\n\n"
    "Commands:\n";

static const char help_tail[] =
    "\nOptions:\n"
    "  --json       Print one JSON value, also for an error\n"
    "  -h, --help   Show this help, or a command's\n"
    "  --version    Show the version\n\n"
    "Exit codes:\n"
    "  0  done, answered or allowed       5  blacklisted, or the blacklist is full\n"
    "  1  other error                     6  barred\n"
    "  2  bad usage, number or file       7  not authorised\n"
    "  3  the call went out and failed    8  no service, no modem or no storage\n"
    "  4  not yet                         9  the audit found a breach\n\n"
    "Example:\n"
    "  autocallctl dial --retry +441632960001\n";

static AcdExit show_help(void)
{
    acd_term_write(help_head);
    for (const AcdCommand *const *command = commands; *command != NULL; command++)
        acd_term_line(ACD_DOT_NONE, "  %-12s %s", (*command)->name, (*command)->summary);
    acd_term_write(help_tail);
    return ACD_EXIT_DONE;
}

static AcdExit show_version(void)
{
    g_autoptr(JsonObject) value = json_object_new();

    acd_json_set_text(value, "version", ACD_VERSION);
    if (acd_json_wanted())
        acd_json_print(value);
    else
        acd_term_write("autocallctl " ACD_VERSION "\n");
    return ACD_EXIT_DONE;
}

static const char *suggest(const char *typed)
{
    const char *best = NULL;
    gsize least = MAX_TYPOS + 1;

    for (const AcdCommand *const *command = commands; *command != NULL; command++) {
        const char *name = (*command)->name;
        const gboolean is_short_for = *typed != '\0' && g_str_has_prefix(name, typed);
        const gsize distance = is_short_for ? 0 : acd_text_slips(typed, name);

        if (distance < least) {
            least = distance;
            best = name;
        }
    }
    return best;
}

static AcdExit run_named(char **line)
{
    g_autofree char *typed = acd_text_printable(line[0], MAX_WORD);
    const char *meant = suggest(typed);

    for (const AcdCommand *const *command = commands; *command != NULL; command++) {
        if (g_str_equal((*command)->name, line[0]))
            return acd_command_execute(*command, line);
    }
    if (*typed == '-')
        return acd_fail_as(ACD_CLI_ERROR_USAGE,
                           "Unknown option %s. A command's options go after its name.", typed);
    if (meant != NULL)
        return acd_fail_as(ACD_CLI_ERROR_USAGE, "Unknown command '%s'. Did you mean '%s'?", typed,
                           meant);
    return acd_fail_as(ACD_CLI_ERROR_USAGE, "Unknown command '%s'. See 'autocallctl --help'.",
                       typed);
}

static AcdExit show_help_on(char *name)
{
    char option[] = "--help";
    char *line[] = {name, option, NULL};

    return name == NULL || *name == '-' ? show_help() : run_named(line);
}

static AcdExit dispatch(char **words)
{
    for (char **word = words; *word != NULL && !g_str_equal(*word, "--"); word++) {
        if (g_str_equal(*word, "--json"))
            acd_json_want();
    }
    while (g_strcmp0(*words, "--json") == 0)
        words++;

    if (*words == NULL)
        return acd_fail_as(ACD_CLI_ERROR_USAGE, "No command given. See 'autocallctl --help'.");
    if (g_str_equal(*words, "--help") || g_str_equal(*words, "-h") || g_str_equal(*words, "help"))
        return show_help_on(words[1]);
    if (g_str_equal(*words, "--version"))
        return show_version();
    return run_named(words);
}

int main(int argc, char **argv)
{
    AcdExit status;
    int write_errno;

    (void)setlocale(LC_CTYPE, "");
    status = dispatch(argc > 0 ? argv + 1 : argv);

    /* A reader that has seen enough, such as head(1), is no error. */
    write_errno = acd_term_flush();
    if (write_errno == 0 || write_errno == EPIPE)
        return (int)status;
    acd_term_complain("Cannot write the output: %s.", g_strerror(write_errno));
    return (int)(status == ACD_EXIT_DONE ? ACD_EXIT_ERROR : status);
}
