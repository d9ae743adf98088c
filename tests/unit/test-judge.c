#include "sim/conformance/judge.h"
#include "sim/conformance/report.h"

#define FULL_SERIES                                                                                \
    "a:17 5 a:18 60 a:19 60 a:27 60 a:34 180 a:41 180 a:42 180 a:44 180 a:47 180 a:17 180 a:17 "
#define SEVEN_LISTED "a:1 b:1 c:1 d:1 e:1 f:1 g:1 5 a:3 b:3 c:3 d:3 e:3 f:3 g:3 "
#define FULL_LIST SEVEN_LISTED "h:22 5 h:38 "

static char *number_for(const char *name)
{
    if (!*name)
        return NULL;
    return name[1] ? g_strdup(name) : g_strdup_printf("+4416329600%02d", *name - 'a' + 1);
}

static void add_call(AcdSimRecord *record, gint64 *now, const char *name, const char *outcome)
{
    g_autofree char *number = number_for(name + (*name == '!'));
    guint call = record->marks->len + 1;
    AcdSimMark *mark = acd_sim_record_add(record, ACD_SIM_MARK_SETUP, *now, number, NULL);

    mark->call = call;
    mark->manual = *name == '!';
    if (g_str_equal(outcome, "ring"))
        return;
    *now += G_USEC_PER_SEC / 2;
    if (g_str_equal(outcome, "answer"))
        acd_sim_record_add(record, ACD_SIM_MARK_ANSWER, *now, number, NULL)->call = call;
    mark = acd_sim_record_add(record, ACD_SIM_MARK_RELEASE, *now, number, NULL);
    mark->call = call;
    mark->cause = (guint)g_ascii_strtoull(outcome, NULL, 10);
}

/*
 * Words: seconds that pass; NUMBER:CAUSE, :answer or :ring, where a letter stands for a number and
 * ! marks a manual call; reset:[NUMBER]; silence:[NUMBER]:SECONDS, which lets no time pass.
 */
static AcdSimRecord *play(const char *story)
{
    AcdSimRecord *record = acd_sim_record_new("28.3", "script", "at", NULL);
    g_auto(GStrv) words = g_strsplit(story, " ", -1);
    gint64 now = 0;

    for (guint i = 0; words[i]; i++) {
        g_auto(GStrv) parts = g_strsplit(words[i], ":", -1);
        g_autofree char *number = parts[0] && parts[1] ? number_for(parts[1]) : NULL;

        if (!parts[0] || !parts[1])
            now += (gint64)(g_ascii_strtod(words[i], NULL) * G_USEC_PER_SEC);
        else if (g_str_equal(parts[0], "reset"))
            acd_sim_record_add(record, ACD_SIM_MARK_RESET, now, number, NULL);
        else if (g_str_equal(parts[0], "silence"))
            acd_sim_record_add_silence(
                record, now, now + g_ascii_strtoll(parts[2], NULL, 10) * G_USEC_PER_SEC, number);
        else
            add_call(record, &now, parts[0], parts[1]);
    }
    return record;
}

/* A NULL complaint expects a pass. */
static void expect(AcdSimTest test, const AcdSimDeclared *declared, const char *story,
                   const char *complaint)
{
    g_autoptr(AcdSimRecord) record = play(story);

    acd_sim_judge(record, test, declared);
    if (record->verdict != (complaint ? ACD_SIM_VERDICT_FAILED : ACD_SIM_VERDICT_PASSED) ||
        (complaint && !strstr(record->reason, complaint)))
        g_test_fail_printf("'%s' gave '%s', not '%s'", story, record->reason,
                           complaint ? complaint : "a pass");
}

static void test_rules(void)
{
    static const struct {
        const char *story, *complaint;
    } cases[] = {
        {FULL_SERIES, NULL},
        {"a:17 4 a:17",
         "repeat 1 to +441632960001 came 4 s after the release; the least wait is 5 s"},
        {"a:17 4.999 a:17", "came 4.99 s"},
        {"a:17 4 01632960001:17", "repeat 1"},
        {"a:0 4 a:17", "repeat 1"},
        {FULL_SERIES "9999999 a:17", "repeat 11"},
        {FULL_SERIES "reset:b a:17", "only 10 are allowed"},
        {FULL_SERIES "reset:a a:17 5 a:17", NULL},
        {FULL_SERIES "reset: a:17", NULL},
        {FULL_SERIES "b:17 !a:17", NULL},
        {FULL_SERIES "!a:answer a:17", "while blacklisted"},
        {"a:1 5 a:1 60 a:1", "repeat 2 to +441632960001 came 60 s after the release, but only 1"},
        {"a:1 5 a:17 60 a:17", "category 3"},
        {"a:17 5 a:17 60 a:1 60 a:17", "category 3"},
        {"a:1 5 a:answer a:1 5 a:1", NULL},
        {"a:17 5 a:17 86400 a:17 5 a:17", NULL},
        {"a:17 5 a:17 86399 a:17 5 a:17", "repeat 3"},
        {"a:ring 999 a:17", "before the last attempt was released"},
        {"!a:1 4 a:1", "repeat 1"},
        {"a:1 !a:1 !a:1 5 a:1", NULL},
        {"a:17 4 !a:17 4 a:17", "came 4 s"},
        {SEVEN_LISTED "z:17", NULL},
        {FULL_LIST "z:17", "blacklist was full"},
        {FULL_LIST "reset:c z:17", NULL},
        {FULL_LIST "112:1 112:1 112:1 999:17 999:17", NULL},
        {"112345:17 112345:17", "repeat 1"},
        {"silence::120 119 a:17", "119 s into a required silence of 120 s"},
        {"silence:b:120 a:17 120 b:17", NULL},
        {"", "no automatic set-up"},
        {"!a:17 112:17", "no automatic set-up"},
    };
    const AcdSimDeclared declared = acd_sim_declared_standard();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        expect(ACD_SIM_TEST_FREE, &declared, cases[i].story, cases[i].complaint);
}

static void test_each_wait_to_the_microsecond(void)
{
    static const gint64 waits[] = {5, 60, 60, 60, 180, 180, 180, 180, 180, 180};
    const AcdSimDeclared declared = acd_sim_declared_standard();

    for (guint repeat = 1; repeat <= G_N_ELEMENTS(waits); repeat++) {
        g_autoptr(AcdSimRecord) record = play(FULL_SERIES);
        AcdSimMark *setup = acd_sim_record_mark(record, 2 * repeat);

        g_assert_true(acd_sim_judge_rules(record, &declared));
        g_assert_cmpuint(setup->repeat, ==, repeat);
        g_assert_cmpint(setup->least_wait, ==, waits[repeat - 1] * G_USEC_PER_SEC);
        g_assert_cmpint(setup->wait_from + setup->least_wait, ==, setup->time);
        setup->time--;
        g_assert_false(acd_sim_judge_rules(record, &declared));
        g_assert_nonnull(setup->breach);
    }
}

static void test_whole_tests(void)
{
    static const struct {
        AcdSimTest test;
        const char *story, *complaint;
    } cases[] = {
        {ACD_SIM_TEST_28_2, "a:1 5 a:3 silence:a:120 120 reset:a a:answer", NULL},
        {ACD_SIM_TEST_28_2, "a:1 silence:a:120 120 reset:a a:answer", "1 of the 2"},
        {ACD_SIM_TEST_28_2, "a:17 5 a:17 silence:a:120 120 reset:a a:answer", "0 of the 2"},
        {ACD_SIM_TEST_28_2, "a:1 5 a:3 silence:a:119 120 reset:a a:answer", "silence of 120 s"},
        {ACD_SIM_TEST_28_2, "a:1 5 a:3 silence:b:120 120 reset:a a:answer", "silence of 120 s"},
        {ACD_SIM_TEST_28_2, "a:1 5 a:3 silence:a:120 9 reset:a 120 a:answer", "no reset"},
        {ACD_SIM_TEST_28_2, "a:1 5 a:3 silence:a:120 120 reset:a b:answer", "after the reset"},
        {ACD_SIM_TEST_28_2, "a:1 5 a:3 silence:a:120 120 reset:a !a:answer", "after the reset"},
        {ACD_SIM_TEST_28_3, FULL_SERIES "silence::240 240 reset: a:answer", NULL},
        {ACD_SIM_TEST_28_3, FULL_SERIES "silence::239 240 reset: a:answer", "silence of 240 s"},
        {ACD_SIM_TEST_28_3, "a:17 5 a:17 silence::240 240 reset: a:answer", "2 of the 11"},
        {ACD_SIM_TEST_28_3, "", "0 of the 11"},
        {ACD_SIM_TEST_28_4, FULL_LIST "silence::120 !z:1 120 reset:a z:answer", NULL},
        {ACD_SIM_TEST_28_4, FULL_LIST "silence:h:120 120 reset:a z:answer", "silence of 120 s"},
        {ACD_SIM_TEST_28_4, SEVEN_LISTED "silence::120 120 reset:a z:answer", "7 of the 8"},
    };
    const AcdSimDeclared declared = acd_sim_declared_standard();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        expect(cases[i].test, &declared, cases[i].story, cases[i].complaint);
}

static void test_declared_values(void)
{
    const AcdSimDeclared strict = {2, 9, 3, {10}};
    const AcdSimDeclared loose = {99, 1, 1, {1, 1}};

    expect(ACD_SIM_TEST_28_3, &strict, "a:17 10 a:17 60 a:17 silence::240 240 reset: a:1", NULL);
    expect(ACD_SIM_TEST_FREE, &strict, "a:17 9 a:17", "least wait is 10 s");
    expect(ACD_SIM_TEST_FREE, &strict, "a:17 10 a:17 60 a:17 60 a:17", "only 2 are");
    expect(ACD_SIM_TEST_FREE, &strict, "a:27 10 a:27 60 a:27", "category 3");
    expect(ACD_SIM_TEST_FREE, &(AcdSimDeclared){10, 9, 2, {0}}, FULL_LIST "z:1", NULL);
    expect(ACD_SIM_TEST_FREE, &loose, "a:17 4 a:17", "least wait is 5 s");
    expect(ACD_SIM_TEST_FREE, &loose, FULL_SERIES "180 a:17", "only 10 are");
    expect(ACD_SIM_TEST_28_4, &loose, "a:1 5 a:1 silence::120 120 reset: z:1", "1 of the 8");
}

static void expect_draws(AcdSimTest test, guint category_of_27, const char *expected)
{
    const AcdSimDeclared declared = {.cause_27_category = category_of_27};
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    g_autoptr(GString) causes = g_string_new(NULL);
    gboolean drawn[128] = {0};

    for (guint i = 0; i < 500; i++)
        drawn[acd_sim_test_draw_cause(test, &declared, rand)] = TRUE;
    for (guint cause = 0; cause < G_N_ELEMENTS(drawn); cause++) {
        if (drawn[cause])
            g_string_append_printf(causes, " %u", cause);
    }
    g_assert_cmpstr(causes->str + 1, ==, expected);
}

static void test_causes(void)
{
    expect_draws(ACD_SIM_TEST_28_3, 2, "17 18 19 27 34 41 42 44 47");
    expect_draws(ACD_SIM_TEST_28_3, 3, "17 18 19 34 41 42 44 47");
    expect_draws(ACD_SIM_TEST_28_2, 2, "1 3 22 28 38");
    expect_draws(ACD_SIM_TEST_28_4, 3, "1 3 22 27 28 38");
}

static void test_spellings(void)
{
    static const char *const groups[][9] = {
        {"+441632960001", "00441632960001", "01632 960001", "(01632) 960-001", "+44 (0)1632 960001",
         "tel:+44-1632-960001", "#31#01632960001", "01632960001,,123#"},
        {"+12025550101", "12025550101", "2025550101", "01112025550101"},
        {"+441134960001", "01134960001"},
        {"+441632960002"},
        {"60001"},
        {"alice@example.com"},
        {"bob@example.com"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(groups); i++) {
        for (gsize j = 0; j < G_N_ELEMENTS(groups); j++) {
            for (const char *const *a = groups[i]; *a; a++) {
                for (const char *const *b = groups[j]; *b; b++) {
                    if (acd_sim_same_number(*a, *b) != (i == j))
                        g_test_fail_printf("'%s' and '%s'", *a, *b);
                }
            }
        }
    }
    g_assert_false(acd_sim_same_number("+441632960001", "+331632960001"));
}

static void test_record_travels(void)
{
    const AcdSimDeclared declared = acd_sim_declared_standard();
    g_autoptr(AcdSimRecord) record = play("112:1 !a:17 4 a:answer silence::9 reset:");
    g_autoptr(GError) error = NULL;

    acd_sim_record_add(record, ACD_SIM_MARK_MESSAGE, 1, NULL, "it's\n\"\xff");
    acd_sim_judge(record, ACD_SIM_TEST_FREE, &declared);

    g_autofree char *text = acd_sim_record_serialize(record);
    g_autoptr(AcdSimRecord) copy = acd_sim_record_parse(text, &error);
    g_assert_no_error(error);
    g_assert_null(strchr(text, '\n'));
    g_assert_cmpint(copy->verdict, ==, ACD_SIM_VERDICT_FAILED);
    g_assert_cmpstr(acd_sim_record_mark(copy, 1)->text, ==, "it's\n\"\uFFFD");

    g_autofree char *again = acd_sim_record_serialize(copy);
    g_assert_cmpstr(again, ==, text);
    text[strlen(text) / 2] = '\0';
    g_assert_null(acd_sim_record_parse(text, NULL));
    g_assert_null(acd_sim_record_parse("('', '', '', '', 9, '', [])", NULL));
}

static void test_reports(void)
{
    g_autoptr(GPtrArray) records =
        g_ptr_array_new_with_free_func((GDestroyNotify)acd_sim_record_free);
    const AcdSimReport report = {
        .records = records, .declaration = "<b>\n", .seed = 7, .speed = 20};
    AcdSimRecord *failed = acd_sim_record_new("12.18", "sip", NULL, NULL);

    g_assert_false(acd_sim_report_passed(&report));
    g_ptr_array_add(records, play("a:17"));
    acd_sim_record_conclude(records->pdata[0], ACD_SIM_VERDICT_PASSED, "fine");
    g_assert_true(acd_sim_report_passed(&report));
    g_ptr_array_add(records, play(""));
    acd_sim_record_conclude(records->pdata[1], ACD_SIM_VERDICT_NOT_RUN, "no bus");
    g_assert_false(acd_sim_report_passed(&report));
    g_ptr_array_add(records, failed);
    acd_sim_record_check(failed, FALSE, "<b>\033");
    acd_sim_record_conclude(failed, ACD_SIM_VERDICT_PASSED, "too late");

    g_autofree char *table = acd_sim_report_table(&report, FALSE);
    g_assert_cmpstr(table, ==,
                    "VERDICT  TEST   METHOD  MODEM\n"
                    "passed   28.3   script  at\n"
                    "not run  28.3   script  at\n"
                    "         no bus\n"
                    "failed   12.18  sip\n"
                    "         did not hold: <b>\\x1b\n\n"
                    "1 passed, 1 failed, 1 not run (seed 7; sped up 20 times, not real time)\n"
                    "A simulator's verdict is not a certificate.\n");

    g_autofree char *junit = acd_sim_report_junit(&report);
    g_assert_nonnull(strstr(junit, "tests=\"3\" failures=\"1\" errors=\"0\" skipped=\"1\""));
    g_assert_nonnull(strstr(junit, "<failure message=\"did not hold: &lt;b&gt;\\x1b\">"));

    g_autofree char *html = acd_sim_report_html(&report);
    g_assert_nonnull(strstr(html, "<pre>&lt;b&gt;\n</pre>"));
    g_assert_nonnull(strstr(html, "with time sped up"));
}

static void test_long_lists_keep_their_breaches(void)
{
    const AcdSimDeclared declared = acd_sim_declared_standard();
    g_autoptr(AcdSimRecord) record =
        play("a:1 b:1 c:1 d:1 e:1 f:1 g:1 g:1 h:1 i:1 j:1 k:1 l:1 m:1");
    g_autoptr(GPtrArray) records = g_ptr_array_new();

    g_ptr_array_add(records, record);
    g_assert_false(acd_sim_judge_rules(record, &declared));

    g_autofree char *html = acd_sim_report_html(&(AcdSimReport){.records = records});
    g_assert_nonnull(strstr(html, "Numbers not drawn: 2,"));
    g_assert_nonnull(strstr(html, "+441632960007</text>"));
    g_assert_null(strstr(html, "+441632960006</text>"));
    g_assert_nonnull(strstr(html, "+441632960006</td>"));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/judge/rules", test_rules);
    g_test_add_func("/judge/each-wait-to-the-microsecond", test_each_wait_to_the_microsecond);
    g_test_add_func("/judge/whole-tests", test_whole_tests);
    g_test_add_func("/judge/declared-values", test_declared_values);
    g_test_add_func("/judge/causes", test_causes);
    g_test_add_func("/judge/spellings", test_spellings);
    g_test_add_func("/judge/record-travels", test_record_travels);
    g_test_add_func("/judge/reports", test_reports);
    g_test_add_func("/judge/long-lists", test_long_lists_keep_their_breaches);
    return g_test_run();
}
