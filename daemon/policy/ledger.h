/*
 * Every number's counter, and the blacklist.
 *
 * Sameness is not transitive, so there is no one key for a number. Each spelling has an entry
 * with its own failures, and a number's standing is the worst that its spellings can add up to.
 */
#pragma once

#include <stdbool.h>

#include "daemon/policy/identity.h"
#include "daemon/policy/schedule.h"

/* Numbers with a running counter. Past this new numbers are refused; none is ever evicted. */
#define ACD_LEDGER_MAX_COUNTERS 100000

typedef struct AcdEntry {
    struct AcdEntry *next_in_bucket;
    AcdCounter counter;
    /* Wall clock. */
    gint64 blacklisted_since;
    bool blacklisted;
    /* The service saw a failure itself, rather than being told of it. */
    bool witnessed;
    char id[];
} AcdEntry;

/* Free either with g_free. */
AcdEntry *acd_entry_new(const char *id);
AcdEntry *acd_entry_copy(const AcdEntry *entry);

typedef struct {
    AcdCounter counter;
    gboolean blacklisted;
} AcdStanding;

typedef struct {
    AcdCause cause;
    /* Only an automatic attempt uses up a repeat. */
    gboolean automatic;
    gboolean witnessed;
    gint64 now;
    gint64 wall;
} AcdFailure;

/* Told of each change, so that it can be stored. entry is NULL when it is gone. */
typedef void (*AcdLedgerWatch)(const char *id, const AcdEntry *entry, gpointer data);

typedef struct AcdLedger AcdLedger;

AcdLedger *acd_ledger_new(AcdLedgerWatch watch, gpointer data);
void acd_ledger_free(AcdLedger *ledger);

/* Call before use. Blacklists the numbers that a stricter schedule leaves with no repeat. */
void acd_ledger_set_rules(AcdLedger *ledger, const AcdSchedule *schedule, AcdCountry home,
                          gint64 wall);

/* Takes a stored entry, without telling the watch. FALSE if its spelling has one already. */
gboolean acd_ledger_add(AcdLedger *ledger, AcdEntry *stored);

/*
 * Empties a ledger of stored entries into one that has learnt things before the store could be
 * read. The time that it takes grows only with what was learnt.
 */
void acd_ledger_merge(AcdLedger *ledger, AcdLedger *stored);

AcdStanding acd_ledger_standing(const AcdLedger *ledger, const char *id, gint64 now);

/* Returns whether this failure blacklisted the number, which it does even if the list is full. */
gboolean acd_ledger_fail(AcdLedger *ledger, const char *id, const AcdFailure *failure);

/*
 * A witnessed call that ended with no cause may have been released later than it was booked. If it
 * was booked since then, its wait starts now. If earlier, it starts up to unseen_ms later than it
 * did. The watch is not told: were this stored, a run of restarts would put the wait off for ever.
 */
void acd_ledger_restart_waits(AcdLedger *ledger, gint64 since, gint64 unseen_ms, gint64 now);

/* Clears the counter, not the blacklist. Hearsay does not clear what was witnessed. */
void acd_ledger_answer(AcdLedger *ledger, const char *id, gboolean witnessed);

void acd_ledger_reset(AcdLedger *ledger, const char *id);

/* Without telling the watch. */
void acd_ledger_clear(AcdLedger *ledger);

/* Drops counters past their lifetime. They already count for nothing; this frees their room. */
void acd_ledger_sweep(AcdLedger *ledger, gint64 now);

guint acd_ledger_blacklist_count(const AcdLedger *ledger);
guint acd_ledger_counter_count(const AcdLedger *ledger);

/* Of const AcdEntry *, valid until the next change. The blacklist is oldest first. */
GPtrArray *acd_ledger_list_blacklist(const AcdLedger *ledger);
GPtrArray *acd_ledger_list_counters(const AcdLedger *ledger);
