/*
 * What the store keeps besides the ledger's entries. In memory a time is in milliseconds since
 * this boot, and negative if it was earlier; on disk it is on the run clock (see schema.c).
 */
#pragma once

#include "daemon/policy/cause.h"
#include "daemon/policy/identity.h"
#include "daemon/policy/ssac.h"
#include "dbus/error.h"

typedef enum {
    ACD_KIND_AUTOMATIC,
    ACD_KIND_MANUAL,
    ACD_KIND_EMERGENCY,
    ACD_KIND_OBSERVED,
    ACD_KIND_INCOMING,
    ACD_KIND_RESET,
} AcdKind;

typedef enum {
    /* The attempt is open. */
    ACD_RESULT_NONE,
    ACD_RESULT_ANSWERED,
    ACD_RESULT_FAILED,
    ACD_RESULT_REFUSED,
    ACD_RESULT_NOT_SENT,
    ACD_RESULT_DONE,
} AcdResult;

const char *acd_kind_word(AcdKind kind);
const char *acd_result_word(AcdResult result);
gboolean acd_kind_from_word(const char *word, AcdKind *kind);
gboolean acd_result_from_word(const char *word, AcdResult *result);

/* The settings that an attempt or a reset came under. All zero if they changed during it. */
typedef struct {
    guint repeats;
    guint blacklist_size;
    AcdCountry country;
} AcdRowRules;

/* A row of the history. A copy owns its strings; otherwise they are borrowed. None is NULL. */
typedef struct {
    /* 0 until the row is first put in the store. In the answer to a query, its lasting id. */
    gint64 serial;
    gint64 wall;
    gint64 began;
    gint64 ended;
    /* These put in order what happened within one millisecond. */
    gint64 began_turn;
    gint64 ended_turn;
    const char *number;
    const char *caller;
    const char *detail;
    AcdKind kind;
    AcdResult result;
    AcdCause cause;
    AcdCategory category;
    AcdError reason;
    guint repeat;
    guint count;
    /* The dialer had a line of its own, so the result is only what it reported. */
    gboolean reported;
    AcdRowRules rules;
} AcdRow;

/* Free with g_free. */
AcdRow *acd_row_copy(const AcdRow *row);

/* Whether the gate kept the call back. A failure has a reason too, if it blacklisted the number. */
static inline gboolean acd_row_is_refusal(const AcdRow *row)
{
    return row->result == ACD_RESULT_REFUSED ||
           (row->result == ACD_RESULT_NOT_SENT && row->reason != ACD_ERROR_NONE);
}

/* A retry series that has not ended. Strings as in AcdRow. */
typedef struct {
    const char *number;
    /* As it is to be dialled, without tones. */
    const char *dial;
    const char *caller;
    guint32 owner;
    guint attempts;
    guint repeats;
    guint hangup_after_s;
    gboolean had_tones;
    gint64 requested;
} AcdSeries;

/* Free with g_free. */
AcdSeries *acd_series_copy(const AcdSeries *series);

typedef struct {
    struct {
        /* Those that an operator has set. */
        AcdSsacValues values;
        gint64 timer_ends;
    } ssac[ACD_SSAC_SERVICES];
    /* Until then incoming calls are not barred, since an emergency call was made. */
    gint64 call_back_ends;
} AcdKeptBarring;
