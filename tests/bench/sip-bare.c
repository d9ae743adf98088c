/* The floor under any sofia-sip server: it declines every call, or proxies it, with transactions.
 */
#include "daemon/sip/sofia.h"

static const char *own_route;
static const url_t *next_hop;

static int decline(void *data, nta_agent_t *agent, msg_t *msg, sip_t *sip)
{
    if (sip->sip_request == NULL || sip->sip_request->rq_method == sip_method_ack) {
        msg_destroy(msg);
        return 0;
    }

    nta_incoming_t *incoming = nta_incoming_create(agent, NULL, msg, sip, TAG_END());

    nta_incoming_treply(incoming, SIP_100_TRYING, TAG_END());
    nta_incoming_treply(incoming, SIP_603_DECLINE, TAG_END());
    nta_incoming_destroy(incoming);
    return 0;
}

static int pass_back(void *incoming, nta_outgoing_t *outgoing, const sip_t *sip)
{
    const int status = sip->sip_status->st_status;
    msg_t *response = nta_outgoing_getresponse(outgoing);

    sip_via_remove(response, sip_object(response));
    nta_incoming_mreply(incoming, response);
    if (status >= 200) {
        nta_outgoing_destroy(outgoing);
        nta_incoming_destroy(incoming);
    }
    return 0;
}

/* Returns where to send it. */
static const url_string_t *route(msg_t *request)
{
    sip_t *sip = sip_object(request);

    sip->sip_max_forwards->mf_count--;
    sip_fragment_clear(sip->sip_max_forwards->mf_common);
    if (sip_route_remove(request, sip) != NULL)
        return (const url_string_t *)sip->sip_request->rq_url;
    sip_add_make(request, sip, sip_record_route_class, own_route);
    return (const url_string_t *)next_hop;
}

static int proxy(void *data, nta_agent_t *agent, msg_t *msg, sip_t *sip)
{
    if (sip->sip_request == NULL || sip->sip_request->rq_method == sip_method_ack) {
        nta_msg_tsend(agent, msg, sip->sip_request != NULL ? route(msg) : NULL, TAG_END());
        return 0;
    }

    msg_t *request = msg_ref_create(msg);
    nta_incoming_t *incoming = nta_incoming_create(agent, NULL, msg, sip, TAG_END());

    if (sip->sip_request->rq_method == sip_method_invite)
        nta_incoming_treply(incoming, SIP_100_TRYING, TAG_END());
    nta_outgoing_mcreate(agent, pass_back, incoming, route(request), request, TAG_END());
    return 0;
}

int main(int argc, char **argv)
{
    if (argc != 2 && argc != 3) {
        g_printerr("Usage: sip-bare ADDRESS:PORT [NEXT-HOP:PORT]\n");
        return 2;
    }
    su_init();
    own_route = su_sprintf(NULL, "<sip:%s;lr>", argv[1]);
    next_hop = argc == 3 ? url_format(NULL, "sip:%s", argv[2]) : NULL;

    su_root_t *root = su_root_create(NULL);
    const url_t *uri = url_format(NULL, "sip:%s;transport=udp", argv[1]);

    if (nta_agent_create(root, (const url_string_t *)uri, next_hop != NULL ? proxy : decline, NULL,
                         NTATAG_UA(0), NTATAG_MERGE_482(0), NTATAG_PRELOAD(2048),
                         TPTAG_UDP_RMEM(1024 * 1024), TAG_END()) == NULL)
        g_error("cannot listen on %s", argv[1]);
    su_root_run(root);
    return 0;
}
