/* Pages of history, against a plain walk through the rows, with a wall clock that jumps about. */
#include "db/db.h"
#include "tests/unit/scratch.h"

#define STORES 6
#define COMMITS 30
#define MOST_ROWS_IN_A_COMMIT 24
#define QUERIES_AFTER_A_COMMIT 20
#define KEPT_ROWS 200

static const char *const numbers[] = {"+441632960001", "+441632960002", "+441632960003"};

typedef struct {
    AcdDb *db;
    /* Of AcdRow: all that were written. A row's id is one more than its index. */
    GArray *rows;
    gint64 wall;
} History;

static gint32 below(gint64 end)
{
    return g_random_int_range(0, (gint32)end);
}

static void put(AcdBatch *batch, const AcdRow *row)
{
    AcdRow *copy = acd_row_copy(row);

    g_hash_table_replace(batch->rows, &copy->serial, copy);
}

static gboolean is_pruned(const History *history, const AcdRow *row)
{
    return row->result != ACD_RESULT_NONE && row->serial + KEPT_ROWS <= history->rows->len;
}

/* Adds rows, and closes some that were open. */
static void commit(History *history)
{
    AcdBatch *batch = acd_batch_new();

    for (guint i = 0; i < history->rows->len; i++) {
        AcdRow *row = &g_array_index(history->rows, AcdRow, i);

        if (row->result == ACD_RESULT_NONE && below(20) == 0) {
            row->result = ACD_RESULT_FAILED;
            put(batch, row);
        }
    }
    for (gint32 left = 1 + below(MOST_ROWS_IN_A_COMMIT); left > 0; left--) {
        history->wall += below(15) == 0 ? below(400) - 220 : below(4);

        const AcdRow row = {.serial = history->rows->len + 1,
                            .wall = history->wall,
                            .number = numbers[below(G_N_ELEMENTS(numbers))],
                            .caller = "",
                            .detail = "",
                            .result = below(10) == 0 ? ACD_RESULT_NONE : ACD_RESULT_FAILED};

        g_array_append_val(history->rows, row);
        put(batch, &row);
    }
    g_assert_true(acd_db_write(history->db, batch, 0, KEPT_ROWS, NULL));
    acd_batch_free(batch);
}

static AcdHistoryFilter draw_filter(const History *history)
{
    const guint count = history->rows->len;

    return (AcdHistoryFilter){
        .number = below(3) == 0 ? numbers[0] : NULL,
        .since_wall = g_array_index(history->rows, AcdRow, below(count)).wall + below(3) - 1,
        .after = below(2) == 0 ? 0 : below(count),
        .before = below(2) == 0 ? G_MAXINT64 : below(count),
        .limit = 1 + (guint)below(100),
        .newest = below(2),
        .with_open = below(2),
    };
}

static GArray *walk(const History *history, const AcdHistoryFilter *filter)
{
    GArray *ids = g_array_new(FALSE, FALSE, sizeof(gint64));

    for (guint i = 0; i < history->rows->len; i++) {
        const AcdRow *row = &g_array_index(history->rows, AcdRow, i);

        if (!is_pruned(history, row) && row->serial > filter->after &&
            row->serial < filter->before && row->wall >= filter->since_wall &&
            (filter->with_open || row->result != ACD_RESULT_NONE) &&
            (filter->number == NULL || filter->number == row->number))
            g_array_append_val(ids, row->serial);
    }
    if (ids->len > filter->limit)
        g_array_remove_range(ids, filter->newest ? 0 : filter->limit, ids->len - filter->limit);
    return ids;
}

/* Returns whether the query gave way to a write. */
static gboolean check_page(const History *history, AcdHistoryFilter filter, gint write_waits)
{
    g_autoptr(GArray) expected = walk(history, &filter);
    g_autoptr(GPtrArray) rows = g_ptr_array_new_with_free_func(g_free);
    guint turns = 0;

    for (; filter.limit > 0; turns++)
        g_assert_true(acd_db_query(history->db, &filter, rows, &write_waits, NULL));
    g_assert_cmpuint(rows->len, ==, expected->len);
    for (guint i = 0; i < rows->len; i++)
        g_assert_cmpint(((AcdRow *)rows->pdata[i])->serial, ==, g_array_index(expected, gint64, i));
    return turns > 1;
}

static void test_pages(void)
{
    guint gave_way = 0;

    for (guint store = 0; store < STORES; store++) {
        g_autofree char *path = g_build_filename(scratch_folder(), "autocalld.db", NULL);
        g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(AcdRow));
        History history = {.db = acd_db_new(path, "boot"), .rows = rows};

        g_random_set_seed(store);
        acd_snapshot_free(acd_db_load(history.db, 0, NULL));
        for (guint i = 0; i < COMMITS; i++) {
            commit(&history);
            for (guint j = 0; j < QUERIES_AFTER_A_COMMIT; j++) {
                const AcdHistoryFilter filter = draw_filter(&history);

                g_assert_false(check_page(&history, filter, FALSE));
                gave_way += (guint)check_page(&history, filter, TRUE);
            }
        }
        acd_db_free(history.db);
    }
    g_assert_cmpuint(gave_way, >, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/history/pages", test_pages);
    return g_test_run();
}
