#include "daemon/service.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <sys/file.h>

#include "common/await.h"
#include "daemon/bus/manager.h"
#include "daemon/bus/mm/api.h"
#include "daemon/log.h"
#include "daemon/port/port.h"
#include "daemon/reload.h"

/* How long a stop waits for the modem to end calls. */
#define STOP_PATIENCE_S 10

typedef struct {
    const char *state_dir;
    AcdSupervisor *supervisor;
    AcdGate *gate;
    /* The document that a reload under way is changing to. */
    AcdRuleFile *next_rules;
} Service;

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
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_BUSY, "another autocalld is using %s; stop it first",
                path);
    return FALSE;
}

static void stop_gate(AcdGate *gate)
{
    gboolean late = FALSE;
    const guint timeout = g_timeout_add_seconds(STOP_PATIENCE_S, acd_set_flag, &late);

    acd_gate_stop(gate);
    while (acd_store_is_busy(acd_gate_store(gate)) || (acd_gate_is_stopping(gate) && !late))
        g_main_context_iteration(NULL, TRUE);
    g_source_remove(timeout);
}

/* Problems are only counted, since one may quote a number. */
static void show_status(gpointer data)
{
    const Service *service = data;
    const AcdGate *gate = service->gate;
    const AcdModemStatus *modem = acd_gate_modem_status(gate);
    g_autoptr(GPtrArray) problems = acd_gate_list_problems(gate);
    g_autoptr(GString) status = g_string_new(NULL);

    g_string_printf(status, "Blacklist %u of %u; ",
                    acd_ledger_blacklist_count(acd_gate_ledger(gate)),
                    acd_gate_config(gate)->policy.blacklist_size);
    if (problems->len > 0)
        g_string_append_printf(status, "%u problem%s, see 'autocallctl status'; ", problems->len,
                               problems->len == 1 ? "" : "s");
    g_string_append_printf(status, "modem %s", acd_modem_state_word(modem->state));
    if (modem->detail != NULL)
        g_string_append_printf(status, ": %s", modem->detail);
    acd_supervisor_set_status(service->supervisor, status->str);
}

static gboolean prepare_reload(gpointer data, const AcdConfig *fresh, GError **error)
{
    Service *service = data;

    if (g_strcmp0(fresh->barring.rules, acd_gate_config(service->gate)->barring.rules) == 0)
        return TRUE;
    service->next_rules = acd_gate_read_rules(fresh, service->state_dir);

    const char *problem = acd_rule_file_problem(service->next_rules);

    if (problem == NULL)
        return TRUE;
    g_set_error_literal(error, ACD_ERROR, ACD_ERROR_BAD_FILE, problem);
    g_clear_pointer(&service->next_rules, acd_rule_file_free);
    return FALSE;
}

static void on_rules_read(gpointer reload)
{
    acd_reload_finish(reload);
}

static void apply_reload(gpointer data, AcdReload *reload)
{
    Service *service = data;

    acd_gate_reconfigure(service->gate, g_steal_pointer(&service->next_rules));
    acd_rule_file_reload(acd_gate_rule_file(service->gate), on_rules_read, reload);
}

static void on_reloaded(gpointer service)
{
    acd_gate_notify_status(((Service *)service)->gate);
}

gboolean acd_service_run(AcdConfig *config, const char *config_file, const char *state_dir,
                         GError **error)
{
    static const AcdReloadSteps steps = {ACD_AUTOCALLD, prepare_reload, apply_reload, on_reloaded};
    static const AcdGateEvents events = {.status_changed = show_status};

    AcdLink *link = lock_state_dir(state_dir, error) ? acd_link_new(error) : NULL;

    if (link == NULL)
        return FALSE;

    g_autoptr(AcdSupervisor) supervisor = acd_supervisor_new();
    Service service = {.state_dir = state_dir, .supervisor = supervisor};
    AcdReload *reload = acd_reload_new(config_file, config, supervisor, &steps, &service);
    gboolean told_to_stop = FALSE;
    const guint on_term = g_unix_signal_add(SIGTERM, acd_set_flag, &told_to_stop);
    const guint on_int = g_unix_signal_add(SIGINT, acd_set_flag, &told_to_stop);
    AcdModem *modem = acd_modem_new(&config->modem);
    AcdGate *gate = service.gate = acd_gate_new(config, state_dir, modem);
    AcdLog *log = acd_log_new(gate);
    AcdPort *port = acd_port_new(gate);
    AcdManager *manager = acd_manager_new(link, gate, reload);
    AcdMmApi *mm_api = acd_mm_api_new(link, gate);
    const gboolean started = acd_link_open(link, error);

    acd_gate_listen(gate, &events, &service);
    if (started) {
        show_status(&service);
        acd_supervisor_ready(supervisor);
    }
    while (started && !told_to_stop)
        g_main_context_iteration(NULL, TRUE);

    acd_supervisor_stopping(supervisor);
    acd_gate_unlisten(gate, &service);
    acd_reload_stop(reload);
    g_clear_pointer(&service.next_rules, acd_rule_file_free);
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
    acd_reload_free(reload);
    g_source_remove(on_term);
    g_source_remove(on_int);
    return started;
}
