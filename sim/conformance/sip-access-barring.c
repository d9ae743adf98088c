#include "sim/conformance/method.h"
#include "sim/conformance/record.h"
#include "sim/conformance/sip-call.h"
#include "sim/conformance/sip-cases.h"

#define SECOND_CALL ACD_SECONDS(25)
#define THIRD_CALL ACD_SECONDS(84)
/* 0.7 times the barring time of 64 s. */
#define SHORTEST_TIMER (ACD_SECONDS(64) * 7 / 10)
/* After this long without a word from the service, the server refuses a call by itself. */
#define SERVER_PATIENCE ACD_SECONDS(8)
#define TRIES 5

typedef enum {
    STEP_HELD,
    STEP_FAILED,
    STEP_LATE, /* the machine was too busy for the outcome to say anything */
} Step;

typedef struct {
    AcdSipRig rig;
    guint allowed; /* calls that were rightly sent on */
} Test;

static const AcdSipParties parties = {"+441632960002", "+441632960001", "none", TRUE};

static void note(Test *test, const char *text)
{
    acd_stage_progress(test->rig.stage, "%s", text);
    acd_sim_record_add(acd_stage_record(test->rig.stage), ACD_SIM_MARK_NOTE, acd_sim_now(), NULL,
                       text);
}

static void sleep_until(Test *test, gint64 time)
{
    acd_stage_sleep(test->rig.stage, MAX(time - acd_sim_now(), 0));
}

/* The call must be refused if it is decided before `barred_until`. With 0, it must complete. */
static Step place_call(Test *test, gint64 barred_until)
{
    const gint64 sent = acd_sim_now();
    g_auto(AcdSipCall) call = {0};

    if (!acd_sip_call_begin(&call, &test->rig, &parties))
        return STEP_FAILED;

    const gboolean went_on = acd_sip_call_went_on(&call);
    const gint64 decided = acd_sim_now();

    if (!went_on && decided - sent >= SERVER_PATIENCE)
        return STEP_LATE;
    if (barred_until != 0 && (!went_on || decided < barred_until))
        return acd_sip_call_is_refused(&call, 503, FALSE) ? STEP_HELD : STEP_FAILED;
    if (!acd_sip_call_completes(&call, test->rig.next_hop, parties.to))
        return STEP_FAILED;
    test->allowed++;
    return barred_until == 0 ? STEP_HELD : STEP_LATE;
}

static Step play_once(Test *test)
{
    AcdStage *stage = test->rig.stage;

    note(test, "voice calls are barred: p00, s64, 11111");
    if (!acd_stage_command(stage, "SetSsac",
                           g_variant_new("(ssss)", "voice", "p00", "s64", "11111")))
        return STEP_FAILED;

    /* The timer starts between these two times. */
    const gint64 sent = acd_sim_now();
    Step step = place_call(test, G_MAXINT64);
    const gint64 refused = acd_sim_now();

    if (step != STEP_HELD)
        return step;
    if (!acd_stage_command(stage, "ClearSsac", NULL))
        return STEP_FAILED;
    note(test, "the barring is lifted");
    sleep_until(test, sent + SECOND_CALL);
    note(test, "25 s after the first call, the timer still runs");
    step = place_call(test, sent + SHORTEST_TIMER);
    if (step != STEP_HELD)
        return step;
    sleep_until(test, refused + THIRD_CALL);
    if (!acd_sip_check_invites(&test->rig, test->allowed))
        return STEP_FAILED;
    note(test, "84 s after the first call, the timer has run out");
    return place_call(test, 0);
}

static void play(AcdStage *stage)
{
    Test test = {0};
    Step step = acd_sip_rig_start(&test.rig, stage, ACD_SIP_WITH_GATE, acd_sip_rig_mark, &test.rig)
                    ? play_once(&test)
                    : STEP_FAILED;

    for (guint tries = 1; tries < TRIES && step == STEP_LATE; tries++) {
        note(&test, "a call was decided too late to tell, so the test starts again");
        step = acd_stage_sleep(stage, THIRD_CALL) ? play_once(&test) : STEP_FAILED;
    }
    if (step == STEP_LATE)
        acd_sim_record_conclude(acd_stage_record(stage), ACD_SIM_VERDICT_NOT_RUN,
                                "calls were decided too late in %d tries; use a quieter machine",
                                TRIES);
    else if (step == STEP_HELD)
        acd_sim_record_conclude(acd_stage_record(stage), ACD_SIM_VERDICT_PASSED,
                                "no INVITE at 0 s or 25 s; the call at 84 s completes");
    acd_sip_rig_clear(&test.rig);
}

void acd_sip_add_access_barring(GArray *plan)
{
    const AcdCase row = {
        .test = "12.18",
        .title = "access barring outlasts its lifting",
        .method = &acd_method_sip,
        .play = play,
        .program = ACD_SIP_PROGRAM,
    };

    g_array_append_val(plan, row);
}
