/* Showing and setting access barring. */
#include "daemon/bus/manager-private.h"

static GVariant *marshal_service(const AcdGate *gate, AcdSsacService service)
{
    static const char *const sources[] = {[ACD_SSAC_SOURCE_NONE] = "none",
                                          [ACD_SSAC_SOURCE_MODEM] = "modem",
                                          [ACD_SSAC_SOURCE_SET] = "set"};
    const AcdSsacStatus status = acd_gate_ssac_status(gate, service);
    const AcdSsacWords words = acd_ssac_words(&status.values);
    GVariantBuilder dict = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_VARDICT);

    acd_dict_add_text(&dict, "source", sources[status.source]);
    if (acd_ssac_bars(&status.values)) {
        acd_dict_add_text(&dict, "factor", words.factor);
        acd_dict_add_text(&dict, "time", words.time);
        acd_dict_add_text(&dict, "special_ac", words.special_ac);
    }
    acd_dict_add(&dict, "exempt", g_variant_new_boolean(status.exempt));
    acd_dict_add(&dict, "wait_ms", g_variant_new_uint64((guint64)status.wait_ms));
    return g_variant_builder_end(&dict);
}

static void on_refreshed(const AcdGate *gate, gpointer invocation)
{
    GVariantBuilder dict = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_VARDICT);

    acd_dict_add_text(&dict, "apply_to", acd_ssac_scope_word(acd_gate_config(gate)->ssac.apply_to));
    for (AcdSsacService service = ACD_SSAC_VOICE; service < ACD_SSAC_SERVICES; service++)
        acd_dict_add(&dict, acd_ssac_service_word(service), marshal_service(gate, service));
    g_dbus_method_invocation_return_value(invocation, g_variant_new("(a{sv})", &dict));
}

void acd_manager_get_ssac(gpointer manager, const AcdInvocation *request)
{
    acd_gate_refresh_ssac(acd_manager_gate(manager), on_refreshed, request->invocation);
}

static void on_changed(const GError *error, gpointer invocation)
{
    acd_invocation_finish(invocation, error);
}

void acd_manager_set_ssac(gpointer manager, const AcdInvocation *request)
{
    const char *name = NULL;
    const char *factor = NULL;
    const char *time = NULL;
    const char *special_ac = NULL;
    g_autoptr(GError) error = NULL;
    AcdSsacService service = ACD_SSAC_VOICE;
    AcdSsacValues values;

    g_variant_get(request->parameters, "(&s&s&s&s)", &name, &factor, &time, &special_ac);
    if (acd_ssac_parse_service(name, &service, &error) &&
        acd_ssac_parse(factor, time, special_ac, &values, &error))
        acd_gate_set_ssac(acd_manager_gate(manager), service, &values, on_changed,
                          request->invocation);
    else
        acd_invocation_fail_args(request, "%s", error->message);
}

void acd_manager_clear_ssac(gpointer manager, const AcdInvocation *request)
{
    acd_gate_clear_ssac(acd_manager_gate(manager), on_changed, request->invocation);
}
