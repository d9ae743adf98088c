/* The transaction-stateful proxy of RFC 3261 section 16, which never forks. */
#include "daemon/sip/cancel.h"
#include "daemon/sip/causes.h"
#include "daemon/sip/headers.h"
#include "daemon/sip/lookup.h"
#include "daemon/sip/server-private.h"

#define PERMIT_WITHIN_S 8
#define TIMER_C_S 185
/* An emergency call may wait long in a queue. */
#define EMERGENCY_TIMER_C_S 3600
/* 64 * T1 */
#define CANCELLED_WITHIN_S 32
#define INITIAL_MAX_FORWARDS "70"
#define STATELESS_BRANCH "z9hG4bK-sl-"

static gboolean is_invite(const AcdRelay *relay)
{
    return sip_object(relay->request)->sip_request->rq_method == sip_method_invite;
}

AcdRelay *acd_relay_new(AcdSipServer *server, msg_t *request, GInetSocketAddress *source)
{
    AcdRelay *relay = g_new0(AcdRelay, 1);

    relay->link.data = relay;
    relay->server = server;
    relay->request = msg_ref_create(request);
    relay->received_uri = *sip_object(request)->sip_request->rq_url;
    relay->source = g_object_ref(source);
    relay->route = acd_router_arrive(server->router, relay->request);
    g_queue_push_tail_link(&server->relays, &relay->link);
    return relay;
}

static void close_permit(AcdRelay *relay, AcdPermitOutcome outcome, AcdCause cause)
{
    if (relay->attempt.permit != NULL)
        acd_permit_close(g_steal_pointer(&relay->attempt.permit), outcome, cause);
}

void acd_relay_free(AcdRelay *relay)
{
    const gboolean was_sent = relay->outgoing != NULL || relay->attempt.challenges > 0;

    close_permit(relay, was_sent ? ACD_PERMIT_FAILED : ACD_PERMIT_NOT_SENT,
                 relay->rang_too_long ? ACD_CAUSE_NO_ANSWER : ACD_CAUSE_NONE);
    g_queue_unlink(&relay->server->relays, &relay->link);
    acd_deadline_stop(&relay->deadline);
    g_clear_pointer(&relay->announcement, acd_announcement_stop);
    nta_outgoing_destroy(relay->outgoing);
    nta_incoming_destroy(relay->incoming);
    msg_destroy(relay->request);
    g_object_unref(relay->source);
    g_free(relay);
}

void acd_relay_refuse(AcdRelay *relay, int status, const char *warning, guint64 retry_after_s)
{
    g_autofree char *quoted = warning != NULL ? acd_sip_warning(warning) : NULL;
    const sip_t *sip = sip_object(relay->request);
    sip_retry_after_t retry_after;

    sip_retry_after_init(&retry_after)->af_delta = (sip_time_t)retry_after_s;
    nta_incoming_treply(
        relay->incoming, status, status == 433 ? "Anonymity Disallowed" : sip_status_phrase(status),
        TAG_IF(quoted != NULL, SIPTAG_WARNING_STR(quoted)),
        TAG_IF(retry_after_s > 0, SIPTAG_RETRY_AFTER(&retry_after)),
        TAG_IF(status == 420, SIPTAG_UNSUPPORTED(sip_has_unsupported(msg_home(relay->request), NULL,
                                                                     sip->sip_proxy_require))),
        TAG_END());
    acd_relay_free(relay);
}

static void settle_attempt(AcdRelay *relay, const sip_t *response)
{
    const int status = response->sip_status->st_status;
    const AcdCause cause = relay->rang_too_long ? ACD_CAUSE_NO_ANSWER : acd_sip_cause(response);

    if (status < 300) {
        close_permit(relay, ACD_PERMIT_ANSWERED, ACD_CAUSE_NONE);
    } else if (!relay->was_heard && relay->attempt.challenges == 0) {
        close_permit(relay, ACD_PERMIT_NOT_SENT, ACD_CAUSE_NONE);
    } else if ((status == 401 || status == 407) && !relay->is_cancelled) {
        acd_challenges_hold(relay->server->challenges, sip_object(relay->request), relay->callee.id,
                            relay->attempt, cause);
        relay->attempt.permit = NULL;
    } else {
        close_permit(relay, ACD_PERMIT_FAILED, cause);
    }
}

static void pass_back(AcdRelay *relay)
{
    g_autoptr(msg_t) response = nta_outgoing_getresponse(relay->outgoing);
    sip_t *sip = sip_object(response);
    const int status = sip->sip_status->st_status;

    if (relay->rang_too_long && status == 487) {
        nta_incoming_treply(relay->incoming, SIP_408_REQUEST_TIMEOUT, TAG_END());
    } else if (sip->sip_via->v_next == NULL ||
               sip->sip_cseq->cs_method != nta_incoming_method(relay->incoming)) {
        /* Some peers build their 487 from the CANCEL, which has no Via but ours. */
        nta_incoming_treply(relay->incoming, status, sip->sip_status->st_phrase, TAG_END());
    } else {
        acd_sip_drop_repeats(response);
        acd_router_record_response(relay->server->router, response);
        sip_via_remove(response, sip);
        nta_incoming_mreply(relay->incoming, g_steal_pointer(&response));
    }
}

static void restart_timer_c(AcdRelay *relay)
{
    const AcdSipServer *server = relay->server;

    if (is_invite(relay) && !relay->is_cancelled)
        acd_deadline_start(
            &relay->deadline,
            relay->is_emergency ? server->emergency_deadlines : server->ring_deadlines, relay);
}

static int on_response(void *data, nta_outgoing_t *outgoing, const sip_t *sip)
{
    AcdRelay *relay = data;

    if (sip == NULL) {
        acd_relay_refuse(relay, 408, NULL, 0);
        return 0;
    }

    const int status = sip->sip_status->st_status;

    if (status < 200 && relay->is_cancelled && !relay->was_heard)
        acd_sip_send_cancel(relay->server->agent, outgoing, NULL);
    relay->was_heard |= !nta_sip_is_internal(sip);
    if (status >= 200 && relay->attempt.permit != NULL)
        settle_attempt(relay, sip);
    if (status > 100)
        pass_back(relay);
    if (status >= 200)
        acd_relay_free(relay);
    else if (status > 100)
        restart_timer_c(relay);
    return 0;
}

static void cancel(AcdRelay *relay, const sip_reason_t *reason)
{
    if (relay->is_cancelled)
        return;
    relay->is_cancelled = TRUE;
    acd_deadline_start(&relay->deadline, relay->server->cancel_deadlines, relay);
    /* RFC 3261 9.1: otherwise it waits for the first response. */
    if (relay->was_heard)
        acd_sip_send_cancel(relay->server->agent, relay->outgoing, reason);
}

/* nta has answered the CANCEL. Without a message, it has given up on the transaction. */
static int on_cancel(void *data, nta_incoming_t *incoming, const sip_t *sip)
{
    AcdRelay *relay = data;

    if (sip != NULL && sip->sip_request->rq_method != sip_method_cancel)
        return 0;
    if (relay->outgoing != NULL)
        cancel(relay, sip != NULL ? sip->sip_reason : NULL);
    else
        acd_relay_refuse(relay, 487, NULL, 0);
    return 0;
}

gboolean acd_relay_begin(AcdRelay *relay)
{
    url_t *uri = sip_object(relay->request)->sip_request->rq_url;
    const url_t target = *uri;

    /* They differ behind a strict router, whose retransmissions are known by the URI it wrote. */
    *uri = relay->received_uri;
    relay->incoming = nta_incoming_create(relay->server->agent, NULL,
                                          msg_ref_create(relay->request), NULL, TAG_END());
    *uri = target;
    if (relay->incoming != NULL && is_invite(relay)) {
        nta_incoming_bind(relay->incoming, on_cancel, relay);
        /* Even before a refusal: the test purposes of TS 186 017-2 expect it. */
        nta_incoming_treply(relay->incoming, SIP_100_TRYING, TAG_END());
    }
    return relay->incoming != NULL;
}

/* Makes the request ready, and gives the URI to send it to; NULL if there is none. */
static const url_t *prepare(const AcdRelay *relay)
{
    msg_t *request = relay->request;
    sip_t *sip = sip_object(request);
    const sip_method_t method = sip->sip_request->rq_method;
    const url_t *next = acd_router_next(relay->server->router, request, relay->is_direct);

    if (next == NULL)
        return NULL;
    /* The limit is on what comes in, but sofia-sip would count what it writes out too. */
    msg_maxsize(request, G_MAXINT);
    if (sip->sip_max_forwards == NULL) {
        sip_add_make(request, sip, sip_max_forwards_class, INITIAL_MAX_FORWARDS);
    } else {
        sip->sip_max_forwards->mf_count--;
        sip_fragment_clear(sip->sip_max_forwards->mf_common);
    }
    /* So that a response without a transaction finds the caller's connection. */
    if (sip->sip_via->v_protocol == sip_transport_tcp && sip->sip_via->v_rport == NULL)
        msg_header_replace_param(msg_home(request), sip->sip_via->v_common,
                                 su_sprintf(msg_home(request), "rport=%u",
                                            g_inet_socket_address_get_port(relay->source)));
    if (sip->sip_to->a_tag == NULL &&
        (method == sip_method_invite || method == sip_method_subscribe ||
         method == sip_method_refer))
        acd_router_record(relay->server->router, request, next);
    return next;
}

gboolean acd_relay_forward(AcdRelay *relay)
{
    const url_t *next = prepare(relay);

    if (next == NULL) {
        acd_relay_refuse(relay, 404, "there is no route, and next-hop is not set or does not apply",
                         0);
        return FALSE;
    }
    if (!acd_sip_can_look_up(next)) {
        acd_relay_refuse(relay, 503, "the route has a host name, and no name server can be reached",
                         0);
        return FALSE;
    }
    acd_deadline_stop(&relay->deadline);
    relay->outgoing =
        nta_outgoing_mcreate(relay->server->agent, on_response, relay, (const url_string_t *)next,
                             msg_ref_create(relay->request), TAG_END());
    if (relay->outgoing == NULL) {
        msg_destroy(relay->request);
        acd_relay_refuse(relay, 500, "the route cannot be followed", 0);
        return FALSE;
    }
    restart_timer_c(relay);
    return TRUE;
}

void acd_relay_forward_statelessly(AcdRelay *relay)
{
    const sip_t *sip = sip_object(relay->request);
    const char *branch = sip->sip_via->v_branch;
    char own_branch[sizeof STATELESS_BRANCH + 3 * sizeof "ffffffff"];
    const url_t *next = prepare(relay);

    /* The same for an INVITE, its retransmissions, its CANCEL and the ACK of its failure. */
    g_snprintf(own_branch, sizeof own_branch, STATELESS_BRANCH "%x-%x-%x",
               g_str_hash(branch != NULL ? branch : ""), g_str_hash(sip->sip_call_id->i_id),
               sip->sip_cseq->cs_seq);
    if (next != NULL)
        nta_msg_tsend(relay->server->agent, msg_ref_create(relay->request),
                      (const url_string_t *)next, NTATAG_BRANCH_KEY(own_branch), TAG_END());
    acd_relay_free(relay);
}

void acd_relay_stray_response(AcdSipServer *server, msg_t *response)
{
    const sip_t *sip = sip_object(response);
    const sip_via_t *via = sip->sip_via;
    /* The first 2xx ends the transaction. Its repeats, and those of other forks, come here. */
    const gboolean is_answer =
        sip->sip_cseq->cs_method == sip_method_invite && sip->sip_status->st_status / 100 == 2;

    if (via->v_next == NULL || via->v_branch == NULL ||
        !acd_router_is_self(server->router, via->v_host, via->v_port) ||
        !(is_answer || g_str_has_prefix(via->v_branch, STATELESS_BRANCH)))
        return;
    acd_router_record_response(server->router, response);
    nta_msg_tsend(server->agent, msg_ref_create(response), NULL, TAG_END());
}

static void on_no_permit(gpointer relay)
{
    acd_relay_refuse(relay, 503, "autocalld does not answer", PERMIT_WITHIN_S);
}

static void on_timer_c(gpointer data)
{
    AcdRelay *relay = data;

    relay->rang_too_long = TRUE;
    cancel(relay, NULL);
}

static void on_cancel_ignored(gpointer data)
{
    AcdRelay *relay = data;

    acd_relay_refuse(relay, relay->rang_too_long ? 408 : 487, NULL, 0);
}

void acd_relays_init(AcdSipServer *server)
{
    server->permit_deadlines = acd_deadlines_new(PERMIT_WITHIN_S, on_no_permit);
    server->ring_deadlines = acd_deadlines_new(TIMER_C_S, on_timer_c);
    server->emergency_deadlines = acd_deadlines_new(EMERGENCY_TIMER_C_S, on_timer_c);
    server->cancel_deadlines = acd_deadlines_new(CANCELLED_WITHIN_S, on_cancel_ignored);
}

void acd_relays_clear(AcdSipServer *server)
{
    while (server->relays.head != NULL) {
        AcdRelay *relay = server->relays.head->data;

        /* It rings on, and the next run relays its answer. The agent frees the transaction. */
        if (relay->is_emergency) {
            relay->incoming = NULL;
            acd_relay_free(relay);
            continue;
        }
        if (relay->outgoing != NULL && is_invite(relay))
            cancel(relay, NULL);
        acd_relay_refuse(relay, 503, "the server is stopping", 0);
    }
    acd_deadlines_free(server->permit_deadlines);
    acd_deadlines_free(server->ring_deadlines);
    acd_deadlines_free(server->emergency_deadlines);
    acd_deadlines_free(server->cancel_deadlines);
}
