/* A dialer that sends INVITEs through autocall-sipd's gate. The next hop is the network. */
#include "sim/conformance/method.h"
#include "sim/conformance/sip-rig.h"

#define DIALER "sip:dialer@example.org"
/* No media is sent in these calls. */
#define DISCARD_PORT 9

/* RFC 3398, clause 8.2.6.1. */
static const struct {
    guint cause;
    guint status;
    const char *phrase;
} statuses[] = {
    {1, 404, "Not Found"},
    {17, 486, "Busy Here"},
    {18, 480, "Temporarily Unavailable"},
    {22, 410, "Gone"},
    {28, 484, "Address Incomplete"},
    {38, 502, "Bad Gateway"},
    {41, 503, "Service Unavailable"},
};

typedef struct {
    AcdSipRig rig;
    GHashTable *answered; /* Call-ID -> number, for calls that are up */
} Dialer;

static void reject(AcdSipRig *rig, const AcdSimSipMessage *invite, guint cause)
{
    for (gsize i = 0; i < G_N_ELEMENTS(statuses); i++) {
        if (statuses[i].cause == cause && g_rand_boolean(acd_stage_random(rig->stage))) {
            acd_sim_sip_agent_respond(rig->next_hop, invite, statuses[i].status, statuses[i].phrase,
                                      "", 0);
            return;
        }
    }

    g_autofree char *reason = g_strdup_printf("Reason: Q.850;cause=%u\r\n", cause);

    acd_sim_sip_agent_respond(rig->next_hop, invite, 500, "Server Internal Error", reason, 0);
}

static void take_setup(Dialer *dialer, const AcdSimSipMessage *invite)
{
    AcdSipRig *rig = &dialer->rig;
    g_autofree char *number = acd_sip_uri_number(invite->uri);
    const guint cause = acd_stage_saw_setup(rig->stage, number);

    if (cause != 0) {
        /* Marked first, so that the service's wait cannot start before the judge's. */
        acd_stage_saw_release(rig->stage, number, cause);
        reject(rig, invite, cause);
    } else {
        g_hash_table_insert(dialer->answered, g_strdup(invite->call_id), g_steal_pointer(&number));
        acd_sim_sip_agent_respond(rig->next_hop, invite, 200, "OK", "", DISCARD_PORT);
    }
}

static void take_bye(Dialer *dialer, const AcdSimSipMessage *bye)
{
    const char *number = g_hash_table_lookup(dialer->answered, bye->call_id);

    if (number != NULL)
        acd_stage_saw_release(dialer->rig.stage, number, 0);
    g_hash_table_remove(dialer->answered, bye->call_id);
    acd_sim_sip_agent_respond(dialer->rig.next_hop, bye, 200, "OK", "", 0);
}

static void on_message(AcdSimSipAgent *agent, const AcdSimSipMessage *message, gboolean sent,
                       gpointer data)
{
    Dialer *dialer = data;

    if (sent || agent != dialer->rig.next_hop)
        return;
    if (acd_sim_sip_message_is_request(message, "INVITE"))
        take_setup(dialer, message);
    else if (acd_sim_sip_message_is_request(message, "BYE"))
        take_bye(dialer, message);
}

static void close_dialer(gpointer state)
{
    Dialer *dialer = state;

    acd_sip_rig_clear(&dialer->rig);
    g_hash_table_unref(dialer->answered);
    g_free(dialer);
}

static gpointer open_dialer(AcdStage *stage)
{
    Dialer *dialer = g_new0(Dialer, 1);

    dialer->answered = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    if (!acd_sip_rig_start(&dialer->rig, stage, ACD_SIP_WITH_GATE, on_message, dialer))
        g_clear_pointer(&dialer, close_dialer);
    return dialer;
}

static void dial(gpointer state, const char *number)
{
    AcdSipRig *rig = &((Dialer *)state)->rig;
    g_autofree char *spelt = acd_method_spell(rig->stage, number);
    g_autofree char *uri = acd_sip_uri(g_strdelimit(spelt, " ", '.'));
    const AcdSimSipMessage *invite =
        acd_sim_sip_agent_invite(rig->caller, DIALER, uri, "", DISCARD_PORT);
    const AcdSimSipMessage *final = acd_sip_rig_await(rig, rig->caller, invite, "INVITE", 200, 699);

    if (final == NULL) {
        acd_stage_halt(rig->stage, ACD_SIP_PROGRAM " gave no final response to an INVITE");
    } else if (final->status < 300) {
        acd_sim_sip_agent_bye(rig->caller, final);
        if (acd_sip_rig_await(rig, rig->caller, invite, "BYE", 200, 699) == NULL)
            acd_stage_halt(rig->stage, ACD_SIP_PROGRAM " gave no final response to a BYE");
    }
}

const AcdMethod acd_method_sip = {
    .name = "sip",
    .title = "a SIP dialer that keeps sending INVITEs",
    .own_network = TRUE,
    .open = open_dialer,
    .dial = dial,
    .close = close_dialer,
};
