/*
 * Serves clients in turn, one request each time round the main loop, so that neither another
 * client nor the modem waits behind a long queue. Each client's requests keep their order.
 */
#pragma once

#include "daemon/bus/peers.h"

typedef struct AcdRota AcdRota;

/* Each request is given to one of the two. drop gets those that wait when the rota is freed. */
AcdRota *acd_rota_new(GDestroyNotify serve, GDestroyNotify drop);
void acd_rota_free(AcdRota *rota);

/* The request must hold a reference to the peer. */
void acd_rota_add(AcdRota *rota, const AcdPeer *peer, gpointer request);

/* The peer has no further turn until this has been answered. */
void acd_rota_await_answer(AcdPeer *peer, GDBusMethodInvocation *invocation);
