/*
 * Random histories, each judged by gate-model.c and then audited. Seeds are fixed; -m thorough
 * runs many more.
 * To follow one: test-gate-property --verbose -p /gate-property/seed/7
 */
#include "cli/audit-replay.h"
#include "tests/unit/fake-clock.h"
#include "tests/unit/gate-bench.h"

#define SEEDS 24
#define THOROUGH_SEEDS 1500
#define STEPS 400
/* One stays well inside the life of a counter, and two go well past it. */
#define LONG_JUMP_MS ((gint64)17 * 3600 * 1000)

/* Runs differ in temper, or none would get as far as a tenth repeat or a full blacklist. */
typedef struct {
    Bench *bench;
    guint parties;
    guint percent_permanent;
    /* Of the steps that would clear a counter, how many are taken. */
    guint percent_merciful;
} Run;

static BenchTally tally;
static guint seeds_run;
static guint64 attempts_audited;

static gboolean chance(const Run *run, guint percent)
{
    return bench_pick(run->bench, 100) < percent;
}

static guint any_party(const Run *run)
{
    return bench_pick(run->bench, run->parties);
}

static gpointer any_of(const Run *run, const GPtrArray *array)
{
    return array->len > 0 ? array->pdata[bench_pick(run->bench, array->len)] : NULL;
}

static void dial_automatic(const Run *run)
{
    const guint party = any_party(run);

    bench_dial(run->bench, party, FALSE, chance(run, 30));
}

static void dial_manual(const Run *run)
{
    const guint party = any_party(run);

    bench_dial(run->bench, party, TRUE, bench_series(run->bench, party) == NULL && chance(run, 40));
}

static void dial_emergency(const Run *run)
{
    bench_dial_emergency(run->bench, chance(run, 20));
}

static void observe(const Run *run)
{
    if (run->bench->fake->modem.status.state != ACD_MODEM_ABSENT)
        bench_observe(run->bench, any_party(run));
}

static void fail(const Run *run)
{
    static const guint permanent[] = {1, 3, 22, 28, 38, 27};
    static const guint others[] = {17, 17, 18, 19, 34, 41, 42, 44, 47, 0, 16, 21, 31, 127};
    FakeLeg *leg = any_of(run, run->bench->fake->legs);
    const guint cause = chance(run, run->percent_permanent)
                            ? permanent[bench_pick(run->bench, G_N_ELEMENTS(permanent))]
                            : others[bench_pick(run->bench, G_N_ELEMENTS(others))];

    if (leg != NULL)
        bench_end(run->bench, leg, cause, FALSE);
}

static void fail_to_send(const Run *run)
{
    FakeLeg *leg = any_of(run, run->bench->fake->legs);

    if (leg != NULL && !leg->answered)
        bench_end(run->bench, leg, ACD_CAUSE_NONE, TRUE);
}

static void answer(const Run *run)
{
    FakeLeg *leg = any_of(run, run->bench->fake->legs);

    if (leg != NULL && !leg->answered && chance(run, run->percent_merciful))
        bench_answer(run->bench, leg);
}

static void hang_up(const Run *run)
{
    AcdCall *call = any_of(run, run->bench->calls);

    if (call != NULL)
        acd_gate_hang_up(run->bench->gate, call);
}

static void reset(const Run *run)
{
    if (chance(run, run->percent_merciful))
        bench_reset(run->bench, chance(run, 10) ? MODEL_PARTIES : any_party(run));
}

static void lose_modem(const Run *run)
{
    FakeModem *fake = run->bench->fake;

    model_lose_sight(&run->bench->model, acd_clock_now());
    fake_modem_set_state(fake, ACD_MODEM_ABSENT);
    while (fake->legs->len > 0)
        bench_end(run->bench, fake->legs->pdata[0], ACD_CAUSE_NONE, FALSE);
}

static void lose_coverage(const Run *run)
{
    fake_modem_set_state(run->bench->fake, ACD_MODEM_NO_SERVICE);
}

static void regain_modem(const Run *run)
{
    model_modem_ready(&run->bench->model, acd_clock_now());
    fake_modem_set_state(run->bench->fake, ACD_MODEM_READY);
}

static void restart(const Run *run)
{
    bench_restart(run->bench, chance(run, 50), FALSE);
}

static void reboot(const Run *run)
{
    bench_restart(run->bench, chance(run, 50), TRUE);
}

static void step_wall_clock(const Run *run)
{
    fake_clock_set_wall((gint64)g_rand_int(run->bench->random) * G_USEC_PER_SEC);
}

static void wait_a_while(const Run *run)
{
    bench_pass_time(run->bench, bench_pick(run->bench, chance(run, 50) ? 8000 : 200000));
}

/* To the very millisecond at which a wait ends, or the one before it. */
static void wait_to_the_edge(const Run *run)
{
    const gint64 wait_ms = model_wait_ms(&run->bench->model, any_party(run), acd_clock_now());

    if (wait_ms > 0)
        bench_pass_time(run->bench, wait_ms - bench_pick(run->bench, 2));
}

static void jump_ahead(const Run *run)
{
    /* The rules do not say whether a counter ages during an attempt, so none is left open. */
    lose_modem(run);
    bench_pass_time(run->bench, LONG_JUMP_MS);
    /* Time that the store never heard of is lost at a reboot. This request is written down. */
    bench_dial(run->bench, 0, TRUE, FALSE);
    bench_pass_time(run->bench, 60000);
    regain_modem(run);
}

static const struct {
    guint weight;
    const char *name;
    void (*take)(const Run *run);
} steps[] = {
    {200, "dial automatic", dial_automatic},
    {40, "dial manual", dial_manual},
    {20, "dial emergency", dial_emergency},
    {15, "observe", observe},
    {300, "fail", fail},
    {30, "fail to send", fail_to_send},
    {40, "answer", answer},
    {20, "hang up", hang_up},
    {25, "reset", reset},
    {8, "lose modem", lose_modem},
    {8, "lose coverage", lose_coverage},
    {80, "regain modem", regain_modem},
    {12, "restart", restart},
    {8, "reboot", reboot},
    {15, "step wall clock", step_wall_clock},
    {80, "wait a while", wait_a_while},
    {100, "wait to the edge", wait_to_the_edge},
    {4, "jump ahead", jump_ahead},
};

static void take_any_step(const Run *run)
{
    guint total = 0;
    gsize index = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(steps); i++)
        total += steps[i].weight;
    for (guint left = bench_pick(run->bench, total); left >= steps[index].weight; index++)
        left -= steps[index].weight;
    if (g_test_verbose())
        g_test_message("%" G_GINT64_FORMAT " ms: %s", acd_clock_now(), steps[index].name);
    steps[index].take(run);
    bench_check(run->bench);
}

static void keep_rows(GPtrArray *rows, const GError *error, gpointer kept)
{
    g_assert_no_error(error);
    *(GPtrArray **)kept = g_ptr_array_ref(rows);
}

static void on_breach(const AcdBreach *breach, gpointer data)
{
    g_error("the audit finds a breach of kind %d in row %" G_GINT64_FORMAT, breach->kind,
            breach->row->serial);
}

/* From every row on, since pruning may leave any of them as the first. */
static void audit(const Run *run)
{
    const AcdHistoryFilter all = {
        .since_wall = G_MININT64, .before = G_MAXINT64, .limit = G_MAXUINT, .with_open = TRUE};
    g_autoptr(GPtrArray) rows = NULL;

    acd_store_query(acd_gate_store(run->bench->gate), &all, keep_rows, (gpointer)&rows);
    while (rows == NULL)
        g_main_context_iteration(NULL, TRUE);
    for (guint first = 0; first < rows->len; first++) {
        g_autoptr(AcdReplay) replay = acd_replay_new(on_breach, NULL);

        for (guint i = first; i < rows->len; i++)
            acd_replay_add(replay, rows->pdata[i]);
        g_assert_cmpuint(acd_replay_totals(replay)->missing_rows, ==, first);
        if (first == 0)
            attempts_audited += acd_replay_totals(replay)->attempts;
    }
}

static void test_seed(gconstpointer data)
{
    static const Run tempers[] = {
        {NULL, 2, 0, 5}, {NULL, MODEL_PARTIES, 80, 20}, {NULL, 4, 15, 100}};
    const guint seed = GPOINTER_TO_UINT(data);
    Run run = tempers[seed % G_N_ELEMENTS(tempers)];

    run.bench = bench_new(seed, &tally);
    for (guint step = 0; step < STEPS; step++)
        take_any_step(&run);
    audit(&run);
    bench_free(run.bench);
    seeds_run++;
}

static void test_runs_met_every_rule(void)
{
    if (seeds_run < SEEDS) {
        g_test_skip("it sums up the seeds, and not all have run");
        return;
    }
    g_test_message("%u set-ups, %u tenth repeats, %u calls cut by a restart, %u series resumed",
                   tally.setups, tally.tenth_repeats, tally.cut_attempts, tally.resumed_series);
    g_assert_cmpuint(tally.setups, >, 1000);
    g_assert_cmpuint(attempts_audited, >, 500);
    g_assert_cmpuint(tally.tenth_repeats, >, 5);
    g_assert_cmpuint(tally.cut_attempts, >, 20);
    g_assert_cmpuint(tally.resumed_series, >, 20);
    for (guint only = MODEL_TOO_SOON; only <= MODEL_FULL; only *= 2)
        g_assert_cmpuint(tally.verdicts[only], >, 100);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (guint seed = 1; seed <= (g_test_thorough() ? THOROUGH_SEEDS : SEEDS); seed++) {
        g_autofree char *path = g_strdup_printf("/gate-property/seed/%u", seed);

        g_test_add_data_func(path, GUINT_TO_POINTER(seed), test_seed);
    }
    g_test_add_func("/gate-property/tally/every-rule-was-met", test_runs_met_every_rule);
    return g_test_run();
}
