/* For a build without the feature modemmanager. */
#include "daemon/bus/mm/api.h"

#include "build-config.h"

#if !ACD_HAVE_MODEMMANAGER

AcdMmApi *acd_mm_api_new(AcdLink *link, AcdGate *gate)
{
    if (acd_gate_config(gate)->modemmanager.own_name)
        acd_gate_set_problem(gate, "own-name",
                             "own-name: this build has no ModemManager API; build with "
                             "-Dmodemmanager=enabled, or write own-name=false");
    return NULL;
}

void acd_mm_api_free(AcdMmApi *api)
{
}

#endif
