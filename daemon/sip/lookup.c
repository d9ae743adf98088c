#include "daemon/sip/lookup.h"

#include <netinet/in.h>
#include <sofia-resolv/sres.h>
#include <sofia-resolv/sres_async.h>
#include <sofia-sip/hostdomain.h>

#define MAX_NAME_SERVERS 6

/* A resolver of its own, since the agent's is private. Connecting its sockets sends nothing. */
static gboolean has_name_server(void)
{
    sres_resolver_t *resolver = sres_resolver_new(NULL);
    sres_socket_t sockets[MAX_NAME_SERVERS];
    gboolean found = FALSE;

    if (resolver == NULL)
        return FALSE;

    const int count = sres_resolver_sockets(resolver, sockets, MAX_NAME_SERVERS);

    for (int i = 0; i < MIN(count, MAX_NAME_SERVERS); i++)
        found |= sockets[i] >= 0;
    sres_resolver_unref(resolver);
    return found;
}

gboolean acd_sip_can_look_up(const url_t *uri)
{
    char maddr[INET6_ADDRSTRLEN + sizeof "[]"] = "";
    const gboolean has_maddr = url_param(uri->url_params, "maddr", maddr, sizeof maddr) > 0;

    return host_is_ip_address(has_maddr ? maddr : uri->url_host) || has_name_server();
}
