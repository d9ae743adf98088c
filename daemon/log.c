#include "daemon/log.h"

struct AcdLog {
    AcdGate *gate;
    char *modem;
    char *storage_problem;
    gboolean blacklist_is_full;
};

static char *show_number(const AcdLog *log, const char *number)
{
    return acd_gate_config(log->gate)->log.show_numbers ? g_strdup(number)
                                                        : acd_number_mask(number);
}

static void on_recorded(const AcdRow *row, gpointer listener)
{
    g_autofree char *number = show_number(listener, row->number);
    g_autoptr(GString) line = g_string_new(NULL);

    if (row->kind == ACD_KIND_RESET) {
        g_message("%s reset %s", row->caller, *row->number != '\0' ? number : "all numbers");
        return;
    }
    g_string_printf(line, "%s call", acd_kind_word(row->kind));
    if (*row->number != '\0')
        g_string_append_printf(line, " %s %s", row->kind == ACD_KIND_INCOMING ? "from" : "to",
                               number);
    g_string_append_printf(line, ": %s", acd_result_word(row->result));
    if (row->cause != ACD_CAUSE_NONE)
        g_string_append_printf(line, ", %s (%u)", acd_cause_name(row->cause), row->cause);
    if (row->reason != ACD_ERROR_NONE)
        g_string_append_printf(line, ", %s", acd_error_word(row->reason));
    if (*row->detail != '\0')
        g_string_append_printf(line, ", %s", row->detail);
    g_message("%s", line->str);
}

static gboolean replace(char **last, const char *now)
{
    if (g_strcmp0(*last, now) == 0)
        return FALSE;
    g_free(*last);
    *last = g_strdup(now);
    return TRUE;
}

static void on_status_changed(gpointer listener)
{
    AcdLog *log = listener;
    const AcdModemStatus *status = acd_gate_modem_status(log->gate);
    const gboolean full = acd_ledger_blacklist_count(acd_gate_ledger(log->gate)) >=
                          acd_gate_config(log->gate)->policy.blacklist_size;
    g_autofree char *modem =
        g_strjoin(": ", acd_modem_state_word(status->state), status->detail, NULL);

    if (replace(&log->modem, modem))
        g_message("modem %s", modem);
    if (replace(&log->storage_problem, acd_store_problem(acd_gate_store(log->gate)))) {
        if (log->storage_problem != NULL)
            g_warning("%s", log->storage_problem);
        else
            g_message("the store works again");
    }
    if (full && !log->blacklist_is_full)
        g_warning("the blacklist is full: no automatic call goes until an entry is reset");
    log->blacklist_is_full = full;
}

AcdLog *acd_log_new(AcdGate *gate)
{
    static const AcdGateEvents events = {.recorded = on_recorded,
                                         .status_changed = on_status_changed};
    AcdLog *log = g_new0(AcdLog, 1);

    log->gate = gate;
    acd_gate_listen(gate, &events, log);
    on_status_changed(log);
    return log;
}

void acd_log_free(AcdLog *log)
{
    acd_gate_unlisten(log->gate, log);
    g_free(log->modem);
    g_free(log->storage_problem);
    g_free(log);
}
