#include "daemon/modem/mm/inspect.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/policy/emergency.h"

static char *port_path(const char *name)
{
    return g_path_is_absolute(name) ? g_strdup(name) : g_build_filename("/dev", name, NULL);
}

static gboolean is_same_file(const char *one, const char *other)
{
    g_autofree char *real_one = realpath(one, NULL);
    g_autofree char *real_other = realpath(other, NULL);

    return strcmp(one, other) == 0 || (real_one != NULL && g_strcmp0(real_one, real_other) == 0);
}

static gboolean has_device(MMModem *modem, const char *device)
{
    const MMModemPortInfo *ports = NULL;
    guint count = 0;

    mm_modem_peek_ports(modem, &ports, &count);
    for (guint i = 0; i < count; i++) {
        g_autofree char *path = port_path(ports[i].name);

        if (is_same_file(path, device))
            return TRUE;
    }
    return g_strcmp0(mm_modem_get_device(modem), device) == 0;
}

static gboolean is_better(MMObject *one, MMObject *other)
{
    const gboolean has_voice = mm_object_peek_modem_voice(one) != NULL;

    if (has_voice != (mm_object_peek_modem_voice(other) != NULL))
        return has_voice;
    return strverscmp(mm_object_get_path(one), mm_object_get_path(other)) < 0;
}

MMObject *acd_mm_choose_modem(MMManager *manager, const char *device)
{
    GList *objects = g_dbus_object_manager_get_objects(G_DBUS_OBJECT_MANAGER(manager));
    MMObject *best = NULL;

    for (const GList *item = objects; item != NULL; item = item->next) {
        MMObject *object = item->data;
        MMModem *modem = mm_object_peek_modem(object);

        if (modem != NULL && (device == NULL || has_device(modem, device)) &&
            (best == NULL || is_better(object, best)))
            g_set_object(&best, object);
    }
    g_list_free_full(objects, g_object_unref);
    return best;
}

static char *find_problem(MMModem *modem, MMModemVoice *voice)
{
    g_autofree char *index = g_path_get_basename(mm_modem_get_path(modem));

    switch (mm_modem_get_state(modem)) {
    case MM_MODEM_STATE_FAILED:
        return g_strdup_printf(
            "ModemManager cannot use the modem (%s): see mmcli -m %s",
            mm_modem_state_failed_reason_get_string(mm_modem_get_state_failed_reason(modem)),
            index);
    case MM_MODEM_STATE_UNKNOWN:
    case MM_MODEM_STATE_INITIALIZING:
    case MM_MODEM_STATE_ENABLING:
        return g_strdup("ModemManager is setting the modem up");
    case MM_MODEM_STATE_LOCKED:
        return g_strdup_printf("the modem is locked (%s): unlock it with mmcli -m %s -i any --pin",
                               mm_modem_lock_get_string(mm_modem_get_unlock_required(modem)),
                               index);
    case MM_MODEM_STATE_DISABLED:
    case MM_MODEM_STATE_DISABLING:
        return g_strdup_printf("the modem is disabled: enable it with mmcli -m %s -e", index);
    default:
        break;
    }
    if (voice == NULL)
        return g_strdup("ModemManager offers no voice calls on this modem: check its firmware, "
                        "or choose another with device in [modem]");
    if (mm_modem_get_state(modem) < MM_MODEM_STATE_REGISTERED)
        return g_strdup("the modem is not registered: check the antenna and the SIM");
    if (mm_modem_voice_get_emergency_only(voice))
        return g_strdup("ModemManager allows only emergency calls: check the SIM");
    return NULL;
}

AcdModemState acd_mm_modem_state(MMObject *object, char **detail)
{
    MMModem *modem = mm_object_peek_modem(object);
    MMModemVoice *voice = mm_object_peek_modem_voice(object);

    *detail = find_problem(modem, voice);
    /* ModemManager tries an emergency call even on a modem that is locked or has no SIM. */
    if (voice != NULL)
        return *detail == NULL ? ACD_MODEM_READY : ACD_MODEM_NO_SERVICE;
    return mm_modem_get_state(modem) == MM_MODEM_STATE_INITIALIZING ? ACD_MODEM_STARTING
                                                                    : ACD_MODEM_ABSENT;
}

gboolean acd_mm_is_roaming(MMObject *object)
{
    MMModem3gpp *network = mm_object_peek_modem_3gpp(object);
    const MMModem3gppRegistrationState state = network != NULL
                                                   ? mm_modem_3gpp_get_registration_state(network)
                                                   : MM_MODEM_3GPP_REGISTRATION_STATE_UNKNOWN;

    return state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING ||
           state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING_SMS_ONLY ||
           state == MM_MODEM_3GPP_REGISTRATION_STATE_ROAMING_CSFB_NOT_PREFERRED;
}

char *acd_mm_primary_port(MMModem *modem)
{
    const char *name = mm_modem_get_primary_port(modem);

    return name != NULL ? port_path(name) : NULL;
}

char *acd_mm_qmi_port(MMModem *modem)
{
    const MMModemPortInfo *ports = NULL;
    guint count = 0;

    mm_modem_peek_ports(modem, &ports, &count);
    for (guint i = 0; i < count; i++) {
        g_autofree char *path = port_path(ports[i].name);

        /* A QRTR port has no device node. */
        if (ports[i].type == MM_MODEM_PORT_TYPE_QMI && g_file_test(path, G_FILE_TEST_EXISTS))
            return g_steal_pointer(&path);
    }
    return NULL;
}

GStrv acd_mm_emergency_numbers(MMSim *sim)
{
    const char *const *numbers = mm_sim_get_emergency_numbers(sim);
    g_autoptr(GStrvBuilder) taken = g_strv_builder_new();

    for (gsize i = 0; numbers != NULL && numbers[i] != NULL && i < ACD_EMERGENCY_MAX_FROM_MODEM;
         i++) {
        if (acd_emergency_is_credible(numbers[i]))
            g_strv_builder_add(taken, numbers[i]);
    }
    return g_strv_builder_end(taken);
}
