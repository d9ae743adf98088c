#include "daemon/policy/ledger.h"

#include <string.h>

struct AcdLedger {
    /* Bucket to the first AcdEntry of a chain. */
    GHashTable *buckets;
    /* The entries that are not blacklisted. */
    GHashTable *counters;
    guint blacklist_count;
    AcdSchedule schedule;
    AcdCountry home;
    AcdLedgerWatch watch;
    gpointer watch_data;
};

AcdEntry *acd_entry_new(const char *id)
{
    const gsize size = strlen(id) + 1;
    AcdEntry *entry = g_malloc0(sizeof(AcdEntry) + size);

    memcpy(entry->id, id, size);
    return entry;
}

AcdEntry *acd_entry_copy(const AcdEntry *entry)
{
    return g_memdup2(entry, sizeof(AcdEntry) + strlen(entry->id) + 1);
}

static gpointer bucket_of(const char *id)
{
    return GUINT_TO_POINTER(acd_identity_bucket(id));
}

static AcdEntry *skip_to_match(const AcdLedger *ledger, AcdEntry *entry, const char *id)
{
    while (entry != NULL && !acd_identity_same(entry->id, id, ledger->home))
        entry = entry->next_in_bucket;
    return entry;
}

static AcdEntry *first_match(const AcdLedger *ledger, const char *id)
{
    return skip_to_match(ledger, g_hash_table_lookup(ledger->buckets, bucket_of(id)), id);
}

static AcdEntry *next_match(const AcdLedger *ledger, const AcdEntry *entry, const char *id)
{
    return skip_to_match(ledger, entry->next_in_bucket, id);
}

static AcdEntry *find_spelling(AcdEntry *chain, const char *id)
{
    while (chain != NULL && strcmp(chain->id, id) != 0)
        chain = chain->next_in_bucket;
    return chain;
}

/* Returns the entry that this spelling already has, if any, and then leaves the new one out. */
static AcdEntry *insert(AcdLedger *ledger, AcdEntry *entry)
{
    gpointer bucket = bucket_of(entry->id);
    AcdEntry *chain = g_hash_table_lookup(ledger->buckets, bucket);
    AcdEntry *existing = find_spelling(chain, entry->id);

    if (existing != NULL)
        return existing;
    entry->next_in_bucket = chain;
    g_hash_table_insert(ledger->buckets, bucket, entry);
    if (entry->blacklisted)
        ledger->blacklist_count++;
    else
        g_hash_table_add(ledger->counters, entry);
    return NULL;
}

static void drop(AcdLedger *ledger, AcdEntry *entry)
{
    gpointer bucket = bucket_of(entry->id);
    AcdEntry *chain = g_hash_table_lookup(ledger->buckets, bucket);
    AcdEntry **link = &chain;

    while (*link != entry)
        link = &(*link)->next_in_bucket;
    *link = entry->next_in_bucket;
    if (chain != NULL)
        g_hash_table_insert(ledger->buckets, bucket, chain);
    else
        g_hash_table_remove(ledger->buckets, bucket);

    if (!g_hash_table_remove(ledger->counters, entry))
        ledger->blacklist_count--;
    ledger->watch(entry->id, NULL, ledger->watch_data);
    g_free(entry);
}

typedef enum {
    DROP_ALL,
    DROP_COUNTERS,
    DROP_UNWITNESSED_COUNTERS,
} DropScope;

static void drop_matches(AcdLedger *ledger, const char *id, DropScope scope)
{
    AcdEntry *next = NULL;

    for (AcdEntry *entry = first_match(ledger, id); entry != NULL; entry = next) {
        const gboolean kept = (scope != DROP_ALL && entry->blacklisted) ||
                              (scope == DROP_UNWITNESSED_COUNTERS && entry->witnessed);

        next = next_match(ledger, entry, id);
        if (!kept)
            drop(ledger, entry);
    }
}

static void blacklist(AcdLedger *ledger, AcdEntry *entry, gint64 wall)
{
    entry->blacklisted = true;
    entry->blacklisted_since = wall;
    g_hash_table_remove(ledger->counters, entry);
    ledger->blacklist_count++;
}

static guint failures_in_country(const AcdLedger *ledger, const char *id, AcdCountry country)
{
    guint failures = 0;

    for (const AcdEntry *e = first_match(ledger, id); e != NULL; e = next_match(ledger, e, id)) {
        const AcdCountry named = acd_identity_country(e->id);

        if (!e->blacklisted && (named == 0 || named == country))
            failures += e->counter.failures;
    }
    return failures;
}

AcdStanding acd_ledger_standing(const AcdLedger *ledger, const char *id, gint64 now)
{
    AcdStanding standing = {0};
    const AcdEntry *latest = NULL;

    for (const AcdEntry *e = first_match(ledger, id); e != NULL; e = next_match(ledger, e, id)) {
        if (e->blacklisted)
            return (AcdStanding){.counter = e->counter, .blacklisted = TRUE};

        /* A national spelling reaches one country, so it stands as the worst, not as their sum. */
        const guint failures = failures_in_country(ledger, id, acd_identity_country(e->id));

        standing.counter.failures = MAX(standing.counter.failures, failures);
        standing.counter.met_permanent |= e->counter.met_permanent;
        if (latest == NULL || e->counter.released_at > latest->counter.released_at)
            latest = e;
    }
    if (latest == NULL || now - latest->counter.released_at >= ACD_COUNTER_LIFETIME_MS)
        return (AcdStanding){0};

    /* Manual failures add nothing to an entry, yet one that is left alone holds a series open. */
    standing.counter.failures = MAX(standing.counter.failures, 1);
    standing.counter.released_at = latest->counter.released_at;
    standing.counter.cause = latest->counter.cause;
    standing.counter.category = latest->counter.category;
    return standing;
}

static gboolean needs_blacklisting(const AcdLedger *ledger, const char *id, gint64 now)
{
    const AcdStanding standing = acd_ledger_standing(ledger, id, now);

    return !standing.blacklisted && acd_schedule_is_exhausted(&ledger->schedule, &standing.counter);
}

gboolean acd_ledger_fail(AcdLedger *ledger, const char *id, const AcdFailure *failure)
{
    const AcdStanding before = acd_ledger_standing(ledger, id, failure->now);
    const gboolean opens_series = before.counter.failures == 0;

    if (opens_series)
        drop_matches(ledger, id, DROP_COUNTERS);

    AcdEntry *entry = find_spelling(g_hash_table_lookup(ledger->buckets, bucket_of(id)), id);

    if (entry == NULL) {
        entry = acd_entry_new(id);
        insert(ledger, entry);
    }
    if (entry->blacklisted)
        return FALSE;

    if (failure->automatic || opens_series)
        entry->counter.failures++;
    entry->counter.released_at = failure->now;
    entry->counter.cause = failure->cause;
    entry->counter.category = acd_schedule_category(&ledger->schedule, failure->cause);
    entry->counter.met_permanent |= entry->counter.category == ACD_CATEGORY_PERMANENT;
    entry->witnessed |= failure->witnessed;

    if (needs_blacklisting(ledger, id, failure->now))
        blacklist(ledger, entry, failure->wall);
    ledger->watch(id, entry, ledger->watch_data);
    return entry->blacklisted;
}

void acd_ledger_restart_waits(AcdLedger *ledger, gint64 since, gint64 unseen_ms, gint64 now)
{
    g_autoptr(GPtrArray) entries = acd_ledger_list_counters(ledger);

    for (guint i = 0; i < entries->len; i++) {
        AcdEntry *entry = entries->pdata[i];

        if (!entry->witnessed || entry->counter.cause != ACD_CAUSE_NONE)
            continue;

        /* It may have lapsed, or another spelling may have failed since. */
        const AcdCounter all = acd_ledger_standing(ledger, entry->id, now).counter;

        if (all.failures > 0 && all.released_at == entry->counter.released_at)
            entry->counter.released_at =
                all.released_at >= since ? now : MIN(all.released_at + unseen_ms, now);
    }
}

void acd_ledger_answer(AcdLedger *ledger, const char *id, gboolean witnessed)
{
    drop_matches(ledger, id, witnessed ? DROP_COUNTERS : DROP_UNWITNESSED_COUNTERS);
}

void acd_ledger_reset(AcdLedger *ledger, const char *id)
{
    drop_matches(ledger, id, DROP_ALL);
}

gboolean acd_ledger_add(AcdLedger *ledger, AcdEntry *stored)
{
    if (insert(ledger, stored) == NULL)
        return TRUE;
    g_free(stored);
    return FALSE;
}

static void merge_entry(AcdLedger *ledger, AcdEntry *learnt)
{
    AcdEntry *stored = insert(ledger, learnt);

    if (stored == NULL)
        return;
    learnt->counter.failures = MAX(learnt->counter.failures, stored->counter.failures);
    learnt->counter.met_permanent |= stored->counter.met_permanent;
    stored->counter = learnt->counter;
    stored->witnessed |= learnt->witnessed;
    if (learnt->blacklisted && !stored->blacklisted)
        blacklist(ledger, stored, learnt->blacklisted_since);
    ledger->watch(stored->id, stored, ledger->watch_data);
    g_free(learnt);
}

static gboolean merge_chain(gpointer bucket, gpointer chain, gpointer ledger)
{
    AcdEntry *next = NULL;

    for (AcdEntry *entry = chain; entry != NULL; entry = next) {
        next = entry->next_in_bucket;
        merge_entry(ledger, entry);
    }
    return TRUE;
}

void acd_ledger_merge(AcdLedger *ledger, AcdLedger *stored)
{
    const AcdLedger learnt = *ledger;

    ledger->buckets = stored->buckets;
    ledger->counters = stored->counters;
    ledger->blacklist_count = stored->blacklist_count;
    *stored = learnt;
    g_hash_table_foreach_remove(stored->buckets, merge_chain, ledger);
    acd_ledger_clear(stored);
}

void acd_ledger_set_rules(AcdLedger *ledger, const AcdSchedule *schedule, AcdCountry home,
                          gint64 wall)
{
    g_autoptr(GPtrArray) counters = acd_ledger_list_counters(ledger);

    ledger->schedule = *schedule;
    ledger->home = home;
    for (guint i = 0; i < counters->len; i++) {
        AcdEntry *entry = counters->pdata[i];

        if (needs_blacklisting(ledger, entry->id, entry->counter.released_at)) {
            blacklist(ledger, entry, wall);
            ledger->watch(entry->id, entry, ledger->watch_data);
        }
    }
}

void acd_ledger_sweep(AcdLedger *ledger, gint64 now)
{
    g_autoptr(GPtrArray) counters = acd_ledger_list_counters(ledger);

    for (guint i = 0; i < counters->len; i++) {
        AcdEntry *entry = counters->pdata[i];

        if (now - entry->counter.released_at < ACD_COUNTER_LIFETIME_MS)
            continue;

        /* Another spelling may have kept the series alive. */
        const AcdStanding standing = acd_ledger_standing(ledger, entry->id, now);

        if (standing.blacklisted || standing.counter.failures == 0)
            drop(ledger, entry);
    }
}

guint acd_ledger_blacklist_count(const AcdLedger *ledger)
{
    return ledger->blacklist_count;
}

guint acd_ledger_counter_count(const AcdLedger *ledger)
{
    return g_hash_table_size(ledger->counters);
}

static int compare_since(gconstpointer a, gconstpointer b)
{
    const AcdEntry *first = *(const AcdEntry *const *)a;
    const AcdEntry *second = *(const AcdEntry *const *)b;

    if (first->blacklisted_since != second->blacklisted_since)
        return first->blacklisted_since < second->blacklisted_since ? -1 : 1;
    return strcmp(first->id, second->id);
}

static void collect_blacklisted(gpointer bucket, gpointer chain, gpointer list)
{
    for (AcdEntry *entry = chain; entry != NULL; entry = entry->next_in_bucket) {
        if (entry->blacklisted)
            g_ptr_array_add(list, entry);
    }
}

GPtrArray *acd_ledger_list_blacklist(const AcdLedger *ledger)
{
    GPtrArray *list = g_ptr_array_sized_new(ledger->blacklist_count);

    g_hash_table_foreach(ledger->buckets, collect_blacklisted, list);
    g_ptr_array_sort(list, compare_since);
    return list;
}

static void collect(gpointer entry, gpointer same, gpointer list)
{
    g_ptr_array_add(list, entry);
}

GPtrArray *acd_ledger_list_counters(const AcdLedger *ledger)
{
    GPtrArray *list = g_ptr_array_sized_new(g_hash_table_size(ledger->counters));

    g_hash_table_foreach(ledger->counters, collect, list);
    return list;
}

static gboolean free_chain(gpointer bucket, gpointer chain, gpointer unused)
{
    AcdEntry *next = NULL;

    for (AcdEntry *entry = chain; entry != NULL; entry = next) {
        next = entry->next_in_bucket;
        g_free(entry);
    }
    return TRUE;
}

void acd_ledger_clear(AcdLedger *ledger)
{
    g_hash_table_foreach_remove(ledger->buckets, free_chain, NULL);
    g_hash_table_remove_all(ledger->counters);
    ledger->blacklist_count = 0;
}

AcdLedger *acd_ledger_new(AcdLedgerWatch watch, gpointer data)
{
    AcdLedger *ledger = g_new0(AcdLedger, 1);

    ledger->buckets = g_hash_table_new(NULL, NULL);
    ledger->counters = g_hash_table_new(NULL, NULL);
    ledger->watch = watch;
    ledger->watch_data = data;
    return ledger;
}

void acd_ledger_free(AcdLedger *ledger)
{
    acd_ledger_clear(ledger);
    g_hash_table_unref(ledger->buckets);
    g_hash_table_unref(ledger->counters);
    g_free(ledger);
}
