/* What an operator should mend, gathered from all parts of the service. */
#include "daemon/gate/gate-private.h"

void acd_gate_set_problem(AcdGate *gate, const char *topic, const char *message)
{
    if (g_strcmp0(g_tree_lookup(gate->problems, topic), message) == 0)
        return;
    if (message != NULL) {
        g_tree_insert(gate->problems, g_strdup(topic), g_strdup(message));
        g_warning("%s", message);
    } else {
        g_tree_remove(gate->problems, topic);
    }
    acd_gate_notify_status(gate);
}

static gboolean add_problem(gpointer topic, gpointer message, gpointer problems)
{
    g_ptr_array_add(problems, message);
    return FALSE;
}

GPtrArray *acd_gate_list_problems(const AcdGate *gate)
{
    const char *storage = acd_store_problem(gate->store);
    GPtrArray *problems = g_ptr_array_new();

    if (storage != NULL)
        g_ptr_array_add(problems, (gpointer)storage);
    g_ptr_array_extend(problems, gate->config->problems, NULL, NULL);
    g_tree_foreach(gate->problems, add_problem, problems);
    return problems;
}
