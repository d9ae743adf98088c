/* What the network does with each set-up, by number. */
#pragma once

#include "sim/reject.h"

/* TS 24.008. */
#define ACD_SIM_CAUSE_UNASSIGNED 1
#define ACD_SIM_CAUSE_NORMAL 16
#define ACD_SIM_CAUSE_BUSY 17
#define ACD_SIM_CAUSE_NO_RESPONSE 18
#define ACD_SIM_CAUSE_NO_ANSWER 19

#define ACD_SIM_MAX_NUMBER 81

typedef enum {
    ACD_SIM_ACTION_ANSWER,
    ACD_SIM_ACTION_RING,
    ACD_SIM_ACTION_CAUSE,
    ACD_SIM_ACTION_REASON,
    ACD_SIM_ACTION_NO_CAUSE,
    ACD_SIM_ACTION_NO_SERVICE,
    ACD_SIM_ACTION_LOSE_COVERAGE,
    ACD_SIM_ACTION_VANISH,
} AcdSimActionKind;

typedef struct {
    AcdSimActionKind kind;
    guint value; /* the TS 24.008 cause, or the modem's own end reason */
} AcdSimAction;

typedef struct AcdSimRules AcdSimRules;

AcdSimRules *acd_sim_rules_new(void);
void acd_sim_rules_free(AcdSimRules *rules);

/* target is a number, "emergency" or "default". A failure leaves the old rule in place. */
gboolean acd_sim_rules_set(AcdSimRules *rules, const char *target, char *const *actions,
                           GError **error);

/* Makes the default rule a release with each of these causes in turn. */
void acd_sim_rules_set_causes(AcdSimRules *rules, const guint *causes, guint count);

/* Takes the action whose turn it is. */
AcdSimAction acd_sim_rules_next(AcdSimRules *rules, const char *number, gboolean emergency);

gboolean acd_sim_parse_cause(const char *word, guint *cause, GError **error);
gboolean acd_sim_check_number(const char *word, GError **error);
