#include "daemon/log.h"

#include "daemon/log-writer.h"

/* Seven digits or more, however they are spaced. The group is what a mask shows. */
#define NUMBER_IN_TEXT "(?:[0-9][ ()._-]{0,2}){4,}((?:[0-9][ ()._-]{0,2}){2}[0-9])"

struct AcdLog {
    AcdGate *gate;
    GRegex *number_in_text;
    char *modem;
    char *storage_problem;
    gboolean blacklist_is_full;
};

static char *show_number(const AcdLog *log, const char *number)
{
    return acd_gate_config(log->gate)->log.show_numbers ? g_strdup(number)
                                                        : acd_number_mask(number);
}

/* The id of a rule, for one, may hold a number. */
static char *show_text(const AcdLog *log, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);

    if (acd_gate_config(log->gate)->log.show_numbers)
        return g_steal_pointer(&valid);

    char *masked = g_regex_replace(log->number_in_text, valid, -1, 0, "…\\1", 0, NULL);

    return masked != NULL ? masked : g_strdup("…");
}

static GPtrArray *fields_new(void)
{
    return g_ptr_array_new_with_free_func(g_free);
}

static void add_text(GPtrArray *fields, const char *name, const char *text)
{
    if (*text == '\0')
        return;
    g_ptr_array_add(fields, g_strconcat("AUTOCALLD_", name, NULL));
    g_ptr_array_add(fields, g_strdup(text));
}

/* 0 stands for none. */
static void add_count(GPtrArray *fields, const char *name, guint count)
{
    g_autofree char *text = g_strdup_printf("%u", count);

    add_text(fields, name, count != 0 ? text : "");
}

static AcdTopic topic_of(const AcdLog *log, const AcdRow *row)
{
    if (row->kind == ACD_KIND_RESET)
        return ACD_TOPIC_RESET;
    if (acd_gate_is_emergency_row(log->gate, row))
        return ACD_TOPIC_EMERGENCY;
    if (acd_row_is_refusal(row))
        return ACD_TOPIC_REFUSAL;
    return row->kind == ACD_KIND_INCOMING ? ACD_TOPIC_INCOMING : ACD_TOPIC_CALL;
}

static char *describe(const AcdRow *row, const char *number, const char *caller, const char *detail)
{
    GString *line = g_string_new(NULL);

    if (row->kind == ACD_KIND_RESET) {
        g_string_printf(line, "%s reset %s", caller, *number != '\0' ? number : "all numbers");
    } else {
        g_string_printf(line, "%s call", acd_kind_word(row->kind));
        if (*number != '\0')
            g_string_append_printf(line, " %s %s", row->kind == ACD_KIND_INCOMING ? "from" : "to",
                                   number);
        g_string_append_printf(line, ": %s", acd_result_word(row->result));
    }
    if (row->cause != ACD_CAUSE_NONE)
        g_string_append_printf(line, ", %s (%u)", acd_cause_name(row->cause), row->cause);
    if (row->reason != ACD_ERROR_NONE)
        g_string_append_printf(line, ", %s", acd_error_word(row->reason));
    if (*detail != '\0')
        g_string_append_printf(line, ", %s", detail);
    return g_string_free(line, FALSE);
}

static void on_recorded(const AcdRow *row, gpointer listener)
{
    const AcdTopic topic = topic_of(listener, row);
    g_autofree char *number = show_number(listener, row->number);
    g_autofree char *caller = show_text(listener, row->caller);
    g_autofree char *detail = show_text(listener, row->detail);
    g_autofree char *message = describe(row, number, caller, detail);
    g_autoptr(GPtrArray) fields = fields_new();

    add_text(fields, "NUMBER", number);
    add_text(fields, "KIND", acd_kind_word(row->kind));
    add_text(fields, "RESULT", acd_result_word(row->result));
    add_text(fields, "REASON", row->reason != ACD_ERROR_NONE ? acd_error_word(row->reason) : "");
    add_count(fields, "CAUSE", row->cause);
    add_count(fields, "CATEGORY", row->category);
    add_text(fields, "CALLER", caller);
    add_text(fields, "DETAIL", detail);
    acd_log_write(topic, topic == ACD_TOPIC_EMERGENCY ? G_LOG_LEVEL_WARNING : G_LOG_LEVEL_MESSAGE,
                  message, fields);
}

static void on_refused_again(const AcdRow *row, gpointer listener)
{
    if (row->kind == ACD_KIND_EMERGENCY)
        on_recorded(row, listener);
    else
        acd_log_leave_out(ACD_TOPIC_REFUSAL);
}

static void add_fill(const AcdLog *log, GPtrArray *fields)
{
    add_count(fields, "BLACKLIST_COUNT", acd_ledger_blacklist_count(acd_gate_ledger(log->gate)));
    add_count(fields, "BLACKLIST_SIZE", acd_gate_config(log->gate)->policy.blacklist_size);
}

static void on_blacklisted(const AcdEntry *entry, gpointer listener)
{
    g_autofree char *number = show_number(listener, entry->id);
    g_autofree char *message = g_strdup_printf(
        "%s is blacklisted: no automatic call goes to it until it is reset", number);
    g_autoptr(GPtrArray) fields = fields_new();

    add_text(fields, "NUMBER", number);
    add_count(fields, "CAUSE", entry->counter.cause);
    add_count(fields, "CATEGORY", entry->counter.category);
    add_fill(listener, fields);
    acd_log_write(ACD_TOPIC_BLACKLISTED, G_LOG_LEVEL_WARNING, message, fields);
}

static gboolean replace(char **last, const char *now)
{
    if (g_strcmp0(*last, now) == 0)
        return FALSE;
    g_free(*last);
    *last = g_strdup(now);
    return TRUE;
}

static void follow_modem(AcdLog *log)
{
    const AcdModemStatus *status = acd_gate_modem_status(log->gate);
    const char *state = acd_modem_state_word(status->state);
    g_autofree char *modem = g_strjoin(": ", state, status->detail, NULL);

    if (!replace(&log->modem, modem))
        return;

    g_autofree char *message = g_strconcat("modem ", modem, NULL);
    g_autoptr(GPtrArray) fields = fields_new();

    add_text(fields, "STATE", state);
    acd_log_write(ACD_TOPIC_MODEM, G_LOG_LEVEL_MESSAGE, message, fields);
}

static void follow_store(AcdLog *log)
{
    const AcdStore *store = acd_gate_store(log->gate);

    if (!replace(&log->storage_problem, acd_store_problem(store)))
        return;
    if (log->storage_problem == NULL) {
        g_message("the store works again");
        return;
    }

    g_autoptr(GPtrArray) fields = fields_new();

    add_text(fields, "STATE", acd_store_state_word(acd_store_state(store)));
    acd_log_write(ACD_TOPIC_STORAGE, G_LOG_LEVEL_WARNING, log->storage_problem, fields);
}

static void follow_blacklist(AcdLog *log)
{
    const gboolean full = acd_ledger_blacklist_count(acd_gate_ledger(log->gate)) >=
                          acd_gate_config(log->gate)->policy.blacklist_size;

    if (full && !log->blacklist_is_full) {
        g_autoptr(GPtrArray) fields = fields_new();

        add_fill(log, fields);
        acd_log_write(ACD_TOPIC_FULL, G_LOG_LEVEL_WARNING,
                      "the blacklist is full: no automatic call goes until an entry is reset",
                      fields);
    }
    log->blacklist_is_full = full;
}

static void on_status_changed(gpointer log)
{
    follow_modem(log);
    follow_store(log);
    follow_blacklist(log);
}

AcdLog *acd_log_new(AcdGate *gate)
{
    static const AcdGateEvents events = {.recorded = on_recorded,
                                         .refused_again = on_refused_again,
                                         .blacklisted = on_blacklisted,
                                         .status_changed = on_status_changed};
    AcdLog *log = g_new0(AcdLog, 1);

    log->gate = gate;
    log->number_in_text = g_regex_new(NUMBER_IN_TEXT, 0, 0, NULL);
    acd_gate_listen(gate, &events, log);
    on_status_changed(log);
    return log;
}

void acd_log_free(AcdLog *log)
{
    acd_gate_unlisten(log->gate, log);
    g_regex_unref(log->number_in_text);
    g_free(log->modem);
    g_free(log->storage_problem);
    g_free(log);
}
