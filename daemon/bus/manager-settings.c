/* The facts that the supplier's declaration is made from. */
#include "daemon/bus/manager-private.h"

#include "build-config.h"

static void add_count(GVariantBuilder *dict, const char *key, guint count)
{
    acd_dict_add(dict, key, g_variant_new_uint32(count));
}

static void add_flag(GVariantBuilder *dict, const char *key, gboolean flag)
{
    acd_dict_add(dict, key, g_variant_new_boolean(flag));
}

static void add_policy(GVariantBuilder *dict, const AcdPolicyConfig *policy)
{
    const AcdSchedule *schedule = &policy->schedule;
    const char *const *emergency = (const char *const *)policy->emergency_numbers;

    add_count(dict, "repeats", schedule->repeats);
    acd_dict_add(dict, "waits_s",
                 g_variant_new_fixed_array(G_VARIANT_TYPE_UINT32, schedule->waits_s,
                                           schedule->repeats, sizeof(schedule->waits_s[0])));
    add_count(dict, "wait_margin_ms", ACD_WAIT_MARGIN_MS);
    add_count(dict, "counter_lifetime_s", ACD_COUNTER_LIFETIME_MS / 1000);
    add_count(dict, "blacklist_size", policy->blacklist_size);
    add_count(dict, "cause_27_category", schedule->cause_27_category);
    add_count(dict, "other_cause_category", schedule->other_cause_category);
    add_count(dict, "ring_timeout_s", policy->ring_timeout_s);
    add_count(dict, "outage_timeout_s", policy->outage_timeout_s);
    add_count(dict, "country_code", policy->country);
    acd_dict_add(dict, "emergency_numbers",
                 g_variant_new_strv(emergency, emergency != NULL ? -1 : 0));
}

static void add_ways_in(GVariantBuilder *dict, const AcdConfig *config)
{
    const AcdPortConfig *port = &config->port;

    acd_dict_add_text(dict, "at_port", port->path != NULL ? port->path : port->device);
    add_count(dict, "at_port_baud", port->device != NULL ? port->baud : 0);
    add_flag(dict, "at_port_extended", port->refusal == ACD_REFUSAL_EXTENDED);
    add_flag(dict, "modemmanager_own_name", config->modemmanager.own_name);
    add_flag(dict, "sip_built", ACD_HAVE_SIP);
    add_flag(dict, "sip_gate", config->sip.gate);
    add_flag(dict, "polkit_built", ACD_HAVE_POLKIT);
}

static void add_barring(GVariantBuilder *dict, const AcdGate *gate)
{
    const AcdConfig *config = acd_gate_config(gate);
    GVariantBuilder classes = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("au"));

    for (guint held = ACD_SSAC_FIRST_CLASS; held <= ACD_SSAC_LAST_CLASS; held++) {
        if ((config->ssac.access_classes >> (held - ACD_SSAC_FIRST_CLASS) & 1U) != 0)
            g_variant_builder_add(&classes, "u", held);
    }
    acd_dict_add_text(dict, "barring_rules", acd_rule_file_path(acd_gate_rule_file(gate)));
    add_count(dict, "call_back_s", ACD_CALL_BACK_MS / 1000);
    acd_dict_add_text(dict, "ssac_apply_to", acd_ssac_scope_word(config->ssac.apply_to));
    acd_dict_add(dict, "access_classes", g_variant_builder_end(&classes));
}

void acd_manager_get_settings(gpointer manager, const AcdInvocation *request)
{
    const AcdGate *gate = acd_manager_gate(manager);
    GVariantBuilder dict = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_VARDICT);

    add_policy(&dict, &acd_gate_config(gate)->policy);
    add_ways_in(&dict, acd_gate_config(gate));
    add_barring(&dict, gate);
    g_dbus_method_invocation_return_value(request->invocation, g_variant_new("(a{sv})", &dict));
}
