#include "daemon/modem/modem.h"

#include "build-config.h"
#include "daemon/modem/at/at.h"
#include "daemon/modem/at/pair.h"
#include "daemon/modem/auto.h"
#include "daemon/modem/backend.h"
#include "daemon/modem/mm/mm.h"
#include "daemon/modem/qmi/qmi.h"

static void free_absent(AcdModem *modem)
{
    acd_modem_clear_status(modem);
    g_free(modem);
}

/* It stays ABSENT and has no legs, so no other operation can be called. */
static AcdModem *new_absent(AcdModemType type, const char *detail)
{
    static const AcdModemOps ops = {.free = free_absent};
    AcdModem *modem = g_new0(AcdModem, 1);

    modem->ops = &ops;
    modem->status.type = type;
    acd_modem_set_state(modem, ACD_MODEM_ABSENT, detail);
    return modem;
}

static AcdModem *new_direct(const AcdModemConfig *config)
{
#if ACD_HAVE_QMI
    if (config->type == ACD_MODEM_TYPE_AUTO || config->type == ACD_MODEM_TYPE_QMI)
        return acd_qmi_modem_new(config);
#endif
    if (config->type == ACD_MODEM_TYPE_NONE)
        return new_absent(config->type, "no modem is configured: set type in [modem] to use one");
    return new_absent(config->type, "this build has no support for that type of modem: "
                                    "change type in [modem], or install a build that has it");
}

static AcdModem *new_without_passage(const AcdModemConfig *config)
{
#if ACD_HAVE_MODEMMANAGER
    if (config->type == ACD_MODEM_TYPE_MODEMMANAGER)
        return acd_mm_modem_new(config);
    if (config->type == ACD_MODEM_TYPE_AUTO && !config->poses_as_modemmanager)
        return acd_auto_modem_new(config, new_direct);
#endif
    return new_direct(config);
}

AcdModem *acd_modem_new(const AcdModemConfig *config)
{
    if (config->type == ACD_MODEM_TYPE_AT)
        return acd_at_modem_new(config->device != NULL ? config->device : config->at_device,
                                config->baud);
    if (config->at_device == NULL)
        return new_without_passage(config);
    /* With no other way to the modem, its AT port takes the voice calls too. */
    if (config->type == ACD_MODEM_TYPE_NONE)
        return acd_at_modem_new(config->at_device, config->baud);
    return acd_pair_modem_new(new_without_passage(config), config->at_device, config->baud);
}

const char *acd_modem_state_word(AcdModemState state)
{
    static const char *const words[] = {
        [ACD_MODEM_ABSENT] = "absent",
        [ACD_MODEM_STARTING] = "starting",
        [ACD_MODEM_NO_SERVICE] = "no-service",
        [ACD_MODEM_READY] = "ready",
    };

    return words[state];
}
