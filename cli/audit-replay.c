#include "cli/audit-replay.h"

#include "cli/audit-account.h"

/* The longest ring-timeout. */
#define LONGEST_ATTEMPT_MS ((gint64)600 * 1000)

struct AcdReplay {
    AcdAccount *account;
    /* Of AcdRow: those whose end the replay has yet to reach, the first to end first. */
    GQueue under_way;
    gint64 last_id;
    /* Until then, an attempt whose row is gone may still be under way. */
    gint64 unsure_until;
    AcdAuditTotals totals;
    AcdBreachFunc found;
    gpointer data;
};

/* TS 02.07 annex A. Not taken from the gate's table, which this is to check. */
static gint64 least_wait_ms(guint repeat)
{
    if (repeat <= 1)
        return 5000;
    return repeat <= 4 ? 60000 : 180000;
}

static gboolean ended_before(const AcdRow *row, gint64 time, gint64 turn)
{
    return row->ended != time ? row->ended < time : row->ended_turn < turn;
}

static int compare_ends(gconstpointer queued, gconstpointer added, gpointer unused)
{
    const AcdRow *row = added;

    return ended_before(queued, row->ended, row->ended_turn) ? -1 : 1;
}

static void catch_up_with(AcdReplay *replay, const AcdRow *next)
{
    while (replay->under_way.length > 0 &&
           ended_before(g_queue_peek_head(&replay->under_way), next->began, next->began_turn)) {
        g_autofree AcdRow *row = g_queue_pop_head(&replay->under_way);

        acd_account_enter(replay->account, row);
    }
}

static void report(AcdReplay *replay, AcdBreachKind kind, const AcdRow *row,
                   const AcdTally *earlier, gint64 found, gint64 limit)
{
    const AcdBreach breach = {kind, row, earlier->id, earlier->wall, found, limit};

    replay->totals.breaches++;
    replay->found(&breach, replay->data);
}

/* A repeat may have come so early that the attempt before it had not ended yet. */
static void add_overlapping(const AcdReplay *replay, const AcdRow *row, AcdTally *tally)
{
    for (const GList *link = replay->under_way.head; link != NULL; link = link->next) {
        const AcdRow *other = link->data;

        if (other->kind == ACD_KIND_AUTOMATIC && other->result == ACD_RESULT_FAILED &&
            acd_identity_same(other->number, row->number, row->rules.country))
            *tally =
                (AcdTally){tally->failures + 1, FALSE, other->serial, other->wall, other->ended};
    }
}

static void judge_number(AcdReplay *replay, const AcdRow *row)
{
    const AcdBalance balance = acd_account_balance(replay->account, row);
    const guint limit = acd_tally_repeat_limit(&balance.tally, row);
    AcdTally tally = balance.tally;

    /* The repeat that overruns the series is the surplus one. Later calls break the blacklist. */
    if (tally.failures > limit &&
        (balance.listed.id == 0 || balance.listed.failures == tally.failures)) {
        report(replay, ACD_BREACH_SURPLUS_REPEAT, row, &tally, tally.failures, limit);
    } else if (balance.listed.id != 0) {
        report(replay, ACD_BREACH_BLACKLISTED, row, &balance.listed, 0, 0);
    } else {
        add_overlapping(replay, row, &tally);
        if (tally.id != 0 && row->began - tally.ended < least_wait_ms(tally.failures))
            report(replay, ACD_BREACH_EARLY_REPEAT, row, &tally, row->began - tally.ended,
                   least_wait_ms(tally.failures));
    }
}

static void judge(AcdReplay *replay, const AcdRow *row)
{
    const guint listed = acd_account_blacklist_count(replay->account);

    replay->totals.attempts++;
    judge_number(replay, row);
    if (listed >= row->rules.blacklist_size)
        report(replay, ACD_BREACH_FULL_LIST, row, &(AcdTally){0}, listed,
               row->rules.blacklist_size);
}

static gboolean bears_on_account(const AcdRow *row)
{
    const gboolean went_out =
        row->result == ACD_RESULT_ANSWERED || row->result == ACD_RESULT_FAILED;

    switch (row->kind) {
    case ACD_KIND_RESET:
        return TRUE;
    case ACD_KIND_AUTOMATIC:
    case ACD_KIND_MANUAL:
        return went_out;
    case ACD_KIND_OBSERVED:
        /* A failure has no category if it was an emergency call. */
        return went_out && row->number[0] != '\0' &&
               (row->result == ACD_RESULT_ANSWERED || row->category != ACD_CATEGORY_NONE);
    default:
        return FALSE;
    }
}

/* What is gone may have held an answer or a reset, so nothing from before it can be trusted. */
static void start_again_at(AcdReplay *replay, const AcdRow *row)
{
    replay->unsure_until = row->began + LONGEST_ATTEMPT_MS;
    replay->totals.missing_rows += (guint64)(row->serial - replay->last_id - 1);
    replay->totals.unbroken_from = (guint64)row->serial;
    acd_account_clear(replay->account);
    g_queue_clear_full(&replay->under_way, g_free);
}

void acd_replay_add(AcdReplay *replay, const AcdRow *row)
{
    const gboolean automatic = row->kind == ACD_KIND_AUTOMATIC;

    if (row->serial != replay->last_id + 1)
        start_again_at(replay, row);
    replay->last_id = row->serial;
    replay->totals.rows++;

    /* Only an observed call can overlap another to its number, whose answer would clear it. */
    if (row->kind == ACD_KIND_OBSERVED && row->result == ACD_RESULT_FAILED &&
        row->began < replay->unsure_until)
        return;

    if (row->result == ACD_RESULT_NONE || (bears_on_account(row) && row->rules.repeats == 0)) {
        replay->totals.unjudged_attempts += automatic ? 1 : 0;
    } else if (bears_on_account(row)) {
        catch_up_with(replay, row);
        if (automatic)
            judge(replay, row);
        g_queue_insert_sorted(&replay->under_way, acd_row_copy(row), compare_ends, NULL);
    }
}

const AcdAuditTotals *acd_replay_totals(const AcdReplay *replay)
{
    return &replay->totals;
}

AcdReplay *acd_replay_new(AcdBreachFunc found, gpointer data)
{
    AcdReplay *replay = g_new0(AcdReplay, 1);

    replay->account = acd_account_new();
    replay->found = found;
    replay->data = data;
    return replay;
}

void acd_replay_free(AcdReplay *replay)
{
    g_queue_clear_full(&replay->under_way, g_free);
    acd_account_free(replay->account);
    g_free(replay);
}
