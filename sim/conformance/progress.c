#include "sim/conformance/progress.h"

#include "common/terminal.h"
#include "common/text.h"

#include <sys/ioctl.h>
#include <unistd.h>

#define MAX_ROWS 12
#define MAX_REASON 300
/* A log gets a sign of life this often. */
#define PLAIN_INTERVAL_S 60

typedef struct {
    char *name;
    char *text;
} Row;

struct AcdProgress {
    guint cases;
    guint finished;
    gint64 began;
    GPtrArray *rows; /* the cases under way */
    gboolean terminal;
    guint drawn;
    guint timer;
};

static void row_free(gpointer data)
{
    Row *row = data;

    g_free(row->name);
    g_free(row->text);
    g_free(row);
}

static gboolean row_has_name(gconstpointer row, gconstpointer name)
{
    return g_str_equal(((const Row *)row)->name, name);
}

static void erase(AcdProgress *progress)
{
    if (progress->drawn > 0)
        g_printerr("\033[%uA\r\033[J", progress->drawn);
    progress->drawn = 0;
}

static char *summary(const AcdProgress *progress)
{
    const guint seconds = (guint)((g_get_monotonic_time() - progress->began) / G_USEC_PER_SEC);

    return g_strdup_printf("%u:%02u  %u of %u done, %u under way", seconds / 60, seconds % 60,
                           progress->finished, progress->cases, progress->rows->len);
}

/* No line may wrap or scroll away, or it could not be erased. */
static void draw(AcdProgress *progress)
{
    struct winsize size = {0};

    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row < 3 || size.ws_col < 2)
        size = (struct winsize){.ws_row = 24, .ws_col = 80};

    const guint rows = MIN(progress->rows->len, MIN(MAX_ROWS, size.ws_row - 2U));
    g_autoptr(GString) block = g_string_new(NULL);
    g_autofree char *total = summary(progress);

    for (guint i = 0; i < rows; i++) {
        const Row *row = progress->rows->pdata[i];
        g_autofree char *line = g_strdup_printf("  %-28s %s", row->name, row->text);

        g_string_append_printf(block, "%.*s\n", size.ws_col - 1, line);
    }
    g_string_append_printf(block, "%.*s\n", size.ws_col - 1, total);
    erase(progress);
    g_printerr("%s", block->str);
    progress->drawn = rows + 1;
}

static gboolean on_tick(gpointer data)
{
    AcdProgress *progress = data;

    if (progress->terminal) {
        draw(progress);
    } else {
        g_autofree char *total = summary(progress);

        g_printerr("%s\n", total);
    }
    return G_SOURCE_CONTINUE;
}

AcdProgress *acd_progress_new(guint cases)
{
    AcdProgress *progress = g_new0(AcdProgress, 1);

    progress->cases = cases;
    progress->began = g_get_monotonic_time();
    progress->rows = g_ptr_array_new_with_free_func(row_free);
    progress->terminal = acd_terminal_is_capable(STDERR_FILENO);
    progress->timer =
        g_timeout_add_seconds(progress->terminal ? 1 : PLAIN_INTERVAL_S, on_tick, progress);
    return progress;
}

void acd_progress_free(AcdProgress *progress)
{
    erase(progress);
    g_source_remove(progress->timer);
    g_ptr_array_unref(progress->rows);
    g_free(progress);
}

void acd_progress_update(AcdProgress *progress, const char *name, const char *text)
{
    guint index = 0;

    if (!g_ptr_array_find_with_equal_func(progress->rows, name, row_has_name, &index)) {
        Row *added = g_new0(Row, 1);

        added->name = g_strdup(name);
        index = progress->rows->len;
        g_ptr_array_add(progress->rows, added);
    }

    Row *row = progress->rows->pdata[index];
    g_free(row->text);
    row->text = g_strdup(text);
}

void acd_progress_finish(AcdProgress *progress, const char *name, const AcdSimRecord *record)
{
    const gboolean failed = record->verdict == ACD_SIM_VERDICT_FAILED;
    guint index = 0;

    if (g_ptr_array_find_with_equal_func(progress->rows, name, row_has_name, &index))
        g_ptr_array_remove_index(progress->rows, index);
    progress->finished++;
    /* The table at the end has the rest, but a failure should not wait half an hour for it. */
    if (record->verdict == ACD_SIM_VERDICT_NOT_RUN || (progress->terminal && !failed))
        return;

    g_autofree char *reason = acd_text_printable(record->reason, MAX_REASON);

    erase(progress);
    g_printerr("[%u/%u] %s %s%s\n", progress->finished, progress->cases, name,
               failed ? "FAILED: " : "passed", failed ? reason : "");
}
