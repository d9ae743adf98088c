/* The network and the calls on it. Knows nothing of ports or of modem protocols. */
#pragma once

#include "sim/event.h"

typedef enum {
    ACD_SIM_COVERAGE_ON,
    ACD_SIM_COVERAGE_OFF,
    ACD_SIM_COVERAGE_LIMITED,
    ACD_SIM_COVERAGE_ROAMING,
} AcdSimCoverage;

/* By AcdSimCoverage, and NULL-terminated. */
extern const char *const acd_sim_coverage_names[];

typedef struct {
    const char *number;
    gboolean emergency_type;
    gboolean data;
    AcdSimClir clir;
} AcdSimDial;

typedef enum {
    ACD_SIM_DIAL_SENT,
    ACD_SIM_DIAL_NO_SERVICE,
    ACD_SIM_DIAL_LINE_BUSY,
} AcdSimDialResult;

typedef struct AcdSimNetwork AcdSimNetwork;

/* vanish carries out the action of that name. Timers run on the default main context. */
AcdSimNetwork *acd_sim_network_new(void (*vanish)(gpointer), gpointer vanish_data);
void acd_sim_network_free(AcdSimNetwork *network);

/* Observers hear of each event in the order in which they were added. */
void acd_sim_network_observe(AcdSimNetwork *network, AcdSimObserver observer, gpointer user_data);
/* Stamps the event with the time and tells the observers. */
void acd_sim_network_emit(AcdSimNetwork *network, AcdSimEvent event);

AcdSimRules *acd_sim_network_rules(AcdSimNetwork *network);
void acd_sim_network_set_delay(AcdSimNetwork *network, guint milliseconds);
AcdSimCoverage acd_sim_network_coverage(const AcdSimNetwork *network);
void acd_sim_network_set_coverage(AcdSimNetwork *network, AcdSimCoverage coverage);
gboolean acd_sim_network_registered(const AcdSimNetwork *network);
/* NULL until one is set. */
char *const *acd_sim_network_emergency_list(const AcdSimNetwork *network);
void acd_sim_network_set_emergency_list(AcdSimNetwork *network, char *const *numbers);

/* Of AcdSimCall. A released call stays until its event has been heard, and is then freed. */
const GPtrArray *acd_sim_network_calls(const AcdSimNetwork *network);
AcdSimCall *acd_sim_network_find_call(const AcdSimNetwork *network, guint id);

/* Sets *call if it was sent. The outcome follows after the delay. */
AcdSimDialResult acd_sim_network_dial(AcdSimNetwork *network, const AcdSimDial *dial,
                                      AcdSimCall **call);
/* NULL without registration, or with too many calls. */
AcdSimCall *acd_sim_network_ring(AcdSimNetwork *network, const char *number,
                                 AcdSimPresentation presentation, gboolean data);
void acd_sim_network_release_all(AcdSimNetwork *network, AcdSimEnd end);

/* Whether the call's rule has the network release it unanswered, and how. */
gboolean acd_sim_call_will_fail(const AcdSimCall *call, AcdSimEnd *end);
void acd_sim_call_answer(AcdSimCall *call);
void acd_sim_call_send_tone(AcdSimCall *call, char tone);
void acd_sim_call_release(AcdSimCall *call, AcdSimEnd end);
