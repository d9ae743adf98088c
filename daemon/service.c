#include "daemon/service.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <sys/file.h>

#include "daemon/bus/manager.h"
#include "daemon/bus/mm/api.h"
#include "daemon/log.h"
#include "daemon/port/port.h"

/* How long a stop waits for the modem to end calls. */
#define STOP_PATIENCE_S 10

/*
 * Two services on one store would each allow the whole schedule. The lock lasts as long as the
 * process. A folder that cannot be made is left to the store, since emergency calls must go.
 */
static gboolean lock_state_dir(const char *path, GError **error)
{
    g_mkdir_with_parents(path, 0700);

    const int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd < 0 || flock(fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return TRUE;
    close(fd);
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_BUSY,
                "another autocalld is using %s; stop it, or give this one its own --state-dir",
                path);
    return FALSE;
}

static gboolean set_flag(gpointer flag)
{
    *(gboolean *)flag = TRUE;
    return G_SOURCE_CONTINUE;
}

static void stop_gate(AcdGate *gate)
{
    gboolean late = FALSE;
    const guint timeout = g_timeout_add_seconds(STOP_PATIENCE_S, set_flag, &late);

    acd_gate_stop(gate);
    while (acd_store_is_busy(acd_gate_store(gate)) || (acd_gate_is_stopping(gate) && !late))
        g_main_context_iteration(NULL, TRUE);
    g_source_remove(timeout);
}

gboolean acd_service_run(const AcdConfig *config, const char *state_dir, GError **error)
{
    if (!lock_state_dir(state_dir, error))
        return FALSE;

    gboolean told_to_stop = FALSE;
    const guint on_term = g_unix_signal_add(SIGTERM, set_flag, &told_to_stop);
    const guint on_int = g_unix_signal_add(SIGINT, set_flag, &told_to_stop);
    AcdModem *modem = acd_modem_new(&config->modem);
    AcdGate *gate = acd_gate_new(config, state_dir, modem);
    AcdLog *log = acd_log_new(gate);
    AcdPort *port = acd_port_new(gate);
    AcdLink *link = acd_link_new();
    AcdManager *manager = acd_manager_new(link, gate);
    AcdMmApi *mm_api = acd_mm_api_new(link, gate);
    const gboolean started = acd_link_open(link, error);

    while (started && !told_to_stop)
        g_main_context_iteration(NULL, TRUE);

    stop_gate(gate);
    acd_link_close(link);
    /* For what came in while the link closed. */
    stop_gate(gate);
    acd_mm_api_free(mm_api);
    acd_manager_free(manager);
    acd_link_free(link);
    acd_port_free(port);
    acd_log_free(log);
    acd_gate_free(gate);
    modem->ops->free(modem);
    g_source_remove(on_term);
    g_source_remove(on_int);
    return started;
}
