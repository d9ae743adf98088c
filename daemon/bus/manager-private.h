/* The manager's methods, which are grouped in files by subject. */
#pragma once

#include "daemon/bus/calls.h"
#include "daemon/bus/counters.h"
#include "daemon/bus/history.h"
#include "daemon/bus/manager.h"
#include "daemon/bus/marshal.h"
#include "daemon/bus/permits.h"
#include "db/worker.h"

struct AcdManager {
    AcdGate *gate;
    AcdReload *reload;
    AcdTree *tree;
    AcdObject *object;
    AcdCallObjects *calls;
    AcdPermits *permits;
    AcdCounters *counters;
    AcdHistory *history;
    /* For edits of the rule document; NULL until the first. */
    AcdWorker *editor;
};

/* manager-barring.c */
extern const AcdInterface acd_manager_barring;

/* manager-dial.c */
void acd_manager_check(gpointer manager, const AcdInvocation *request);
void acd_manager_check_permit(gpointer manager, const AcdInvocation *request);
void acd_manager_explain(gpointer manager, const AcdInvocation *request);
void acd_manager_dial(gpointer manager, const AcdInvocation *request);
AcdPermission acd_manager_dial_permission(gpointer manager, const AcdInvocation *request);
void acd_manager_acquire(gpointer manager, const AcdInvocation *request);
AcdPermission acd_manager_acquire_permission(gpointer manager, const AcdInvocation *request);

/* manager-records.c */
void acd_manager_list_blacklist(gpointer manager, const AcdInvocation *request);
void acd_manager_list_waiting(gpointer manager, const AcdInvocation *request);
void acd_manager_get_counters(gpointer manager, const AcdInvocation *request);
void acd_manager_get_history(gpointer manager, const AcdInvocation *request);
void acd_manager_reset(gpointer manager, const AcdInvocation *request);
void acd_manager_reset_all(gpointer manager, const AcdInvocation *request);

/* manager-reload.c */
void acd_manager_reload(gpointer data, const AcdInvocation *invocation);

/* manager-settings.c */
void acd_manager_get_settings(gpointer manager, const AcdInvocation *request);

/* manager-ssac.c */
void acd_manager_get_ssac(gpointer manager, const AcdInvocation *request);
void acd_manager_set_ssac(gpointer manager, const AcdInvocation *request);
void acd_manager_clear_ssac(gpointer manager, const AcdInvocation *request);

static inline AcdGate *acd_manager_gate(gpointer manager)
{
    return ((AcdManager *)manager)->gate;
}
