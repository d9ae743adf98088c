/* A SIP user agent behind one proxy. It retransmits, hides the peer's retransmissions and
 * acknowledges final responses; what to say is up to its owner. */
#pragma once

#include "sim/sip/message.h"

typedef struct AcdSimSipAgent AcdSimSipAgent;

/* Called once for each message, sent or received. Messages live as long as the agent. */
typedef void (*AcdSimSipObserver)(AcdSimSipAgent *agent, const AcdSimSipMessage *message,
                                  gboolean sent, gpointer user_data);

AcdSimSipAgent *acd_sim_sip_agent_new(guint16 proxy_port, AcdSimSipObserver observer,
                                      gpointer user_data, GError **error);
void acd_sim_sip_agent_free(AcdSimSipAgent *agent);

guint16 acd_sim_sip_agent_port(const AcdSimSipAgent *agent);

/* Of AcdSimSipMessage, in order. */
const GPtrArray *acd_sim_sip_agent_received(AcdSimSipAgent *agent);

/* The first message received in that request's call with that method, and a status in that range,
 * where 0 is a request. NULL if there is none yet. */
const AcdSimSipMessage *acd_sim_sip_agent_find(const AcdSimSipAgent *agent,
                                               const AcdSimSipMessage *request, const char *method,
                                               guint least_status, guint most_status);

/* Each of `headers` ends in CRLF. With a `media_port`, the message carries SDP for PCMU. */
const AcdSimSipMessage *acd_sim_sip_agent_invite(AcdSimSipAgent *agent, const char *from,
                                                 const char *to, const char *headers,
                                                 guint16 media_port);
void acd_sim_sip_agent_respond(AcdSimSipAgent *agent, const AcdSimSipMessage *request, guint status,
                               const char *phrase, const char *headers, guint16 media_port);

/* Ends the call that this 2xx answered. */
void acd_sim_sip_agent_bye(AcdSimSipAgent *agent, const AcdSimSipMessage *answer);

/* An OPTIONS that the proxy must answer itself. */
const AcdSimSipMessage *acd_sim_sip_agent_ping(AcdSimSipAgent *agent);
