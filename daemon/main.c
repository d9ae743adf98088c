#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "build-config.h"
#include "common/text.h"
#include "daemon/log-writer.h"
#include "daemon/rules/rule-read.h"
#include "daemon/service.h"

#define EXIT_USAGE 2

typedef struct {
    char *config_file;
    char *state_dir;
    gboolean check_config;
    gboolean version;
} Options;

static void options_clear(Options *options)
{
    g_free(options->config_file);
    g_free(options->state_dir);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static gboolean parse_options(Options *options, int argc, char **argv, GError **error)
{
    const GOptionEntry entries[] = {
        {"config", 0, 0, G_OPTION_ARG_FILENAME, (gpointer)&options->config_file,
         "Read FILE instead of " ACD_CONFIG_FILE, "FILE"},
        {"state-dir", 0, 0, G_OPTION_ARG_FILENAME, (gpointer)&options->state_dir,
         "Keep the store in DIR instead of " ACD_STATE_DIR, "DIR"},
        {"check-config", 0, 0, G_OPTION_ARG_NONE, &options->check_config,
         "Report bad settings and exit, with 2 if there are any", NULL},
        {"version", 0, 0, G_OPTION_ARG_NONE, &options->version, "Show the version", NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);

    g_option_context_set_summary(context, "Holds automatic calls through a cellular modem to the "
                                          "repeat-call schedule of 3GPP TS 02.07.");
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return FALSE;
    if (argc > 1)
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                    "Unexpected argument %s (a file is named with --config)", argv[1]);
    return argc <= 1;
}

static int fail(int status, const GError *error, const char *hint)
{
    g_autofree char *message = acd_text_printable(error->message, 2000);

    g_printerr("autocalld: %s%s\n", message, hint);
    return status;
}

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
        return EXIT_USAGE;

    g_autofree char *shown = acd_text_printable(path != NULL ? path : ACD_CONFIG_FILE, PATH_MAX);

    if (path == NULL && !g_file_test(ACD_CONFIG_FILE, G_FILE_TEST_EXISTS))
        g_print("%s does not exist, so the defaults apply.\n", shown);
    else
        g_print("%s is valid.\n", shown);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    g_auto(Options) options = {0};
    g_autoptr(GError) error = NULL;

    (void)setlocale(LC_CTYPE, "C.UTF-8");
    if (!parse_options(&options, argc, argv, &error))
        return fail(EXIT_USAGE, error, "; see 'autocalld --help'");
    if (options.version) {
        g_print("autocalld " ACD_VERSION "\n");
        return EXIT_SUCCESS;
    }

    g_autoptr(AcdConfig) config = acd_config_load(options.config_file, &error);

    if (config == NULL)
        return fail(EXIT_USAGE, error, "");
    if (options.check_config)
        return check_config(config, options.config_file);
    acd_log_writer_start("autocalld");
    for (guint i = 0; i < config->problems->len; i++)
        g_warning("%s", (const char *)config->problems->pdata[i]);

    /* The store holds phone numbers. */
    umask(0077);
    (void)signal(SIGPIPE, SIG_IGN);
    /* A file size limit is then a failed write, as a full disk is. */
    (void)signal(SIGXFSZ, SIG_IGN);
    /* GIO would otherwise load the desktop's file system modules. */
    g_setenv("GIO_USE_VFS", "local", TRUE);

    if (!acd_service_run(config, options.config_file,
                         options.state_dir != NULL ? options.state_dir : ACD_STATE_DIR, &error))
        return fail(EXIT_FAILURE, error, "");
    return EXIT_SUCCESS;
}
