#include "daemon/program.h"

#include <locale.h>
#include <signal.h>
#include <stdlib.h>

#include "build-config.h"
#include "common/text.h"
#include "daemon/log-writer.h"

#define MAX_SHOWN_ERROR 2000

static int fail(int status, const GError *error, const char *hint)
{
    g_autofree char *message = acd_text_printable(error->message, MAX_SHOWN_ERROR);

    g_printerr("%s: %s%s\n", g_get_prgname(), message, hint);
    return status;
}

int acd_program_fail(int status, const GError *error)
{
    return fail(status, error, "");
}

static gboolean parse_all(GOptionContext *context, int argc, char **argv, GError **error)
{
    if (!g_option_context_parse(context, &argc, &argv, error))
        return FALSE;
    if (argc > 1)
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                    "Unexpected argument %s (a file is named with --config)", argv[1]);
    return argc <= 1;
}

int acd_program_main(const AcdDaemon *program, int argc, char **argv, gpointer data)
{
    g_autofree char *config_file = NULL;
    gboolean version = FALSE;
    const GOptionEntry options[] = {
        {"config", 0, 0, G_OPTION_ARG_FILENAME, (gpointer)&config_file,
         "Read FILE instead of " ACD_CONFIG_FILE, "FILE"},
        {"version", 0, 0, G_OPTION_ARG_NONE, &version, "Show the version", NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_autoptr(GError) error = NULL;

    (void)setlocale(LC_CTYPE, "C.UTF-8");
    g_set_prgname(program->name);
    g_option_context_set_summary(context, program->summary);
    g_option_context_add_main_entries(context, options, NULL);
    if (program->options != NULL)
        g_option_context_add_main_entries(context, program->options, NULL);
    if (!parse_all(context, argc, argv, &error)) {
        g_autofree char *hint = g_strdup_printf("; see '%s --help'", program->name);

        return fail(ACD_EXIT_USAGE, error, hint);
    }
    if (version) {
        g_print("%s " ACD_VERSION "\n", program->name);
        return EXIT_SUCCESS;
    }

    g_autoptr(AcdConfig) config = acd_config_load(config_file, &error);

    return config != NULL ? program->run(config, config_file, data)
                          : acd_program_fail(ACD_EXIT_USAGE, error);
}

void acd_program_become_daemon(const AcdConfig *config)
{
    acd_log_writer_start(g_get_prgname());
    for (guint i = 0; i < config->problems->len; i++)
        g_warning("%s", (const char *)config->problems->pdata[i]);
    (void)signal(SIGPIPE, SIG_IGN);
    /* GIO would otherwise load the desktop's file system modules. */
    g_setenv("GIO_USE_VFS", "local", TRUE);
}
