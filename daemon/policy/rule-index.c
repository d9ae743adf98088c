#include "daemon/policy/rule-index.h"

typedef struct {
    const char *id;
    gpointer value;
    guint32 bucket;
} Entry;

struct AcdRuleIndex {
    GArray *entries;
    /* A copy of entries, by bucket and then by age. */
    Entry *sorted;
};

AcdRuleIndex *acd_rule_index_new(void)
{
    AcdRuleIndex *index = g_new0(AcdRuleIndex, 1);

    index->entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    return index;
}

void acd_rule_index_free(AcdRuleIndex *index)
{
    g_array_unref(index->entries);
    g_free(index->sorted);
    g_free(index);
}

void acd_rule_index_add(AcdRuleIndex *index, const char *id, gpointer value)
{
    const Entry entry = {id, value, acd_identity_bucket(id)};

    g_array_append_val(index->entries, entry);
}

void acd_rule_index_add_all(AcdRuleIndex *index, const AcdRuleIndex *other, gpointer value)
{
    for (guint i = 0; i < other->entries->len; i++) {
        Entry entry = g_array_index(other->entries, Entry, i);

        entry.value = value;
        g_array_append_val(index->entries, entry);
    }
}

static int compare_entries(gconstpointer left, gconstpointer right)
{
    const Entry *a = left;
    const Entry *b = right;

    return (a->bucket > b->bucket) - (a->bucket < b->bucket);
}

void acd_rule_index_seal(AcdRuleIndex *index)
{
    if (index->entries->len == 0)
        return;

    GArray *sorted = g_array_copy(index->entries);

    /* The sort is stable. */
    g_array_sort(sorted, compare_entries);
    index->sorted = (Entry *)g_array_free(sorted, FALSE);
}

static guint start_of_bucket(const AcdRuleIndex *index, guint32 bucket)
{
    guint low = 0;
    guint high = index->entries->len;

    while (low < high) {
        const guint middle = low + (high - low) / 2;

        if (index->sorted[middle].bucket < bucket)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

gboolean acd_rule_index_find(const AcdRuleIndex *index, const char *id, AcdCountry home,
                             GPtrArray *values)
{
    const guint32 bucket = acd_identity_bucket(id);
    gboolean found = FALSE;

    for (guint i = start_of_bucket(index, bucket);
         i < index->entries->len && index->sorted[i].bucket == bucket; i++) {
        if (!acd_identity_same(index->sorted[i].id, id, home))
            continue;
        if (values == NULL)
            return TRUE;
        found = TRUE;
        g_ptr_array_add(values, index->sorted[i].value);
    }
    return found;
}

guint acd_rule_index_count(const AcdRuleIndex *index)
{
    return index->entries->len;
}

const char *acd_rule_index_id(const AcdRuleIndex *index, guint position)
{
    return g_array_index(index->entries, Entry, position).id;
}
