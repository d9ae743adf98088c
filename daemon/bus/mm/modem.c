/* The modem's object, with .Modem and .Modem.Voice. */
#include "daemon/bus/mm/api-private.h"

#define MODEM_PATH MM_DBUS_MODEM_PREFIX "/0"

/* Empty or "unknown". libmm-glib gives NULL for a missing list, and mmcli crashes on that. */
static const struct {
    const char *name;
    const char *value;
} blanks[] = {
    {"Bearers", "@ao []"},
    {"SimSlots", "@ao []"},
    {"Drivers", "@as []"},
    {"OwnNumbers", "@as []"},
    {"Ports", "@a(su) []"},
    {"UnlockRetries", "@a{uu} {}"},
    {"SupportedCapabilities", "@au [0]"},
    {"SupportedModes", "@a(uu) [(0, 0)]"},
    {"CurrentModes", "@(uu) (0, 0)"},
    {"SupportedBands", "@au [0]"},
    {"CurrentBands", "@au [0]"},
    {"SignalQuality", "@(ub) (0, false)"},
};

static void add_modem_properties(gpointer object, GVariantBuilder *dict)
{
    const AcdMmApi *api = object;
    const AcdModemStatus *status = acd_gate_modem_status(api->gate);

    acd_dict_add(dict, "State", g_variant_new_int32(api->modem_state));
    acd_dict_add_text(dict, "Device", status->device);
    acd_dict_add_text(dict, "PrimaryPort", status->device);
    acd_dict_add_text(dict, "Model", acd_modem_type_word(status->type));
    acd_dict_add_text(dict, "Manufacturer", "autocalld");
    acd_dict_add_text(dict, "Plugin", "autocalld");
    acd_dict_add(dict, "Sim", g_variant_new_object_path("/"));
    acd_dict_add(dict, "UnlockRequired", g_variant_new_uint32(MM_MODEM_LOCK_NONE));
    acd_dict_add(dict, "PowerState", g_variant_new_uint32(MM_MODEM_POWER_STATE_ON));
    for (gsize i = 0; i < G_N_ELEMENTS(blanks); i++)
        acd_dict_add(dict, blanks[i].name, g_variant_new_parsed(blanks[i].value));
}

static void handle_enable(gpointer api, const AcdInvocation *request)
{
    gboolean enable = FALSE;

    g_variant_get(request->parameters, "(b)", &enable);
    if (enable)
        acd_invocation_finish(request->invocation, NULL);
    else
        g_dbus_method_invocation_return_error_literal(
            request->invocation, G_DBUS_ERROR, G_DBUS_ERROR_NOT_SUPPORTED,
            "autocalld keeps the modem enabled; stop the service to release it");
}

static GVariant *list_paths(const AcdMmApi *api)
{
    GVariantBuilder paths;

    g_variant_builder_init(&paths, G_VARIANT_TYPE_OBJECT_PATH_ARRAY);
    for (guint i = 0; i < api->calls->len; i++) {
        const AcdMmApiCall *call = api->calls->pdata[i];

        g_variant_builder_add(&paths, "o", acd_object_path(call->object));
    }
    return g_variant_builder_end(&paths);
}

static void add_voice_properties(gpointer object, GVariantBuilder *dict)
{
    const AcdMmApi *api = object;

    acd_dict_add(dict, "Calls", list_paths(api));
    acd_dict_add(dict, "EmergencyOnly",
                 g_variant_new_boolean(api->modem_state != MM_MODEM_STATE_REGISTERED));
}

static void handle_list_calls(gpointer api, const AcdInvocation *request)
{
    g_dbus_method_invocation_return_value(request->invocation,
                                          g_variant_new("(@ao)", list_paths(api)));
}

/* NULL if there is none. Other keys are passed over, since they vary with libmm-glib's version. */
static const char *number_asked_for(const AcdInvocation *request)
{
    const char *text = NULL;
    const AcdOption option = {"number", "&s", (gpointer)&text};

    acd_read_valid_options(request, 0, &option, 1);
    return text;
}

static AcdPermission create_permission(gpointer api, const AcdInvocation *request)
{
    const char *text = number_asked_for(request);
    AcdNumber number;

    return text != NULL && acd_number_parse(text, &number, NULL) &&
                   acd_mm_api_is_emergency(api, &number)
               ? ACD_PERMISSION_DIAL_EMERGENCY
               : ACD_PERMISSION_DIAL;
}

static void handle_create_call(gpointer api, const AcdInvocation *request)
{
    const char *text = number_asked_for(request);
    g_autoptr(GError) error = NULL;
    AcdNumber number;

    if (text == NULL) {
        acd_invocation_fail_args(request, "give the property 'number', as a string");
        return;
    }
    if (!acd_read_number(request, text, &number))
        return;

    const AcdMmApiCall *call = acd_mm_api_create_call(api, &number, request->peer->uid, &error);

    if (call == NULL)
        acd_invocation_fail(request, error);
    else
        g_dbus_method_invocation_return_value(request->invocation,
                                              g_variant_new("(o)", acd_object_path(call->object)));
}

static AcdMmApiCall *call_asked_for(const AcdMmApi *api, const AcdInvocation *request)
{
    const char *path = NULL;

    g_variant_get(request->parameters, "(&o)", &path);
    return acd_mm_api_find_call(api, path);
}

static AcdPermission delete_permission(gpointer api, const AcdInvocation *request)
{
    const AcdMmApiCall *call = call_asked_for(api, request);

    return call != NULL ? acd_mm_api_call_control_permission(call, request->peer)
                        : ACD_PERMISSION_NONE;
}

static void handle_delete_call(gpointer api, const AcdInvocation *request)
{
    AcdMmApiCall *call = call_asked_for(api, request);

    if (call == NULL) {
        acd_invocation_fail_args(request, "there is no such call; ListCalls gives those there are");
        return;
    }
    acd_mm_api_call_hang_up(call);
    acd_mm_api_delete_call(call);
    acd_invocation_finish(request->invocation, NULL);
}

static gboolean is_under_way(const AcdMmApiCall *call)
{
    return call->live != NULL || call->starting;
}

static gboolean is_anothers(const AcdMmApiCall *call, const AcdPeer *peer)
{
    return acd_mm_api_call_control_permission(call, peer) == ACD_PERMISSION_RESET;
}

static AcdPermission hangup_all_permission(gpointer object, const AcdInvocation *request)
{
    const AcdMmApi *api = object;

    for (guint i = 0; i < api->calls->len; i++) {
        if (is_under_way(api->calls->pdata[i]) && is_anothers(api->calls->pdata[i], request->peer))
            return ACD_PERMISSION_RESET;
    }
    return ACD_PERMISSION_DIAL;
}

static void handle_hangup_all(gpointer object, const AcdInvocation *request)
{
    const AcdMmApi *api = object;

    for (guint i = 0; i < api->calls->len; i++) {
        AcdMmApiCall *call = api->calls->pdata[i];

        /* Another's call may have begun while polkit was being asked. */
        if (is_under_way(call) &&
            (request->permission == ACD_PERMISSION_RESET || !is_anothers(call, request->peer)))
            acd_mm_api_call_hang_up(call);
    }
    acd_invocation_finish(request->invocation, NULL);
}

static const AcdMethod modem_methods[] = {
    {"Enable", handle_enable, .permission = ACD_PERMISSION_NONE},
    {0},
};
static const AcdMethod voice_methods[] = {
    {"CreateCall", handle_create_call, .permission_for = create_permission},
    {"DeleteCall", handle_delete_call, .permission_for = delete_permission},
    {"ListCalls", handle_list_calls, .permission = ACD_PERMISSION_NONE},
    {"HangupAll", handle_hangup_all, .permission_for = hangup_all_permission},
    {0},
};
static const AcdInterface modem = {&acd_mm_api_modem_interface, modem_methods,
                                   add_modem_properties};
static const AcdInterface voice = {&acd_mm_api_modem_voice_interface, voice_methods,
                                   add_voice_properties};
static const AcdInterface *const interfaces[] = {&modem, &voice, NULL};

void acd_mm_api_update_modem(AcdMmApi *api)
{
    /* Never less than enabled, or mmcli would not even try an emergency call. */
    static const MMModemState states[] = {
        [ACD_MODEM_ABSENT] = MM_MODEM_STATE_UNKNOWN,
        [ACD_MODEM_STARTING] = MM_MODEM_STATE_ENABLED,
        [ACD_MODEM_NO_SERVICE] = MM_MODEM_STATE_SEARCHING,
        [ACD_MODEM_READY] = MM_MODEM_STATE_REGISTERED,
    };
    const MMModemState old = api->modem_state;

    api->modem_state = states[acd_gate_modem_status(api->gate)->state];
    if (api->modem_state == MM_MODEM_STATE_UNKNOWN) {
        g_clear_pointer(&api->modem, acd_object_remove);
    } else if (api->modem == NULL) {
        api->modem = acd_tree_add(api->tree, MODEM_PATH, interfaces, api);
    } else {
        acd_object_changed(api->modem);
        if (api->modem_state != old)
            acd_object_broadcast(api->modem, MM_DBUS_INTERFACE_MODEM, "StateChanged",
                                 g_variant_new("(iiu)", old, api->modem_state,
                                               MM_MODEM_STATE_CHANGE_REASON_UNKNOWN));
    }
}

void acd_mm_api_announce_call(const AcdMmApi *api, const char *signal, const char *path)
{
    if (api->modem == NULL)
        return;
    acd_object_changed(api->modem);
    acd_object_broadcast(api->modem, MM_DBUS_INTERFACE_MODEM_VOICE, signal,
                         g_variant_new("(o)", path));
}
