#include "db/batch.h"

AcdBatch *acd_batch_new(void)
{
    AcdBatch *batch = g_new0(AcdBatch, 1);

    batch->entries = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    batch->series = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    batch->rows = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    return batch;
}

void acd_batch_free(AcdBatch *batch)
{
    g_hash_table_unref(batch->entries);
    g_hash_table_unref(batch->series);
    g_hash_table_unref(batch->rows);
    g_free(batch->barring);
    g_free(batch);
}

gboolean acd_batch_is_empty(const AcdBatch *batch)
{
    return !batch->clear_entries && batch->barring == NULL &&
           g_hash_table_size(batch->entries) == 0 && g_hash_table_size(batch->series) == 0 &&
           g_hash_table_size(batch->rows) == 0;
}

static gboolean move_if_absent(gpointer key, gpointer value, gpointer newer)
{
    return !g_hash_table_contains(newer, key) && g_hash_table_insert(newer, key, value);
}

void acd_batch_put_beneath(AcdBatch *batch, AcdBatch *older)
{
    if (!batch->clear_entries)
        g_hash_table_foreach_steal(older->entries, move_if_absent, batch->entries);
    batch->clear_entries |= older->clear_entries;
    g_hash_table_foreach_steal(older->series, move_if_absent, batch->series);
    g_hash_table_foreach_steal(older->rows, move_if_absent, batch->rows);
    if (batch->barring == NULL)
        batch->barring = g_steal_pointer(&older->barring);
    acd_batch_free(older);
}
