#include "cli/client.h"
#include "cli/command.h"
#include "cli/csv.h"
#include "cli/history-row.h"
#include "cli/json.h"
#include "cli/when.h"

static char *since;
static char *limit;
static gboolean csv;

static const GOptionEntry options[] = {
    {"since", 0, 0, G_OPTION_ARG_FILENAME, &since, "Only rows from this time on", "WHEN"},
    {"limit", 0, 0, G_OPTION_ARG_FILENAME, &limit, "Only the newest N rows", "N"},
    {"csv", 0, 0, G_OPTION_ARG_NONE, &csv, "Print CSV, for a spreadsheet", NULL},
    {0},
};

typedef struct {
    const char *number;
    gint64 since;   /* 0 for all time. */
    guint32 limit;  /* 0 for no limit. */
    guint64 after;  /* The ids that remain to be printed lie between these; */
    guint64 before; /* 0 leaves that end open. */
} Query;

typedef struct {
    gboolean begun;
    AcdJsonList list;
} Output;

static gboolean parse_query(Query *query, GError **error)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autoptr(GError) cause = NULL;

    if (csv && acd_json_wanted()) {
        g_set_error_literal(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                            "Give either --csv or --json.");
        return FALSE;
    }
    if (since != NULL && !acd_when_parse(since, now, &query->since, &cause)) {
        g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE, "--since: %s", cause->message);
        return FALSE;
    }
    return limit == NULL ||
           acd_command_number("--limit", limit, 1, G_MAXUINT32, &query->limit, error);
}

static GVariant *fetch_page(const Query *query, guint32 rows, gboolean newest, GError **error)
{
    g_autoptr(GVariantDict) filter = g_variant_dict_new(NULL);

    if (query->number != NULL)
        g_variant_dict_insert(filter, "number", "s", query->number);
    if (query->since > 0)
        g_variant_dict_insert(filter, "since", "x", query->since);
    if (query->after > 0)
        g_variant_dict_insert(filter, "after", "t", query->after);
    if (query->before > 0)
        g_variant_dict_insert(filter, "before", "t", query->before);
    g_variant_dict_insert(filter, "limit", "u", rows);
    g_variant_dict_insert(filter, "newest", "b", newest);
    return acd_client_history(filter, error);
}

static guint64 id_at(GVariant *page, gsize index)
{
    g_autoptr(GVariant) row = g_variant_get_child_value(page, index);

    return (guint64)acd_record_number(row, "id");
}

/* Walks back from the end to find the ids of the newest rows, so that none need be kept. */
static gboolean narrow_to_newest(Query *query, GError **error)
{
    Query back = *query;

    for (guint32 left = query->limit; left > 0;) {
        g_autoptr(GVariant) page = fetch_page(&back, MIN(left, ACD_HISTORY_PAGE), TRUE, error);
        gsize rows;

        if (page == NULL)
            return FALSE;
        rows = g_variant_n_children(page);
        if (rows == 0)
            break;
        if (query->before == 0)
            query->before = id_at(page, rows - 1) + 1;
        back.before = id_at(page, 0);
        query->after = back.before - 1;
        left -= MIN(left, (guint32)rows);
    }
    return TRUE;
}

static void print_row(Output *output, GVariant *row)
{
    if (acd_json_wanted()) {
        g_autoptr(JsonObject) element = acd_json_from_record(row, acd_history_fields);

        acd_json_list_add(&output->list, element);
    } else if (csv) {
        if (!output->begun)
            acd_csv_print_heading(acd_history_fields);
        acd_csv_print_row(row, acd_history_fields);
    } else {
        if (!output->begun)
            acd_history_print_heading();
        acd_history_print_row(row);
    }
    output->begun = TRUE;
}

static void print_end(Output *output)
{
    if (acd_json_wanted())
        acd_json_list_end(&output->list);
    else if (!output->begun && csv)
        acd_csv_print_heading(acd_history_fields);
    else if (!output->begun)
        acd_term_line(ACD_DOT_IDLE, "No history.");
}

static gboolean print_pages(Query *query, Output *output, GError **error)
{
    while (acd_term_flush() == 0) {
        g_autoptr(GVariant) page = fetch_page(query, ACD_HISTORY_PAGE, FALSE, error);
        gsize rows;

        if (page == NULL)
            return FALSE;
        rows = g_variant_n_children(page);
        if (rows == 0)
            break;
        for (gsize i = 0; i < rows; i++) {
            g_autoptr(GVariant) row = g_variant_get_child_value(page, i);

            print_row(output, row);
        }
        query->after = id_at(page, rows - 1);
    }
    return TRUE;
}

static AcdExit run(char **arguments)
{
    g_autoptr(GError) error = NULL;
    Query query = {.number = arguments[0]};
    Output output = {0};

    if (!parse_query(&query, &error) || !narrow_to_newest(&query, &error))
        return acd_fail(error);
    if (!print_pages(&query, &output, &error) && !output.begun)
        return acd_fail(error);
    print_end(&output);
    return error != NULL ? acd_fail_late(error) : ACD_EXIT_DONE;
}

const AcdCommand acd_command_history = {
    .name = "history",
    .arguments = "[NUMBER]",
    .summary = "List attempts, refusals and resets, oldest first",
    .details = "WHEN is a date or time (2026-12-21, '2026-12-21 14:30', 2026-12-21T14:30Z,\n"
               "'21 Dec 2026', today, yesterday, @1797863400) or an age (90m, 1h30m,\n"
               "'3 days ago'). Without a zone it is local time. Times are shown in UTC.\n\n"
               "Example:\n"
               "  autocallctl history +441632960001 --since yesterday --csv > calls.csv",
    .options = options,
    .max_arguments = 1,
    .run = run,
};
