/* AT+CLCC is the one account of calls that all modems give. It is polled while there are any. */
#include "daemon/modem/at/at-private.h"

#define CHANGING_POLL_MS 500
#define STEADY_POLL_MS 2000
/* A modem may take a moment to list a call that it has said OK to. */
#define MAX_MISSES 3
/* Some send +CLIP only with the second RING. */
#define MAX_NAMELESS_LISTS 12
#define SUSPECT_LISTS 3
#define MAX_HANG_UP_TRIES 6
#define HANG_UP_PATIENCE_US G_USEC_PER_SEC

static AcdAtListedCall *row_at(const GArray *rows, guint index)
{
    return &g_array_index(rows, AcdAtListedCall, index);
}

static const AcdAtListedCall *find_row(const GArray *rows, guint id)
{
    for (guint i = 0; i < rows->len; i++) {
        if (row_at(rows, i)->report.id == id)
            return row_at(rows, i);
    }
    return NULL;
}

static gboolean is_packet_session(AcdAt *at, const AcdAtListedCall *row)
{
    AcdLegEntry *entry = acd_legs_find_id(&at->calls.legs, row->report.id);

    if (!row->data || (entry != NULL && acd_at_call_of(entry)->data))
        return FALSE;
    return row->report.number[0] == '*' ||
           (row->report.number[0] == '\0' && row->report.phase != ACD_PHASE_RINGING);
}

/* NULL unless the whole list could be read, since a call that it lacks is taken to be over. */
static GArray *read_rows(AcdAt *at, const AcdAtReply *reply)
{
    g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(AcdAtListedCall));

    if (reply->result != ACD_AT_OK || reply->damaged)
        return NULL;
    for (guint i = 0; i < reply->lines->len; i++) {
        AcdAtListedCall row;

        if (!acd_at_parse_clcc(reply->lines->pdata[i], &row))
            return NULL;
        if (row.report.phase != ACD_PHASE_ENDING && !is_packet_session(at, &row))
            g_array_append_val(rows, row);
    }
    return g_steal_pointer(&rows);
}

static void bind_row(AcdAt *at, AcdLegEntry *entry, const GArray *rows)
{
    const AcdAtCall *call = acd_at_call_of(entry);

    for (guint i = 0; i < rows->len; i++) {
        const AcdCallReport *report = &row_at(rows, i)->report;

        if (report->incoming || row_at(rows, i)->data != call->data ||
            acd_legs_find_id(&at->calls.legs, report->id) != NULL ||
            report->id == at->calls.abandoned_id)
            continue;
        if (acd_at_numbers_alike(report->number, call->digits)) {
            entry->id = report->id;
            return;
        }
        /* Modems reword numbers. But one that is up already may be another program's call. */
        if (call->urgent || report->number[0] == '\0' ||
            (report->phase == ACD_PHASE_ACTIVE) == entry->answered)
            entry->id = report->id;
    }
}

/* An emergency call is dialled straight after the hang-up, and may get the id that came free. */
static gboolean is_successor(const AcdAt *at, AcdLegEntry *entry, const AcdCallReport *report)
{
    if (!entry->hanging_up || report->number[0] == '\0' ||
        acd_at_numbers_alike(report->number, acd_at_call_of(entry)->digits))
        return FALSE;
    for (const GList *item = at->calls.legs.entries.head; item != NULL; item = item->next) {
        AcdLegEntry *other = item->data;

        if (other->id == ACD_CALL_NO_ID &&
            acd_at_numbers_alike(report->number, acd_at_call_of(other)->digits))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_gone(AcdAt *at, AcdLegEntry *entry, const GArray *rows)
{
    AcdAtCall *call = acd_at_call_of(entry);

    if (rows == NULL)
        return call->told_ended || entry->hang_up_tries > 0;
    if (entry->id == ACD_CALL_NO_ID)
        bind_row(at, entry, rows);
    if (entry->id == ACD_CALL_NO_ID)
        return call->told_ended || entry->hanging_up || ++call->misses >= MAX_MISSES;

    const AcdAtListedCall *row = find_row(rows, entry->id);

    /* Between two lists its id may have gone to a new call. */
    return row == NULL || row->report.incoming != call->incoming ||
           is_successor(at, entry, &row->report) ||
           (entry->answered && row->report.phase != ACD_PHASE_ACTIVE && !call->data &&
            !acd_at_numbers_alike(row->report.number, call->digits));
}

static void follow_leg(AcdAt *at, AcdLegEntry *entry, const GArray *rows)
{
    AcdAtCall *call = acd_at_call_of(entry);
    const gint64 now = g_get_monotonic_time();

    if (call->stage != ACD_AT_STAGE_PLACED)
        return;
    if (is_gone(at, entry, rows)) {
        acd_at_calls_close(at, entry);
    } else if (!entry->hanging_up ||
               (entry->hang_up_tries > 0 && now - call->released_at < HANG_UP_PATIENCE_US)) {
        return;
    } else if (entry->hang_up_tries < MAX_HANG_UP_TRIES) {
        if (rows == NULL && (at->data_only || at->calls.legs.entries.length > 1))
            entry->hang_up_tries++;
        else
            acd_at_calls_release(at, entry, rows == NULL || rows->len <= 1);
    } else {
        g_message("The modem would not hang up a call");
        at->calls.abandoned_id = entry->id;
        acd_at_calls_close(at, entry);
    }
}

static void follow_legs(AcdAt *at, const GArray *rows)
{
    /* The listener may add legs meanwhile, but only the one in hand can go. */
    g_autoptr(GList) entries = g_list_copy(at->calls.legs.entries.head);

    for (const GList *item = entries; item != NULL; item = item->next)
        follow_leg(at, item->data, rows);
}

static AcdLegEntry *add_foreign(AcdAt *at, const AcdAtListedCall *row)
{
    AcdAtCall *call = g_new0(AcdAtCall, 1);
    AcdCallReport report = row->report;

    *call = (AcdAtCall){ACD_AT_STAGE_PLACED, .incoming = row->report.incoming, .data = row->data};
    g_strlcpy(call->digits, row->report.number, sizeof call->digits);
    report.data = row->data;
    return acd_legs_add_foreign(&at->calls.legs, &report, call);
}

/* Returns FALSE while the caller's number may yet come. */
static gboolean name_caller(AcdAtCalls *calls, AcdAtListedCall *row)
{
    AcdCallReport *report = &row->report;

    if (report->number[0] == '\0' && !report->withheld && calls->has_caller) {
        g_strlcpy(report->number, calls->caller.number, sizeof report->number);
        report->withheld = calls->caller.withheld;
    } else if (report->number[0] == '\0' && !report->withheld &&
               report->phase == ACD_PHASE_RINGING && ++calls->nameless_lists < MAX_NAMELESS_LISTS) {
        calls->nameless = *row;
        return FALSE;
    }
    calls->nameless_lists = 0;
    return TRUE;
}

static void report_row(AcdAt *at, AcdAtListedCall *row)
{
    AcdAtCalls *calls = &at->calls;
    AcdCallReport *report = &row->report;

    if (report->id == calls->abandoned_id)
        return;
    if (acd_legs_find_id(&calls->legs, report->id) == NULL) {
        report->smuggled = !report->incoming && calls->suspect_lists > 0;
        if ((at->data_only && !(row->data && report->smuggled)) ||
            (report->incoming && !name_caller(calls, row)))
            return;
        add_foreign(at, row);
    }
    acd_legs_report(&calls->legs, report);
}

static void take_rows(AcdAt *at, const GArray *rows)
{
    AcdAtCalls *calls = &at->calls;
    gboolean any_ringing_in = FALSE;

    if (find_row(rows, calls->abandoned_id) == NULL)
        calls->abandoned_id = ACD_CALL_NO_ID;
    /* A caller who gave up before the number came is a missed call all the same. */
    if (calls->nameless_lists > 0 && find_row(rows, calls->nameless.report.id) == NULL) {
        calls->nameless_lists = MAX_NAMELESS_LISTS;
        name_caller(calls, &calls->nameless);
        add_foreign(at, &calls->nameless);
    }
    follow_legs(at, rows);
    for (guint i = 0; i < rows->len; i++) {
        const AcdCallReport *report = &row_at(rows, i)->report;

        any_ringing_in |= report->incoming && report->phase == ACD_PHASE_RINGING;
        report_row(at, row_at(rows, i));
    }
    if (!any_ringing_in && !calls->list_again)
        calls->has_caller = FALSE;
}

static gboolean on_poll_due(gpointer at)
{
    acd_at_list_calls(at, ACD_AT_RANK_NORMAL);
    return G_SOURCE_REMOVE;
}

static void plan_poll(AcdAt *at)
{
    AcdAtCalls *calls = &at->calls;
    gboolean changing = calls->suspect_lists > 0 || calls->nameless_lists > 0;
    gboolean any = changing;

    for (const GList *item = calls->legs.entries.head; item != NULL; item = item->next) {
        AcdLegEntry *entry = item->data;

        if (acd_at_call_of(entry)->stage == ACD_AT_STAGE_PLACED) {
            any = TRUE;
            changing |= !entry->answered || entry->hanging_up;
        }
    }
    if (any && calls->listing == 0 && calls->poll_timer == 0)
        calls->poll_timer =
            g_timeout_add(changing ? CHANGING_POLL_MS : STEADY_POLL_MS, on_poll_due, at);
}

static void on_list(gpointer data, const AcdAtReply *reply)
{
    AcdAt *at = data;
    AcdAtCalls *calls = &at->calls;
    g_autoptr(GArray) rows = read_rows(at, reply);

    calls->listing--;
    if (!reply->sent)
        return;
    if (rows != NULL) {
        take_rows(at, rows);
    } else {
        calls->nameless_lists = 0;
        follow_legs(at, NULL);
    }
    /* ATH would take any call down with the session. */
    if (calls->session == ACD_AT_SESSION_UNWANTED && (rows == NULL || rows->len == 0) &&
        g_queue_is_empty(&calls->legs.entries)) {
        calls->session = ACD_AT_SESSION_NONE;
        acd_at_channel_send(at->channel, &(AcdAtCommand){"ATH", .rank = ACD_AT_RANK_HANG_UP});
    }
    calls->suspect_lists -= calls->suspect_lists > 0;
    calls->started = TRUE;
    acd_at_update_state(at);

    if (calls->list_again)
        acd_at_list_calls(at, ACD_AT_RANK_NORMAL);
    plan_poll(at);
}

void acd_at_list_calls(AcdAt *at, AcdAtRank rank)
{
    AcdAtCalls *calls = &at->calls;

    g_clear_handle_id(&calls->poll_timer, g_source_remove);
    /* A list that the modem is giving now may be older than the reason for asking. */
    calls->list_again = acd_at_channel_is_running(at->channel, on_list, 0);
    if (calls->listing > 0 && rank < ACD_AT_RANK_URGENT)
        return;
    calls->listing++;
    acd_at_channel_send(at->channel, &(AcdAtCommand){"AT+CLCC", rank, .done = on_list, .data = at});
}

void acd_at_list_suspect(AcdAt *at)
{
    at->calls.suspect_lists = SUSPECT_LISTS;
    acd_at_list_calls(at, ACD_AT_RANK_NEXT);
}

void acd_at_list_stop(AcdAt *at)
{
    g_clear_handle_id(&at->calls.poll_timer, g_source_remove);
    at->calls = (AcdAtCalls){.legs = at->calls.legs, .abandoned_id = ACD_CALL_NO_ID};
}
