/*
 * The store as the main loop sees it. Changes gather in memory and a thread commits them in
 * order, so that a slow disk holds up only those who must wait for it. Changes that cannot be
 * written are kept and tried again. Callbacks come from the main loop, never from inside a call.
 */
#pragma once

#include "db/db.h"

typedef enum {
    ACD_STORE_LOADING,
    ACD_STORE_OK,
    /* It keeps trying. */
    ACD_STORE_FAILED,
    ACD_STORE_DAMAGED,
    ACD_STORE_TOO_NEW,
} AcdStoreState;

typedef struct {
    /*
     * Changes other than rows that were made before this are dropped, since they were made
     * blind. The listener puts them again as it merges the snapshot, which it may empty.
     */
    void (*loaded)(AcdSnapshot *snapshot, gpointer listener);
    void (*state_changed)(gpointer listener);
} AcdStoreEvents;

typedef void (*AcdCommitFunc)(gboolean durable, gpointer data);
/* rows is of AcdRow, or NULL with an error. */
typedef void (*AcdHistoryFunc)(GPtrArray *rows, const GError *error, gpointer data);

typedef struct AcdStore AcdStore;

AcdStore *acd_store_new(const char *folder, const AcdStoreEvents *events, gpointer listener);

/* Waits for the write under way. What was not committed is lost, and no callback follows. */
void acd_store_free(AcdStore *store);

void acd_store_set_history_limit(AcdStore *store, guint max_rows);

AcdStoreState acd_store_state(const AcdStore *store);
const char *acd_store_state_word(AcdStoreState state);
/* Why the state is not OK and what to do about it; NULL if it is. */
const char *acd_store_problem(const AcdStore *store);
/* Whether it has been read. A store that fails later has still been. */
gboolean acd_store_was_loaded(const AcdStore *store);
/* Whether any callback is still to come. */
gboolean acd_store_is_busy(const AcdStore *store);

/* NULL deletes. */
void acd_store_put_entry(AcdStore *store, const char *number, const AcdEntry *entry);
void acd_store_put_series(AcdStore *store, const char *number, const AcdSeries *series);
void acd_store_clear_entries(AcdStore *store);
void acd_store_put_barring(AcdStore *store, const AcdKeptBarring *barring);
/* Adds the row and gives it a serial, or replaces the row that has its serial. */
void acd_store_put_row(AcdStore *store, AcdRow *row);

/* Makes all changes so far durable. done must be NULL unless the state is OK or LOADING. */
void acd_store_commit(AcdStore *store, AcdCommitFunc done, gpointer data);

/* Sees all changes so far. Only once the store was loaded. */
void acd_store_query(AcdStore *store, const AcdHistoryFilter *filter, AcdHistoryFunc done,
                     gpointer data);

/* Sets a DAMAGED store aside and loads a new one. */
void acd_store_start_afresh(AcdStore *store);
