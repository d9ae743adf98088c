#include "sim/conformance/sip-rig.h"

#include <errno.h>
#include <string.h>

#include "sim/conformance/record.h"
#include "sim/sip/media.h"
#include "sim/sip/udp.h"

typedef struct {
    const AcdSimSipAgent *agent;
    const AcdSimSipMessage *request;
    const char *method;
    guint least_status;
    guint most_status;
    const AcdSimSipMessage *found;
} Search;

char *acd_sip_uri(const char *number)
{
    g_autofree char *user = g_uri_escape_string(number, "+*()", FALSE);

    return g_strdup_printf("sip:%s@example.org;user=phone", user);
}

char *acd_sip_uri_number(const char *uri)
{
    const char *colon = strchr(uri, ':');
    const char *user = colon != NULL ? colon + 1 : uri;
    char *number = g_uri_unescape_segment(user, user + strcspn(user, "@;"), NULL);

    return number != NULL ? number : g_strdup(user);
}

static gboolean make_users_folder(AcdStage *stage)
{
    const char *folder = acd_stage_path(stage, "users");

    return g_mkdir_with_parents(folder, 0700) == 0 ||
           acd_stage_halt(stage, "cannot make %s: %s", folder, g_strerror(errno));
}

gboolean acd_sip_rig_add_user(AcdStage *stage, const char *number, const char *services)
{
    g_autofree char *path = g_strdup_printf("%s/%s.xml", acd_stage_path(stage, "users"), number);
    g_autofree char *document =
        g_strdup_printf("<simservs xmlns='http://uri.etsi.org/ngn/params/xml/simservs/xcap'"
                        " xmlns:cp='urn:ietf:params:xml:ns:common-policy'>%s</simservs>\n",
                        services);

    return make_users_folder(stage) && acd_stage_write_file(stage, path, document);
}

static gboolean has_come(gpointer data)
{
    Search *search = data;

    search->found = acd_sim_sip_agent_find(search->agent, search->request, search->method,
                                           search->least_status, search->most_status);
    return search->found != NULL;
}

const AcdSimSipMessage *acd_sip_rig_await(AcdSipRig *rig, AcdSimSipAgent *agent,
                                          const AcdSimSipMessage *request, const char *method,
                                          guint least_status, guint most_status)
{
    Search search = {agent, request, method, least_status, most_status, NULL};

    acd_stage_wait(rig->stage, has_come, &search, acd_stage_patience(rig->stage));
    return search.found;
}

static char *describe_server(const AcdSipRig *rig, guint16 port, AcdSipFeatures features)
{
    GString *config = g_string_new(NULL);

    g_string_printf(config,
                    "[sip]\nlisten=" ACD_SIM_LOOPBACK ":%u\nnext-hop=" ACD_SIM_LOOPBACK ":%u\n"
                    "trusted=" ACD_SIM_LOOPBACK "\nusers=%s\ngate=%s\n",
                    port, acd_sim_sip_agent_port(rig->next_hop),
                    acd_stage_path(rig->stage, "users"),
                    features & ACD_SIP_WITH_GATE ? "true" : "false");
    if (features & ACD_SIP_WITH_ANNOUNCEMENT)
        g_string_append_printf(config, "announcement=%s\n",
                               acd_stage_path(rig->stage, "sound.wav"));
    if (features & ACD_SIP_WITH_VOICEMAIL)
        g_string_append_printf(config, "voicemail=sip:voicemail@" ACD_SIM_LOOPBACK ":%u\n",
                               acd_sim_sip_agent_port(rig->voicemail));
    return g_string_free(config, FALSE);
}

static gboolean await_server(AcdSipRig *rig, guint16 port)
{
    g_autoptr(GError) error = NULL;
    AcdSimSipAgent *prober = acd_sim_sip_agent_new(port, NULL, NULL, &error);

    if (prober == NULL)
        return acd_stage_halt(rig->stage, "%s", error->message);

    const gboolean answered =
        acd_sip_rig_await(rig, prober, acd_sim_sip_agent_ping(prober), "OPTIONS", 200, 699) != NULL;

    acd_sim_sip_agent_free(prober);
    return answered || acd_stage_halt(rig->stage, ACD_SIP_PROGRAM " does not answer OPTIONS");
}

gboolean acd_sip_rig_start(AcdSipRig *rig, AcdStage *stage, AcdSipFeatures features,
                           AcdSimSipObserver observer, gpointer user_data)
{
    AcdSimSipAgent **agents[] = {&rig->caller, &rig->next_hop, &rig->voicemail};
    g_autoptr(GError) error = NULL;
    guint16 port = 0;

    rig->stage = stage;
    rig->port_claim = acd_sim_udp_claim_port(&port, &error);
    for (gsize i = 0; i < G_N_ELEMENTS(agents) && error == NULL; i++)
        *agents[i] = acd_sim_sip_agent_new(port, observer, user_data, &error);
    if (error == NULL && features & ACD_SIP_WITH_ANNOUNCEMENT)
        acd_sim_media_write_sound(acd_stage_path(stage, "sound.wav"), &error);
    if (error != NULL)
        return acd_stage_halt(stage, "%s", error->message);

    g_autofree char *config = describe_server(rig, port, features);

    return make_users_folder(stage) && acd_stage_start(stage, config) &&
           acd_stage_spawn(stage, ACD_SIP_PROGRAM, "--config", acd_stage_config_file(stage),
                           NULL) &&
           await_server(rig, port);
}

void acd_sip_rig_clear(AcdSipRig *rig)
{
    g_clear_pointer(&rig->caller, acd_sim_sip_agent_free);
    g_clear_pointer(&rig->next_hop, acd_sim_sip_agent_free);
    g_clear_pointer(&rig->voicemail, acd_sim_sip_agent_free);
    g_clear_object(&rig->port_claim);
}

void acd_sip_rig_mark(AcdSimSipAgent *agent, const AcdSimSipMessage *message, gboolean sent,
                      gpointer data)
{
    const AcdSipRig *rig = data;
    const char *party = agent == rig->caller     ? "caller"
                        : agent == rig->next_hop ? "next hop"
                                                 : "voicemail";
    const char *privacy = acd_sim_sip_message_header(message, "Privacy");
    g_autoptr(GString) text = g_string_new(
        message->status != 0 ? message->start_line + strlen("SIP/2.0 ") : message->method);

    if (acd_sim_sip_message_is_request(message, "INVITE")) {
        g_autofree char *number = acd_sip_uri_number(message->uri);

        g_string_append_printf(text, " %s", number);
    }
    if (privacy != NULL)
        g_string_append_printf(text, " (Privacy: %s)", privacy);
    g_string_append_printf(text, " %s the %s", sent ? "from" : "to", party);
    acd_sim_record_add(acd_stage_record(rig->stage), ACD_SIM_MARK_MESSAGE, acd_sim_now(), NULL,
                       text->str);
}
