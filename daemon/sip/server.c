/* Listening, and what is done with a message before any memory is spent on it. */
#include "daemon/sip/headers.h"
#include "daemon/sip/loop.h"
#include "daemon/sip/screen.h"
#include "daemon/sip/server-private.h"

#include <errno.h>
#include <sofia-sip/hostdomain.h>
#include <sofia-sip/su_log.h>
#include <string.h>

#define MAX_MESSAGE_BYTES 32768
/* A request of several times this size counts as that many towards the limit. */
#define USUAL_MESSAGE_BYTES 2048
/* A message's headers are carved from one block of this size, which saves many allocations. */
#define PRELOAD_BYTES 2048
#define UDP_BUFFER_BYTES (1024 * 1024)
#define UNFINISHED_MESSAGE_MS 32000
#define OVERLOAD_RETRY_AFTER "5"
#define LOG_LINES_PER_MINUTE 60

gboolean acd_sip_server_may_log(AcdSipServer *server)
{
    const gint64 now = g_get_monotonic_time();

    if (now - server->log.since >= G_TIME_SPAN_MINUTE) {
        server->log.since = now;
        server->log.lines = 0;
    }
    return server->log.lines < LOG_LINES_PER_MINUTE;
}

void acd_sip_server_log(AcdSipServer *server, const char *format, ...)
{
    va_list arguments;

    if (!acd_sip_server_may_log(server))
        return;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_message("%s%s", line,
              ++server->log.lines == LOG_LINES_PER_MINUTE ? " (no more are logged this minute)"
                                                          : "");
}

gboolean acd_sip_server_trusts(GInetAddress *address, gpointer server)
{
    const GPtrArray *trusted = ((AcdSipServer *)server)->config->sip.trusted;

    for (guint i = 0; i < trusted->len; i++) {
        if (g_inet_address_mask_matches(trusted->pdata[i], address))
            return TRUE;
    }
    return FALSE;
}

static void refuse_statelessly(const AcdSipServer *server, msg_t *request, int status,
                               const char *why)
{
    const sip_t *sip = sip_object(request);

    /* With maddr, the response would go to a third party. */
    if (sip->sip_request->rq_method == sip_method_ack || sip->sip_via->v_maddr != NULL)
        return;

    g_autofree char *warning = acd_sip_warning(why);
    sip_to_t *to = sip_to_dup(msg_home(request), sip->sip_to);

    if (to != NULL && to->a_tag == NULL)
        sip_to_tag(msg_home(request), to, server->stateless_tag);
    nta_msg_treply(server->agent, msg_ref_create(request), status, sip_status_phrase(status),
                   SIPTAG_TO(to), SIPTAG_WARNING_STR(warning),
                   TAG_IF(status == 503, SIPTAG_RETRY_AFTER_STR(OVERLOAD_RETRY_AFTER)), TAG_END());
}

/* Transactions linger after their final response, to absorb retransmissions, and those count. */
static gboolean has_room(const AcdSipServer *server, const msg_t *request, gboolean is_favoured)
{
    usize_t incoming = 0;
    usize_t outgoing = 0;

    nta_agent_get_stats(server->agent, NTATAG_S_IRQ_HASH_USED_REF(incoming),
                        NTATAG_S_ORQ_HASH_USED_REF(outgoing), TAG_END());
    return ((guint64)incoming + outgoing) * MAX(msg_size(request) / USUAL_MESSAGE_BYTES, 1) <
           (guint64)server->config->sip.max_transactions * (is_favoured ? 2 : 1);
}

/* Whether a request without a Route is meant for its Request-URI rather than for the next hop. */
static gboolean is_direct(const AcdRelay *relay, gboolean is_new)
{
    const url_t *uri = sip_object(relay->request)->sip_request->rq_url;

    if (acd_router_is_self(relay->server->router, uri->url_host, uri->url_port))
        return FALSE;
    /* Simple dialers ignore Record-Route, and send their BYE here with the callee's Contact. */
    return relay->route.follows_dialog ||
           (!is_new && uri->url_port != NULL && host_is_ip_address(uri->url_host));
}

static void on_request(AcdSipServer *server, msg_t *request, GInetSocketAddress *source)
{
    AcdRelay *relay = acd_relay_new(server, request, source);
    const sip_t *sip = sip_object(request);
    const sip_method_t method = sip->sip_request->rq_method;
    const gboolean is_new = acd_relay_is_new(relay);
    const gboolean has_hops = sip->sip_max_forwards == NULL || sip->sip_max_forwards->mf_count > 0;

    relay->is_direct = is_direct(relay, is_new);
    relay->is_emergency = is_new && acd_sip_party(sip->sip_request->rq_url, &relay->callee) &&
                          acd_sip_is_emergency(server->config, &relay->callee);

    const gboolean is_favoured = relay->is_emergency || !is_new;

    if (method == sip_method_ack &&
        (is_new || !has_hops || su_strmatch(sip->sip_to->a_tag, server->stateless_tag))) {
        acd_relay_free(relay);
    } else if (!relay->is_emergency &&
               (msg_extract_errors(request) & (sip_mask_proxy | sip_mask_privacy)) != 0) {
        acd_relay_free(relay);
        refuse_statelessly(server, request, 400, "a header that a proxy needs cannot be read");
    } else if (method != sip_method_ack && !(method == sip_method_cancel && is_favoured) &&
               has_room(server, request, is_favoured)) {
        if (acd_relay_begin(relay))
            acd_relay_admit(relay);
        else
            acd_relay_free(relay);
    } else if (is_favoured && has_hops) {
        acd_relay_forward_statelessly(relay);
    } else {
        acd_relay_free(relay);
        acd_sip_server_log(server, "overloaded: a request was refused; see max-transactions");
        refuse_statelessly(server, request, 503, "the server is overloaded");
    }
}

/* The object is dear to make, and most messages come from where the last one did. */
static GInetSocketAddress *source_of(AcdSipServer *server, msg_t *msg)
{
    const su_addrinfo_t *from = msg_addrinfo(msg);

    if (server->last_source.address == NULL ||
        memcmp(&server->last_source.native, from->ai_addr, from->ai_addrlen) != 0) {
        g_clear_object(&server->last_source.address);
        memcpy(&server->last_source.native, from->ai_addr, from->ai_addrlen);
        server->last_source.address =
            g_socket_address_new_from_native(from->ai_addr, from->ai_addrlen);
    }
    return G_IS_INET_SOCKET_ADDRESS(server->last_source.address)
               ? (GInetSocketAddress *)server->last_source.address
               : NULL;
}

/* Every message that belongs to no transaction. */
static int on_message(void *data, nta_agent_t *agent, msg_t *taken, sip_t *sip)
{
    AcdSipServer *server = data;
    g_autoptr(msg_t) msg = taken;
    GInetSocketAddress *source = source_of(server, msg);

    if (source == NULL)
        return 0;

    GInetAddress *host = g_inet_socket_address_get_address(source);
    const gboolean is_trusted = acd_sip_server_trusts(host, server);

    acd_sip_drop_repeats(msg);
    if (is_trusted && sip->sip_request != NULL) {
        on_request(server, msg, source);
    } else if (is_trusted) {
        acd_relay_stray_response(server, msg);
    } else if (sip->sip_request != NULL) {
        g_autofree char *shown = g_inet_address_to_string(host);

        acd_sip_server_log(server, "refused a request from %s, which is not in trusted", shown);
        refuse_statelessly(server, msg, 403, "this address is not trusted");
    }
    return 0;
}

/* sofia-sip's own lines quote messages, and so whole numbers. */
static void drop_log_line(void *stream, const char *format, va_list arguments)
{
}

static gboolean listen_on(AcdSipServer *server, const char *transport, GError **error)
{
    const char *address = acd_router_address(server->router);
    g_autofree char *uri = g_strdup_printf("sip:%s;transport=%s", address, transport);

    if (nta_agent_add_tport(server->agent, URL_STRING_MAKE(uri), TPTAG_UDP_RMEM(UDP_BUFFER_BYTES),
                            TPTAG_TIMEOUT(UNFINISHED_MESSAGE_MS), TAG_END()) == 0)
        return TRUE;
    g_set_error(error, G_IO_ERROR, g_io_error_from_errno(errno),
                "cannot listen on %s (%s): %s; change listen in [sip]", address, transport,
                g_strerror(errno));
    return FALSE;
}

static gboolean start_agent(AcdSipServer *server, GError **error)
{
    /* sofia-sip's way to ask for no transport yet. */
    const url_string_t *none = (const url_string_t *)SIP_NONE; // NOLINT(performance-no-int-to-ptr)

    su_log_redirect(su_log_default, drop_log_line, NULL);
    server->root = acd_sip_root_new();
    if (server->root != NULL) {
        server->agent =
            nta_agent_create(server->root, none, on_message, server, NTATAG_UA(0),
                             NTATAG_MERGE_482(0), NTATAG_CANCEL_487(0), NTATAG_PASS_100(1),
                             NTATAG_TIMER_C(0), NTATAG_MAXSIZE(MAX_MESSAGE_BYTES),
                             NTATAG_PRELOAD(PRELOAD_BYTES), NTATAG_BAD_REQ_MASK(sip_mask_request),
                             NTATAG_BAD_RESP_MASK(sip_mask_response), TAG_END());
    }
    if (server->agent == NULL) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_FAILED, "cannot start sofia-sip: %s",
                    g_strerror(errno));
        return FALSE;
    }
    return listen_on(server, "udp", error) && listen_on(server, "tcp", error);
}

AcdSipServer *acd_sip_server_new(const AcdConfig *config, GError **error)
{
    g_autoptr(AcdSipServer) server = g_new0(AcdSipServer, 1);

    su_init();
    server->config = config;
    server->stateless_tag = g_strdup_printf("%08x%08x", g_random_int(), g_random_int());
    server->permits = acd_permit_desk_new();
    server->challenges = acd_challenges_new();
    acd_relays_init(server);
    server->router = acd_router_new(&config->sip, error);
    if (server->router == NULL || !acd_sip_settings_open(server, error) ||
        !start_agent(server, error))
        return NULL;
    g_message("listening on %s, UDP and TCP", acd_router_address(server->router));
    return g_steal_pointer(&server);
}

const char *acd_sip_server_address(const AcdSipServer *server)
{
    return acd_router_address(server->router);
}

void acd_sip_server_free(AcdSipServer *server)
{
    acd_relays_clear(server);
    acd_challenges_free(server->challenges);
    g_clear_pointer(&server->agent, nta_agent_destroy);
    g_clear_pointer(&server->root, su_root_destroy);
    acd_permit_desk_free(server->permits);
    acd_sip_settings_close(server);
    g_clear_pointer(&server->router, acd_router_free);
    g_clear_object(&server->last_source.address);
    g_free(server->stateless_tag);
    g_free(server);
    su_deinit();
}
