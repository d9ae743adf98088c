/* The network's side of a stage: how calls end, and what has been seen. */
#include "sim/conformance/stage-private.h"

/* Long enough for a dialer to ask again while its call is under way. */
#define RELEASE_DELAY_MS 400

void acd_stage_set_causes(AcdStage *stage, const guint *causes, gsize count)
{
    g_array_append_vals(stage->causes, causes, (guint)count);
}

/* Each port is named after its type. A QMI modem has an AT port too, as real ones do. */
gboolean acd_stage_start_modem(AcdStage *stage)
{
    const char *type = stage->played->modem;
    g_autoptr(GError) error = NULL;

    stage->modem = acd_sim_modem_new(type, acd_stage_path(stage, type), acd_sim_record_observe,
                                     stage->record, &error);
    if (!stage->modem ||
        (g_str_equal(type, "qmi") &&
         !acd_sim_modem_add_port(stage->modem, "at", acd_stage_path(stage, "at"), &error)) ||
        !acd_sim_modem_start(stage->modem, &error))
        return acd_stage_halt(stage, "%s", error->message);
    acd_sim_network_set_delay(stage->modem->network, RELEASE_DELAY_MS);
    if (stage->causes->len > 0)
        acd_sim_rules_set_causes(acd_sim_network_rules(stage->modem->network),
                                 &g_array_index(stage->causes, guint, 0), stage->causes->len);
    return TRUE;
}

static const AcdSimMark *last_mark(const AcdStage *stage, AcdSimMarkKind kind, const char *number)
{
    for (guint i = stage->record->marks->len; i-- > 0;) {
        const AcdSimMark *mark = stage->record->marks->pdata[i];

        if (mark->kind == kind && acd_sim_same_number(mark->number, number))
            return mark;
    }
    return NULL;
}

guint acd_stage_saw_setup(AcdStage *stage, const char *number)
{
    AcdSimMark *mark =
        acd_sim_record_add(stage->record, ACD_SIM_MARK_SETUP, acd_sim_now(), number, NULL);

    mark->call = ++stage->calls;
    if (stage->causes->len == 0)
        return 0;

    const guint cause = g_array_index(stage->causes, guint, stage->next_cause);
    if (stage->next_cause + 1 < stage->causes->len)
        stage->next_cause++;
    return cause;
}

void acd_stage_saw_release(AcdStage *stage, const char *number, guint cause)
{
    const AcdSimMark *setup = last_mark(stage, ACD_SIM_MARK_SETUP, number);
    const guint call = setup ? setup->call : 0;
    const gint64 now = acd_sim_now();

    if (cause == 0)
        acd_sim_record_add(stage->record, ACD_SIM_MARK_ANSWER, now, number, NULL)->call = call;

    AcdSimMark *mark = acd_sim_record_add(stage->record, ACD_SIM_MARK_RELEASE, now, number, NULL);
    mark->call = call;
    mark->cause = cause;
}

guint acd_stage_setups(const AcdStage *stage, const char *number)
{
    guint count = 0;

    for (guint i = 0; i < stage->record->marks->len; i++) {
        const AcdSimMark *mark = stage->record->marks->pdata[i];

        if (mark->kind == ACD_SIM_MARK_SETUP &&
            (!number || acd_sim_same_number(mark->number, number)))
            count++;
    }
    return count;
}

gint64 acd_stage_released_at(const AcdStage *stage, const char *number)
{
    const AcdSimMark *setup = last_mark(stage, ACD_SIM_MARK_SETUP, number);
    const AcdSimMark *release = last_mark(stage, ACD_SIM_MARK_RELEASE, number);

    return setup && release && release->call == setup->call ? release->time : 0;
}
