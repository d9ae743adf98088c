#include "daemon/bus/manager-private.h"

#include "build-config.h"
#include "dbus/interfaces.h"
#include "dbus/names.h"

static GVariant *list_problems(const AcdGate *gate)
{
    g_autoptr(GPtrArray) problems = acd_gate_list_problems(gate);

    return g_variant_new_strv((const char *const *)problems->pdata, (gssize)problems->len);
}

static void add_properties(gpointer manager, GVariantBuilder *dict)
{
    const AcdGate *gate = acd_manager_gate(manager);
    const AcdModemStatus *modem = acd_gate_modem_status(gate);

    acd_dict_add_text(dict, "Version", ACD_VERSION);
    acd_dict_add_text(dict, "ModemType", acd_modem_type_word(modem->type));
    acd_dict_add_text(dict, "ModemState", acd_modem_state_word(modem->state));
    acd_dict_add_text(dict, "ModemDevice", modem->device);
    acd_dict_add_text(dict, "ModemDetail", modem->detail);
    acd_dict_add(dict, "ModemRoaming", g_variant_new_boolean(modem->roaming));
    acd_dict_add(dict, "ModemGivesCauses", g_variant_new_boolean(modem->gives_causes));
    acd_dict_add(dict, "BlacklistCount",
                 g_variant_new_uint32(acd_ledger_blacklist_count(acd_gate_ledger(gate))));
    acd_dict_add(dict, "BlacklistSize",
                 g_variant_new_uint32(acd_gate_config(gate)->policy.blacklist_size));
    acd_dict_add_text(dict, "StorageState",
                      acd_store_state_word(acd_store_state(acd_gate_store(gate))));
    acd_dict_add(dict, "Problems", list_problems(gate));
}

static const AcdMethod methods[] = {
    {"Check", acd_manager_check, .permission = ACD_PERMISSION_STATUS},
    {"CheckPermit", acd_manager_check_permit, .permission = ACD_PERMISSION_PERMIT},
    {"Dial", acd_manager_dial, .permission_for = acd_manager_dial_permission},
    {"Acquire", acd_manager_acquire, .permission_for = acd_manager_acquire_permission},
    {"Explain", acd_manager_explain, .permission = ACD_PERMISSION_STATUS},
    {"ListBlacklist", acd_manager_list_blacklist, .permission = ACD_PERMISSION_STATUS},
    {"ListWaiting", acd_manager_list_waiting, .permission = ACD_PERMISSION_STATUS},
    {"GetCounters", acd_manager_get_counters, .permission = ACD_PERMISSION_STATUS},
    {"GetHistory", acd_manager_get_history, .permission = ACD_PERMISSION_HISTORY},
    {"Reset", acd_manager_reset, .permission = ACD_PERMISSION_RESET},
    {"ResetAll", acd_manager_reset_all, .permission = ACD_PERMISSION_RESET},
    {"GetSettings", acd_manager_get_settings, .permission = ACD_PERMISSION_STATUS},
    {"Reload", acd_manager_reload, .permission = ACD_PERMISSION_CONFIGURE},
    {"GetSsac", acd_manager_get_ssac, .permission = ACD_PERMISSION_STATUS},
    {"SetSsac", acd_manager_set_ssac, .permission = ACD_PERMISSION_CONFIGURE},
    {"ClearSsac", acd_manager_clear_ssac, .permission = ACD_PERMISSION_CONFIGURE},
    {0},
};
static const AcdInterface interface = {&acd_manager_interface, methods, add_properties};
static const AcdInterface *const interfaces[] = {&interface, &acd_manager_barring, NULL};

static void on_status_changed(gpointer listener)
{
    const AcdManager *manager = listener;

    acd_object_changed(manager->object);
    /* Better a short wait than an answer from an empty ledger. */
    acd_tree_hold(manager->tree,
                  acd_store_state(acd_gate_store(manager->gate)) == ACD_STORE_LOADING);
}

static void on_recorded(const AcdRow *row, gpointer listener)
{
    const AcdManager *manager = listener;

    acd_object_tell(manager->object, ACD_MANAGER_INTERFACE, "Recorded",
                    g_variant_new("(@a{sv})", acd_marshal_row(row, ACD_ROW_WITHOUT_ID)));
}

AcdManager *acd_manager_new(AcdLink *link, AcdGate *gate, AcdReload *reload)
{
    static const AcdGateEvents events = {.recorded = on_recorded,
                                         .status_changed = on_status_changed};
    AcdManager *manager = g_new0(AcdManager, 1);

    manager->gate = gate;
    manager->reload = reload;
    manager->tree = acd_tree_new(link, ACD_ROOT_PATH);
    manager->object = acd_tree_add(manager->tree, ACD_ROOT_PATH, interfaces, manager);
    manager->calls = acd_call_objects_new(manager->tree, gate);
    manager->permits = acd_permits_new(link, gate);
    manager->counters = acd_counters_new(gate);
    manager->history = acd_history_new(gate);
    acd_gate_listen(gate, &events, manager);
    acd_link_want_name(link, ACD_BUS_NAME);
    on_status_changed(manager);
    return manager;
}

void acd_manager_free(AcdManager *manager)
{
    acd_gate_unlisten(manager->gate, manager);
    g_clear_pointer(&manager->editor, acd_worker_free);
    acd_history_free(manager->history);
    acd_counters_free(manager->counters);
    acd_permits_free(manager->permits);
    acd_call_objects_free(manager->calls);
    acd_object_remove(manager->object);
    acd_tree_free(manager->tree);
    g_free(manager);
}
