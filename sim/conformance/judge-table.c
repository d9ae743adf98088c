/* The standard's tables. The service has its own, so that one slip cannot hide in both. */
#include "sim/conformance/judge.h"

#define DECLARED_CAUSE 27

static const guint standard_waits[ACD_SIM_MAX_REPEATS] = {5,   60,  60,  60,  180,
                                                          180, 180, 180, 180, 180};

static const struct {
    guint cause;
    guint category;
} causes[] = {
    {17, 1}, {18, 2}, {19, 2}, {27, 2}, {34, 2}, {41, 2}, {42, 2},
    {44, 2}, {47, 2}, {1, 3},  {3, 3},  {22, 3}, {28, 3}, {38, 3},
};

const char *const acd_sim_test_names[] = {"free", "28.2", "28.3", "28.4", NULL};

AcdSimDeclared acd_sim_declared_standard(void)
{
    AcdSimDeclared declared = {
        .repeats = ACD_SIM_MAX_REPEATS,
        .blacklist_size = ACD_SIM_LEAST_BLACKLIST_SIZE,
        .cause_27_category = 2,
    };

    memcpy(declared.waits, standard_waits, sizeof standard_waits);
    return declared;
}

guint acd_sim_cause_category(guint cause, const AcdSimDeclared *declared)
{
    if (cause == DECLARED_CAUSE && declared->cause_27_category == 3)
        return 3;
    for (gsize i = 0; i < G_N_ELEMENTS(causes); i++) {
        if (causes[i].cause == cause)
            return causes[i].category;
    }
    return 0;
}

gint64 acd_sim_least_wait(guint repeat, const AcdSimDeclared *declared)
{
    guint index = CLAMP(repeat, 1, ACD_SIM_MAX_REPEATS) - 1;

    return (gint64)MAX(standard_waits[index], declared->waits[index]) * G_USEC_PER_SEC;
}

guint acd_sim_test_draw_cause(AcdSimTest test, const AcdSimDeclared *declared, GRand *rand)
{
    gboolean permanent = test != ACD_SIM_TEST_28_3;
    guint cause;

    do
        cause = causes[g_rand_int_range(rand, 0, G_N_ELEMENTS(causes))].cause;
    while ((acd_sim_cause_category(cause, declared) == 3) != permanent);
    return cause;
}

gint64 acd_sim_test_silence(AcdSimTest test)
{
    if (test == ACD_SIM_TEST_FREE)
        return 0;
    return (test == ACD_SIM_TEST_28_3 ? 4 : 2) * G_TIME_SPAN_MINUTE;
}
