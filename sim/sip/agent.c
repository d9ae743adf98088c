#include "sim/sip/agent.h"

#include <string.h>

#include "sim/sip/udp.h"

/* RFC 3261's T1. There is no backing off: the only peer is on this machine. */
#define RETRANSMIT_MS 500

struct AcdSimSipAgent {
    AcdSimUdp *udp;
    guint16 proxy_port;
    AcdSimSipObserver observer;
    gpointer user_data;
    guint serial;
    GPtrArray *sent;
    GPtrArray *received;
    GPtrArray *unconfirmed; /* borrowed from `sent` */
    GHashTable *replies;    /* a received message's identity -> what was last sent to it, or NULL */
    GSource *timer;
};

static const char *header(const AcdSimSipMessage *message, const char *name)
{
    return acd_sim_sip_message_header(message, name);
}

/* The same for a message and its retransmissions. */
static char *identity_of(const AcdSimSipMessage *message)
{
    return g_strdup_printf("%s %u %s %u %s", message->call_id, message->sequence, message->method,
                           message->status, header(message, "Via"));
}

static void transmit(AcdSimSipAgent *agent, const AcdSimSipMessage *message)
{
    acd_sim_udp_send(agent->udp, agent->proxy_port, message->text, strlen(message->text));
}

static gboolean retransmit(gpointer data)
{
    AcdSimSipAgent *agent = data;

    acd_sim_udp_drain(agent->udp);
    for (guint i = 0; i < agent->unconfirmed->len; i++)
        transmit(agent, agent->unconfirmed->pdata[i]);
    return G_SOURCE_CONTINUE;
}

static void stop_timer(AcdSimSipAgent *agent)
{
    if (agent->timer != NULL)
        g_source_destroy(agent->timer);
    g_clear_pointer(&agent->timer, g_source_unref);
}

static void repeat_until_confirmed(AcdSimSipAgent *agent, AcdSimSipMessage *message)
{
    g_ptr_array_add(agent->unconfirmed, message);
    if (agent->timer != NULL)
        return;
    agent->timer = g_timeout_source_new(RETRANSMIT_MS);
    g_source_set_callback(agent->timer, retransmit, agent, NULL);
    g_source_attach(agent->timer, g_main_context_get_thread_default());
}

static void confirm(AcdSimSipAgent *agent, const AcdSimSipMessage *arrived)
{
    for (guint i = agent->unconfirmed->len; i-- > 0;) {
        const AcdSimSipMessage *sent = agent->unconfirmed->pdata[i];

        if (g_str_equal(sent->call_id, arrived->call_id) && sent->sequence == arrived->sequence &&
            (sent->status == 0 ? arrived->status != 0
                               : acd_sim_sip_message_is_request(arrived, "ACK")))
            g_ptr_array_remove_index(agent->unconfirmed, i);
    }
    if (agent->unconfirmed->len == 0)
        stop_timer(agent);
}

/* Completes the message and sends it. It goes again whenever `cause` comes again. */
static const AcdSimSipMessage *send_message(AcdSimSipAgent *agent, GString *text,
                                            guint16 media_port, const AcdSimSipMessage *cause)
{
    g_autofree char *sdp =
        g_strdup_printf("v=0\r\no=- 1 1 IN IP4 " ACD_SIM_LOOPBACK "\r\ns=-\r\n"
                        "c=IN IP4 " ACD_SIM_LOOPBACK "\r\nt=0 0\r\nm=audio %u RTP/AVP 0\r\n",
                        media_port);

    g_string_append_printf(text, "Contact: <sip:" ACD_SIM_LOOPBACK ":%u>\r\n",
                           acd_sim_sip_agent_port(agent));
    if (media_port != 0)
        g_string_append_printf(text,
                               "Content-Type: application/sdp\r\nContent-Length: %zu\r\n\r\n%s",
                               strlen(sdp), sdp);
    else
        g_string_append(text, "Content-Length: 0\r\n\r\n");

    AcdSimSipMessage *message = acd_sim_sip_message_parse(text->str);

    g_return_val_if_fail(message != NULL, NULL);
    g_ptr_array_add(agent->sent, message);
    if (cause != NULL)
        g_hash_table_insert(agent->replies, identity_of(cause), message);
    if (message->status == 0 ? !g_str_equal(message->method, "ACK")
                             : message->status >= 200 && g_str_equal(message->method, "INVITE"))
        repeat_until_confirmed(agent, message);
    if (agent->observer != NULL)
        agent->observer(agent, message, TRUE, agent->user_data);
    transmit(agent, message);
    return message;
}

static GString *begin_request(AcdSimSipAgent *agent, const char *method, const char *uri,
                              guint sequence, guint hops)
{
    const guint16 port = acd_sim_sip_agent_port(agent);
    GString *text = g_string_new(NULL);

    g_string_printf(text,
                    "%s %s SIP/2.0\r\n"
                    "Via: SIP/2.0/UDP " ACD_SIM_LOOPBACK ":%u;branch=z9hG4bK-%u-%u\r\n"
                    "Max-Forwards: %u\r\nCSeq: %u %s\r\n",
                    method, uri, port, port, ++agent->serial, hops, sequence, method);
    return text;
}

static void add_new_call(AcdSimSipAgent *agent, GString *text, const char *from, const char *to)
{
    g_string_append_printf(text, "From: <%s>;tag=%u\r\nTo: <%s>\r\nCall-ID: %u-%u@autocall-sim\r\n",
                           from, agent->serial, to, acd_sim_sip_agent_port(agent), agent->serial);
}

static void copy_header(GString *text, const AcdSimSipMessage *message, const char *name)
{
    for (guint i = 0; i < message->names->len; i++)
        if (g_ascii_strcasecmp(message->names->pdata[i], name) == 0)
            g_string_append_printf(text, "%s: %s\r\n", name, (char *)message->values->pdata[i]);
}

static void copy_call(GString *text, const AcdSimSipMessage *message)
{
    copy_header(text, message, "From");
    copy_header(text, message, "To");
    copy_header(text, message, "Call-ID");
}

static GString *begin_in_dialog(AcdSimSipAgent *agent, const AcdSimSipMessage *answer,
                                const char *method, guint sequence)
{
    const char *contact = header(answer, "Contact");
    const char *address = contact != NULL ? contact : header(answer, "To");
    const char *bracket = strchr(address, '<');
    const char *start = bracket != NULL ? bracket + 1 : address;
    g_autofree char *target = g_strndup(start, strcspn(start, bracket != NULL ? "> " : "; "));
    g_auto(GStrv) routes = acd_sim_sip_message_list(answer, "Record-Route");
    GString *text = begin_request(agent, method, target, sequence, 70);

    for (guint i = g_strv_length(routes); i-- > 0;)
        g_string_append_printf(text, "Route: %s\r\n", routes[i]);
    copy_call(text, answer);
    return text;
}

static void acknowledge(AcdSimSipAgent *agent, const AcdSimSipMessage *response)
{
    const AcdSimSipMessage *invite = NULL;
    g_autoptr(GString) text = NULL;

    for (guint i = agent->sent->len; i-- > 0 && invite == NULL;) {
        const AcdSimSipMessage *sent = agent->sent->pdata[i];

        if (acd_sim_sip_message_is_request(sent, "INVITE") &&
            g_str_equal(sent->call_id, response->call_id))
            invite = sent;
    }
    if (invite == NULL)
        return;
    if (response->status < 300) {
        text = begin_in_dialog(agent, response, "ACK", invite->sequence);
    } else {
        text = g_string_new(NULL);
        g_string_printf(text, "ACK %s SIP/2.0\r\nMax-Forwards: 70\r\nCSeq: %u ACK\r\n", invite->uri,
                        invite->sequence);
        copy_header(text, invite, "Via");
        copy_call(text, response);
    }
    send_message(agent, text, 0, response);
}

static void on_datagram(const guint8 *data, gsize size, guint16 source, gpointer user_data)
{
    AcdSimSipAgent *agent = user_data;
    g_autoptr(AcdSimSipMessage) parsed = acd_sim_sip_message_parse((const char *)data);
    gpointer reply = NULL;

    if (parsed == NULL || source != agent->proxy_port)
        return;

    g_autofree char *identity = identity_of(parsed);

    if (g_hash_table_lookup_extended(agent->replies, identity, NULL, &reply)) {
        if (reply != NULL)
            transmit(agent, reply);
        return;
    }

    AcdSimSipMessage *message = g_steal_pointer(&parsed);

    g_hash_table_insert(agent->replies, g_steal_pointer(&identity), NULL);
    g_ptr_array_add(agent->received, message);
    confirm(agent, message);
    if (agent->observer != NULL)
        agent->observer(agent, message, FALSE, agent->user_data);
    if (message->status >= 200 && g_str_equal(message->method, "INVITE"))
        acknowledge(agent, message);
}

AcdSimSipAgent *acd_sim_sip_agent_new(guint16 proxy_port, AcdSimSipObserver observer,
                                      gpointer user_data, GError **error)
{
    g_autofree AcdSimSipAgent *agent = g_new0(AcdSimSipAgent, 1);

    agent->udp = acd_sim_udp_new(on_datagram, agent, error);
    if (agent->udp == NULL)
        return NULL;
    agent->proxy_port = proxy_port;
    agent->observer = observer;
    agent->user_data = user_data;
    agent->sent = g_ptr_array_new_with_free_func((GDestroyNotify)acd_sim_sip_message_free);
    agent->received = g_ptr_array_new_with_free_func((GDestroyNotify)acd_sim_sip_message_free);
    agent->unconfirmed = g_ptr_array_new();
    agent->replies = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return g_steal_pointer(&agent);
}

void acd_sim_sip_agent_free(AcdSimSipAgent *agent)
{
    stop_timer(agent);
    acd_sim_udp_free(agent->udp);
    g_hash_table_unref(agent->replies);
    g_ptr_array_unref(agent->unconfirmed);
    g_ptr_array_unref(agent->received);
    g_ptr_array_unref(agent->sent);
    g_free(agent);
}

guint16 acd_sim_sip_agent_port(const AcdSimSipAgent *agent)
{
    return acd_sim_udp_port(agent->udp);
}

const GPtrArray *acd_sim_sip_agent_received(AcdSimSipAgent *agent)
{
    acd_sim_udp_drain(agent->udp);
    return agent->received;
}

const AcdSimSipMessage *acd_sim_sip_agent_find(const AcdSimSipAgent *agent,
                                               const AcdSimSipMessage *request, const char *method,
                                               guint least_status, guint most_status)
{
    for (guint i = 0; i < agent->received->len; i++) {
        const AcdSimSipMessage *message = agent->received->pdata[i];

        if (message->status >= least_status && message->status <= most_status &&
            g_str_equal(message->call_id, request->call_id) && g_str_equal(message->method, method))
            return message;
    }
    return NULL;
}

const AcdSimSipMessage *acd_sim_sip_agent_invite(AcdSimSipAgent *agent, const char *from,
                                                 const char *to, const char *headers,
                                                 guint16 media_port)
{
    g_autoptr(GString) text = begin_request(agent, "INVITE", to, 1, 70);

    add_new_call(agent, text, from, to);
    g_string_append(text, headers);
    return send_message(agent, text, media_port, NULL);
}

void acd_sim_sip_agent_respond(AcdSimSipAgent *agent, const AcdSimSipMessage *request, guint status,
                               const char *phrase, const char *headers, guint16 media_port)
{
    g_autoptr(GString) text = g_string_new(NULL);
    const char *to = header(request, "To");

    g_string_printf(text, "SIP/2.0 %u %s\r\nTo: %s%s\r\n%s", status, phrase, to,
                    strstr(to, ";tag=") != NULL ? "" : ";tag=callee", headers);
    copy_header(text, request, "Via");
    copy_header(text, request, "Record-Route");
    copy_header(text, request, "From");
    copy_header(text, request, "Call-ID");
    copy_header(text, request, "CSeq");
    send_message(agent, text, media_port, request);
}

void acd_sim_sip_agent_bye(AcdSimSipAgent *agent, const AcdSimSipMessage *answer)
{
    g_autoptr(GString) text = begin_in_dialog(agent, answer, "BYE", answer->sequence + 1);

    send_message(agent, text, 0, NULL);
}

const AcdSimSipMessage *acd_sim_sip_agent_ping(AcdSimSipAgent *agent)
{
    g_autofree char *proxy = g_strdup_printf("sip:" ACD_SIM_LOOPBACK ":%u", agent->proxy_port);
    g_autoptr(GString) text = begin_request(agent, "OPTIONS", proxy, 1, 0);

    add_new_call(agent, text, "sip:tester@example.org", proxy);
    return send_message(agent, text, 0, NULL);
}
