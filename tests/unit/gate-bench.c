#include "tests/unit/gate-bench.h"

#include <string.h>

#include "tests/unit/fake-clock.h"
#include "tests/unit/gate-steps.h"
#include "tests/unit/scratch.h"

/* A set-up does not say what kind of call it is, so requests are marked by their caller ID. */
#define MARK_MANUAL "*31#"
#define MARK_MANUAL_SERIES "#31#"
#define LONGEST_REST_MS 60000

guint bench_pick(Bench *bench, guint count)
{
    return (guint)g_rand_int_range(bench->random, 0, (gint32)count);
}

/* One of the party's spellings, after the prefix. */
static AcdNumber pick_spelling(Bench *bench, guint party, const char *prefix)
{
    static const char *const stems[2][7] = {
        {"+4416329600", "004416329600", "016329600", "(01632) 960-0", "+44 (0)1632 9600",
         "011 44 1632 9600", "\u200e٠١٦٣٢\u00a0٩٦٠٠"},
        {"+120255501", "120255501", "011120255501", "001 202 555 01", "+1 (202) 555\u201101",
         "1.202.555.01", "＋１２０２５５５０１"},
    };
    static const char *const schemes[] = {"", "", "T", "tel:"};
    const char *scheme = schemes[bench_pick(bench, G_N_ELEMENTS(schemes))];
    const char *stem = stems[party % 2][bench_pick(bench, G_N_ELEMENTS(stems[0]))];
    const char *tones = bench_pick(bench, 8) == 0 ? ",,123#" : "";
    g_autofree char *text = g_strdup_printf("%s%s%s%02u%s", scheme, prefix, stem, party, tones);

    return number_from(text);
}

static guint party_of(const char *digits)
{
    const gsize length = strlen(digits);

    return length > 3 ? (guint)g_ascii_strtoull(digits + length - 2, NULL, 10) : BENCH_EMERGENCY;
}

AcdCall *bench_series(const Bench *bench, guint party)
{
    for (guint i = 0; i < bench->calls->len; i++) {
        AcdCall *call = bench->calls->pdata[i];

        if (call->retry && party_of(call->number.id) == party)
            return call;
    }
    return NULL;
}

static ModelVerdict judge(const Bench *bench, guint party)
{
    return model_judge(&bench->model, party, acd_clock_now());
}

static gboolean can_dial(const Bench *bench, gboolean manual)
{
    return bench->fake->legs->len == 0 && bench_series(bench, BENCH_EMERGENCY) == NULL &&
           bench->fake->modem.status.state >= (manual ? ACD_MODEM_NO_SERVICE : ACD_MODEM_READY);
}

static ModelVerdict as_verdict(AcdError refusal)
{
    switch (refusal) {
    case ACD_ERROR_TOO_SOON:
        return MODEL_TOO_SOON;
    case ACD_ERROR_CALL_IN_PROGRESS:
        return MODEL_IN_PROGRESS;
    case ACD_ERROR_BLACKLISTED:
        return MODEL_BLACKLISTED;
    case ACD_ERROR_BLACKLIST_FULL:
        return MODEL_FULL;
    default:
        return MODEL_ALLOWED;
    }
}

static void on_setup(FakeLeg *leg, const AcdDial *dial, gpointer data)
{
    Bench *bench = data;
    const guint party = leg->party = party_of(dial->digits);

    g_assert_cmpint(dial->urgent, ==, party == BENCH_EMERGENCY);
    g_assert_cmpint(dial->emergency_type, ==, g_str_equal(dial->digits, "112"));
    bench->tally->setups++;
    if (party == BENCH_EMERGENCY)
        return;

    leg->opens_series = dial->caller_id == ACD_CALLER_ID_HIDE && bench->manual_owed[party];
    leg->automatic = dial->caller_id != ACD_CALLER_ID_SHOW && !leg->opens_series;
    if (leg->automatic)
        g_assert_cmphex(judge(bench, party), ==, MODEL_ALLOWED);
    model_start(&bench->model, party, acd_clock_now());
    bench->tally->tenth_repeats +=
        leg->automatic && bench->model.parties[party].series.failed_repeats == 9;
}

static void on_call_changed(AcdCall *call, gpointer data)
{
    Bench *bench = data;
    const guint party = party_of(call->number.id);

    if (call->state != ACD_CALL_ENDED)
        return;
    if (party != BENCH_EMERGENCY && call->retry)
        bench->manual_owed[party] = FALSE;
    if (as_verdict(call->reason) & (MODEL_BLACKLISTED | MODEL_FULL))
        g_assert_cmphex(judge(bench, party) & as_verdict(call->reason), !=, 0);
    g_ptr_array_remove(bench->calls, call);
}

static void on_call_added(AcdCall *call, gpointer data)
{
    g_ptr_array_add(((Bench *)data)->calls, acd_call_ref(call));
    on_call_changed(call, data);
}

static void check_party(Bench *bench, guint party)
{
    const AcdNumber number = pick_spelling(bench, party, bench_pick(bench, 8) == 0 ? "#31#" : "");
    const AcdVerdict verdict = acd_gate_check(bench->gate, &number);
    const ModelVerdict expected = judge(bench, party);
    const gboolean must_go = expected == MODEL_ALLOWED || bench->manual_owed[party];

    if (expected == MODEL_ALLOWED)
        g_assert_cmpint(verdict.refusal, ==, ACD_ERROR_NONE);
    else
        g_assert_cmphex(expected & as_verdict(verdict.refusal), !=, 0);
    if (expected == MODEL_TOO_SOON)
        g_assert_cmpint(verdict.wait_ms, ==, model_wait_ms(&bench->model, party, acd_clock_now()));
    /* No series sits idle when it could have the line. */
    if (must_go && can_dial(bench, FALSE) && acd_clock_now() >= bench->resting_until[party])
        g_assert_null(bench_series(bench, party));
    bench->tally->verdicts[expected]++;
}

void bench_check(Bench *bench)
{
    gate_settle(bench->gate);
    if (bench->fake->legs->len == 0)
        bench->emergency_turned_down = FALSE;
    for (guint party = 0; party < MODEL_PARTIES; party++)
        check_party(bench, party);
}

static void on_admit(AcdCall *call, const GError *refusal, gpointer data)
{
    *(int *)data = refusal != NULL ? refusal->code : ACD_ERROR_NONE;
}

void bench_dial(Bench *bench, guint party, gboolean manual, gboolean retry)
{
    const char *mark = retry ? MARK_MANUAL_SERIES : MARK_MANUAL;
    const AcdRequest request = {.number = pick_spelling(bench, party, manual ? mark : ""),
                                .caller = "test",
                                .manual = manual,
                                .retry = retry,
                                .repeats = ACD_NO_LIMIT};
    const ModelVerdict verdict = judge(bench, party) & (manual ? MODEL_IN_PROGRESS : ~0U);
    const gboolean must_go = verdict == MODEL_ALLOWED && can_dial(bench, manual);
    const gboolean doubles = retry && bench_series(bench, party) != NULL;
    const gboolean must_queue = retry && (verdict & ~(guint)MODEL_TOO_SOON) == 0;
    const guint setups = bench->tally->setups;
    int refusal = -1;

    bench->manual_owed[party] |= manual && retry;
    acd_gate_dial(bench->gate, &request, on_admit, &refusal);
    gate_settle(bench->gate);
    if (refusal != ACD_ERROR_NONE && manual && retry)
        bench->manual_owed[party] = FALSE;

    g_assert_cmpint(refusal, !=, -1);
    g_assert_cmpint(refusal == ACD_ERROR_NONE, ==, (must_go || must_queue) && !doubles);
    g_assert_cmpuint(bench->tally->setups - setups, ==, must_go && !doubles);
}

static void end_hung_up_legs(Bench *bench)
{
    const GPtrArray *legs = bench->fake->legs;

    for (guint i = legs->len; i-- > 0;) {
        FakeLeg *leg = legs->pdata[i];

        if (leg->told_to_hang_up)
            bench_end(bench, leg, ACD_CAUSE_NORMAL_CLEARING, FALSE);
    }
}

static guint count_live_legs(const Bench *bench, gboolean emergency)
{
    guint count = 0;

    for (guint i = 0; i < bench->fake->legs->len; i++) {
        const FakeLeg *leg = bench->fake->legs->pdata[i];

        count += (leg->party == BENCH_EMERGENCY) == emergency && !leg->told_to_hang_up;
    }
    return count;
}

void bench_dial_emergency(Bench *bench, gboolean retry)
{
    static const char *const numbers[] = {"112", "#31#1 1 2", "tel:112", "999", "111"};
    AcdRequest request = {.caller = "test", .retry = retry, .repeats = ACD_NO_LIMIT};
    const guint setups = bench->tally->setups;
    /* Static, since a call that waits for the modem may be admitted later. */
    static int refusal;

    request.number = number_from(numbers[bench_pick(bench, G_N_ELEMENTS(numbers))]);
    refusal = -1;
    acd_gate_dial(bench->gate, &request, on_admit, &refusal);
    if (bench->fake->modem.status.state == ACD_MODEM_ABSENT)
        return;

    /* The main loop has not run, so nothing was waited for. */
    g_assert_cmpint(refusal, ==, ACD_ERROR_NONE);
    if (bench->tally->setups > setups)
        g_assert_cmpuint(count_live_legs(bench, FALSE), ==, 0);
    /* If the modem has just turned it down over another call, it goes when that call has ended. */
    else if (bench->emergency_turned_down)
        end_hung_up_legs(bench);
    g_assert_cmpuint(count_live_legs(bench, TRUE), >, 0);
}

void bench_observe(Bench *bench, guint party)
{
    const AcdModem *modem = &bench->fake->modem;
    const AcdNumber number = pick_spelling(bench, party, "");
    FakeLeg *leg = fake_modem_add_leg(bench->fake);

    leg->party = party;
    model_start(&bench->model, party, acd_clock_now());
    modem->events->appeared(modem->listener, leg->id, &(AcdForeignLeg){.number = number.digits});
}

void bench_answer(Bench *bench, FakeLeg *leg)
{
    if (leg->party != BENCH_EMERGENCY)
        model_answer(&bench->model, leg->party);
    fake_modem_answer(bench->fake, leg);
}

static void book_end(Bench *bench, const FakeLeg *leg, guint cause, gboolean not_sent)
{
    if (leg->party == BENCH_EMERGENCY) {
        bench->emergency_turned_down |= not_sent;
        return;
    }
    if (not_sent)
        bench->resting_until[leg->party] = acd_clock_now() + LONGEST_REST_MS;
    if (not_sent || leg->answered) {
        model_release(&bench->model, leg->party);
        return;
    }
    model_fail(&bench->model, leg->party, leg->automatic, cause, acd_clock_now());
    if (leg->opens_series)
        bench->manual_owed[leg->party] = FALSE;
}

void bench_end(Bench *bench, FakeLeg *leg, guint cause, gboolean not_sent)
{
    const ModelSeries *series =
        leg->party != BENCH_EMERGENCY ? &bench->model.parties[leg->party].series : NULL;

    /* The gate cannot order two spellings within a millisecond, and takes the longer wait. */
    if (series != NULL && series->ended_without_cause && series->released_at == acd_clock_now())
        cause = ACD_CAUSE_NONE;
    book_end(bench, leg, cause, not_sent);
    fake_modem_end(bench->fake, leg, &(AcdLegEnd){.not_sent = not_sent, .cause = cause});
}

void bench_reset(Bench *bench, guint party)
{
    const AcdNumber number = pick_spelling(bench, party, "");

    for (guint i = 0; i < MODEL_PARTIES; i++) {
        if (party == i || party == MODEL_PARTIES)
            model_reset(&bench->model, i);
    }
    acd_gate_reset(bench->gate, party == MODEL_PARTIES ? NULL : &number, "test", gate_expect_done,
                   NULL);
}

void bench_pass_time(Bench *bench, gint64 milliseconds)
{
    const gint64 limit = acd_clock_now() + milliseconds;

    do {
        end_hung_up_legs(bench);
        bench_check(bench);
    } while (fake_clock_run_next(limit));
}

static void start_gate(Bench *bench)
{
    static const AcdGateEvents events = {.call_added = on_call_added,
                                         .call_changed = on_call_changed};

    bench->gate = acd_gate_new(bench->config, bench->folder, &bench->fake->modem);
    acd_gate_listen(bench->gate, &events, bench);
    gate_settle(bench->gate);
}

static void free_gate(Bench *bench)
{
    gate_settle(bench->gate);
    g_ptr_array_set_size(bench->calls, 0);
    acd_gate_free(bench->gate);
}

void bench_restart(Bench *bench, gboolean clean, gboolean reboot)
{
    GPtrArray *legs = bench->fake->legs;
    gboolean was_waiting[MODEL_PARTIES];

    if (clean) {
        acd_gate_stop(bench->gate);
        end_hung_up_legs(bench);
        gate_settle(bench->gate);
        g_assert_false(acd_gate_is_stopping(bench->gate));
    }
    for (guint party = 0; party < MODEL_PARTIES; party++) {
        const AcdCall *series = bench_series(bench, party);

        was_waiting[party] = series != NULL && series->state == ACD_CALL_WAITING;
        bench->manual_owed[party] = FALSE;
        bench->resting_until[party] = 0;
        /* A reboot loses the time since the last write, which would lengthen such a wait. */
        if (reboot && bench->model.parties[party].series.ended_without_cause)
            acd_store_commit(acd_gate_store(bench->gate), NULL, NULL);
    }
    free_gate(bench);
    if (reboot) {
        model_reboot(&bench->model, acd_clock_now());
        fake_clock_boot();
    }
    fake_clock_run_next(acd_clock_now() + bench_pick(bench, 10000));

    model_restart(&bench->model, acd_clock_now());
    bench->tally->cut_attempts += legs->len;
    for (guint i = 0; i < legs->len; i++)
        book_end(bench, legs->pdata[i], ACD_CAUSE_NONE, FALSE);
    g_ptr_array_set_size(legs, 0);
    if (bench->fake->modem.status.state == ACD_MODEM_READY)
        model_modem_ready(&bench->model, acd_clock_now());
    start_gate(bench);

    for (guint party = 0; party < MODEL_PARTIES; party++) {
        if (was_waiting[party] && !(judge(bench, party) & (MODEL_BLACKLISTED | MODEL_FULL))) {
            g_assert_nonnull(bench_series(bench, party));
            bench->tally->resumed_series++;
        }
    }
}

static void pick_settings(Bench *bench)
{
    AcdPolicyConfig *policy = &bench->config->policy;
    Model *model = &bench->model;

    model->repeats = bench_pick(bench, 3) > 0 ? 10 : 1 + bench_pick(bench, 10);
    model->blacklist_size = 8 + bench_pick(bench, 2);
    model->cause_27_is_permanent = bench_pick(bench, 2) == 0;
    model->others_are_permanent = bench_pick(bench, 4) == 0;

    policy->schedule.repeats = model->repeats;
    policy->blacklist_size = model->blacklist_size;
    if (model->cause_27_is_permanent)
        policy->schedule.cause_27_category = ACD_CATEGORY_PERMANENT;
    if (model->others_are_permanent)
        policy->schedule.other_cause_category = ACD_CATEGORY_PERMANENT;
    policy->country = bench_pick(bench, 2) == 0 ? 44 : 0;
    policy->emergency_numbers = g_strsplit("111", ";", -1);
}

Bench *bench_new(guint32 seed, BenchTally *tally)
{
    Bench *bench = g_new0(Bench, 1);

    bench->random = g_rand_new_with_seed(seed);
    bench->config = acd_config_new();
    bench->folder = scratch_folder();
    bench->fake = fake_modem_new(on_setup, bench);
    bench->tally = tally;
    bench->calls = g_ptr_array_new_with_free_func((GDestroyNotify)acd_call_unref);
    pick_settings(bench);
    fake_clock_boot();
    start_gate(bench);
    return bench;
}

void bench_free(Bench *bench)
{
    free_gate(bench);
    scratch_remove(bench->folder);
    fake_modem_free(bench->fake);
    g_ptr_array_unref(bench->calls);
    acd_config_free(bench->config);
    g_rand_free(bench->random);
    g_free(bench);
}
