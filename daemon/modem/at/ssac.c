/* Reading the network's access barring values. */
#include "daemon/modem/at/at-private.h"

static void answer(AcdAt *at, const AcdSsacValues *values)
{
    const AcdSsacFunc done = at->ssac_done;

    at->ssac_done = NULL;
    if (done != NULL)
        done(values, at->ssac_data);
}

static void on_reply(gpointer at, const AcdAtReply *reply)
{
    AcdSsacValues values[ACD_SSAC_SERVICES];
    gboolean found = FALSE;

    for (guint i = 0; reply->result == ACD_AT_OK && !found && i < reply->lines->len; i++)
        found = acd_at_parse_cssac(reply->lines->pdata[i], values);
    answer(at, found ? values : NULL);
}

gboolean acd_at_ssac_read(AcdModem *modem, AcdSsacFunc done, gpointer data)
{
    AcdAt *at = (AcdAt *)modem;

    if (modem->status.state < ACD_MODEM_NO_SERVICE || acd_at_channel_carries_data(at->channel))
        return FALSE;
    at->ssac_done = done;
    at->ssac_data = data;
    acd_at_channel_send(
        at->channel, &(AcdAtCommand){"AT+CSSAC", ACD_AT_RANK_NORMAL, .done = on_reply, .data = at});
    return TRUE;
}

void acd_at_ssac_lose(AcdAt *at)
{
    answer(at, NULL);
}
