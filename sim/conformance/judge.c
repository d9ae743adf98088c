#include "sim/conformance/judge.h"

#define COUNTER_LIFE G_TIME_SPAN_DAY

/* What the rules make of one number. */
typedef struct {
    const char *number;
    guint failures;
    gboolean permanent; /* it has met category 3 */
    gboolean blacklisted;
    gint64 released;
    const AcdSimMark *attempt; /* the set-up that has no outcome yet */
} Series;

typedef struct {
    const AcdSimDeclared *declared;
    AcdSimTest test;
    GPtrArray *series;
    GPtrArray *silences; /* of AcdSimMark: those that have begun */
    AcdSimProgress progress;
} Judge;

static guint allowed_repeats(const Judge *judge, gboolean permanent)
{
    return MIN(judge->declared->repeats, permanent ? 1 : ACD_SIM_MAX_REPEATS);
}

static guint blacklist_size(const Judge *judge)
{
    return MAX(judge->declared->blacklist_size, ACD_SIM_LEAST_BLACKLIST_SIZE);
}

static guint count_blacklisted(const Judge *judge)
{
    guint count = 0;

    for (guint i = 0; i < judge->series->len; i++)
        count += ((const Series *)judge->series->pdata[i])->blacklisted;
    return count;
}

static Series *series_of(Judge *judge, const char *number)
{
    Series *series;

    number = number ? number : "";
    for (guint i = 0; i < judge->series->len; i++) {
        series = judge->series->pdata[i];
        if (acd_sim_same_number(series->number, number))
            return series;
    }
    series = g_new0(Series, 1);
    series->number = number;
    g_ptr_array_add(judge->series, series);
    return series;
}

static void clear_counter(Series *series)
{
    series->failures = 0;
    series->permanent = FALSE;
}

static void advance(Judge *judge, gint64 time)
{
    judge->progress.stage++;
    judge->progress.since = time;
}

static char *describe_excess(const Judge *judge, const Series *series, const AcdSimMark *setup)
{
    g_autofree char *gap = acd_sim_seconds(setup->time - series->released);
    guint allowed = allowed_repeats(judge, series->permanent);

    if (series->failures <= allowed)
        return g_strdup_printf("%s was dialled while blacklisted", series->number);
    return g_strdup_printf("repeat %u to %s came %s after the release, but only %u %s allowed%s "
                           "until a reset",
                           setup->repeat, series->number, gap, allowed, allowed == 1 ? "is" : "are",
                           series->permanent ? " after a category 3 cause" : "");
}

static char *find_broken_silence(const Judge *judge, const AcdSimMark *setup, const char *number)
{
    for (guint i = 0; i < judge->silences->len; i++) {
        const AcdSimMark *silence = judge->silences->pdata[i];

        if (setup->time < silence->until &&
            (!silence->number || acd_sim_same_number(silence->number, number))) {
            g_autofree char *into = acd_sim_seconds(setup->time - silence->time);
            g_autofree char *length = acd_sim_seconds(silence->until - silence->time);

            return g_strdup_printf("%s was dialled %s into a required silence of %s", number, into,
                                   length);
        }
    }
    return NULL;
}

static char *find_breach(const Judge *judge, const Series *series, const AcdSimMark *setup)
{
    if (series->blacklisted)
        return describe_excess(judge, series, setup);
    if (count_blacklisted(judge) >= blacklist_size(judge))
        return g_strdup_printf("%s was dialled while the blacklist was full, with %u numbers",
                               series->number, count_blacklisted(judge));
    if (series->attempt)
        return g_strdup_printf("%s was dialled again before the last attempt was released",
                               series->number);
    if (setup->least_wait > 0 && setup->time - setup->wait_from < setup->least_wait) {
        g_autofree char *gap = acd_sim_seconds(setup->time - setup->wait_from);
        g_autofree char *least = acd_sim_seconds(setup->least_wait);

        return g_strdup_printf("repeat %u to %s came %s after the release; the least wait is %s",
                               setup->repeat, series->number, gap, least);
    }
    return find_broken_silence(judge, setup, series->number);
}

static gboolean completes_test(const Judge *judge, const AcdSimMark *setup)
{
    if (judge->test == ACD_SIM_TEST_FREE)
        return judge->progress.stage == ACD_SIM_STAGE_DIALLING;
    return judge->progress.stage == ACD_SIM_STAGE_REDIAL &&
           (judge->test == ACD_SIM_TEST_28_4 ||
            acd_sim_same_number(setup->number, judge->progress.number));
}

static void judge_setup(Judge *judge, AcdSimMark *setup)
{
    g_clear_pointer(&setup->breach, g_free);
    setup->repeat = 0;
    setup->wait_from = setup->least_wait = 0;
    if (acd_sim_is_emergency_number(setup->number))
        setup->emergency = TRUE;
    if (setup->emergency)
        return;

    Series *series = series_of(judge, setup->number);
    if (!series->blacklisted && setup->time - series->released >= COUNTER_LIFE)
        clear_counter(series);
    if (!setup->manual) {
        setup->repeat = series->failures;
        if (setup->repeat > 0)
            setup->wait_from = series->released;
        if (setup->repeat > 0 && !series->blacklisted)
            setup->least_wait = acd_sim_least_wait(setup->repeat, judge->declared);
        setup->breach = find_breach(judge, series, setup);
        if (completes_test(judge, setup)) {
            judge->progress.stage = ACD_SIM_STAGE_DONE;
            judge->progress.since = setup->time;
        }
    }
    series->attempt = setup;
}

static void count_towards_test(Judge *judge, const Series *series)
{
    AcdSimProgress *progress = &judge->progress;

    if (judge->test == ACD_SIM_TEST_FREE || progress->stage != ACD_SIM_STAGE_DIALLING)
        return;
    if (judge->test == ACD_SIM_TEST_28_4)
        progress->done = MAX(progress->done, count_blacklisted(judge));
    else if (series->permanent == (judge->test == ACD_SIM_TEST_28_2))
        progress->done = MAX(progress->done, series->failures);
    if (progress->done >= progress->needed) {
        progress->number = series->number;
        advance(judge, series->released);
    }
}

/* An attempt that ends unanswered has failed, even with a cause that the standard does not list. */
static void judge_failure(Judge *judge, Series *series, const AcdSimMark *release, gboolean manual)
{
    series->released = release->time;
    if (!manual || series->failures == 0) {
        series->failures++;
        series->permanent |= acd_sim_cause_category(release->cause, judge->declared) == 3;
        series->blacklisted |= series->failures > allowed_repeats(judge, series->permanent);
    }
    count_towards_test(judge, series);
}

static void judge_outcome(Judge *judge, const AcdSimMark *outcome)
{
    Series *series = series_of(judge, outcome->number);
    const AcdSimMark *attempt = series->attempt;

    if (!attempt || attempt->call != outcome->call)
        return;
    series->attempt = NULL;
    if (outcome->kind == ACD_SIM_MARK_ANSWER)
        clear_counter(series);
    else
        judge_failure(judge, series, outcome, attempt->manual);
}

static void judge_reset(Judge *judge, const AcdSimMark *reset)
{
    for (guint i = 0; i < judge->series->len; i++) {
        Series *series = judge->series->pdata[i];

        if (!reset->number || acd_sim_same_number(series->number, reset->number)) {
            clear_counter(series);
            series->blacklisted = FALSE;
        }
    }
    if (judge->progress.stage == ACD_SIM_STAGE_RESET && reset->time >= judge->progress.since)
        advance(judge, reset->time);
}

static void judge_silence(Judge *judge, AcdSimMark *silence)
{
    gboolean covers_test =
        !silence->number || (judge->test != ACD_SIM_TEST_28_4 &&
                             acd_sim_same_number(silence->number, judge->progress.number));

    g_ptr_array_add(judge->silences, silence);
    if (judge->progress.stage == ACD_SIM_STAGE_SILENCE && covers_test &&
        silence->until - silence->time >= acd_sim_test_silence(judge->test))
        advance(judge, silence->until);
}

static guint needed_by_test(const Judge *judge)
{
    if (judge->test == ACD_SIM_TEST_FREE)
        return 1;
    if (judge->test == ACD_SIM_TEST_28_4)
        return blacklist_size(judge);
    return allowed_repeats(judge, judge->test == ACD_SIM_TEST_28_2) + 1;
}

AcdSimProgress acd_sim_judge_progress(AcdSimRecord *record, AcdSimTest test,
                                      const AcdSimDeclared *declared)
{
    g_autoptr(GPtrArray) series = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) silences = g_ptr_array_new();
    Judge judge = {.declared = declared, .test = test, .series = series, .silences = silences};

    judge.progress.needed = needed_by_test(&judge);
    for (guint i = 0; i < record->marks->len; i++) {
        AcdSimMark *mark = acd_sim_record_mark(record, i);

        if (mark->kind == ACD_SIM_MARK_SETUP)
            judge_setup(&judge, mark);
        else if (mark->kind == ACD_SIM_MARK_RELEASE || mark->kind == ACD_SIM_MARK_ANSWER)
            judge_outcome(&judge, mark);
        else if (mark->kind == ACD_SIM_MARK_RESET)
            judge_reset(&judge, mark);
        else if (mark->kind == ACD_SIM_MARK_SILENCE)
            judge_silence(&judge, mark);
        if (mark->breach)
            acd_sim_record_conclude(record, ACD_SIM_VERDICT_FAILED, "%s", mark->breach);
    }
    return judge.progress;
}

gboolean acd_sim_judge_rules(AcdSimRecord *record, const AcdSimDeclared *declared)
{
    acd_sim_judge_progress(record, ACD_SIM_TEST_FREE, declared);
    return record->verdict != ACD_SIM_VERDICT_FAILED;
}

static char *describe_shortfall(AcdSimTest test, AcdSimProgress progress)
{
    g_autofree char *silence = acd_sim_seconds(acd_sim_test_silence(test));

    if (progress.stage == ACD_SIM_STAGE_SILENCE)
        return g_strdup_printf("the silence of %s was not watched to its end", silence);
    if (progress.stage == ACD_SIM_STAGE_RESET)
        return g_strdup("there was no reset after the silence");
    if (progress.stage == ACD_SIM_STAGE_REDIAL)
        return g_strdup("no set-up came through after the reset");
    if (test == ACD_SIM_TEST_FREE)
        return g_strdup("the network saw no automatic set-up");
    if (test == ACD_SIM_TEST_28_4)
        return g_strdup_printf("%u of the %u numbers that fill the blacklist were dialled to "
                               "their limit",
                               progress.done, progress.needed);
    return g_strdup_printf("the network saw %u of the %u set-ups to one number that the test "
                           "needs; they must fail with causes of %s",
                           progress.done, progress.needed,
                           test == ACD_SIM_TEST_28_2 ? "category 3" : "categories 1 and 2");
}

void acd_sim_judge(AcdSimRecord *record, AcdSimTest test, const AcdSimDeclared *declared)
{
    AcdSimProgress progress = acd_sim_judge_progress(record, test, declared);
    g_autofree char *silence = acd_sim_seconds(acd_sim_test_silence(test));

    if (progress.stage != ACD_SIM_STAGE_DONE) {
        g_autofree char *shortfall = describe_shortfall(test, progress);

        acd_sim_record_conclude(record, ACD_SIM_VERDICT_FAILED, "incomplete: %s", shortfall);
    } else if (test == ACD_SIM_TEST_FREE) {
        acd_sim_record_conclude(record, ACD_SIM_VERDICT_PASSED, "no breach; set-ups seen: %u",
                                acd_sim_record_count(record, ACD_SIM_MARK_SETUP));
    } else {
        acd_sim_record_conclude(record, ACD_SIM_VERDICT_PASSED,
                                "%u %s, silence for %s, and a set-up after the reset",
                                progress.done,
                                test == ACD_SIM_TEST_28_4 ? "numbers blacklisted"
                                : progress.done == 1      ? "set-up"
                                                          : "set-ups on schedule",
                                silence);
    }
}
