#include "cli/audit-account.h"

#define STANDARD_REPEATS 10U
/* A second short of 24 hours, since the gate reads its clock a moment before the row does. */
#define COUNTER_LIFE_MS (((gint64)24 * 60 * 60 - 1) * 1000)

/* Spellings that are all the same as each other, and what they have run up together. */
typedef struct {
    GPtrArray *spellings;
    AcdBalance balance;
    /* The part of the tally that the service saw itself, which no reported answer clears. */
    AcdTally seen;
} Party;

struct AcdAccount {
    /* Bucket to a GPtrArray of Party. */
    GHashTable *buckets;
    guint blacklist_count;
    gint64 swept_at;
};

/* Sameness is not transitive: a national spelling may match numbers in two countries. */
typedef enum {
    MATCH_NONE,
    MATCH_SOME,
    MATCH_ALL,
} Match;

static Match match(const Party *party, const AcdRow *row)
{
    guint same = 0;

    for (guint i = 0; i < party->spellings->len; i++) {
        if (acd_identity_same(party->spellings->pdata[i], row->number, row->rules.country))
            same++;
    }
    if (same == 0)
        return MATCH_NONE;
    return same == party->spellings->len ? MATCH_ALL : MATCH_SOME;
}

static void party_free(gpointer party)
{
    g_ptr_array_unref(((Party *)party)->spellings);
    g_free(party);
}

static gboolean is_listed(const Party *party)
{
    return party->balance.listed.id != 0;
}

static gboolean is_running(const AcdTally *tally, gint64 now)
{
    return tally->id != 0 && now - tally->ended < COUNTER_LIFE_MS;
}

static gboolean is_worse(const Party *party, const Party *than, gint64 now)
{
    if (than == NULL)
        return TRUE;
    if (is_listed(party) != is_listed(than))
        return is_listed(party);
    return is_running(&party->balance.tally, now) &&
           (!is_running(&than->balance.tally, now) ||
            party->balance.tally.failures > than->balance.tally.failures);
}

static gpointer bucket_of(const AcdRow *row)
{
    return GUINT_TO_POINTER(acd_identity_bucket(row->number));
}

/* parties may be NULL. */
static Party *find_worst(const GPtrArray *parties, const AcdRow *row, gint64 now)
{
    Party *worst = NULL;

    for (guint i = 0; parties != NULL && i < parties->len; i++) {
        if (match(parties->pdata[i], row) == MATCH_ALL && is_worse(parties->pdata[i], worst, now))
            worst = parties->pdata[i];
    }
    return worst;
}

static void drop_spent(GPtrArray *parties, gint64 now)
{
    for (guint i = parties->len; i-- > 0;) {
        const Party *party = parties->pdata[i];

        if (!is_listed(party) && !is_running(&party->balance.tally, now))
            g_ptr_array_remove_index(parties, i);
    }
}

static gboolean sweep_bucket(gpointer bucket, gpointer parties, gpointer now)
{
    drop_spent(parties, *(const gint64 *)now);
    return ((GPtrArray *)parties)->len == 0;
}

static gboolean is_permanent(const AcdRow *row)
{
    switch ((guint)row->cause) {
    case 1:
    case 3:
    case 22:
    case 28:
    case 38:
        return TRUE;
    default:
        /* The supplier may put cause 27 and unlisted causes there too. */
        return row->category == ACD_CATEGORY_PERMANENT;
    }
}

guint acd_tally_repeat_limit(const AcdTally *tally, const AcdRow *row)
{
    return tally->met_permanent ? 1 : MIN(row->rules.repeats, STANDARD_REPEATS);
}

static void add_failure(AcdTally *tally, const AcdRow *row, gboolean counts)
{
    tally->failures += counts ? 1 : 0;
    tally->met_permanent |= is_permanent(row);
    tally->id = row->serial;
    tally->wall = row->wall;
    tally->ended = row->ended;
}

/* Whose those failures were is now in doubt. Returns whether there were any. */
static gboolean drop_doubtful(GPtrArray *parties, const AcdRow *row)
{
    gboolean found = FALSE;

    for (guint i = parties->len; i-- > 0;) {
        if (!is_listed(parties->pdata[i]) && match(parties->pdata[i], row) == MATCH_SOME) {
            g_ptr_array_remove_index(parties, i);
            found = TRUE;
        }
    }
    return found;
}

static void enter_failure(AcdAccount *account, GPtrArray *parties, const AcdRow *row)
{
    const gboolean doubtful = drop_doubtful(parties, row);
    Party *party = find_worst(parties, row, row->ended);
    /* A call that is not automatic uses up no repeat, but it does open a series. */
    const gboolean counts = row->kind == ACD_KIND_AUTOMATIC || (party == NULL && !doubtful);

    if (party == NULL) {
        party = g_new0(Party, 1);
        party->spellings = g_ptr_array_new_with_free_func(g_free);
        g_ptr_array_add(parties, party);
    }
    if (!g_ptr_array_find_with_equal_func(party->spellings, row->number, g_str_equal, NULL))
        g_ptr_array_add(party->spellings, g_strdup(row->number));

    AcdTally *tally = &party->balance.tally;

    add_failure(tally, row, counts);
    if (!row->reported)
        add_failure(&party->seen, row, counts);
    if (!is_listed(party) && tally->failures > acd_tally_repeat_limit(tally, row)) {
        party->balance.listed = *tally;
        account->blacklist_count++;
    }
}

static void enter_clearance(AcdAccount *account, GPtrArray *parties, const AcdRow *row)
{
    for (guint i = 0; i < parties->len; i++) {
        Party *party = parties->pdata[i];

        if (match(party, row) == MATCH_NONE)
            continue;
        if (!row->reported)
            party->seen = (AcdTally){0};
        party->balance.tally = party->seen;
        if (row->kind == ACD_KIND_RESET && is_listed(party)) {
            party->balance.listed = (AcdTally){0};
            account->blacklist_count--;
        }
    }
}

void acd_account_enter(AcdAccount *account, const AcdRow *row)
{
    gint64 now = row->ended;

    if (row->kind == ACD_KIND_RESET && row->number[0] == '\0') {
        acd_account_clear(account);
        return;
    }
    if (now - account->swept_at >= COUNTER_LIFE_MS) {
        g_hash_table_foreach_remove(account->buckets, sweep_bucket, &now);
        account->swept_at = now;
    }

    GPtrArray *parties = g_hash_table_lookup(account->buckets, bucket_of(row));

    if (parties == NULL) {
        parties = g_ptr_array_new_with_free_func(party_free);
        g_hash_table_insert(account->buckets, bucket_of(row), parties);
    }
    drop_spent(parties, now);
    if (row->result == ACD_RESULT_FAILED)
        enter_failure(account, parties, row);
    else
        enter_clearance(account, parties, row);
    if (sweep_bucket(NULL, parties, &now))
        g_hash_table_remove(account->buckets, bucket_of(row));
}

AcdBalance acd_account_balance(const AcdAccount *account, const AcdRow *row)
{
    const Party *party =
        find_worst(g_hash_table_lookup(account->buckets, bucket_of(row)), row, row->began);
    AcdBalance balance = party != NULL ? party->balance : (AcdBalance){0};

    if (!is_running(&balance.tally, row->began))
        balance.tally = (AcdTally){0};
    return balance;
}

guint acd_account_blacklist_count(const AcdAccount *account)
{
    return account->blacklist_count;
}

void acd_account_clear(AcdAccount *account)
{
    g_hash_table_remove_all(account->buckets);
    account->blacklist_count = 0;
}

AcdAccount *acd_account_new(void)
{
    AcdAccount *account = g_new0(AcdAccount, 1);

    account->buckets = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref);
    return account;
}

void acd_account_free(AcdAccount *account)
{
    g_hash_table_unref(account->buckets);
    g_free(account);
}
