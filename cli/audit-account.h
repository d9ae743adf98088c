/*
 * The audit's own account of each number. It shares no code with the gate's ledger, which it is
 * there to check. Where the history allows two readings it takes the milder, so that what it holds
 * against a number is never more than what happened.
 */
#pragma once

#include "db/records.h"

/* The failures since the last answer or reset. */
typedef struct {
    guint failures;
    gboolean met_permanent;
    /* Of the last one. */
    gint64 id;
    gint64 wall;
    gint64 ended;
} AcdTally;

typedef struct {
    AcdTally tally;
    /* The failure that blacklisted it; id is 0 if none has. */
    AcdTally listed;
} AcdBalance;

typedef struct AcdAccount AcdAccount;

AcdAccount *acd_account_new(void);
void acd_account_free(AcdAccount *account);
void acd_account_clear(AcdAccount *account);

/* Enters a failure, an answer or a reset. They must come in the order in which they ended. */
void acd_account_enter(AcdAccount *account, const AcdRow *row);

/* How the row's number stood when the row began. */
AcdBalance acd_account_balance(const AcdAccount *account, const AcdRow *row);

guint acd_account_blacklist_count(const AcdAccount *account);

guint acd_tally_repeat_limit(const AcdTally *tally, const AcdRow *row);
