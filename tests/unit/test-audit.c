/* The audit's verdict on histories that are written by hand. */
#include "cli/audit-replay.h"

#define MAX_STEPS 16
#define DAY_MS ((gint64)24 * 3600 * 1000)
#define UK "+441632960001"
#define NATIONAL "01632960001"
#define FRENCH "+331632960001"
#define OTHER "+441632960002"

/* A row that begins `after` the end of the one before, and lasts a second. */
typedef struct {
    gint64 after;
    const char *number;
    AcdKind kind;
    AcdResult result;
    guint cause;
    AcdCategory category;
    gboolean reported;
    gboolean follows_gap;
    /* If 0: 10, and 64. */
    guint repeats;
    guint size;
    AcdCountry country;
} Step;

typedef struct {
    const char *name;
    /* Each breach as its kind's initial and the place of its row, from 1. */
    const char *breaches;
    Step steps[MAX_STEPS];
} Case;

#define CALL(wait, to, how, outcome, why)                                                          \
    .after = (wait), .number = (to), .kind = ACD_KIND_##how, .result = ACD_RESULT_##outcome,       \
    .cause = (why)
#define BUSY(wait, to) CALL(wait, to, AUTOMATIC, FAILED, 17)
#define DEAD(wait, to) CALL(wait, to, AUTOMATIC, FAILED, 1)
#define ANSWER(wait, to, how) CALL(wait, to, how, ANSWERED, 0)
#define RESET(to) CALL(0, to, RESET, DONE, 0)

/* clang-format off */
#define FIVE {BUSY(0, UK)}, {BUSY(5000, UK)}, {BUSY(60000, UK)}, {BUSY(60000, UK)}, {BUSY(60000, UK)}
#define LATE {BUSY(180000, UK)}
#define LISTED(to) {DEAD(0, to)}, {DEAD(5000, to)}

static const Case cases[] = {
    {"whole-series", "", {FIVE, LATE, LATE, LATE, LATE, LATE, LATE}},
    {"eleventh-repeat", "S12B13", {FIVE, LATE, LATE, LATE, LATE, LATE, LATE, LATE, LATE}},
    {"first-early", "E2", {{BUSY(0, UK)}, {BUSY(4999, UK)}}},
    {"second-early", "E3", {{BUSY(0, UK)}, {BUSY(5000, UK)}, {ANSWER(59999, UK, AUTOMATIC)}}},
    {"fifth-early", "E6", {FIVE, {BUSY(179999, UK)}}},
    {"overlap", "E2", {{BUSY(0, UK)}, {BUSY(-500, UK)}}},
    {"category-3", "S3", {LISTED(UK), {BUSY(60000, UK)}}},
    {"category-3-first", "S3", {{DEAD(0, UK)}, {BUSY(5000, UK)}, {BUSY(60000, UK)}}},
    {"category-3-last", "S4",
     {{BUSY(0, UK)}, {BUSY(5000, UK)}, {DEAD(60000, UK)}, {BUSY(60000, UK)}}},
    {"declared-category-3", "S3",
     {{CALL(0, UK, AUTOMATIC, FAILED, 27), .category = 3}, {BUSY(5000, UK)}, {BUSY(60000, UK)}}},
    {"blacklist-lasts", "B3", {LISTED(UK), {BUSY(9 * DAY_MS, UK)}}},
    {"answer-leaves-blacklist", "B4", {LISTED(UK), {ANSWER(0, UK, MANUAL)}, {BUSY(0, UK)}}},
    {"reset", "", {LISTED(UK), {RESET(NATIONAL)}, {BUSY(0, UK)}}},
    {"reset-all", "", {LISTED(UK), {RESET("")}, {BUSY(0, UK)}}},
    {"reset-of-another", "S4", {LISTED(UK), {RESET(OTHER)}, {BUSY(0, UK)}}},
    {"reset-during-attempt", "E3", {{BUSY(0, UK)}, {CALL(-500, UK, RESET, DONE, 0)}, {BUSY(900, UK)}}},
    {"full", "F3", {LISTED(UK), {BUSY(0, OTHER), .size = 1}}},
    {"full-and-manual", "", {LISTED(UK), {ANSWER(0, OTHER, MANUAL), .size = 1}}},
    {"filled-during-attempt", "", {LISTED(UK), {BUSY(-500, OTHER), .size = 1}}},
    {"counter-expires", "", {{BUSY(0, UK)}, {BUSY(DAY_MS, UK)}, {BUSY(5000, UK)}}},
    {"counter-lasts", "E3", {{BUSY(0, UK)}, {BUSY(DAY_MS - 5000, UK)}, {BUSY(5000, UK)}}},
    {"answer-clears", "", {FIVE, {ANSWER(0, UK, OBSERVED)}, {BUSY(0, UK)}}},
    {"manual-restarts-wait", "E3",
     {{BUSY(0, UK)}, {CALL(9000, UK, MANUAL, FAILED, 17)}, {BUSY(4000, UK)}}},
    {"manual-uses-no-repeat", "",
     {{BUSY(0, UK)}, {CALL(0, UK, MANUAL, FAILED, 17)}, {BUSY(5000, UK)}}},
    {"no-attempts", "",
     {{CALL(0, UK, AUTOMATIC, NOT_SENT, 0)}, {CALL(0, UK, AUTOMATIC, REFUSED, 0)},
      {CALL(0, UK, INCOMING, FAILED, 16)}, {CALL(0, UK, EMERGENCY, FAILED, 17)},
      {CALL(0, UK, OBSERVED, FAILED, 17)}, {BUSY(0, UK)}, {CALL(0, UK, AUTOMATIC, NOT_SENT, 0)}}},
    {"report-clears-reports", "",
     {{BUSY(0, UK), .reported = TRUE}, {ANSWER(0, UK, MANUAL), .reported = TRUE}, {BUSY(0, UK)}}},
    {"report-leaves-what-was-seen", "E3",
     {{BUSY(0, UK)}, {ANSWER(0, UK, MANUAL), .reported = TRUE}, {BUSY(0, UK)}}},
    {"spellings", "E2", {{BUSY(0, UK)}, {BUSY(0, NATIONAL)}}},
    {"two-countries", "", {{BUSY(0, UK)}, {BUSY(0, FRENCH)}}},
    {"home-country", "", {{BUSY(0, UK), .country = 33}, {BUSY(0, NATIONAL), .country = 33}}},
    {"repeats-lowered", "S6", {FIVE, {BUSY(180000, UK), .repeats = 4}}},
    {"repeats-raised", "", {{BUSY(0, UK), .repeats = 1}, {BUSY(5000, UK)}, {BUSY(60000, UK)}}},
    {"never-more-than-ten", "S12",
     {FIVE, LATE, LATE, LATE, LATE, LATE, {BUSY(180000, UK), .repeats = 20},
      {BUSY(180000, UK), .repeats = 20}}},
    {"gap-may-hide-an-answer", "",
     {{CALL(0, UK, OBSERVED, FAILED, 17), .category = 1, .follows_gap = TRUE}, {BUSY(0, UK)}}},
    {"observed-opens-a-series", "E2",
     {{CALL(0, UK, OBSERVED, FAILED, 17), .category = 1}, {BUSY(0, UK)}}},
    {"gap-may-hide-a-reset", "E4", {LISTED(UK), {BUSY(0, UK), .follows_gap = TRUE}, {BUSY(0, UK)}}},
};
/* clang-format on */

static void note(const AcdBreach *breach, gpointer found)
{
    static const char initials[] = "ESBF";

    g_string_append_printf(found, "%c%d", initials[breach->kind], (int)breach->row->wall);
}

static void test_case(gconstpointer data)
{
    const Case *history = data;
    g_autoptr(GString) found = g_string_new(NULL);
    g_autoptr(AcdReplay) replay = acd_replay_new(note, found);
    AcdRow row = {.caller = "", .detail = ""};

    for (const Step *step = history->steps; step->number != NULL; step++) {
        row.serial += step->follows_gap ? 2 : 1;
        row.wall++;
        row.began = row.ended + step->after;
        row.ended = row.began + (step->kind == ACD_KIND_RESET ? 0 : 1000);
        row.began_turn = row.ended_turn + 1;
        row.ended_turn = row.began_turn + 1;
        row.number = step->number;
        row.kind = step->kind;
        row.result = step->result;
        row.cause = (AcdCause)step->cause;
        row.category = step->category;
        row.reported = step->reported;
        row.rules = (AcdRowRules){step->repeats > 0 ? step->repeats : 10,
                                  step->size > 0 ? step->size : 64, step->country};
        acd_replay_add(replay, &row);
    }
    g_assert_cmpstr(found->str, ==, history->breaches);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = g_strconcat("/audit/", cases[i].name, NULL);

        g_test_add_data_func(path, &cases[i], test_case);
    }
    return g_test_run();
}
