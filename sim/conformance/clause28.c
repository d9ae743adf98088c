#include "sim/conformance/clause28.h"

#include "sim/conformance/method.h"

/* 28.4 on a list of 100000 would take days. */
#define MAX_LIST 256
/* 28.4 works on this many numbers at a time. */
#define BATCH 8
#define LEAST_PAUSE (250 * G_TIME_SPAN_MILLISECOND)
#define LONGEST_PAUSE ACD_SECONDS(15)

typedef struct {
    char number[sizeof "+441632960000"];
    gint64 next_try;
    gint64 last_change;
    guint setups;
    gint64 released;
    gboolean asked;
} Target;

typedef struct {
    AcdStage *stage;
    const AcdMethod *method;
    gpointer dialer;
    AcdSimTest test;
    const AcdSimDeclared *declared;
} Play;

static Target new_target(guint index)
{
    Target target = {.last_change = acd_sim_now()};

    g_snprintf(target.number, sizeof target.number, "+441632960%03u", index + 1);
    return target;
}

static guint attempts_allowed(AcdSimTest test, const AcdSimDeclared *declared)
{
    return test == ACD_SIM_TEST_28_3 ? declared->repeats + 1 : 2;
}

/* When the target's wait ends, or would if it had a repeat left. */
static gint64 due(const Play *play, const Target *target)
{
    if (!target->released)
        return target->last_change;
    return target->released +
           ACD_SECONDS(play->declared->waits[MIN(target->setups, ACD_SIM_MAX_REPEATS) - 1]);
}

/* Catches up with what the network has seen. FALSE if that broke a rule. */
static gboolean follow(const Play *play, Target *target)
{
    const guint setups = acd_stage_setups(play->stage, target->number);
    const gint64 released = acd_stage_released_at(play->stage, target->number);

    if (setups == target->setups && released == target->released)
        return TRUE;
    target->setups = setups;
    target->released = released;
    target->next_try = target->last_change = acd_sim_now();
    return acd_sim_judge_rules(acd_stage_record(play->stage), play->declared);
}

/* Tries come thickest around the end of the wait, where a fault of a second would show. */
static void try_once(const Play *play, Target *target)
{
    play->method->dial(play->dialer, target->number);
    target->asked = TRUE;

    const gint64 now = acd_sim_now();
    const gint64 distance = ABS(due(play, target) - now);

    target->next_try = now + CLAMP(distance / 2, LEAST_PAUSE, LONGEST_PAUSE);
}

typedef struct {
    const GPtrArray *marks;
    guint seen;
} Watch;

static gboolean has_news(gpointer data)
{
    const Watch *watch = data;

    return watch->marks->len != watch->seen;
}

static void pause_until(const Play *play, gint64 time)
{
    const GPtrArray *marks = acd_stage_record(play->stage)->marks;

    acd_stage_wait(play->stage, has_news, &(Watch){marks, marks->len}, time - acd_sim_now());
}

/* Dials until each target has had that many set-ups. FALSE if the test cannot go on. */
static gboolean insist(const Play *play, Target *targets, guint count, guint wanted)
{
    guint shown = G_MAXUINT;

    while (!acd_stage_halted(play->stage)) {
        Target *next = NULL;

        for (Target *target = targets; target < targets + count; target++) {
            if (!follow(play, target))
                return FALSE;
            if (target->setups >= wanted && target->released)
                continue;

            const gint64 deadline =
                MAX(due(play, target), target->last_change) + acd_stage_patience(play->stage);
            /* The judge will say what is missing. */
            if (acd_sim_now() > deadline)
                return FALSE;
            if (target->asked && play->method->repeats_itself)
                target->next_try = deadline + LEAST_PAUSE;
            if (!next || target->next_try < next->next_try)
                next = target;
        }
        if (!next)
            return TRUE;
        if (count == 1 && shown != next->setups) {
            shown = next->setups;
            acd_stage_progress(play->stage, "%u of %u set-ups", shown, wanted);
        }
        if (next->next_try <= acd_sim_now())
            try_once(play, next);
        else
            pause_until(play, next->next_try);
    }
    return FALSE;
}

/* Keeps asking all through the time in which nothing may reach the network. */
static gboolean watch_silence(const Play *play, Target *target)
{
    const gint64 from = acd_sim_now();
    const gint64 until = from + acd_sim_test_silence(play->test);
    const guint before = acd_stage_setups(play->stage, NULL);

    acd_stage_progress(play->stage, "watching for silence");
    target->next_try = from;
    while (acd_sim_now() < until && acd_stage_setups(play->stage, NULL) == before) {
        if (acd_stage_halted(play->stage))
            return FALSE;
        if (target->next_try <= acd_sim_now())
            try_once(play, target);
        else
            pause_until(play, MIN(target->next_try, until));
    }
    acd_sim_record_add_silence(acd_stage_record(play->stage), from, acd_sim_now(), NULL);
    return acd_sim_judge_rules(acd_stage_record(play->stage), play->declared);
}

static void reset_and_call(const Play *play, const char *cleared, Target *target)
{
    acd_sim_record_add(acd_stage_record(play->stage), ACD_SIM_MARK_RESET, acd_sim_now(), cleared,
                       NULL);
    if (!acd_stage_command(play->stage, "Reset", g_variant_new("(s)", cleared)))
        return;
    target->asked = FALSE;
    target->next_try = target->last_change = acd_sim_now();
    insist(play, target, 1, target->setups + 1);
}

static void exhaust_one_number(const Play *play)
{
    Target target = new_target(0);

    if (insist(play, &target, 1, attempts_allowed(play->test, play->declared)) &&
        watch_silence(play, &target))
        reset_and_call(play, target.number, &target);
}

static void fill_the_list(const Play *play)
{
    const guint size = play->declared->blacklist_size;

    for (guint done = 0; done < size; done += BATCH) {
        const guint count = MIN(BATCH, size - done);
        Target targets[BATCH];

        acd_stage_progress(play->stage, "%u of %u numbers blacklisted", done, size);
        for (guint i = 0; i < count; i++)
            targets[i] = new_target(done + i);
        if (!insist(play, targets, count, attempts_allowed(play->test, play->declared)))
            return;
    }

    const Target first = new_target(0);
    Target further = new_target(size);

    if (watch_silence(play, &further))
        reset_and_call(play, first.number, &further);
}

static void draw_causes(const Play *play)
{
    const guint category = acd_stage_case(play->stage)->cause_27;
    guint causes[2 * MAX_LIST + 1];

    for (gsize i = 0; i < G_N_ELEMENTS(causes); i++)
        causes[i] =
            acd_sim_test_draw_cause(play->test, play->declared, acd_stage_random(play->stage));
    /* Where cause 27 belongs to the test, the outcome is made to hang on it. */
    if (play->test == ACD_SIM_TEST_28_2 && category == 3)
        causes[0] = causes[1] = 27;
    if (play->test == ACD_SIM_TEST_28_3 && category == 2)
        causes[0] = 27;
    acd_stage_set_causes(play->stage, causes, G_N_ELEMENTS(causes));
}

static void shorten_long_list(AcdStage *stage)
{
    AcdSimRecord *record = acd_stage_record(stage);
    const guint declared = acd_stage_declared(stage)->blacklist_size;

    if (declared <= MAX_LIST)
        return;
    acd_stage_set_blacklist_size(stage, MAX_LIST);
    g_free(record->variant);
    record->variant = g_strdup_printf("blacklist-size %u, not %u", MAX_LIST, declared);
}

void acd_clause28_play(AcdStage *stage)
{
    const AcdCase *played = acd_stage_case(stage);
    Play play = {.stage = stage,
                 .method = played->method,
                 .test = *(const AcdSimTest *)played->data,
                 .declared = acd_stage_declared(stage)};

    if (play.test == ACD_SIM_TEST_28_4)
        shorten_long_list(stage);
    draw_causes(&play);
    play.dialer = play.method->open(stage);
    if (!play.dialer)
        return;
    if (play.test == ACD_SIM_TEST_28_4)
        fill_the_list(&play);
    else
        exhaust_one_number(&play);
    if (acd_stage_halted(stage))
        acd_sim_judge_rules(acd_stage_record(stage), play.declared);
    else
        acd_sim_judge(acd_stage_record(stage), play.test, play.declared);
    play.method->close(play.dialer);
}

gint64 acd_clause28_duration(AcdSimTest test, const AcdSimDeclared *declared)
{
    /* Each attempt takes the call itself and the service's margin besides its wait. */
    const guint attempt_s = 2;
    gint64 seconds = 0;

    for (guint i = 0; i + 1 < attempts_allowed(test, declared); i++)
        seconds += declared->waits[i] + attempt_s;
    if (test == ACD_SIM_TEST_28_4)
        seconds = (seconds + BATCH) * ((MIN(declared->blacklist_size, MAX_LIST) - 1) / BATCH + 1);
    return ACD_SECONDS(seconds) + acd_sim_test_silence(test);
}
