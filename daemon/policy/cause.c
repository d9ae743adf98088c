#include "daemon/policy/cause.h"

static const struct {
    const char *name;
    AcdCategory category;
} causes[ACD_CAUSE_MAX + 1] = {
    [0] = {.name = ""},
    [1] = {"unassigned number", ACD_CATEGORY_PERMANENT},
    [3] = {"no route to destination", ACD_CATEGORY_PERMANENT},
    [6] = {.name = "channel unacceptable"},
    [8] = {.name = "operator determined barring"},
    [16] = {.name = "normal call clearing"},
    [17] = {"user busy", ACD_CATEGORY_BUSY},
    [18] = {"no user responding", ACD_CATEGORY_TEMPORARY},
    [19] = {"user alerting, no answer", ACD_CATEGORY_TEMPORARY},
    [21] = {.name = "call rejected"},
    [22] = {"number changed", ACD_CATEGORY_PERMANENT},
    [24] = {.name = "call rejected due to feature at the destination"},
    [25] = {.name = "pre-emption"},
    [26] = {.name = "non selected user clearing"},
    [27] = {.name = "destination out of order"},
    [28] = {"invalid number format", ACD_CATEGORY_PERMANENT},
    [29] = {.name = "facility rejected"},
    [30] = {.name = "response to status enquiry"},
    [31] = {.name = "normal, unspecified"},
    [34] = {"no circuit/channel available", ACD_CATEGORY_TEMPORARY},
    [38] = {"network out of order", ACD_CATEGORY_PERMANENT},
    [41] = {"temporary failure", ACD_CATEGORY_TEMPORARY},
    [42] = {"switching equipment congestion", ACD_CATEGORY_TEMPORARY},
    [43] = {.name = "access information discarded"},
    [44] = {"requested circuit/channel not available", ACD_CATEGORY_TEMPORARY},
    [47] = {"resources unavailable, unspecified", ACD_CATEGORY_TEMPORARY},
    [49] = {.name = "quality of service unavailable"},
    [50] = {.name = "requested facility not subscribed"},
    [55] = {.name = "incoming calls barred within the CUG"},
    [57] = {.name = "bearer capability not authorized"},
    [58] = {.name = "bearer capability not presently available"},
    [63] = {.name = "service or option not available, unspecified"},
    [65] = {.name = "bearer service not implemented"},
    [68] = {.name = "ACM equal to or greater than ACMmax"},
    [69] = {.name = "requested facility not implemented"},
    [70] = {.name = "only restricted digital information bearer capability is available"},
    [79] = {.name = "service or option not implemented, unspecified"},
    [81] = {.name = "invalid transaction identifier value"},
    [87] = {.name = "user not member of CUG"},
    [88] = {.name = "incompatible destination"},
    [91] = {.name = "invalid transit network selection"},
    [95] = {.name = "semantically incorrect message"},
    [96] = {.name = "invalid mandatory information"},
    [97] = {.name = "message type non-existent or not implemented"},
    [98] = {.name = "message type not compatible with protocol state"},
    [99] = {.name = "information element non-existent or not implemented"},
    [100] = {.name = "conditional IE error"},
    [101] = {.name = "message not compatible with protocol state"},
    [102] = {.name = "recovery on timer expiry"},
    [111] = {.name = "protocol error, unspecified"},
    [127] = {.name = "interworking, unspecified"},
};

const char *acd_cause_name(AcdCause cause)
{
    if (cause > ACD_CAUSE_MAX || causes[cause].name == NULL)
        return "unknown cause";
    return causes[cause].name;
}

AcdCategory acd_cause_listed_category(AcdCause cause)
{
    return cause > ACD_CAUSE_MAX ? ACD_CATEGORY_NONE : causes[cause].category;
}
