#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "build-config.h"
#include "common/text.h"
#include "daemon/program.h"
#include "daemon/rules/rule-read.h"
#include "daemon/service.h"

typedef struct {
    char *state_dir;
    gboolean check_config;
} Options;

static gboolean check_rules(const AcdConfig *config)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(AcdRules) rules =
        config->barring.rules != NULL ? acd_rule_read(config->barring.rules, &error) : NULL;

    if (error != NULL)
        g_printerr("%s\n", error->message);
    return error == NULL;
}

static int check_config(const AcdConfig *config, const char *path)
{
    for (guint i = 0; i < config->problems->len; i++)
        g_printerr("%s\n", (const char *)config->problems->pdata[i]);
    if (!check_rules(config) || config->problems->len > 0)
        return ACD_EXIT_USAGE;

    g_autofree char *shown = acd_text_printable(path != NULL ? path : ACD_CONFIG_FILE, PATH_MAX);

    if (path == NULL && !g_file_test(ACD_CONFIG_FILE, G_FILE_TEST_EXISTS))
        g_print("%s does not exist, so the defaults apply.\n", shown);
    else
        g_print("%s is valid.\n", shown);
    return EXIT_SUCCESS;
}

static int run(AcdConfig *config, const char *config_file, gpointer data)
{
    const Options *options = data;
    const char *state_dir = options->state_dir != NULL ? options->state_dir : ACD_STATE_DIR;
    g_autoptr(GError) error = NULL;

    if (options->check_config)
        return check_config(config, config_file);
    acd_program_become_daemon(config);
    /* The store holds phone numbers. */
    umask(0077);
    /* A file size limit is then a failed write, as a full disk is. */
    (void)signal(SIGXFSZ, SIG_IGN);
    return acd_service_run(config, config_file, state_dir, &error)
               ? EXIT_SUCCESS
               : acd_program_fail(EXIT_FAILURE, error);
}

int main(int argc, char **argv)
{
    Options options = {0};
    const GOptionEntry entries[] = {
        {"state-dir", 0, 0, G_OPTION_ARG_FILENAME, (gpointer)&options.state_dir,
         "Keep the store in DIR instead of " ACD_STATE_DIR, "DIR"},
        {"check-config", 0, 0, G_OPTION_ARG_NONE, &options.check_config,
         "Report bad settings and exit, with 2 if there are any", NULL},
        G_OPTION_ENTRY_NULL,
    };
    const AcdDaemon program = {
        .name = "autocalld",
        .summary = "Holds automatic calls through a cellular modem to the repeat-call schedule of "
                   "3GPP TS 02.07.",
        .options = entries,
        .run = run,
    };
    const int status = acd_program_main(&program, argc, argv, &options);

    g_free(options.state_dir);
    return status;
}
