#include "sim/conformance/judge-session.h"

#include "common/text.h"
#include "sim/command.h"
#include "sim/conformance/report.h"
#include "sim/console.h"
#include "sim/language.h"

#define DRAWN_CAUSES 64
#define MAX_SHOWN_CHARS 400
/* Lets the dialer hear that its last call was answered. */
#define PARTING_TIME G_TIME_SPAN_SECOND

typedef struct {
    AcdSimModem *modem;
    AcdSimRecord *record;
    const AcdSimSessionPlan *plan;
    GMainLoop *loop;
    AcdSimProgress progress;
    gint64 started;
    gint64 last_activity;
    guint timer;
    gboolean next_is_manual;
} Session;

static gboolean step(gpointer data);

G_GNUC_PRINTF(1, 2) static void say(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *shown = acd_text_printable(text, MAX_SHOWN_CHARS);
    g_print("%s\n", shown);
}

static void step_in(Session *session, gint64 microseconds)
{
    g_clear_handle_id(&session->timer, g_source_remove);
    session->timer = g_timeout_add((guint)((microseconds + 999) / 1000), step, session);
}

static void show_mark(Session *session, const AcdSimMark *mark)
{
    g_autofree char *description = acd_sim_mark_describe(mark);

    say("%9.2f  %s%s%s", (double)(mark->time - session->started) / G_USEC_PER_SEC,
        mark->number ? mark->number : "", mark->number ? "  " : "", description);
    session->last_activity = mark->time;
}

static void ask_for_calls(const Session *session)
{
    const AcdSimSessionPlan *plan = session->plan;
    g_autofree char *duration = acd_text_duration(plan->duration / 1000);

    if (plan->test == ACD_SIM_TEST_FREE)
        say("Next: dial as you like for %s. Type 'reset [NUMBER]' before you clear a "
            "restriction, and 'end' to stop sooner.",
            duration);
    else if (plan->test == ACD_SIM_TEST_28_4)
        say("Next: have the dialer call %u different numbers, each with as many repeats as it "
            "can make.",
            session->progress.needed);
    else
        say("Next: have the dialer call one number, with as many repeats as it can make. The "
            "test needs exactly %u set-ups.",
            session->progress.needed);
}

static void ask_for_next_part(const Session *session)
{
    const char *number = session->progress.number;
    const char *target = session->plan->test == ACD_SIM_TEST_28_4 ? "a new number" : number;
    g_autofree char *silence = acd_text_duration(acd_sim_test_silence(session->plan->test) / 1000);

    if (session->progress.stage == ACD_SIM_STAGE_SILENCE)
        say("Next: ask the dialer to call %s. It must refuse, and stay silent for %s.", target,
            silence);
    else if (session->progress.stage == ACD_SIM_STAGE_RESET)
        say("Next: type 'reset %s' here, and only then clear that number on the dialer.", number);
    else if (session->progress.stage == ACD_SIM_STAGE_REDIAL)
        say("Next: have the dialer call %s. The call must now go out.", target);
}

static gint64 deadline(const Session *session)
{
    if (session->plan->test == ACD_SIM_TEST_FREE)
        return session->started + session->plan->duration;
    if (session->progress.stage == ACD_SIM_STAGE_SILENCE)
        return session->progress.since + acd_sim_test_silence(session->plan->test);
    if (session->progress.stage == ACD_SIM_STAGE_DONE)
        return session->progress.since + PARTING_TIME;
    return MAX(session->last_activity, session->progress.since) + session->plan->patience;
}

static void meet_deadline(Session *session)
{
    const AcdSimSessionPlan *plan = session->plan;
    const AcdSimProgress *progress = &session->progress;
    g_autofree char *patience = acd_text_duration(plan->patience / 1000);

    if (progress->stage == ACD_SIM_STAGE_SILENCE) {
        acd_sim_record_add_silence(session->record, progress->since, deadline(session),
                                   plan->test == ACD_SIM_TEST_28_4 ? NULL : progress->number);
        step_in(session, 0);
        return;
    }
    if (plan->test != ACD_SIM_TEST_FREE && progress->stage != ACD_SIM_STAGE_DONE)
        say("Nothing has happened for %s; --patience sets how long to wait.", patience);
    g_main_loop_quit(session->loop);
}

static gboolean step(gpointer data)
{
    Session *session = data;
    AcdSimStage before = session->progress.stage;
    gint64 now = acd_sim_now();

    session->timer = 0;
    session->progress =
        acd_sim_judge_progress(session->record, session->plan->test, &session->plan->declared);
    if (session->record->verdict == ACD_SIM_VERDICT_FAILED) {
        g_main_loop_quit(session->loop);
        return G_SOURCE_REMOVE;
    }
    if (session->progress.stage != before)
        ask_for_next_part(session);
    if (now >= deadline(session))
        meet_deadline(session);
    else
        step_in(session, deadline(session) - now);
    return G_SOURCE_REMOVE;
}

/* The record has heard of the event already, so its mark is the last. */
static void on_event(const AcdSimEvent *event, gpointer data)
{
    Session *session = data;

    if (!acd_sim_record_takes(event))
        return;

    AcdSimMark *mark = acd_sim_record_mark(session->record, session->record->marks->len - 1);
    if (mark->kind == ACD_SIM_MARK_SETUP) {
        mark->manual = session->next_is_manual;
        session->next_is_manual = FALSE;
    }
    acd_sim_judge_rules(session->record, &session->plan->declared);
    show_mark(session, mark);
    step_in(session, 0);
}

static gboolean was_dialled(const AcdSimRecord *record, const char *number)
{
    for (guint i = 0; i < record->marks->len; i++) {
        if (acd_sim_same_number(acd_sim_record_mark(record, i)->number, number))
            return TRUE;
    }
    return FALSE;
}

/* Takes a NULL number for all of them. */
static gboolean mark_reset(Session *session, const char *number, GError **error)
{
    gboolean in_test = session->plan->test != ACD_SIM_TEST_FREE;

    if (in_test && session->progress.stage < ACD_SIM_STAGE_RESET) {
        g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_FAILED,
                            "it is too early for a reset; wait until the silence is over");
        return FALSE;
    }
    if (number && !was_dialled(session->record, number))
        return acd_sim_reject_word(error, number, "a number that was dialled",
                                   "one that was, or 'reset' alone for all");
    show_mark(session,
              acd_sim_record_add(session->record, ACD_SIM_MARK_RESET, acd_sim_now(), number, NULL));
    step_in(session, 0);
    return !in_test || acd_sim_run_line(session->modem, "default answer", error);
}

static void on_line(const char *line, gpointer data)
{
    Session *session = data;
    g_autoptr(GError) error = NULL;
    g_autofree char *trimmed = g_strstrip(g_strdup(line));
    g_auto(GStrv) words = g_strsplit_set(trimmed, " \t", 2);

    if (g_str_equal(trimmed, "end")) {
        g_main_loop_quit(session->loop);
    } else if (g_str_equal(trimmed, "manual")) {
        session->next_is_manual = TRUE;
        say("The next set-up counts as manual.");
    } else if (g_strcmp0(words[0], "reset") == 0) {
        mark_reset(session, words[1] ? g_strchug(words[1]) : NULL, &error);
    } else {
        acd_sim_run_line(session->modem, line, &error);
    }
    if (error)
        say("Ignored: %s. The judge also takes reset, manual and end.", error->message);
}

void acd_sim_session_prepare(AcdSimModem *modem, const AcdSimSessionPlan *plan)
{
    AcdSimTest test = plan->test == ACD_SIM_TEST_FREE ? ACD_SIM_TEST_28_3 : plan->test;
    g_autoptr(GRand) rand = g_rand_new_with_seed(plan->seed);
    guint causes[DRAWN_CAUSES];

    for (guint i = 0; i < DRAWN_CAUSES; i++)
        causes[i] = acd_sim_test_draw_cause(test, &plan->declared, rand);
    acd_sim_rules_set_causes(acd_sim_network_rules(modem->network), causes, DRAWN_CAUSES);
}

gboolean acd_sim_session_run(AcdSimModem *modem, AcdSimRecord *record,
                             const AcdSimSessionPlan *plan, GError **error)
{
    g_autoptr(GMainLoop) loop = acd_sim_command_loop_new();
    const AcdSimFront *front = modem->fronts->pdata[0];
    Session session = {.modem = modem, .record = record, .plan = plan, .loop = loop};

    if (!acd_sim_modem_start(modem, error))
        return FALSE;

    G_GNUC_UNUSED g_autoptr(AcdSimConsole) console = acd_sim_console_new(on_line, &session);
    session.started = session.last_activity = acd_sim_now();
    session.progress = acd_sim_judge_progress(record, plan->test, &plan->declared);
    acd_sim_network_observe(modem->network, on_event, &session);
    say("Test %s, seed %u. The %s modem is at %s", record->test, plan->seed, record->modem,
        acd_sim_port_link(front->port));
    if (g_str_equal(record->modem, "qmi"))
        say("A dialer that sends AT commands needs --type at.");
    ask_for_calls(&session);
    step_in(&session, 0);
    g_main_loop_run(loop);

    g_clear_handle_id(&session.timer, g_source_remove);
    acd_sim_judge(record, plan->test, &plan->declared);
    return TRUE;
}
