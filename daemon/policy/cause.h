/* TS 24.008 call-control causes. */
#pragma once

#include <glib.h>

/* Any value up to ACD_CAUSE_MAX is a cause; these are the ones that the code names. */
typedef enum {
    ACD_CAUSE_NONE = 0,
    ACD_CAUSE_NORMAL_CLEARING = 16,
    ACD_CAUSE_USER_BUSY = 17,
    ACD_CAUSE_NO_ANSWER = 19,
    ACD_CAUSE_CALL_REJECTED = 21,
    ACD_CAUSE_DESTINATION_OUT_OF_ORDER = 27,
    ACD_CAUSE_MAX = 127,
} AcdCause;

typedef enum {
    ACD_CATEGORY_NONE = 0,
    ACD_CATEGORY_BUSY = 1,
    ACD_CATEGORY_TEMPORARY = 2,
    ACD_CATEGORY_PERMANENT = 3,
} AcdCategory;

/* "user busy"; "unknown cause" for one that the standard does not name, "" for none. */
const char *acd_cause_name(AcdCause cause);

/* ACD_CATEGORY_NONE where TS 02.07 lists none, and for 27, which the supplier declares. */
AcdCategory acd_cause_listed_category(AcdCause cause);
