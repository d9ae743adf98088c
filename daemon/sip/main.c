#include <glib-unix.h>
#include <signal.h>
#include <stdlib.h>

#include "common/await.h"
#include "daemon/program.h"
#include "daemon/reload.h"
#include "daemon/sip/server.h"

typedef struct {
    const AcdConfig *config;
    AcdSupervisor *supervisor;
    AcdSipServer *server;
} Service;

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
    gboolean told_to_stop = FALSE;
    Service service = {.config = config, .supervisor = supervisor};
    AcdReload *reload = acd_reload_new(config_file, config, supervisor, &steps, &service);
    const guint terminate = g_unix_signal_add(SIGTERM, acd_set_flag, &told_to_stop);
    const guint interrupt = g_unix_signal_add(SIGINT, acd_set_flag, &told_to_stop);

    service.server = acd_sip_server_new(config, error);

    const gboolean started = service.server != NULL;

    if (started) {
        show_status(&service);
        acd_supervisor_ready(supervisor);
        while (!told_to_stop)
            g_main_context_iteration(NULL, TRUE);
        acd_supervisor_stopping(supervisor);
        acd_reload_stop(reload);
        acd_sip_server_free(service.server);
    }
    acd_reload_free(reload);
    g_source_remove(terminate);
    g_source_remove(interrupt);
    return started;
}

static int run(AcdConfig *config, const char *config_file, gpointer unused)
{
    g_autoptr(GError) error = NULL;

    acd_program_become_daemon(config);
    return serve(config, config_file, &error) ? EXIT_SUCCESS
                                              : acd_program_fail(EXIT_FAILURE, error);
}

int main(int argc, char **argv)
{
    static const AcdDaemon program = {
        .name = "autocall-sipd",
        .summary = "A SIP proxy that bars and diverts calls, and holds dialers to autocalld's "
                   "repeat-call schedule.",
        .run = run,
    };

    return acd_program_main(&program, argc, argv, NULL);
}
