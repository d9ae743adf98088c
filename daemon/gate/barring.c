/* Call barring: the rule document, held against calls in both directions. */
#include "daemon/gate/gate-private.h"

AcdRuleFile *acd_gate_rule_file(const AcdGate *gate)
{
    return gate->rule_file;
}

AcdCallFacts acd_gate_call_facts(const AcdGate *gate)
{
    static const char *const nobody[] = {NULL};
    static const char *const audio[] = {"audio", NULL};

    return (AcdCallFacts){.parties = nobody,
                          .roaming = gate->modem->status.roaming,
                          .media = audio,
                          .request_name = "INVITE",
                          .home = gate->config->policy.country,
                          .wall = acd_clock_wall()};
}
