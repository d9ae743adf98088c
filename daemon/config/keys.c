#include "daemon/config/keys.h"

#include "daemon/config/config.h"
#include "daemon/config/values.h"

#define FIELD(member) offsetof(AcdConfig, member)

static const char *const modem_types[] = {
    [ACD_MODEM_TYPE_AUTO] = "auto", [ACD_MODEM_TYPE_QMI] = "qmi",
    [ACD_MODEM_TYPE_AT] = "at",     [ACD_MODEM_TYPE_MODEMMANAGER] = "modemmanager",
    [ACD_MODEM_TYPE_NONE] = "none", NULL,
};

static const char *const refusal_styles[] = {
    [ACD_REFUSAL_BASIC] = "basic", [ACD_REFUSAL_EXTENDED] = "extended", NULL};

static const char *const sip_transports[] = {[ACD_SIP_UDP] = "udp", [ACD_SIP_TCP] = "tcp", NULL};

static const char *const ssac_scopes[] = {
    [ACD_SSAC_FOR_SIP] = "sip", [ACD_SSAC_FOR_ALL] = "all", [ACD_SSAC_FOR_NONE] = "none", NULL};

/* The schedule's keys have no preset: they start from acd_standard_schedule. */
const AcdConfigKey acd_config_keys[] = {
    {"modem", "type", FIELD(modem.type), acd_value_word, "auto", .words = modem_types,
     .fixed_in = ACD_AUTOCALLD},
    {"modem", "device", FIELD(modem.device), acd_value_path, .free = g_free,
     .fixed_in = ACD_AUTOCALLD},
    {"modem", "qmi-proxy", FIELD(modem.qmi_proxy), acd_value_boolean, .preset = "true",
     .fixed_in = ACD_AUTOCALLD},
    {"modem", "baud", FIELD(modem.baud), acd_value_baud, .preset = "115200",
     .fixed_in = ACD_AUTOCALLD},

    {"policy", "blacklist-size", FIELD(policy.blacklist_size), acd_value_number, "64", .min = 8,
     .max = 100000, .looser = ACD_LOOSER_BELOW_MIN},
    {"policy", "repeats", FIELD(policy.schedule.repeats), acd_value_number, .min = 1,
     .max = ACD_MAX_REPEATS, .looser = ACD_LOOSER_ABOVE_MAX},
    /* Well inside the life of a counter, which would otherwise cut the wait short. */
    {"policy", "waits", FIELD(policy.schedule.waits_s), acd_value_waits, .max = 43200},
    {"policy", "cause-27-category", FIELD(policy.schedule.cause_27_category), acd_value_number,
     .min = ACD_CATEGORY_TEMPORARY, .max = ACD_CATEGORY_PERMANENT},
    {"policy", "other-cause-category", FIELD(policy.schedule.other_cause_category),
     acd_value_number, .min = ACD_CATEGORY_TEMPORARY, .max = ACD_CATEGORY_PERMANENT},
    {"policy", "ring-timeout", FIELD(policy.ring_timeout_s), acd_value_number, "60", .min = 1,
     .max = 600},
    {"policy", "outage-timeout", FIELD(policy.outage_timeout_s), acd_value_number, "3600", .min = 1,
     .max = 604800},
    {"policy", "country-code", FIELD(policy.country), .parse = acd_value_country},
    {"policy", "emergency-numbers", FIELD(policy.emergency_numbers), acd_value_emergency_numbers,
     .free = (GDestroyNotify)g_strfreev},

    {"history", "max-entries", FIELD(history.max_entries), acd_value_number, "100000", .min = 1,
     .max = 10000000},

    {"at-port", "path", FIELD(port.path), acd_value_path, .free = g_free,
     .fixed_in = ACD_AUTOCALLD},
    {"at-port", "device", FIELD(port.device), acd_value_path, .free = g_free,
     .fixed_in = ACD_AUTOCALLD},
    {"at-port", "baud", FIELD(port.baud), acd_value_baud, .preset = "115200",
     .fixed_in = ACD_AUTOCALLD},
    {"at-port", "modem-device", FIELD(modem.at_device), acd_value_path, .free = g_free,
     .fixed_in = ACD_AUTOCALLD},
    {"at-port", "refusal", FIELD(port.refusal), acd_value_word, "basic", .words = refusal_styles},

    {"modemmanager", "own-name", FIELD(modemmanager.own_name), acd_value_boolean, .preset = "false",
     .fixed_in = ACD_AUTOCALLD},
    {"modemmanager", "qmi-device", FIELD(modem.watched_device), acd_value_path, .free = g_free,
     .fixed_in = ACD_AUTOCALLD},

    {"barring", "rules", FIELD(barring.rules), acd_value_path, .free = g_free},

    {"ssac", "apply-to", FIELD(ssac.apply_to), acd_value_word, "sip", .words = ssac_scopes},
    {"ssac", "access-classes", FIELD(ssac.access_classes), .parse = acd_value_access_classes},

    {"sip", "listen", FIELD(sip.listen), acd_value_sip_address, "127.0.0.1:5060",
     .free = g_object_unref, .fixed_in = ACD_SIPD},
    {"sip", "next-hop", FIELD(sip.next_hop), acd_value_sip_address, .free = g_object_unref},
    {"sip", "next-hop-transport", FIELD(sip.next_hop_transport), acd_value_word, "udp",
     .words = sip_transports},
    {"sip", "trusted", FIELD(sip.trusted), acd_value_networks, "127.0.0.1;::1",
     .free = (GDestroyNotify)g_ptr_array_unref},
    {"sip", "users", FIELD(sip.users), acd_value_path, .free = g_free},
    {"sip", "gate", FIELD(sip.gate), acd_value_boolean, .preset = "true"},
    {"sip", "announcement", FIELD(sip.announcement), acd_value_path, .free = g_free},
    {"sip", "voicemail", FIELD(sip.voicemail), acd_value_sip_uri, .free = g_free},
    {"sip", "max-transactions", FIELD(sip.max_transactions), acd_value_number, "20000", .min = 16,
     .max = 1000000},

    {"log", "show-numbers", FIELD(log.show_numbers), acd_value_boolean, .preset = "false"},

    {.name = NULL},
};

const char *acd_modem_type_word(AcdModemType type)
{
    return modem_types[type];
}

const char *acd_ssac_scope_word(AcdSsacScope scope)
{
    return ssac_scopes[scope];
}
