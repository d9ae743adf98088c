#include "daemon/sip/cancel.h"

#include <sofia-sip/nta_tport.h>
#include <sofia-sip/tport.h>

/* Over TCP, nta's own CANCEL ends a proxy's INVITE transaction, so that the 487 is lost. */
static void send_by_hand(nta_agent_t *agent, nta_outgoing_t *invite, tport_t *connection,
                         const sip_reason_t *reason)
{
    g_autoptr(msg_t) request = nta_outgoing_getrequest(invite);
    msg_t *cancel = nta_msg_create(agent, 0);
    su_home_t *home = msg_home(cancel);
    const sip_t *sip = sip_object(request);
    const url_string_t *uri = (const url_string_t *)sip->sip_request->rq_url;

    if (nta_outgoing_mcreate(
            agent, NULL, NULL, NULL, cancel,
            SIPTAG_REQUEST(sip_request_create(home, SIP_METHOD_CANCEL, uri, NULL)),
            SIPTAG_CSEQ(sip_cseq_create(home, sip->sip_cseq->cs_seq, SIP_METHOD_CANCEL)),
            SIPTAG_FROM(sip->sip_from), SIPTAG_TO(sip->sip_to), SIPTAG_CALL_ID(sip->sip_call_id),
            SIPTAG_ROUTE(sip->sip_route), SIPTAG_MAX_FORWARDS(sip->sip_max_forwards),
            SIPTAG_REASON(reason), NTATAG_BRANCH_KEY(nta_outgoing_branch(invite)),
            NTATAG_TPORT(connection), TAG_END()) == NULL)
        msg_destroy(cancel);
}

void acd_sip_send_cancel(nta_agent_t *agent, nta_outgoing_t *invite, const sip_reason_t *reason)
{
    tport_t *transport = nta_outgoing_transport(invite);

    if (tport_is_reliable(transport) && tport_is_clear_to_send(transport))
        send_by_hand(agent, invite, transport, reason);
    else
        nta_outgoing_tcancel(invite, NULL, NULL, SIPTAG_REASON(reason), TAG_END());
    tport_unref(transport);
}
