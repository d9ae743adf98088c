/* Shared by server.c (what comes in), admit.c (what may go on) and relay.c (sending it on). */
#pragma once

#include "daemon/policy/number.h"
#include "daemon/rules/user-rules.h"
#include "daemon/sip/announcement.h"
#include "daemon/sip/challenges.h"
#include "daemon/sip/deadlines.h"
#include "daemon/sip/routing.h"
#include "daemon/sip/server.h"

struct AcdSipServer {
    const AcdConfig *config;
    su_root_t *root;
    nta_agent_t *agent;
    AcdRouter *router;
    /* Either may be NULL. */
    AcdUserRules *users;
    AcdAnnouncer *announcer;
    /* Their successors, during a reload. */
    struct {
        AcdUserRules *users;
        AcdAnnouncer *announcer;
    } prepared;
    AcdPermitDesk *permits;
    AcdChallenges *challenges;
    /* Of AcdRelay. */
    GQueue relays;
    AcdDeadlines *permit_deadlines;
    AcdDeadlines *ring_deadlines;
    AcdDeadlines *emergency_deadlines;
    AcdDeadlines *cancel_deadlines;
    /* The To tag of responses that leave no transaction behind, by which their ACKs are known. */
    char *stateless_tag;
    struct {
        su_sockaddr_t native;
        GSocketAddress *address;
    } last_source;
    /* Log lines about single requests, in the minute that began at since. */
    struct {
        gint64 since;
        guint lines;
    } log;
};

/* A request, from its arrival to its final response. */
typedef struct {
    GList link;
    AcdSipServer *server;
    /* NULL, like outgoing, for a request that is relayed without a transaction. */
    nta_incoming_t *incoming;
    nta_outgoing_t *outgoing;
    /* It is edited in place and sent on: its server transaction keeps what it needs apart. */
    msg_t *request;
    /* The Request-URI as it came. */
    url_t received_uri;
    GInetSocketAddress *source;
    AcdOwnRoute route;
    /* Of a new request. Its id is empty if the Request-URI names no party. */
    AcdNumber callee;
    gboolean is_emergency;
    /* It goes to its Request-URI, not to the next hop. */
    gboolean is_direct;
    AcdSipAttempt attempt;
    /* Something came back, if only a 100. */
    gboolean was_heard;
    gboolean is_cancelled;
    gboolean rang_too_long;
    AcdDeadline deadline;
    AcdAnnouncement *announcement;
    /* What follows the announcement. */
    int refusal;
} AcdRelay;

/* server.c */
gboolean acd_sip_server_trusts(GInetAddress *address, gpointer server);
/* For lines that a flood of requests would make a flood of. */
void acd_sip_server_log(AcdSipServer *server, const char *format, ...) G_GNUC_PRINTF(2, 3);
gboolean acd_sip_server_may_log(AcdSipServer *server);

/* settings.c */
gboolean acd_sip_settings_open(AcdSipServer *server, GError **error);
void acd_sip_settings_close(AcdSipServer *server);

/* admit.c. It ends in acd_relay_forward() or acd_relay_refuse(), now or later. */
void acd_relay_admit(AcdRelay *relay);
/* Whether the request is one that rules or the gate have a say in. */
gboolean acd_relay_is_new(const AcdRelay *relay);

/* relay.c */
void acd_relays_init(AcdSipServer *server);
void acd_relays_clear(AcdSipServer *server);
AcdRelay *acd_relay_new(AcdSipServer *server, msg_t *request, GInetSocketAddress *source);
void acd_relay_free(AcdRelay *relay);
/* Makes it a server transaction. */
gboolean acd_relay_begin(AcdRelay *relay);
/* Sends the request on. FALSE if it could not, and then the relay is gone. */
gboolean acd_relay_forward(AcdRelay *relay);
/* These two free the relay. warning may be NULL, and retry_after_s 0. */
void acd_relay_forward_statelessly(AcdRelay *relay);
void acd_relay_refuse(AcdRelay *relay, int status, const char *warning, guint64 retry_after_s);
/* For a response that belongs to no transaction. */
void acd_relay_stray_response(AcdSipServer *server, msg_t *response);
