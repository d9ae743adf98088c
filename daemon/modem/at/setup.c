/* The settings that the service needs of the modem, and its place on the network. */
#include "daemon/modem/at/at-private.h"
#include "daemon/modem/backend.h"

const char *acd_at_network_problem(const AcdAt *at)
{
    const AcdAtRegistration best = MAX(at->network.circuit, at->network.lte);

    if (best == ACD_AT_NETWORK_DENIED)
        return "the network refused to register the modem: check the SIM and its subscription";
    if (best == ACD_AT_NETWORK_NONE)
        return "the modem is not registered: check the antenna, the SIM and coverage";
    /* A modem that knows neither query is left to refuse a dial itself. */
    return best == ACD_AT_NETWORK_UNKNOWN ? at->network.problem : NULL;
}

void acd_at_network_hear(AcdAt *at, const char *line)
{
    AcdAtNetwork *network = &at->network;

    if (!acd_at_parse_registration(line, "+CREG:", &network->circuit) &&
        !acd_at_parse_registration(line, "+CEREG:", &network->lte))
        return;
    acd_modem_set_roaming(&at->modem,
                          MAX(network->circuit, network->lte) == ACD_AT_NETWORK_ROAMING);
    acd_at_update_state(at);
}

static void on_maker(gpointer data, const AcdAtReply *reply)
{
    AcdAt *at = data;

    if (reply->result != ACD_AT_OK || reply->lines->len == 0)
        return;

    /* Stray lines may be among them, so all are kept for the table to search. */
    GString *maker = g_string_new(NULL);

    for (guint i = 0; i < reply->lines->len; i++)
        g_string_append_printf(maker, "%s ", (const char *)reply->lines->pdata[i]);
    g_free(at->maker);
    at->maker = g_string_free(maker, FALSE);
}

static void on_registration(gpointer data, const AcdAtReply *reply)
{
    AcdAt *at = data;
    const char *refusal = acd_at_parse_refusal(reply->line, NULL);

    if (refusal != NULL)
        at->network.problem = refusal;
    for (guint i = 0; i < reply->lines->len; i++)
        acd_at_network_hear(at, reply->lines->pdata[i]);
}

static void on_last_step(gpointer data, const AcdAtReply *reply)
{
    AcdAt *at = data;

    on_registration(at, reply);
    at->network.setting_up = FALSE;
    at->network.known = TRUE;
    acd_at_update_state(at);
}

void acd_at_set_up(AcdAt *at)
{
    /* One to a line, since a modem drops the rest of a line at a command that it lacks. */
    static const struct {
        const char *line;
        AcdAtDone done;
    } steps[] = {
        {"ATE0Q0V1", NULL},          {"AT+CMEE=1", NULL},
        {"ATS3=13S4=10S5=8", NULL},  {"ATS2=43", NULL},
        {"ATS12=50", NULL},          {"AT+CGMI", on_maker},
        {"AT+CLIP=1", NULL},         {"AT+CREG=1", NULL},
        {"AT+CEREG=1", NULL},        {"AT+CREG?", on_registration},
        {"AT+CEREG?", on_last_step},
    };

    if (at->network.setting_up)
        return;
    at->network.setting_up = TRUE;
    at->network.problem = NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(steps); i++) {
        acd_at_channel_send(at->channel, &(AcdAtCommand){steps[i].line, ACD_AT_RANK_NEXT,
                                                         .done = steps[i].done, .data = at});
    }
}
