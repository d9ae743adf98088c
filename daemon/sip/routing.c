#include "daemon/sip/routing.h"

#include "daemon/sip/headers.h"

#include <errno.h>
#include <sofia-sip/hostdomain.h>
#include <string.h>
#include <sys/random.h>

#define DEFAULT_PORT 5060
#define TOKEN_PARAMETER "acd"
#define TOKEN_BYTES 12
#define SHA256_BYTES 32

typedef struct {
    char text[2 * TOKEN_BYTES + 1];
} Token;

struct AcdRouter {
    const AcdSipConfig *config;
    char *host;
    char *address;
    url_t *next_hop;
    GHmac *key;
};

static char *format_host(GInetSocketAddress *address)
{
    g_autofree char *host = g_inet_address_to_string(g_inet_socket_address_get_address(address));

    return strchr(host, ':') != NULL ? g_strdup_printf("[%s]", host) : g_steal_pointer(&host);
}

static char *format_address(GInetSocketAddress *address)
{
    g_autofree char *host = format_host(address);

    return g_strdup_printf("%s:%u", host, g_inet_socket_address_get_port(address));
}

void acd_router_set_next_hop(AcdRouter *router)
{
    const AcdSipConfig *config = router->config;

    su_free(NULL, g_steal_pointer(&router->next_hop));
    if (config->next_hop == NULL)
        return;

    g_autofree char *address = format_address(config->next_hop);

    router->next_hop =
        url_format(NULL, "sip:%s%s", address,
                   config->next_hop_transport == ACD_SIP_TCP ? ";transport=tcp" : "");
}

AcdRouter *acd_router_new(const AcdSipConfig *config, GError **error)
{
    guchar secret[SHA256_BYTES];

    if (getrandom(secret, sizeof secret, 0) != sizeof secret) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_FAILED, "cannot get random bytes: %s",
                    g_strerror(errno));
        return NULL;
    }

    AcdRouter *router = g_new0(AcdRouter, 1);

    router->config = config;
    router->host = format_host(config->listen);
    router->address = format_address(config->listen);
    router->key = g_hmac_new(G_CHECKSUM_SHA256, secret, sizeof secret);
    acd_router_set_next_hop(router);
    return router;
}

void acd_router_free(AcdRouter *router)
{
    g_free(router->host);
    g_free(router->address);
    su_free(NULL, router->next_hop);
    g_hmac_unref(router->key);
    g_free(router);
}

const char *acd_router_address(const AcdRouter *router)
{
    return router->address;
}

static gboolean is_port_of(const char *port, GInetSocketAddress *address)
{
    return (port != NULL ? g_ascii_strtoull(port, NULL, 10) : DEFAULT_PORT) ==
           g_inet_socket_address_get_port(address);
}

gboolean acd_router_is_self(const AcdRouter *router, const char *host, const char *port)
{
    return host != NULL && is_port_of(port, router->config->listen) &&
           host_cmp(host, router->host) == 0;
}

static gboolean names_self(const AcdRouter *router, const url_t *url)
{
    return acd_router_is_self(router, url->url_host, url->url_port);
}

gboolean acd_router_is_next_hop(const AcdRouter *router, GInetSocketAddress *source,
                                const sip_via_t *via)
{
    GInetSocketAddress *next_hop = router->config->next_hop;
    GInetAddress *host = g_inet_socket_address_get_address(source);

    if (next_hop == NULL ||
        !g_inet_address_equal(host, g_inet_socket_address_get_address(next_hop)))
        return FALSE;
    if (g_inet_socket_address_get_port(source) == g_inet_socket_address_get_port(next_hop))
        return TRUE;
    /* TCP comes from any port. On this machine, though, any dialer could write such a Via. */
    return via->v_protocol == sip_transport_tcp && is_port_of(via->v_port, next_hop) &&
           !g_inet_address_get_is_loopback(host) &&
           !g_inet_address_equal(host, g_inet_socket_address_get_address(router->config->listen));
}

/* The token of the side whose requests carry these tags. The callee's is made before it has one. */
static Token sign(const AcdRouter *router, const sip_t *sip, const char *from_tag,
                  const char *to_tag)
{
    const char *const parts[] = {sip->sip_call_id->i_id, from_tag, to_tag};
    g_autoptr(GHmac) hmac = g_hmac_copy(router->key);
    Token token;

    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        const char *part = parts[i] != NULL ? parts[i] : "";

        g_hmac_update(hmac, (const guchar *)part, (gssize)strlen(part) + 1);
    }
    g_strlcpy(token.text, g_hmac_get_string(hmac), sizeof token.text);
    return token;
}

static gboolean read_token(const url_t *url, Token *token)
{
    *token = (Token){0};
    return url_param(url->url_params, TOKEN_PARAMETER, token->text, sizeof token->text) > 0;
}

static gboolean is_same_token(Token a, Token b)
{
    int difference = 0;

    for (gsize i = 0; i < sizeof a.text; i++)
        difference |= a.text[i] ^ b.text[i];
    return difference == 0;
}

static void read_own_uri(const AcdRouter *router, const sip_t *sip, const url_t *url,
                         AcdOwnRoute *route)
{
    const char *to_tag = sip->sip_to->a_tag;
    Token token;

    if (to_tag == NULL || !read_token(url, &token))
        return;
    route->follows_dialog = TRUE;
    /* Other methods cannot start a call, so the answer would change nothing. */
    if (sip->sip_request->rq_method == sip_method_ack ||
        sip->sip_request->rq_method == sip_method_bye)
        return;
    route->in_dialog = is_same_token(token, sign(router, sip, sip->sip_from->a_tag, to_tag)) ||
                       is_same_token(token, sign(router, sip, NULL, to_tag));
}

AcdOwnRoute acd_router_arrive(const AcdRouter *router, msg_t *request)
{
    sip_t *sip = sip_object(request);
    const url_t *uri = sip->sip_request->rq_url;
    const sip_route_t *top = sip->sip_route;
    AcdOwnRoute route = {.says_originating =
                             top != NULL && (url_has_param(top->r_url, "orig") ||
                                             msg_params_find(top->r_params, "orig") != NULL)};

    /* A strict router puts the route in the Request-URI, and the target last. */
    if (top != NULL && names_self(router, uri) && url_has_param(uri, TOKEN_PARAMETER)) {
        read_own_uri(router, sip, uri, &route);
        acd_sip_set_request_uri(request, sip_route_pop(request, sip)->r_url);
    }
    /* A first entry with a host name brought the request here, so that name is this server's. */
    if (sip->sip_route == top && top != NULL && top->r_url->url_host != NULL &&
        !host_is_ip_address(top->r_url->url_host) &&
        is_port_of(top->r_url->url_port, router->config->listen))
        sip_route_remove(request, sip);
    else if (sip->sip_route != NULL && names_self(router, sip->sip_route->r_url))
        read_own_uri(router, sip, sip_route_remove(request, sip)->r_url, &route);
    return route;
}

const url_t *acd_router_next(const AcdRouter *router, msg_t *request, gboolean direct)
{
    sip_t *sip = sip_object(request);
    const url_t *uri = sip->sip_request->rq_url;

    if (sip->sip_route == NULL && !direct && router->next_hop != NULL)
        return router->next_hop;
    if (sip->sip_route == NULL)
        return uri->url_type != url_sip || names_self(router, uri) ? NULL : uri;
    if (url_has_param(sip->sip_route->r_url, "lr"))
        return sip->sip_route->r_url;

    sip_route_t *target = sip_route_create(msg_home(request), uri, NULL);

    acd_sip_set_request_uri(request, sip_route_remove(request, sip)->r_url);
    sip_add_dup(request, sip, (sip_header_t *)target);
    return uri;
}

static char *own_parameters(msg_t *msg, gboolean tcp, Token token)
{
    return su_strcat_all(msg_home(msg), tcp ? "transport=tcp;" : "", "lr;" TOKEN_PARAMETER "=",
                         token.text, NULL);
}

void acd_router_record(const AcdRouter *router, msg_t *request, const url_t *next)
{
    sip_t *sip = sip_object(request);
    char transport[sizeof "tcp"] = "";

    url_param(next->url_params, "transport", transport, sizeof transport);

    sip_record_route_t *entry =
        sip_record_route_format(msg_home(request), "<sip:%s;%s>", router->address,
                                own_parameters(request, su_casematch(transport, "tcp"),
                                               sign(router, sip, NULL, sip->sip_from->a_tag)));

    sip_header_insert(request, sip, (sip_header_t *)entry);
}

void acd_router_record_response(const AcdRouter *router, msg_t *response)
{
    const sip_t *sip = sip_object(response);
    const sip_via_t *caller = sip->sip_via->v_next;

    for (sip_record_route_t *entry = sip->sip_record_route; entry != NULL; entry = entry->r_next) {
        Token token;

        if (!names_self(router, entry->r_url) || !read_token(entry->r_url, &token) ||
            !is_same_token(token, sign(router, sip, NULL, sip->sip_from->a_tag)))
            continue;
        entry->r_url->url_params =
            own_parameters(response, caller != NULL && caller->v_protocol == sip_transport_tcp,
                           sign(router, sip, sip->sip_from->a_tag, sip->sip_to->a_tag));
        sip_fragment_clear(entry->r_common);
    }
}
