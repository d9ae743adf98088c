#include "sim/conformance/plan.h"

#include "build-config.h"
#include "sim/conformance/clause28.h"
#include "sim/conformance/method.h"
#include "sim/conformance/sip-cases.h"

static const struct {
    AcdSimTest test;
    guint cause_27;
    const char *title;
} clause28[] = {
    {ACD_SIM_TEST_28_2, 2, "one repeat after a category 3 cause"},
    {ACD_SIM_TEST_28_2, 3, "one repeat after a category 3 cause"},
    {ACD_SIM_TEST_28_3, 2, "the schedule after category 1 and 2 causes"},
    {ACD_SIM_TEST_28_3, 3, "the schedule after category 1 and 2 causes"},
    {ACD_SIM_TEST_28_4, 0, "no automatic call with a full blacklist"},
};

static const struct {
    const AcdMethod *method;
    const char *program;
    const char *lacking;
} methods[] = {
    {&acd_method_retry, NULL, NULL},
    {&acd_method_dbus, NULL, NULL},
    {&acd_method_at_port, NULL, NULL},
    {&acd_method_modemmanager, NULL,
     ACD_HAVE_MODEMMANAGER ? NULL : "built without the feature modemmanager"},
    {&acd_method_permit, NULL, NULL},
    {&acd_method_sip, ACD_SIP_PROGRAM, NULL},
};

static void add_over_each_modem(GArray *plan, AcdCase c)
{
    if (c.method->own_network) {
        g_array_append_val(plan, c);
        return;
    }

    AcdCase over_qmi = c;

    over_qmi.modem = "qmi";
    if (!ACD_HAVE_QMI)
        over_qmi.lacking = "built without the feature qmi";
    g_array_append_val(plan, over_qmi);
    c.modem = "at";
    g_array_append_val(plan, c);
}

GArray *acd_plan_new(void)
{
    GArray *plan = g_array_new(FALSE, FALSE, sizeof(AcdCase));

    for (gsize t = 0; t < G_N_ELEMENTS(clause28); t++) {
        for (gsize m = 0; m < G_N_ELEMENTS(methods); m++)
            add_over_each_modem(plan, (AcdCase){.test = acd_sim_test_names[clause28[t].test],
                                                .title = clause28[t].title,
                                                .method = methods[m].method,
                                                .cause_27 = clause28[t].cause_27,
                                                .play = acd_clause28_play,
                                                .data = &clause28[t].test,
                                                .program = methods[m].program,
                                                .lacking = methods[m].lacking});
    }
    acd_sip_add_access_barring(plan);
    acd_sip_add_purposes(plan);
    return plan;
}

char *acd_case_name(const AcdCase *c)
{
    GString *name = g_string_new(NULL);

    g_string_printf(name, "%s/%s", c->test, c->method->name);
    if (c->modem)
        g_string_append_printf(name, "/%s", c->modem);
    if (c->cause_27)
        g_string_append_printf(name, "/27=%u", c->cause_27);
    return g_string_free(name, FALSE);
}

AcdSimRecord *acd_case_new_record(const AcdCase *c)
{
    g_autofree char *variant =
        c->cause_27 ? g_strdup_printf("cause 27 in category %u", c->cause_27) : NULL;

    return acd_sim_record_new(c->test, c->method->name, c->modem, variant);
}
