/* The gate's corners: what happens during a sync, before the store is read, and at its limits. */
#include <sqlite3.h>
#include <sys/resource.h>

#include "daemon/gate/gate.h"
#include "tests/unit/fake-clock.h"
#include "tests/unit/fake-modem.h"
#include "tests/unit/gate-steps.h"
#include "tests/unit/rule-bench.h"
#include "tests/unit/scratch.h"

#define NUMBER "+441632960001"
#define OTHER "+441632960002"
#define HOUR_MS ((gint64)3600 * 1000)

typedef struct {
    AcdConfig *config;
    const char *folder;
    FakeModem *fake;
    AcdGate *gate;
    /* The numbers that the modem was given, each followed by a space. */
    GString *dialled;
    /* Of Answer. They outlive the gate, which may still have one to give. */
    GPtrArray *answers;
} Rig;

/* The answer to a request, which may come after a sync. */
typedef struct {
    AcdCall *call;
    GError *refusal;
} Answer;

static void free_answer(gpointer data)
{
    Answer *answer = data;

    g_clear_pointer(&answer->call, acd_call_unref);
    g_clear_error(&answer->refusal);
    g_free(answer);
}

static void on_setup(FakeLeg *leg, const AcdDial *dial, gpointer rig)
{
    g_string_append_printf(((Rig *)rig)->dialled, "%s ", dial->digits);
}

/* The store is not read until the main loop runs. */
static void start(Rig *rig)
{
    rig->fake = fake_modem_new(on_setup, rig);
    rig->gate = acd_gate_new(rig->config, rig->folder, &rig->fake->modem);
}

static void crash(const Rig *rig)
{
    gate_settle(rig->gate);
    acd_gate_free(rig->gate);
    fake_modem_free(rig->fake);
}

static void restart(Rig *rig)
{
    crash(rig);
    start(rig);
}

static void set_up(Rig *rig, gconstpointer unused)
{
    *rig = (Rig){.config = acd_config_new(),
                 .folder = scratch_folder(),
                 .dialled = g_string_new(""),
                 .answers = g_ptr_array_new_with_free_func(free_answer)};
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL);
    fake_clock_boot();
    start(rig);
    gate_settle(rig->gate);
}

static void tear_down(Rig *rig, gconstpointer unused)
{
    crash(rig);
    acd_config_free(rig->config);
    g_string_free(rig->dialled, TRUE);
    g_ptr_array_unref(rig->answers);
}

static void on_admit(AcdCall *call, const GError *refusal, gpointer data)
{
    *(Answer *)data = (Answer){call != NULL ? acd_call_ref(call) : NULL,
                               refusal != NULL ? g_error_copy(refusal) : NULL};
}

static const Answer *ask(const Rig *rig, const char *number, AcdRequest request)
{
    Answer *answer = g_new0(Answer, 1);

    request.caller = "test";
    request.repeats = request.hangup_after_s = ACD_NO_LIMIT;
    request.number = number_from(number);
    g_ptr_array_add(rig->answers, answer);
    acd_gate_dial(rig->gate, &request, on_admit, answer);
    return answer;
}

static AcdCall *admitted(const Rig *rig, const char *number, AcdRequest request)
{
    const Answer *answer = ask(rig, number, request);

    gate_settle(rig->gate);
    g_assert_no_error(answer->refusal);
    return answer->call;
}

static void assert_refused(const Rig *rig, const Answer *answer, AcdError reason, const char *words)
{
    gate_settle(rig->gate);
    g_assert_error(answer->refusal, ACD_ERROR, (int)reason);
    g_assert_nonnull(strstr(answer->refusal->message, words));
}

static FakeLeg *newest_leg(const Rig *rig)
{
    return rig->fake->legs->pdata[rig->fake->legs->len - 1];
}

static AcdCall *newest_call(const Rig *rig)
{
    const GPtrArray *calls = acd_gate_calls(rig->gate);

    return calls->pdata[calls->len - 1];
}

static void release(const Rig *rig, AcdCause cause)
{
    fake_modem_end(rig->fake, newest_leg(rig), &(AcdLegEnd){.cause = cause});
}

static FakeLeg *appear(const Rig *rig, AcdForeignLeg foreign)
{
    FakeLeg *leg = fake_modem_add_leg(rig->fake);

    rig->fake->modem.events->appeared(rig->gate, leg->id, &foreign);
    return leg;
}

static AcdVerdict check(const Rig *rig, const char *text)
{
    const AcdNumber number = number_from(text);

    return acd_gate_check(rig->gate, &number);
}

static void use_rules(const Rig *rig, const char *document)
{
    g_autofree char *path = g_build_filename(rig->folder, "simservs.xml", NULL);

    save(path, document);
    acd_gate_reconfigure(rig->gate, acd_gate_read_rules(rig->config, rig->folder));
}

static void fail_writes(gboolean failing)
{
    struct rlimit limit;

    g_assert_no_errno(getrlimit(RLIMIT_FSIZE, &limit));
    limit.rlim_cur = failing ? 0 : limit.rlim_max;
    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &limit));
}

#define SINGLE ((AcdRequest){0})
#define SERIES ((AcdRequest){.retry = TRUE})
#define MANUAL ((AcdRequest){.manual = TRUE})
#define PERMIT ((AcdRequest){.own_line = TRUE})

static void test_changes_during_the_sync(Rig *rig, gconstpointer unused)
{
    const Answer *answer = ask(rig, NUMBER, SINGLE);

    fake_modem_set_state(rig->fake, ACD_MODEM_NO_SERVICE);
    assert_refused(rig, answer, ACD_ERROR_NO_MODEM, "has no service");

    for (guint own_line = 0; own_line < 2; own_line++) {
        fake_modem_set_state(rig->fake, ACD_MODEM_READY);
        answer = ask(rig, NUMBER, (AcdRequest){.own_line = (gboolean)own_line});
        acd_gate_hang_up(rig->gate, newest_call(rig));
        gate_settle(rig->gate);
        g_assert_cmpint(answer->call->row.result, ==, ACD_RESULT_NOT_SENT);
    }

    answer = ask(rig, NUMBER, SERIES);
    use_rules(rig, DOCUMENT(OUTGOING(BAR("none", ""))));
    assert_refused(rig, answer, ACD_ERROR_BARRED, "rule none");
    use_rules(rig, DOCUMENT(""));

    answer = ask(rig, NUMBER, SERIES);
    ask(rig, "urn:service:sos", SINGLE);
    gate_settle(rig->gate);
    g_assert_cmpint(answer->call->state, ==, ACD_CALL_WAITING);
    g_assert_cmpstr(rig->dialled->str, ==, "112 ");
    g_assert_cmpuint(check(rig, NUMBER).standing.counter.failures, ==, 0);
}

static void keep_error(const GError *error, gpointer data)
{
    *(GError **)data = g_error_copy(error);
}

static void test_a_write_that_fails(Rig *rig, gconstpointer kind)
{
    const gboolean queued = g_str_equal(kind, "queued");
    g_autoptr(GError) first = NULL;
    g_autoptr(GError) second = NULL;
    g_autoptr(GError) third = NULL;

    if (queued)
        fake_modem_set_state(rig->fake, ACD_MODEM_STARTING);
    fail_writes(TRUE);

    const Answer *answer = ask(rig, NUMBER, g_str_equal(kind, "single") ? SINGLE : SERIES);

    acd_gate_clear_ssac(rig->gate, keep_error, &first);
    assert_refused(rig, answer, ACD_ERROR_STORAGE_FAILED, "");
    acd_gate_reset(rig->gate, NULL, "test", keep_error, &second);
    acd_gate_clear_ssac(rig->gate, keep_error, &third);
    gate_settle(rig->gate);
    fail_writes(FALSE);
    g_assert_error(first, ACD_ERROR, ACD_ERROR_STORAGE_FAILED);
    g_assert_error(second, ACD_ERROR, ACD_ERROR_STORAGE_FAILED);
    g_assert_error(third, ACD_ERROR, ACD_ERROR_STORAGE_FAILED);
    g_assert_cmpstr(rig->dialled->str, ==, "");
}

static void test_a_repeat_that_cannot_be_stored_waits(Rig *rig, gconstpointer unused)
{
    const AcdCall *series = admitted(rig, NUMBER, SERIES);

    release(rig, ACD_CAUSE_USER_BUSY);
    gate_settle(rig->gate);
    fail_writes(TRUE);
    gate_pass_time(rig->gate, 7000);
    fail_writes(FALSE);
    g_assert_cmpint(series->reason, ==, ACD_ERROR_STORAGE_FAILED);
    g_assert_cmpstr(rig->dialled->str, ==, NUMBER " ");
}

static void test_calls_before_the_store_is_read(Rig *rig, gconstpointer unused)
{
    for (guint i = 0; i < 2; i++) {
        admitted(rig, OTHER, SINGLE);
        release(rig, 1);
        gate_pass_time(rig->gate, 7000);
    }
    admitted(rig, NUMBER, SERIES);
    release(rig, ACD_CAUSE_USER_BUSY);
    restart(rig);

    const Answer *early = ask(rig, NUMBER, SINGLE);

    ask(rig, OTHER, MANUAL);
    release(rig, ACD_CAUSE_USER_BUSY);
    ask(rig, "+441632960003", (AcdRequest){.manual = TRUE, .retry = TRUE});
    release(rig, ACD_CAUSE_USER_BUSY);
    ask(rig, NUMBER, (AcdRequest){.manual = TRUE, .retry = TRUE});
    ask(rig, "112", PERMIT);
    assert_refused(rig, early, ACD_ERROR_STORAGE_FAILED, "still being read");
    g_assert_cmpuint(acd_gate_calls(rig->gate)->len, ==, 3);
    restart(rig);
    gate_settle(rig->gate);
    g_assert_cmpint(check(rig, OTHER).refusal, ==, ACD_ERROR_BLACKLISTED);
    g_assert_cmpuint(check(rig, "+441632960003").standing.counter.failures, ==, 1);
}

static void test_an_incoming_call_waits_for_the_store(Rig *rig, gconstpointer unused)
{
    const AcdForeignLeg caller = {.incoming = TRUE, .number = NUMBER};
    g_autoptr(GError) error = NULL;

    use_rules(rig, BAR_ALL("nobody"));
    restart(rig);

    FakeLeg *leg = appear(rig, caller);

    g_assert_false(leg->told_to_hang_up);
    gate_settle(rig->gate);
    g_assert_true(leg->told_to_hang_up);
    g_assert_false(acd_gate_accept(rig->gate, newest_call(rig), 0, &error));
    fake_modem_answer(rig->fake, leg);
    g_assert_cmpint(newest_call(rig)->row.result, ==, ACD_RESULT_REFUSED);

    restart(rig);
    fake_modem_answer(rig->fake, appear(rig, caller));
    gate_settle(rig->gate);
    g_assert_false(newest_leg(rig)->told_to_hang_up);
    g_assert_false(appear(rig, (AcdForeignLeg){.incoming = TRUE, .number = "", .answered = TRUE})
                       ->told_to_hang_up);

    AcdCall *emergency = admitted(rig, "112", PERMIT);

    g_assert_cmpint(acd_gate_call_back_ms(rig->gate), ==, ACD_CALL_BACK_MS);
    acd_gate_report(rig->gate, emergency, ACD_RESULT_ANSWERED, ACD_CAUSE_NONE, NULL);
    acd_gate_abandon(rig->gate, emergency);
    restart(rig);
    leg = appear(rig, caller);
    gate_settle(rig->gate);
    g_assert_false(leg->told_to_hang_up);
    g_assert_cmpint(check(rig, NUMBER).refusal, ==, ACD_ERROR_NONE);
}

static void test_other_programs_calls(Rig *rig, gconstpointer unused)
{
    static const struct {
        AcdForeignLeg leg;
        AcdKind kind;
        gboolean ended;
    } cases[] = {
        {{.number = NUMBER, .smuggled = TRUE}, ACD_KIND_AUTOMATIC, TRUE},
        {{.number = "", .smuggled = TRUE}, ACD_KIND_OBSERVED, TRUE},
        {{.number = "112", .smuggled = TRUE}, ACD_KIND_OBSERVED, FALSE},
        {{.number = ""}, ACD_KIND_OBSERVED, FALSE},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_cmpint(appear(rig, cases[i].leg)->told_to_hang_up, ==, cases[i].ended);
        g_assert_cmpint(newest_call(rig)->kind, ==, cases[i].kind);
        g_assert_cmpint(check(rig, OTHER).refusal, ==, ACD_ERROR_NONE);
        release(rig, ACD_CAUSE_USER_BUSY);
    }
    g_assert_cmpuint(acd_ledger_counter_count(acd_gate_ledger(rig->gate)), ==, 1);

    /* A document that is bad refuses our calls, and is no reason to end another program's. */
    rig->config->barring.rules = g_build_filename(rig->folder, "missing.xml", NULL);
    restart(rig);
    g_assert_false(appear(rig, (AcdForeignLeg){.number = OTHER})->told_to_hang_up);
}

static void test_stray_events(Rig *rig, gconstpointer unused)
{
    const AcdCall *call = admitted(rig, NUMBER, SINGLE);
    const AcdModemEvents *events = rig->fake->modem.events;
    const AcdLeg unknown = newest_leg(rig)->id + 1;

    events->ringing(rig->gate, unknown);
    events->answered(rig->gate, unknown);
    events->ended(rig->gate, unknown, &(AcdLegEnd){0});
    g_assert_cmpint(call->state, ==, ACD_CALL_DIALING);
    events->ringing(rig->gate, newest_leg(rig)->id);
    fake_modem_end(rig->fake, newest_leg(rig), &(AcdLegEnd){.not_sent = TRUE});
    g_assert_cmpint(call->row.result, ==, ACD_RESULT_FAILED);
}

static void assert_no_tones(const Rig *rig, AcdCall *call, const char *tones, AcdError reason)
{
    g_autoptr(GError) error = NULL;

    g_assert_false(acd_gate_send_tones(rig->gate, call, tones, &error));
    g_assert_error(error, ACD_ERROR, (int)reason);
}

static void test_tones(Rig *rig, gconstpointer unused)
{
    static AcdModemOps toneless;
    g_autofree char *many = g_strnfill(ACD_NUMBER_MAX_TONES, '1');
    g_autofree char *too_many = g_strnfill(ACD_NUMBER_MAX_TONES + 1, '1');
    AcdCall *call = admitted(rig, NUMBER, SINGLE);

    fake_modem_answer(rig->fake, newest_leg(rig));
    fake_modem_answer(rig->fake, newest_leg(rig));
    g_assert_false(acd_gate_accept(rig->gate, call, 0, NULL));
    assert_no_tones(rig, call, "1x", ACD_ERROR_INVALID_NUMBER);
    assert_no_tones(rig, call, too_many, ACD_ERROR_INVALID_NUMBER);
    for (guint i = 0; i < 4; i++)
        g_assert_true(acd_gate_send_tones(rig->gate, call, many, NULL));
    assert_no_tones(rig, call, many, ACD_ERROR_LIMIT_EXCEEDED);
    acd_gate_hang_up(rig->gate, call);
    assert_no_tones(rig, call, "1", ACD_ERROR_WRONG_STATE);
    release(rig, ACD_CAUSE_NORMAL_CLEARING);

    toneless = *rig->fake->modem.ops;
    toneless.send_tone = NULL;
    rig->fake->modem.ops = &toneless;
    assert_refused(rig, ask(rig, NUMBER ",1", SINGLE), ACD_ERROR_INVALID_NUMBER, "cannot send");
    assert_refused(rig, ask(rig, "sip:a@example.org", SINGLE), ACD_ERROR_INVALID_NUMBER, "SIP");
    call = admitted(rig, NUMBER, (AcdRequest){.data = TRUE});
    g_assert_true(call->data);
    fake_modem_answer(rig->fake, newest_leg(rig));
    assert_no_tones(rig, call, "1", ACD_ERROR_WRONG_STATE);
    fake_modem_set_state(rig->fake, ACD_MODEM_ABSENT);
    assert_refused(rig, ask(rig, OTHER ",1", SINGLE), ACD_ERROR_NO_MODEM, "no modem");
}

static const Answer *ask_nth(const Rig *rig, guint nth, AcdRequest request)
{
    g_autofree char *number = g_strdup_printf("+4477009%05u", nth);

    return ask(rig, number, request);
}

static void test_limits(Rig *rig, gconstpointer unused)
{
    const AcdCall *oldest = admitted(rig, "112", PERMIT);
    guint nth = 0;

    admitted(rig, "112", (AcdRequest){.data = TRUE});
    while (nth < ACD_MAX_SERIES_PER_OWNER)
        ask_nth(rig, nth++, SERIES);
    assert_refused(rig, ask_nth(rig, nth++, SERIES), ACD_ERROR_LIMIT_EXCEEDED, "series");
    while (newest_call(rig)->retry)
        acd_gate_hang_up(rig->gate, newest_call(rig));
    for (guint i = 0; i < ACD_MAX_PERMITS_PER_OWNER; i++)
        ask_nth(rig, nth++, (AcdRequest){.own_line = TRUE, .manual = TRUE, .owner = 1});
    assert_refused(rig, ask_nth(rig, nth++, (AcdRequest){.own_line = TRUE, .owner = 1}),
                   ACD_ERROR_LIMIT_EXCEEDED, "permits");
    while (acd_gate_calls(rig->gate)->len < ACD_MAX_CALLS)
        ask_nth(rig, nth++, (AcdRequest){.own_line = TRUE, .manual = TRUE, .owner = 2});
    assert_refused(rig, ask(rig, NUMBER, (AcdRequest){.retry = TRUE, .owner = 3}),
                   ACD_ERROR_LIMIT_EXCEEDED, "series");
    assert_refused(rig, ask(rig, NUMBER, PERMIT), ACD_ERROR_LIMIT_EXCEEDED, "permits");

    for (guint i = 0; i < 2; i++)
        admitted(rig, "911", PERMIT);
    g_assert_cmpint(oldest->state, ==, ACD_CALL_ENDED);
    g_assert_cmpuint(acd_gate_calls(rig->gate)->len, ==, ACD_MAX_CALLS);
}

static void count_row(const AcdRow *row, gpointer count)
{
    *(guint *)count += row->number[0] == '\0';
}

static void test_a_flood_of_refusals_shares_rows(Rig *rig, gconstpointer unused)
{
    static const AcdGateEvents events = {.recorded = count_row};
    guint nameless = 0;

    acd_gate_listen(rig->gate, &events, &nameless);
    fake_modem_set_state(rig->fake, ACD_MODEM_ABSENT);
    for (guint i = 0; i < 100; i++)
        ask_nth(rig, i, SINGLE);
    assert_refused(rig, ask(rig, "112", SINGLE), ACD_ERROR_NO_MODEM, "no modem");
    g_assert_cmpuint(nameless, ==, 1);
    admitted(rig, NUMBER, PERMIT);
    use_rules(rig, DOCUMENT(OUTGOING(BAR("none", ""))));
    for (guint i = 0; i < 100; i++)
        ask_nth(rig, i, SINGLE);
    g_assert_cmpuint(nameless, ==, 2);
    acd_gate_unlisten(rig->gate, &nameless);
}

static void test_emergency_calls_wait_for_a_modem(Rig *rig, gconstpointer unused)
{
    fake_modem_set_state(rig->fake, ACD_MODEM_STARTING);

    const AcdCall *call = admitted(rig, "112", SINGLE);

    fake_modem_set_state(rig->fake, ACD_MODEM_STARTING);
    g_assert_cmpint(call->state, ==, ACD_CALL_WAITING);
    fake_modem_set_state(rig->fake, ACD_MODEM_READY);
    fake_modem_answer(rig->fake, newest_leg(rig));
    g_assert_true(admitted(rig, "112", SERIES) == call);
    g_assert_false(call->retry);
    release(rig, ACD_CAUSE_NORMAL_CLEARING);

    /* The SIM's list can make an emergency call of a series that waits. */
    fake_modem_set_state(rig->fake, ACD_MODEM_STARTING);
    call = admitted(rig, "15", SERIES);
    rig->fake->modem.status.emergency_numbers = (GStrv)(const char *[]){"15", NULL};
    fake_modem_set_state(rig->fake, ACD_MODEM_NO_SERVICE);
    rig->fake->modem.status.emergency_numbers = NULL;
    g_assert_cmpint(call->kind, ==, ACD_KIND_EMERGENCY);
    admitted(rig, "urn:service:sos", SERIES);
    g_assert_cmpstr(rig->dialled->str, ==, "112 15 112 ");
}

static void test_only_emergency_calls_go_while_it_stops(Rig *rig, gconstpointer unused)
{
    const AcdCall *series = admitted(rig, NUMBER, SERIES);

    release(rig, ACD_CAUSE_USER_BUSY);
    g_assert_false(admitted(rig, NUMBER, (AcdRequest){.manual = TRUE, .retry = TRUE})->retry);
    release(rig, ACD_CAUSE_USER_BUSY);

    const FakeLeg *incoming = appear(rig, (AcdForeignLeg){.incoming = TRUE, .number = OTHER});

    acd_gate_stop(rig->gate);
    g_assert_false(incoming->told_to_hang_up);
    gate_pass_time(rig->gate, 2 * HOUR_MS);
    assert_refused(rig, ask(rig, OTHER, SERIES), ACD_ERROR_NO_MODEM, "stopping");
    admitted(rig, "112", SINGLE);
    g_assert_cmpint(series->state, ==, ACD_CALL_WAITING);
    g_assert_cmpstr(rig->dialled->str, ==, NUMBER " " NUMBER " 112 ");
}

static void test_stored_series_that_cannot_go_on(Rig *rig, gconstpointer unused)
{
    g_autofree char *path = g_build_filename(rig->folder, "autocalld.db", NULL);
    sqlite3 *sql = NULL;

    fake_modem_set_state(rig->fake, ACD_MODEM_ABSENT);
    admitted(rig, NUMBER, SERIES);
    admitted(rig, OTHER, SERIES);
    crash(rig);
    g_assert_cmpint(sqlite3_open(path, &sql), ==, SQLITE_OK);
    g_assert_cmpint(sqlite3_exec(sql,
                                 "UPDATE series SET dial = 'x' WHERE number = '" NUMBER "';"
                                 "UPDATE series SET attempts = 11 WHERE number = '" OTHER "'",
                                 NULL, NULL, NULL),
                    ==, SQLITE_OK);
    sqlite3_close(sql);
    start(rig);
    gate_settle(rig->gate);
    g_assert_cmpuint(acd_gate_calls(rig->gate)->len, ==, 0);
    g_assert_cmpstr(rig->dialled->str, ==, "");
}

static void test_many_warnings_are_counted(Rig *rig, gconstpointer unused)
{
    use_rules(rig, DOCUMENT(OUTGOING(BAR("r", "<a/><b/><c/><d/><e/><f/><g/>"))));

    g_autoptr(GPtrArray) problems = acd_gate_list_problems(rig->gate);

    g_assert_cmpuint(problems->len, ==, 6);
    g_assert_nonnull(strstr(problems->pdata[5], "further warnings (2)"));
}

static gint64 wait_ms(const Rig *rig)
{
    const AcdNumber number = number_from(NUMBER);

    return acd_gate_check(rig->gate, &number).wait_ms;
}

static void restart_after(Rig *rig, gint64 down_ms)
{
    crash(rig);
    fake_clock_run_next(acd_clock_now() + down_ms);
    start(rig);
    gate_settle(rig->gate);
}

static void test_a_run_of_restarts_puts_a_wait_off_by_three_minutes(Rig *rig, gconstpointer unused)
{
    admitted(rig, NUMBER, (AcdRequest){0});
    restart_after(rig, 0);
    for (guint seconds = 4; seconds <= 180; seconds += 4) {
        restart_after(rig, 4000);
        g_assert_cmpint(wait_ms(rig), ==, 6000);
    }
    restart_after(rig, 4000);
    g_assert_cmpint(wait_ms(rig), ==, 2000);
    restart_after(rig, 2000);
    g_assert_cmpint(wait_ms(rig), ==, 0);
}

static void test_a_call_may_ring_on_through_a_long_stop(Rig *rig, gconstpointer unused)
{
    admitted(rig, NUMBER, (AcdRequest){0});
    restart_after(rig, 0);
    restart_after(rig, 181000);
    g_assert_cmpint(wait_ms(rig), ==, 5000);
}

static void test_a_manual_series_goes_on_without_coverage(Rig *rig, gconstpointer unused)
{
    fake_modem_set_state(rig->fake, ACD_MODEM_NO_SERVICE);
    admitted(rig, NUMBER, (AcdRequest){.manual = TRUE, .retry = TRUE});
    fake_modem_end(rig->fake, rig->fake->legs->pdata[0], &(AcdLegEnd){.not_sent = TRUE});
    gate_pass_time(rig->gate, 4999);
    g_assert_cmpstr(rig->dialled->str, ==, NUMBER " ");
    gate_pass_time(rig->gate, 1);
    g_assert_cmpstr(rig->dialled->str, ==, NUMBER " " NUMBER " ");
}

int main(int argc, char **argv)
{
    static const struct {
        const char *path;
        void (*run)(Rig *rig, gconstpointer data);
        const char *data;
    } tests[] = {
        {"/gate/changes-during-the-sync", test_changes_during_the_sync, NULL},
        {"/gate/failed-write/single", test_a_write_that_fails, "single"},
        {"/gate/failed-write/series", test_a_write_that_fails, "series"},
        {"/gate/failed-write/queued", test_a_write_that_fails, "queued"},
        {"/gate/failed-write/repeat", test_a_repeat_that_cannot_be_stored_waits, NULL},
        {"/gate/loading/outgoing", test_calls_before_the_store_is_read, NULL},
        {"/gate/loading/incoming", test_an_incoming_call_waits_for_the_store, NULL},
        {"/gate/other-programs", test_other_programs_calls, NULL},
        {"/gate/stray-events", test_stray_events, NULL},
        {"/gate/tones", test_tones, NULL},
        {"/gate/limits", test_limits, NULL},
        {"/gate/flood", test_a_flood_of_refusals_shares_rows, NULL},
        {"/gate/emergency-waits", test_emergency_calls_wait_for_a_modem, NULL},
        {"/gate/stopping", test_only_emergency_calls_go_while_it_stops, NULL},
        {"/gate/stored-series", test_stored_series_that_cannot_go_on, NULL},
        {"/gate/restarts/many", test_a_run_of_restarts_puts_a_wait_off_by_three_minutes, NULL},
        {"/gate/restarts/long-stop", test_a_call_may_ring_on_through_a_long_stop, NULL},
        {"/gate/manual-without-coverage", test_a_manual_series_goes_on_without_coverage, NULL},
        {"/gate/many-warnings", test_many_warnings_are_counted, NULL},
    };

    g_test_init(&argc, &argv, NULL);
    (void)signal(SIGXFSZ, SIG_IGN);
    for (gsize i = 0; i < G_N_ELEMENTS(tests); i++)
        g_test_add(tests[i].path, Rig, tests[i].data, set_up, tests[i].run, tear_down);
    return g_test_run();
}
