/* Whether a request goes on: RFC 3261's checks, then the served user's rules, then the gate. */
#include "common/text.h"
#include "daemon/sip/body.h"
#include "daemon/sip/headers.h"
#include "daemon/sip/retarget.h"
#include "daemon/sip/screen.h"
#include "daemon/sip/server-private.h"

/* For a refusal with no known end. */
#define RETRY_AFTER_S 5
#define MAX_SHOWN_RULE 60

gboolean acd_relay_is_new(const AcdRelay *relay)
{
    const sip_t *sip = sip_object(relay->request);

    switch (sip->sip_request->rq_method) {
    case sip_method_ack:
    case sip_method_bye:
    case sip_method_cancel:
    case sip_method_info:
    case sip_method_notify:
    case sip_method_prack:
    case sip_method_update:
        /* These start nothing, and a call must be able to end after the server has restarted. */
        return sip->sip_to->a_tag == NULL;
    default:
        return !relay->route.in_dialog;
    }
}

static void on_announced(gpointer data)
{
    AcdRelay *relay = data;

    relay->announcement = NULL;
    acd_relay_refuse(relay, relay->refusal, NULL, 0);
}

static gboolean announce(AcdRelay *relay)
{
    AcdSipServer *server = relay->server;
    const sip_t *sip = sip_object(relay->request);

    /* The 183 is not sent reliably. */
    if (server->announcer == NULL || server->config->sip.announcement == NULL ||
        sip->sip_request->rq_method != sip_method_invite ||
        sip_has_feature(sip->sip_require, "100rel"))
        return FALSE;

    const sip_payload_t *sdp = acd_sip_sdp(relay->request);
    const AcdMediaOffer offer = {sdp != NULL ? sdp->pl_data : NULL, sdp != NULL ? sdp->pl_len : 0,
                                 g_inet_socket_address_get_address(relay->source),
                                 acd_sip_server_trusts, server};
    g_autoptr(GError) error = NULL;

    relay->announcement =
        acd_announcer_play(server->announcer, &offer, on_announced, relay, &error);
    if (relay->announcement == NULL) {
        acd_sip_server_log(server, "no announcement: %s", error->message);
        return FALSE;
    }
    nta_incoming_treply(
        relay->incoming, SIP_183_SESSION_PROGRESS, SIPTAG_CONTACT(nta_agent_contact(server->agent)),
        SIPTAG_HEADER_STR("P-Early-Media: sendonly"), SIPTAG_CONTENT_TYPE_STR("application/sdp"),
        SIPTAG_PAYLOAD_STR(acd_announcement_answer(relay->announcement)), TAG_END());
    return TRUE;
}

static void bar(AcdRelay *relay, int status)
{
    relay->refusal = status;
    if (!announce(relay))
        acd_relay_refuse(relay, status, NULL, 0);
}

static void on_permit_decided(const AcdPermitRefusal *refusal, gpointer data)
{
    AcdRelay *relay = data;

    acd_deadline_stop(&relay->deadline);
    if (refusal == NULL) {
        acd_relay_forward(relay);
        return;
    }

    g_autofree char *warning =
        refusal->code != ACD_ERROR_NONE
            ? g_strdup_printf("%s: %s", acd_error_word(refusal->code), refusal->message)
            : g_strdup(refusal->message);

    switch (refusal->code) {
    case ACD_ERROR_BARRED:
        acd_sip_server_log(relay->server, "a call is barred by autocalld's own document");
        bar(relay, 603);
        break;
    case ACD_ERROR_BLACKLISTED:
    case ACD_ERROR_BLACKLIST_FULL:
        acd_relay_refuse(relay, 403, warning, 0);
        break;
    case ACD_ERROR_INVALID_NUMBER:
        acd_relay_refuse(relay, 484, warning, 0);
        break;
    case ACD_ERROR_TOO_SOON:
    case ACD_ERROR_ACCESS_BARRED:
        acd_relay_refuse(relay, 503, warning, MAX((refusal->wait_ms + 999) / 1000, 1));
        break;
    default:
        acd_relay_refuse(relay, 503, warning, RETRY_AFTER_S);
    }
}

static AcdPermit *acquire(AcdRelay *relay, AcdPermitFunc decided)
{
    g_auto(GStrv) media = acd_sip_media(relay->request);

    return acd_permit_acquire(relay->server->permits, relay->callee.id,
                              g_strv_contains((const char *const *)media, "video"), decided, relay);
}

static void pass_gate(AcdRelay *relay)
{
    AcdSipServer *server = relay->server;

    if (relay->callee.id[0] == '\0') {
        acd_relay_refuse(relay, 484, "the Request-URI is neither a number nor user@host", 0);
        return;
    }
    relay->attempt =
        acd_challenges_resume(server->challenges, sip_object(relay->request), relay->callee.id);
    if (relay->attempt.permit != NULL) {
        acd_relay_forward(relay);
    } else if (relay->is_emergency) {
        if (acd_relay_forward(relay))
            relay->attempt.permit = acquire(relay, NULL);
    } else {
        relay->attempt.permit = acquire(relay, on_permit_decided);
        if (relay->attempt.permit != NULL)
            acd_deadline_start(&relay->deadline, server->permit_deadlines, relay);
        else
            acd_relay_refuse(relay, 503, "too many calls are waiting for autocalld", RETRY_AFTER_S);
    }
}

static gboolean send_to_voicemail(AcdRelay *relay)
{
    const char *voicemail = relay->server->config->sip.voicemail;
    sip_t *sip = sip_object(relay->request);

    if (voicemail == NULL || sip->sip_request->rq_method != sip_method_invite ||
        !acd_sip_retarget(relay->request, voicemail))
        return FALSE;
    while (sip->sip_route != NULL)
        sip_route_remove(relay->request, sip);
    relay->is_direct = TRUE;
    acd_relay_forward(relay);
    return TRUE;
}

static void log_refusal(AcdSipServer *server, const AcdScreening *screening, const char *what)
{
    g_autofree char *user = server->config->log.show_numbers ? g_strdup(screening->user.id)
                                                             : acd_number_mask(screening->user.id);
    /* The rule goes unnamed with the number, since its id may hold one. */
    g_autofree char *rule = server->config->log.show_numbers && screening->rule != NULL
                                ? acd_text_printable(screening->rule, MAX_SHOWN_RULE)
                                : NULL;

    acd_sip_server_log(server, "request %s %s: %s%s%s", screening->originating ? "from" : "for",
                       user, what, rule != NULL ? ", by rule " : "", rule != NULL ? rule : "");
}

static void turn_away(AcdRelay *relay, const AcdScreening *screening)
{
    static const struct {
        int status;
        const char *text;
    } refusals[] = {
        [ACD_SCREEN_MALFORMED] = {400, "P-Asserted-Identity or P-Served-User cannot be read"},
        [ACD_SCREEN_ANONYMOUS] = {433, "the caller is anonymous"},
        [ACD_SCREEN_BARRED] = {603, "barred"},
        [ACD_SCREEN_BAD_DOCUMENT] = {603, "the served user's rule document is bad"},
        [ACD_SCREEN_BAD_TARGET] = {480, "the diversion's target is no sip: or tel: URI"},
        [ACD_SCREEN_DIVERSION_LOOP] = {480, "Too many diversions appeared"},
    };
    const AcdScreenResult result = screening->result;

    if (result != ACD_SCREEN_MALFORMED && acd_sip_server_may_log(relay->server))
        log_refusal(relay->server, screening, refusals[result].text);
    if (result == ACD_SCREEN_ANONYMOUS && send_to_voicemail(relay))
        return;
    if (result == ACD_SCREEN_ANONYMOUS || result == ACD_SCREEN_BARRED)
        bar(relay, refusals[result].status);
    else
        acd_relay_refuse(relay, refusals[result].status, refusals[result].text, 0);
}

static void admit_new(AcdRelay *relay)
{
    const AcdSipServer *server = relay->server;
    const sip_t *sip = sip_object(relay->request);
    const gboolean gate = server->config->sip.gate;
    const gboolean originating =
        relay->route.says_originating ||
        (gate && !acd_router_is_next_hop(server->router, relay->source, sip->sip_via));
    const AcdScreening screening = acd_sip_screen(
        server->config, relay->is_emergency ? NULL : server->users, relay->request, &relay->callee,
        originating ? ACD_SESSION_ORIGINATING : ACD_SESSION_AS_CLAIMED);

    if (screening.result != ACD_SCREEN_PASS && !relay->is_emergency)
        turn_away(relay, &screening);
    else if (gate && screening.originating && sip->sip_request->rq_method == sip_method_invite)
        pass_gate(relay);
    else
        acd_relay_forward(relay);
}

/* The status with which this server answers the request itself (RFC 3261 16.3); 0 for none. */
static int own_answer(const AcdRelay *relay)
{
    const sip_t *sip = sip_object(relay->request);
    const url_t *uri = sip->sip_request->rq_url;
    const gboolean is_last_hop =
        sip->sip_max_forwards != NULL && sip->sip_max_forwards->mf_count == 0;

    if (sip->sip_request->rq_method == sip_method_cancel)
        return 481;
    if (sip->sip_request->rq_method == sip_method_options && uri->url_user == NULL &&
        sip->sip_route == NULL &&
        acd_router_is_self(relay->server->router, uri->url_host, uri->url_port))
        return 200;
    if (is_last_hop)
        return 483;
    if (relay->is_emergency)
        return 0;
    if (uri->url_type != url_sip && uri->url_type != url_tel)
        return 416;
    return sip->sip_proxy_require != NULL ? 420 : 0;
}

void acd_relay_admit(AcdRelay *relay)
{
    const sip_method_t method = sip_object(relay->request)->sip_request->rq_method;
    const int status = own_answer(relay);

    if (status != 0)
        acd_relay_refuse(relay, status, NULL, 0);
    else if (method == sip_method_register || method == sip_method_options ||
             !acd_relay_is_new(relay))
        acd_relay_forward(relay);
    else
        admit_new(relay);
}
