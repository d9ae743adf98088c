/*
 * The order in which messages from the bus are handed to GDBus, which by itself queues without end.
 *
 * What the service asked for goes at once: replies, broadcasts and the bus's own news. What
 * clients send waits in a lane for each, and the lanes take turns. Requests that may be for an
 * emergency call go ahead of the rest. A client that waits for each reply is let through at once.
 * Of those who do not, only a few requests go in each round.
 *
 * It belongs to GDBus's thread, so it knows nothing of the gate or the settings.
 */
#pragma once

#include "daemon/bus/envelope.h"

/* Room for the reports on all of a user's permits at once, and for the longest edit of rules. */
#define ACD_MAX_UNANSWERED 1024
#define ACD_MAX_UNANSWERED_MIB 4

typedef struct AcdRota AcdRota;
/* What a client has in the service. The lane counts it until it is given back, on any thread. */
typedef struct AcdTicket AcdTicket;

AcdRota *acd_rota_new(void);
/* Tickets may outlive it. */
void acd_rota_free(AcdRota *rota);

/* Copies the message. FALSE if its sender has too much unanswered. */
gboolean acd_rota_add(AcdRota *rota, const AcdEnvelope *envelope, const guint8 *message,
                      gsize size);

/* NULL if nothing may go now. ticket is set to NULL for what no client sent. */
GBytes *acd_rota_next(AcdRota *rota, AcdTicket **ticket);

gboolean acd_rota_round_is_over(const AcdRota *rota);
/* Whether a client is so far ahead of the service that the next round need not hurry. */
gboolean acd_rota_is_flooded(const AcdRota *rota);
void acd_rota_start_round(AcdRota *rota);

void acd_ticket_return(AcdTicket *ticket);
