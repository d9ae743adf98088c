#include "daemon/bus/mm/api-private.h"

#include "build-config.h"

static void add_properties(gpointer api, GVariantBuilder *dict)
{
    acd_dict_add_text(dict, "Version", "autocalld " ACD_VERSION);
}

static const AcdMethod methods[] = {{0}};
static const AcdInterface interface = {&acd_mm_api_manager_interface, methods, add_properties};
static const AcdInterface *const interfaces[] = {&interface, NULL};

static void on_status_changed(gpointer listener)
{
    AcdMmApi *api = listener;

    acd_mm_api_update_modem(api);
    acd_tree_hold(api->tree, acd_store_state(acd_gate_store(api->gate)) == ACD_STORE_LOADING);
}

AcdMmApi *acd_mm_api_new(AcdLink *link, AcdGate *gate)
{
    static const AcdGateEvents events = {.call_added = acd_mm_api_mirror,
                                         .call_changed = acd_mm_api_mirror,
                                         .status_changed = on_status_changed};
    AcdMmApi *api = g_new0(AcdMmApi, 1);

    api->link = link;
    api->gate = gate;
    api->calls = g_ptr_array_new();
    api->newcomers = g_ptr_array_new_with_free_func((GDestroyNotify)acd_call_unref);
    api->cancellable = g_cancellable_new();
    /* Public as in ModemManager, so that a dialer finds the modem without waiting for polkit. */
    api->tree = acd_tree_new_public(link, MM_DBUS_PATH);
    api->manager = acd_tree_add(api->tree, MM_DBUS_PATH, interfaces, api);
    acd_gate_listen(gate, &events, api);
    if (acd_gate_config(gate)->modemmanager.own_name)
        acd_mm_api_claim_name(api);
    on_status_changed(api);
    return api;
}

void acd_mm_api_free(AcdMmApi *api)
{
    acd_gate_unlisten(api->gate, api);
    g_cancellable_cancel(api->cancellable);
    g_clear_handle_id(&api->adoption, g_source_remove);
    while (api->calls->len > 0)
        acd_mm_api_delete_call(api->calls->pdata[0]);
    g_clear_pointer(&api->modem, acd_object_remove);
    acd_object_remove(api->manager);
    acd_tree_free(api->tree);
    g_ptr_array_unref(api->calls);
    g_ptr_array_unref(api->newcomers);
    g_object_unref(api->cancellable);
    g_free(api);
}
