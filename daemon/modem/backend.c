#include "daemon/modem/backend.h"

#define BACKOFF_FIRST_MS 250U
#define BACKOFF_LONGEST_MS 30000U
#define STABLE_US (5 * G_TIME_SPAN_SECOND)

static void notify(AcdModem *modem)
{
    if (modem->events != NULL)
        modem->events->status_changed(modem->listener);
}

static gboolean replace_text(char **field, const char *text)
{
    if (g_strcmp0(*field, text) == 0)
        return FALSE;
    g_free(*field);
    *field = g_strdup(text);
    return TRUE;
}

void acd_modem_set_state(AcdModem *modem, AcdModemState state, const char *detail)
{
    if (!replace_text(&modem->status.detail, detail) && modem->status.state == state)
        return;
    modem->status.state = state;
    notify(modem);
}

void acd_modem_set_device(AcdModem *modem, const char *device)
{
    if (replace_text(&modem->status.device, device))
        notify(modem);
}

void acd_modem_set_roaming(AcdModem *modem, gboolean roaming)
{
    if (modem->status.roaming == roaming)
        return;
    modem->status.roaming = roaming;
    notify(modem);
}

void acd_modem_set_emergency_numbers(AcdModem *modem, const char *const *numbers)
{
    const char *const *old = (const char *const *)modem->status.emergency_numbers;

    if (old == numbers || (old != NULL && numbers != NULL && g_strv_equal(old, numbers)))
        return;
    g_strfreev(modem->status.emergency_numbers);
    modem->status.emergency_numbers = g_strdupv((GStrv)numbers);
    notify(modem);
}

void acd_modem_clear_status(AcdModem *modem)
{
    g_clear_pointer(&modem->status.device, g_free);
    g_clear_pointer(&modem->status.detail, g_free);
    g_clear_pointer(&modem->status.emergency_numbers, g_strfreev);
}

guint acd_modem_backoff_ms(guint failures)
{
    return MIN(BACKOFF_FIRST_MS << MIN(failures, 16), BACKOFF_LONGEST_MS);
}

gboolean acd_modem_was_stable(const AcdModem *modem, gint64 started_at)
{
    return modem->status.state != ACD_MODEM_STARTING &&
           g_get_monotonic_time() - started_at >= STABLE_US;
}

void acd_modem_mirror_status(AcdModem *modem, const AcdModemStatus *status)
{
    acd_modem_clear_status(modem);
    modem->status = *status;
    modem->status.device = g_strdup(status->device);
    modem->status.detail = g_strdup(status->detail);
    modem->status.emergency_numbers = g_strdupv(status->emergency_numbers);
    notify(modem);
}
