#include "cli/audit-replay.h"
#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"

static const struct {
    const char *word;
    /* The names of the breach's two figures in JSON; NULL if it has none. */
    const char *found;
    const char *limit;
} kinds[] = {
    [ACD_BREACH_EARLY_REPEAT] = {"early-repeat", "gap_ms", "least_wait_ms"},
    [ACD_BREACH_SURPLUS_REPEAT] = {"surplus-repeat", "repeat", "repeat_limit"},
    [ACD_BREACH_BLACKLISTED] = {"blacklisted-number", NULL, NULL},
    [ACD_BREACH_FULL_LIST] = {"full-blacklist", "blacklist_count", "blacklist_size"},
};

static char *describe(const AcdBreach *breach)
{
    g_autofree char *time = acd_phrase_time(breach->earlier_wall);
    g_autofree char *earlier =
        g_strdup_printf("row %" G_GINT64_FORMAT " (%s)", breach->earlier_id, time);

    switch (breach->kind) {
    case ACD_BREACH_EARLY_REPEAT:
        return g_strdup_printf("called %.3f s after the end of %s; the least wait is %d s",
                               (double)breach->found / 1000, earlier, (int)breach->limit / 1000);
    case ACD_BREACH_SURPLUS_REPEAT:
        return g_strdup_printf("repeat %d, after %s; the limit is %d", (int)breach->found, earlier,
                               (int)breach->limit);
    case ACD_BREACH_BLACKLISTED:
        return g_strdup_printf("called with no reset since %s blacklisted it", earlier);
    default:
        return g_strdup_printf("called while the blacklist held %d of %d numbers",
                               (int)breach->found, (int)breach->limit);
    }
}

static void print_breach(const AcdBreach *breach, gpointer list)
{
    g_autofree char *time = acd_phrase_time(breach->row->wall);
    g_autofree char *message = describe(breach);

    if (!acd_json_wanted()) {
        acd_term_line(ACD_DOT_BAD, "%s: row %" G_GINT64_FORMAT " (%s), %s: %s",
                      kinds[breach->kind].word, breach->row->serial, time, breach->row->number,
                      message);
        return;
    }

    g_autoptr(JsonObject) element = json_object_new();

    acd_json_set_text(element, "breach", kinds[breach->kind].word);
    json_object_set_int_member(element, "id", breach->row->serial);
    acd_json_set_text(element, "time", time);
    acd_json_set_text(element, "number", breach->row->number);
    acd_json_set_text(element, "caller", breach->row->caller);
    acd_json_set_text(element, "message", message);
    if (breach->earlier_id != 0) {
        g_autofree char *earlier_time = acd_phrase_time(breach->earlier_wall);

        json_object_set_int_member(element, "earlier_id", breach->earlier_id);
        acd_json_set_text(element, "earlier_time", earlier_time);
    }
    if (kinds[breach->kind].found != NULL) {
        json_object_set_int_member(element, kinds[breach->kind].found, breach->found);
        json_object_set_int_member(element, kinds[breach->kind].limit, breach->limit);
    }
    acd_json_list_add(list, element);
}

static void print_totals(const AcdAuditTotals *totals, gboolean finished)
{
    acd_term_field(ACD_DOT_BLANK, "Rows", "%" G_GUINT64_FORMAT, totals->rows);
    acd_term_field(ACD_DOT_BLANK, "Judged", "%" G_GUINT64_FORMAT " automatic attempt%s",
                   totals->attempts, totals->attempts == 1 ? "" : "s");
    if (totals->missing_rows > 0)
        acd_term_field(ACD_DOT_WAIT, "Missing",
                       "%" G_GUINT64_FORMAT " pruned or lost before row %" G_GUINT64_FORMAT
                       "; a breach that rests on a failure or a blacklist entry from before that "
                       "row cannot be seen",
                       totals->missing_rows, totals->unbroken_from);
    if (totals->unjudged_attempts > 0)
        acd_term_field(ACD_DOT_WAIT, "Unjudged",
                       "%" G_GUINT64_FORMAT ", still open or cut by a restart with other settings",
                       totals->unjudged_attempts);
    if (totals->breaches > 0)
        acd_term_field(ACD_DOT_BAD, "Breaches", "%" G_GUINT64_FORMAT, totals->breaches);
    else if (finished)
        acd_term_field(ACD_DOT_GOOD, "Breaches", "none");
}

static void print_json_totals(const AcdAuditTotals *totals, gboolean finished)
{
    g_autoptr(JsonObject) value = json_object_new();

    json_object_set_boolean_member(value, "finished", finished);
    json_object_set_int_member(value, "rows", (gint64)totals->rows);
    json_object_set_int_member(value, "attempts", (gint64)totals->attempts);
    json_object_set_int_member(value, "breaches", (gint64)totals->breaches);
    json_object_set_int_member(value, "missing_rows", (gint64)totals->missing_rows);
    json_object_set_int_member(value, "unbroken_from", (gint64)MAX(totals->unbroken_from, 1));
    json_object_set_int_member(value, "unjudged_attempts", (gint64)totals->unjudged_attempts);
    acd_json_print(value);
}

/* The row borrows the record's strings. */
static gboolean read_row(GVariant *record, AcdRow *row, GError **error)
{
    *row = (AcdRow){
        .serial = acd_record_number(record, "id"),
        .wall = acd_record_number(record, "time"),
        .began = acd_record_number(record, "began_ms"),
        .ended = acd_record_number(record, "ended_ms"),
        .began_turn = acd_record_number(record, "began_turn"),
        .ended_turn = acd_record_number(record, "ended_turn"),
        .number = acd_record_text(record, "number"),
        .caller = acd_record_text(record, "caller"),
        .detail = "",
        .cause = (AcdCause)acd_record_number(record, "cause"),
        .category = (AcdCategory)acd_record_number(record, "category"),
        .reported = acd_record_flag(record, "own_line"),
        .rules = {.repeats = (guint)acd_record_number(record, "repeats"),
                  .blacklist_size = (guint)acd_record_number(record, "blacklist_size"),
                  .country = (AcdCountry)acd_record_number(record, "country_code")},
    };
    if (acd_kind_from_word(acd_record_text(record, "kind"), &row->kind) &&
        acd_result_from_word(acd_record_text(record, "result"), &row->result))
        return TRUE;
    g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_FAILED,
                "Row %" G_GINT64_FORMAT " is of a kind that this autocallctl does not know. Use "
                "the one that came with the service.",
                row->serial);
    return FALSE;
}

/* With `before` 0, the newest row alone. */
static GVariant *fetch_page(guint64 after, guint64 before, GError **error)
{
    g_autoptr(GVariantDict) filter = g_variant_dict_new(NULL);

    g_variant_dict_insert(filter, "audit", "b", TRUE);
    g_variant_dict_insert(filter, "after", "t", after);
    g_variant_dict_insert(filter, "before", "t", before > 0 ? before : G_MAXUINT64);
    g_variant_dict_insert(filter, "limit", "u", before > 0 ? ACD_HISTORY_PAGE : 1);
    g_variant_dict_insert(filter, "newest", "b", before == 0);
    return acd_client_history(filter, error);
}

/* Later rows are left out: they could follow an answer that was still open when it was read. */
static gboolean find_last_id(guint64 *id, GError **error)
{
    g_autoptr(GVariant) page = fetch_page(0, 0, error);

    if (page != NULL && g_variant_n_children(page) > 0) {
        g_autoptr(GVariant) record = g_variant_get_child_value(page, 0);

        *id = (guint64)acd_record_number(record, "id");
    }
    return page != NULL;
}

static gboolean replay_pages(AcdReplay *replay, guint64 last_id, GError **error)
{
    for (guint64 after = 0; after < last_id;) {
        g_autoptr(GVariant) page = fetch_page(after, last_id + 1, error);

        if (page == NULL)
            return FALSE;
        if (g_variant_n_children(page) == 0) {
            g_set_error_literal(error, ACD_CLI_ERROR, ACD_CLI_ERROR_FAILED,
                                "The history was pruned faster than it could be read. Run the "
                                "audit again, or raise [history] max-entries.");
            return FALSE;
        }
        for (gsize i = 0; i < g_variant_n_children(page); i++) {
            g_autoptr(GVariant) record = g_variant_get_child_value(page, i);
            AcdRow row;

            if (!read_row(record, &row, error))
                return FALSE;
            acd_replay_add(replay, &row);
            after = (guint64)row.serial;
        }
    }
    return TRUE;
}

static AcdExit run(char **arguments)
{
    g_autoptr(GError) error = NULL;
    AcdJsonList list = {0};
    g_autoptr(AcdReplay) replay = acd_replay_new(print_breach, &list);
    const AcdAuditTotals *totals = acd_replay_totals(replay);
    guint64 last_id = 0;

    if (!find_last_id(&last_id, &error))
        return acd_fail(error);
    /* By hand, so that breaches are printed as they are found and none need be kept. */
    if (acd_json_wanted())
        acd_term_write("{\"breaches\":");

    const gboolean finished = replay_pages(replay, last_id, &error);

    if (acd_json_wanted()) {
        acd_json_list_end(&list);
        acd_term_write(",\"totals\":");
        print_json_totals(totals, finished);
        acd_term_write("}\n");
    } else {
        print_totals(totals, finished);
    }
    if (!finished)
        return acd_fail_late(error);
    return totals->breaches > 0 ? ACD_EXIT_BREACH : ACD_EXIT_DONE;
}

const AcdCommand acd_command_audit = {
    .name = "audit",
    .arguments = "",
    .summary = "Check the stored history against the schedule",
    .details = "Names each early repeat, surplus repeat, call to a blacklisted number and call\n"
               "with a full blacklist, and says what it could not judge. Exits 0 if it finds no\n"
               "breach, and 9 if it finds one.\n\n"
               "Example:\n"
               "  autocallctl audit --json | jq .breaches",
    .run = run,
};
