#include "build-config.h"
#include "common/text.h"
#include "sim/command.h"
#include "sim/reject.h"

#include <fcntl.h>
#include <locale.h>
#include <unistd.h>

static const struct {
    const char *name;
    const char *summary;
    AcdSimExit (*run)(int argc, char **argv, GError **error);
} commands[] = {
    {"modem", "Simulate a modem and its network on a pseudo-terminal", acd_sim_command_modem},
    {"conformance", "Run the standard's tests against autocalld", acd_sim_command_conformance},
    {"judge", "Play the network, and judge a dialer of your own", acd_sim_command_judge},
};

static void print_help(void)
{
    g_print("Usage:\n  autocall-sim COMMAND [OPTION...]\n\nCommands:\n");
    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++)
        g_print("  %-13s %s\n", commands[i].name, commands[i].summary);
    g_print("\nOptions:\n"
            "  -h, --help    Show this help, or a command's\n"
            "  --version     Show the version\n");
}

/* Otherwise the port could take the place of a closed stream, and be read as commands. */
static void fill_closed_streams(void)
{
    int fd;

    do
        fd = open("/dev/null", O_RDWR); /* NOLINT(android-cloexec-open) */
    while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0)
        close(fd);
}

static AcdSimExit dispatch(int argc, char **argv, GError **error)
{
    if (argc < 2) {
        g_set_error_literal(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                            "a command is needed; autocall-sim --help lists them");
        return ACD_SIM_EXIT_USAGE;
    }
    if (g_str_equal(argv[1], "--help") || g_str_equal(argv[1], "-h")) {
        print_help();
        return ACD_SIM_EXIT_OK;
    }
    if (g_str_equal(argv[1], "--version")) {
        g_print("autocall-sim %s\n", ACD_VERSION);
        return ACD_SIM_EXIT_OK;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++) {
        if (g_str_equal(argv[1], commands[i].name)) {
            g_autofree char *name = g_strconcat("autocall-sim ", argv[1], NULL);

            g_set_prgname(name);
            return commands[i].run(argc - 1, argv + 1, error);
        }
    }
    acd_sim_reject_word(error, argv[1], "a command", "--help to list them");
    return ACD_SIM_EXIT_USAGE;
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    (void)setlocale(LC_CTYPE, "");
    fill_closed_streams();

    AcdSimExit status = dispatch(argc, argv, &error);
    if (error) {
        g_autofree char *message = acd_text_printable(error->message, 1000);

        g_printerr("autocall-sim: %s\n", message);
    }
    return (int)status;
}
