#include "daemon/policy/identity.h"

static void assert_same(const char *a, const char *b, AcdCountry home, gboolean expected)
{
    if (acd_identity_same(a, b, home) != expected || acd_identity_same(b, a, home) != expected)
        g_error("%s and %s should %s in country %u", a, b, expected ? "match" : "differ", home);
    if (expected)
        g_assert_cmpuint(acd_identity_bucket(a), ==, acd_identity_bucket(b));
}

static void test_spellings(void)
{
    static const struct {
        AcdCountry country;
        const char *ids[10];
    } numbers[] = {
        {44,
         {"+441632960001", "01632960001", "1632960001", "441632960001", "+4401632960001",
          "011441632960001", "0011441632960001", "010441632960001", "810441632960001"}},
        {1, {"+12025550101", "12025550101", "2025550101", "01112025550101"}},
        {7, {"+74955550101", "84955550101", "74955550101", "4955550101"}},
        {36, {"+3615550101", "0615550101"}},
        {39, {"+390655501010", "0655501010", "390655501010"}},
    };

    for (gsize n = 0; n < G_N_ELEMENTS(numbers); n++) {
        for (const char *const *a = numbers[n].ids; *a != NULL; a++) {
            for (const char *const *b = a; *b != NULL; b++) {
                assert_same(*a, *b, 0, TRUE);
                assert_same(*a, *b, numbers[n].country, TRUE);
            }
        }
    }
}

static void test_different_numbers(void)
{
    static const char *const pairs[][2] = {
        {"+441632960001", "+331632960001"},
        {"+441632960001", "+441632960002"},
        {"+441632960001", "+441633960001"},
        {"+441632960001", "960001"},
        {"441632960001", "331632960001"},
        {"011441632960001", "+331632960001"},
        /* Each first number, cut at something that could be a prefix, gives the second. */
        {"01134960001", "+34960001"},
        {"1632960001", "0632960001"},
        {"2025550101", "25550101"},
        {"12025550101", "02025550101"},
        {"81632960001", "01632960001"},
        {"0639980001", "039980001"},
        {"0112", "112"},
        {"+44112", "112"},
        {"*611", "611"},
        {"alice@example.org", "Alice@example.org"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(pairs); i++)
        assert_same(pairs[i][0], pairs[i][1], 0, FALSE);
}

static void test_home_country(void)
{
    assert_same("01632960001", "+331632960001", 0, TRUE);
    assert_same("01632960001", "+331632960001", 44, FALSE);
    assert_same("12025550101", "+12025550101", 44, TRUE);
    assert_same("12025550101", "2025550101", 44, FALSE);
    assert_same("0615550101", "15550101", 36, TRUE);
    assert_same("0615550101", "+3615550101", 33, FALSE);
}

static void test_countries(void)
{
    static const AcdCountry valid[] = {1, 7, 20, 27, 44, 49, 86, 98, 212, 353, 420, 800, 998};
    static const AcdCountry invalid[] = {0, 2, 12, 21, 35, 42, 70, 99, 123, 441, 700, 1000};

    for (gsize i = 0; i < G_N_ELEMENTS(valid); i++)
        g_assert_true(acd_country_is_valid(valid[i]));
    for (gsize i = 0; i < G_N_ELEMENTS(invalid); i++)
        g_assert_false(acd_country_is_valid(invalid[i]));
    g_assert_cmpuint(acd_identity_country("+441632960001"), ==, 44);
    g_assert_cmpuint(acd_identity_country("+12025550101"), ==, 1);
    g_assert_cmpuint(acd_identity_country("+3535550101"), ==, 353);
    g_assert_cmpuint(acd_identity_country("01632960001"), ==, 0);
    g_assert_cmpuint(acd_identity_country("+44a@example.org"), ==, 0);
}

/* Stores on disk hold these values. */
static void test_buckets_are_stable(void)
{
    g_assert_cmpuint(acd_identity_bucket("+441632960001"), ==, 2960001);
    g_assert_cmpuint(acd_identity_bucket("alice@example.org"), ==, 2173618641U);
}

static char *random_spelling(GRand *random, const char *national)
{
    static const char *const exits[] = {"", "", "", "+", "+", "00", "011", "0011", "010", "810"};
    static const char *const codes[] = {"", "", "0", "06", "8", "1", "7", "36", "44", "440", "683"};

    return g_strconcat(exits[g_rand_int_range(random, 0, G_N_ELEMENTS(exits))],
                       codes[g_rand_int_range(random, 0, G_N_ELEMENTS(codes))], national, NULL);
}

static void test_random_pairs(void)
{
    static const AcdCountry homes[] = {0, 0, 1, 7, 36, 44, 683};
    g_autoptr(GRand) random = g_rand_new_with_seed(207);
    guint matches = 0;

    for (guint round = 0; round < 100000; round++) {
        const AcdCountry home = homes[round % G_N_ELEMENTS(homes)];
        char national[13] = "";

        for (int i = g_rand_int_range(random, 0, 12); i >= 0; i--)
            national[i] = (char)g_rand_int_range(random, '0', '9' + 1);

        g_autofree char *a = random_spelling(random, national);
        g_autofree char *b = random_spelling(random, national);
        const gboolean same = acd_identity_same(a, b, home);

        assert_same(a, b, home, same);
        matches += same && !g_str_equal(a, b);
    }
    g_assert_cmpuint(matches, >, 2000);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/identity/spellings", test_spellings);
    g_test_add_func("/identity/different-numbers", test_different_numbers);
    g_test_add_func("/identity/home-country", test_home_country);
    g_test_add_func("/identity/countries", test_countries);
    g_test_add_func("/identity/buckets-are-stable", test_buckets_are_stable);
    g_test_add_func("/identity/random-pairs", test_random_pairs);
    return g_test_run();
}
