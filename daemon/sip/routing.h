/* Where a request goes (RFC 3261 16.4 to 16.6), and the Record-Route that brings its dialog back.
 */
#pragma once

#include "daemon/config/config.h"
#include "daemon/sip/sofia.h"

typedef struct AcdRouter AcdRouter;

/* What the Route entries that named this server said. */
typedef struct {
    gboolean says_originating;
    /* It follows a Record-Route of this server, or claims to. */
    gboolean follows_dialog;
    /* And the signature fits its Call-ID and tags. */
    gboolean in_dialog;
} AcdOwnRoute;

AcdRouter *acd_router_new(const AcdSipConfig *config, GError **error);
void acd_router_free(AcdRouter *router);

/* After the configuration has changed in place. */
void acd_router_set_next_hop(AcdRouter *router);

/* "127.0.0.1:5060" */
const char *acd_router_address(const AcdRouter *router);
gboolean acd_router_is_self(const AcdRouter *router, const char *host, const char *port);
gboolean acd_router_is_next_hop(const AcdRouter *router, GInetSocketAddress *source,
                                const sip_via_t *via);

/* Takes this server off the request's route. */
AcdOwnRoute acd_router_arrive(const AcdRouter *router, msg_t *request);

/*
 * The URI to send the request to, which may rewrite it for a strict router; NULL if that would be
 * this server. With direct, a request with no Route goes to its Request-URI, not to the next hop.
 */
const url_t *acd_router_next(const AcdRouter *router, msg_t *request, gboolean direct);

void acd_router_record(const AcdRouter *router, msg_t *request, const url_t *next);

/* Signs this server's Record-Route anew for the caller, now that the callee's tag is known. */
void acd_router_record_response(const AcdRouter *router, msg_t *response);
