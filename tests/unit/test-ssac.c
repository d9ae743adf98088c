#include "daemon/gate/gate.h"
#include "daemon/modem/at/parse.h"
#include "tests/unit/fake-clock.h"
#include "tests/unit/fake-modem.h"
#include "tests/unit/gate-steps.h"
#include "tests/unit/scratch.h"

#define SEED 24173
#define DRAWS 100000
#define BINS 10
#define GATE_ATTEMPTS 400
/* A fair draw strays further than this many standard deviations once in 16,000 tries. */
#define DEVIATIONS 4

static void assert_share(guint hits, guint tries, double chance)
{
    const double off = hits - tries * chance;

    g_assert_cmpfloat(off * off, <=, DEVIATIONS * DEVIATIONS * tries * chance * (1 - chance));
}

static AcdSsacValues parse(const char *factor, const char *time, const char *special_ac)
{
    AcdSsacValues values;

    g_assert_true(acd_ssac_parse(factor, time, special_ac, &values, NULL));
    return values;
}

static void test_rate_and_spread(void)
{
    static const int percents[] = {0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 75, 80, 85, 90, 95};
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);

    for (int code = 0; code < (int)G_N_ELEMENTS(percents); code++) {
        const gint64 time_s = 4 << (code % 8);
        guint bins[BINS] = {0};
        guint passed = 0;
        AcdSsacValues values;

        g_assert_true(acd_ssac_decode(code, 1 + code % 8, &values));
        for (guint i = 0; i < DRAWS; i++) {
            AcdSsacChance chance = {.pass = g_rand_double(random)};

            chance.spread = g_rand_double(random);

            const gint64 wait_ms = acd_ssac_draw_ms(&values, 0, FALSE, chance);

            passed += wait_ms == 0;
            if (wait_ms == 0)
                continue;
            g_assert_cmpint(wait_ms, >=, 700 * time_s);
            g_assert_cmpint(wait_ms, <, 1300 * time_s);
            bins[(wait_ms - 700 * time_s) * BINS / (600 * time_s)]++;
        }
        assert_share(passed, DRAWS, percents[code] / 100.0);
        for (guint i = 0; i < BINS; i++)
            assert_share(bins[i], DRAWS - passed, 1.0 / BINS);
    }
}

static void test_edges(void)
{
    const AcdSsacValues none = parse("p00", "s64", "11111");
    const AcdSsacValues half = parse("P50", "S64", "11111");

    g_assert_cmpint(acd_ssac_draw_ms(&none, 0, FALSE, (AcdSsacChance){0, 0}), ==, 44800);
    g_assert_cmpint(acd_ssac_draw_ms(&half, 0, FALSE, (AcdSsacChance){0.5, 0.5}), ==, 64000);
    g_assert_cmpint(acd_ssac_draw_ms(&half, 0, FALSE, (AcdSsacChance){0.499, 0.5}), ==, 0);
    g_assert_cmpint(acd_ssac_draw_ms(&(AcdSsacValues){0}, 0, FALSE, (AcdSsacChance){0.9, 0}), ==,
                    0);
}

static void test_special_classes(void)
{
    static const char *const bitmaps[] = {"01111", "10111", "11011", "11101", "11110"};

    for (guint exempt = 0; exempt < G_N_ELEMENTS(bitmaps); exempt++) {
        const AcdSsacValues values = parse("p00", "s4", bitmaps[exempt]);
        const AcdSsacWords words = acd_ssac_words(&values);

        g_assert_cmpstr(words.special_ac, ==, bitmaps[exempt]);
        for (guint held = 0; held < G_N_ELEMENTS(bitmaps); held++) {
            g_assert_cmpint(acd_ssac_draw_ms(&values, 1U << held, FALSE, (AcdSsacChance){0}) == 0,
                            ==, held == exempt);
            g_assert_cmpint(acd_ssac_draw_ms(&values, 1U << held, TRUE, (AcdSsacChance){0}), >, 0);
        }
    }
}

static void test_cssac(void)
{
    static const char *const bad[] = {"+CSSAC: 17,0,1,1", "+CSSAC: 0,0,1,9", "+CSSAC: 0,0,1",
                                      "+CSSAC: -1,0,1,1", "+CSSAC:",         "+CSQ: 0,0,1,1"};
    AcdSsacValues values[ACD_SSAC_SERVICES];

    g_assert_true(acd_at_parse_cssac("+CSSAC: 11,16,8,3", values));
    g_assert_cmpuint(values[ACD_SSAC_VOICE].factor_percent, ==, 75);
    g_assert_cmpuint(values[ACD_SSAC_VOICE].time_s, ==, 512);
    g_assert_false(acd_ssac_bars(&values[ACD_SSAC_VIDEO]));
    for (gsize i = 0; i < G_N_ELEMENTS(bad); i++)
        g_assert_false(acd_at_parse_cssac(bad[i], values));
}

static void count_setup(FakeLeg *leg, const AcdDial *dial, gpointer setups)
{
    (*(guint *)setups)++;
}

static void on_admit(AcdCall *call, const GError *refusal, gpointer data)
{
    if (refusal != NULL)
        g_assert_error(refusal, ACD_ERROR, ACD_ERROR_ACCESS_BARRED);
}

/* The gate judges an attempt three times, and a draw at each would cube the factor. */
static void test_gate_draws_once(void)
{
    g_autoptr(AcdConfig) config = acd_config_new();
    const char *folder = scratch_folder();
    const AcdSsacValues values = parse("p60", "s4", "11111");
    AcdRequest request = acd_request_default("test", 0);
    guint setups = 0;
    FakeModem *fake = fake_modem_new(count_setup, &setups);

    config->ssac.apply_to = ACD_SSAC_FOR_ALL;
    request.number = number_from("+441632960001");
    g_random_set_seed(SEED);
    fake_clock_boot();

    AcdGate *gate = acd_gate_new(config, folder, &fake->modem);

    gate_settle(gate);
    acd_gate_set_ssac(gate, ACD_SSAC_VOICE, &values, gate_expect_done, NULL);
    for (guint i = 0; i < GATE_ATTEMPTS; i++) {
        g_assert_cmpint(acd_gate_check(gate, &request.number).refusal, ==, ACD_ERROR_NONE);
        request.manual = i % 4 == 0;
        acd_gate_dial(gate, &request, on_admit, NULL);
        gate_settle(gate);
        if (fake->legs->len > 0) {
            fake_modem_end(fake, fake->legs->pdata[0], &(AcdLegEnd){.not_sent = TRUE});
            continue;
        }

        const AcdVerdict verdict = acd_gate_check(gate, &request.number);

        g_assert_cmpint(verdict.refusal, ==, ACD_ERROR_ACCESS_BARRED);
        g_assert_cmpint(ABS(verdict.wait_ms - 4000), <=, 1200);
        gate_pass_time(gate, verdict.wait_ms);
    }
    assert_share(setups, GATE_ATTEMPTS, 0.6);
    gate_settle(gate);
    acd_gate_free(gate);
    fake_modem_free(fake);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/ssac/rate-and-spread", test_rate_and_spread);
    g_test_add_func("/ssac/edges", test_edges);
    g_test_add_func("/ssac/special-classes", test_special_classes);
    g_test_add_func("/ssac/cssac", test_cssac);
    g_test_add_func("/ssac/gate-draws-once", test_gate_draws_once);
    return g_test_run();
}
