/* autocall-sipd on a stage, between a caller, a next hop and a voicemail service. */
#pragma once

#include "sim/conformance/sip-cases.h"
#include "sim/conformance/stage.h"
#include "sim/sip/agent.h"

typedef enum {
    ACD_SIP_WITH_GATE = 1 << 0,
    ACD_SIP_WITH_ANNOUNCEMENT = 1 << 1, /* the sound of sim/sip/media.h */
    ACD_SIP_WITH_VOICEMAIL = 1 << 2,
} AcdSipFeatures;

typedef struct {
    AcdStage *stage;
    AcdSimSipAgent *caller;
    AcdSimSipAgent *next_hop;
    AcdSimSipAgent *voicemail;
    GSocket *port_claim;
} AcdSipRig;

/* Before the start: gives the user a rule document that holds these services. */
gboolean acd_sip_rig_add_user(AcdStage *stage, const char *number, const char *services);

/* Starts the stage and the server. The observer hears all three agents. Halts on failure. */
gboolean acd_sip_rig_start(AcdSipRig *rig, AcdStage *stage, AcdSipFeatures features,
                           AcdSimSipObserver observer, gpointer user_data);
/* Also after a start that failed. */
void acd_sip_rig_clear(AcdSipRig *rig);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(AcdSipRig, acd_sip_rig_clear)

/* An observer, whose user data is the rig, that puts each message in the case's record. */
void acd_sip_rig_mark(AcdSimSipAgent *agent, const AcdSimSipMessage *message, gboolean sent,
                      gpointer data);

/* Waits until acd_sim_sip_agent_find() finds it. NULL if it does not come. */
const AcdSimSipMessage *acd_sip_rig_await(AcdSipRig *rig, AcdSimSipAgent *agent,
                                          const AcdSimSipMessage *request, const char *method,
                                          guint least_status, guint most_status);

char *acd_sip_uri(const char *number);
/* The user part of a SIP URI. */
char *acd_sip_uri_number(const char *uri);
