#include <glib-unix.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>

#include "build-config.h"
#include "common/text.h"
#include "daemon/log-writer.h"
#include "daemon/reload.h"
#include "daemon/sip/server.h"

#define EXIT_USAGE 2

typedef struct {
    const AcdConfig *config;
    AcdSupervisor *supervisor;
    AcdSipServer *server;
} Service;

static gboolean parse_options(int argc, char **argv, char **config_file, gboolean *version,
                              GError **error)
{
    const GOptionEntry entries[] = {
        {"config", 0, 0, G_OPTION_ARG_FILENAME, (gpointer)config_file,
         "Read FILE instead of " ACD_CONFIG_FILE, "FILE"},
        {"version", 0, 0, G_OPTION_ARG_NONE, version, "Show the version", NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);

    g_option_context_set_summary(context, "A SIP proxy that bars and diverts calls, and holds "
                                          "dialers to autocalld's repeat-call schedule.");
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

    g_printerr("autocall-sipd: %s%s\n", message, hint);
    return status;
}

static gboolean on_signal(gpointer loop)
{
    g_main_loop_quit(loop);
    return G_SOURCE_CONTINUE;
}

static void show_status(gpointer data)
{
    const Service *service = data;
    const GPtrArray *problems = service->config->problems;
    g_autoptr(GString) status = g_string_new(NULL);

    g_string_printf(status, "Listening on %s", acd_sip_server_address(service->server));
    if (problems->len > 0)
        g_string_append_printf(status, "; %s", (const char *)problems->pdata[0]);
    /* The last says whether a reload was refused. */
    if (problems->len > 1)
        g_string_append_printf(status, "; %s%s", problems->len > 2 ? "more in the log; " : "",
                               (const char *)problems->pdata[problems->len - 1]);
    acd_supervisor_set_status(service->supervisor, status->str);
}

static gboolean prepare_reload(gpointer service, const AcdConfig *fresh, GError **error)
{
    return acd_sip_server_prepare(((Service *)service)->server, fresh, error);
}

static void on_applied(gpointer reload)
{
    acd_reload_finish(reload);
}

static void apply_reload(gpointer service, AcdReload *reload)
{
    acd_sip_server_apply(((Service *)service)->server, on_applied, reload);
}

static gboolean serve(AcdConfig *config, const char *config_file, GError **error)
{
    static const AcdReloadSteps steps = {ACD_SIPD, prepare_reload, apply_reload, show_status};
    g_autoptr(AcdSupervisor) supervisor = acd_supervisor_new();
    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
    Service service = {.config = config, .supervisor = supervisor};
    AcdReload *reload = acd_reload_new(config_file, config, supervisor, &steps, &service);
    const guint terminate = g_unix_signal_add(SIGTERM, on_signal, loop);
    const guint interrupt = g_unix_signal_add(SIGINT, on_signal, loop);

    service.server = acd_sip_server_new(config, error);

    const gboolean started = service.server != NULL;

    if (started) {
        show_status(&service);
        acd_supervisor_ready(supervisor);
        g_main_loop_run(loop);
        acd_supervisor_stopping(supervisor);
        acd_reload_stop(reload);
        acd_sip_server_free(service.server);
    }
    acd_reload_free(reload);
    g_source_remove(terminate);
    g_source_remove(interrupt);
    return started;
}

int main(int argc, char **argv)
{
    g_autofree char *config_file = NULL;
    gboolean version = FALSE;
    g_autoptr(GError) error = NULL;

    (void)setlocale(LC_CTYPE, "C.UTF-8");
    if (!parse_options(argc, argv, &config_file, &version, &error))
        return fail(EXIT_USAGE, error, "; see 'autocall-sipd --help'");
    if (version) {
        g_print("autocall-sipd " ACD_VERSION "\n");
        return EXIT_SUCCESS;
    }

    g_autoptr(AcdConfig) config = acd_config_load(config_file, &error);

    if (config == NULL)
        return fail(EXIT_USAGE, error, "");
    acd_log_writer_start("autocall-sipd");
    for (guint i = 0; i < config->problems->len; i++)
        g_warning("%s", (const char *)config->problems->pdata[i]);

    (void)signal(SIGPIPE, SIG_IGN);
    /* GIO would otherwise load the desktop's file system modules. */
    g_setenv("GIO_USE_VFS", "local", TRUE);
    return serve(config, config_file, &error) ? EXIT_SUCCESS : fail(EXIT_FAILURE, error, "");
}
