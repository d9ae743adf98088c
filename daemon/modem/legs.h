/*
 * For back ends: the table of calls. It takes what a modem says, however often that is repeated,
 * and gives the listener each event once. Only functions marked "Sends events" remove entries.
 */
#pragma once

#include "daemon/modem/modem.h"

#define ACD_CALL_MAX_NUMBER 81
#define ACD_CALL_NO_ID G_MAXUINT
#define ACD_UNREPORTED_END "the modem did not report its end"

typedef enum {
    ACD_PHASE_STARTING,
    /* From here to ACTIVE the network has seen the call. */
    ACD_PHASE_PROCEEDING,
    ACD_PHASE_RINGING,
    ACD_PHASE_ACTIVE,
    ACD_PHASE_ENDING,
    ACD_PHASE_ENDED,
} AcdCallPhase;

typedef enum {
    ACD_END_UNSTATED,
    /* A reason that arises before any set-up is sent. */
    ACD_END_LOCAL,
    ACD_END_OTHER,
} AcdEndKind;

typedef struct {
    AcdEndKind kind;
    AcdCause cause;
    char detail[64];
} AcdEndReason;

/* One row of a modem's call list. */
typedef struct {
    /* The modem's own, which it uses again. */
    guint id;
    AcdCallPhase phase;
    gboolean incoming;
    gboolean withheld;
    gboolean data;
    char number[ACD_CALL_MAX_NUMBER + 1];
    AcdEndReason reason;
    /* See AcdForeignLeg. */
    gboolean smuggled;
} AcdCallReport;

typedef struct {
    AcdLeg leg;
    /* ACD_CALL_NO_ID until the modem has named the call. */
    guint id;
    gboolean maybe_sent;
    gboolean rang;
    gboolean answered;
    AcdEndReason reason;
    /* These three are the back end's to keep. */
    gboolean hanging_up;
    guint hang_up_tries;
    /* Goes to g_free with the entry. */
    gpointer extra;
} AcdLegEntry;

typedef struct {
    AcdModem *modem;
    /* Of AcdLegEntry, oldest first. */
    GQueue entries;
} AcdLegs;

/* Drops every entry, with no events. */
void acd_legs_clear(AcdLegs *legs);

/* For a call about to be dialled. */
AcdLegEntry *acd_legs_add(AcdLegs *legs);

AcdLegEntry *acd_legs_find(const AcdLegs *legs, AcdLeg leg);
AcdLegEntry *acd_legs_find_id(const AcdLegs *legs, guint id);
gboolean acd_legs_any_hanging_up(const AcdLegs *legs);

/* Something that the modem said was lost, so no present leg can prove that it was not sent. */
void acd_legs_doubt(AcdLegs *legs);

/* Of several reasons for one call the first with a cause wins, and any other beats a local one. */
void acd_end_reason_merge(AcdEndReason *best, const AcdEndReason *reason);

/* These merge a reason into the leg's. */
void acd_leg_note_cause(AcdLegEntry *entry, AcdCause cause);
void acd_leg_note_detail(AcdLegEntry *entry, AcdEndKind kind, const char *detail);

/* Whether a named leg is missing from reports. */
gboolean acd_legs_any_missing(const AcdLegs *legs, const AcdCallReport *reports, gsize count);

/* Sends events. An older leg with the same id must be over, and is ended. */
void acd_legs_bind(AcdLegs *legs, AcdLegEntry *entry, guint id);

/* Sends events. For a back end whose entry must have its extra before the listener hears of it. */
AcdLegEntry *acd_legs_add_foreign(AcdLegs *legs, const AcdCallReport *report, gpointer extra);

/* Sends events. An unknown id is another program's call, or an incoming one. */
void acd_legs_report(AcdLegs *legs, const AcdCallReport *report);

/* Sends events. Ends each named leg that is missing from a whole and fresh call list. */
void acd_legs_end_missing(AcdLegs *legs, const AcdCallReport *reports, gsize count);

/* Sends events. detail is used if the modem stated no reason. */
void acd_legs_end(AcdLegs *legs, AcdLegEntry *entry, const char *detail);

/* Sends events. The modem has gone, and any leg may have been sent. */
void acd_legs_lose_all(AcdLegs *legs);
