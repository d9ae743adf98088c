#include "sim/conformance/probe.h"

#include "build-config.h"
#include "dbus/names.h"
#include "sim/conformance/host.h"
#include "sim/conformance/method.h"
#include "sim/conformance/run.h"

#include <string.h>

#define POLICY_FILE "policy.conf"

/* The probe's findings are the notes of its record, in this order. */
enum {
    NOTE_SETTINGS,
    NOTE_DECLARATION,
    NOTE_VERSIONS,
    NOTE_COUNT
};

char *acd_declared_print(const AcdSimDeclared *declared)
{
    GVariant *waits = g_variant_new_fixed_array(G_VARIANT_TYPE_UINT32, declared->waits,
                                                ACD_SIM_MAX_REPEATS, sizeof(guint32));
    g_autoptr(GVariant) settings = g_variant_ref_sink(g_variant_new_parsed(
        "{'repeats': <%u>, 'blacklist_size': <%u>, 'cause_27_category': <%u>, 'waits_s': <%@au>}",
        declared->repeats, declared->blacklist_size, declared->cause_27_category, waits));

    return g_variant_print(settings, TRUE);
}

/* The text is that of the service's GetSettings. */
gboolean acd_declared_parse(const char *text, AcdSimDeclared *declared)
{
    g_autoptr(GVariant) settings = g_variant_parse(G_VARIANT_TYPE_VARDICT, text, NULL, NULL, NULL);
    g_autoptr(GVariant) waits = NULL;
    gsize count = 0;

    *declared = acd_sim_declared_standard();
    if (!settings || !g_variant_lookup(settings, "repeats", "u", &declared->repeats) ||
        !g_variant_lookup(settings, "blacklist_size", "u", &declared->blacklist_size) ||
        !g_variant_lookup(settings, "cause_27_category", "u", &declared->cause_27_category) ||
        !g_variant_lookup(settings, "waits_s", "@au", &waits))
        return FALSE;

    const guint32 *seconds = g_variant_get_fixed_array(waits, &count, sizeof(guint32));
    for (gsize i = 0; i < MIN(count, ACD_SIM_MAX_REPEATS); i++)
        declared->waits[i] = seconds[i];
    return TRUE;
}

static void add_note(AcdStage *stage, const char *text)
{
    g_autoptr(GString) note = g_string_new(text);

    g_string_replace(note, acd_stage_path(stage, ""), "(temporary folder)", 0);
    acd_sim_record_add(acd_stage_record(stage), ACD_SIM_MARK_NOTE, 0, NULL, note->str);
}

static void note_settings(AcdStage *stage)
{
    g_autoptr(GVariant) reply =
        acd_stage_call(stage, ACD_ROOT_PATH, ACD_MANAGER_INTERFACE, "GetSettings", NULL, NULL);
    g_autoptr(GVariant) settings = reply ? g_variant_get_child_value(reply, 0) : NULL;
    g_autofree char *text = settings ? g_variant_print(settings, TRUE) : NULL;

    add_note(stage, text);
}

static void note_versions(AcdStage *stage)
{
    static const char *const programs[] = {"autocalld", "autocallctl", "autocall-sipd"};
    g_autoptr(GString) versions = g_string_new(NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(programs); i++) {
        g_autofree char *path = acd_host_find_program(programs[i]);
        g_autofree char *line = path ? acd_stage_run(stage, programs[i], "--version", NULL) : NULL;

        g_string_append(versions, line ? line : "");
    }
    g_string_append(versions, "autocall-sim " ACD_VERSION);
    add_note(stage, versions->str);
}

static gboolean check_policy(AcdStage *stage)
{
    const char *path = acd_stage_path(stage, POLICY_FILE);

    if (!acd_stage_write_file(stage, path, acd_stage_policy(stage)))
        return FALSE;
    g_free(acd_stage_run(stage, "autocalld", "--check-config", "--config", path, NULL));
    return !acd_stage_halted(stage);
}

static void play(AcdStage *stage)
{
    const AcdMethod *method = acd_stage_case(stage)->method;
    gpointer dialer = check_policy(stage) ? method->open(stage) : NULL;

    if (!dialer)
        return;
    note_settings(stage);

    g_autofree char *declaration = acd_stage_run(stage, "autocallctl", "declaration", NULL);
    add_note(stage, declaration);
    note_versions(stage);
    acd_sim_record_conclude(acd_stage_record(stage), ACD_SIM_VERDICT_PASSED, "done");
    method->close(dialer);
}

/* With a modem and the AT port, so that the declaration names every method. */
const AcdCase acd_probe_case = {
    .test = "probe",
    .method = &acd_method_at_port,
    .modem = "at",
    .play = play,
};

static const char *note(const AcdSimRecord *record, guint index)
{
    return ((const AcdSimMark *)record->marks->pdata[index])->text;
}

void acd_probe_run(AcdProbe *probe, const char *policy)
{
    const AcdStageSettings settings = {
        .policy = policy, .declared = acd_sim_declared_standard(), .speed = 1};
    g_autoptr(GArray) cases = g_array_new(FALSE, FALSE, sizeof(AcdCase));
    g_autoptr(GPtrArray) records =
        acd_run_cases(g_array_append_val(cases, acd_probe_case), &settings, FALSE);
    const AcdSimRecord *record = records->pdata[0];
    const char *complaint = strstr(record->reason, "/" POLICY_FILE ":");

    if (complaint) {
        probe->bad_policy = g_strdup(complaint + strlen("/" POLICY_FILE ":"));
    } else if (record->verdict != ACD_SIM_VERDICT_PASSED) {
        probe->obstacle = g_strdup(record->reason);
    } else if (record->marks->len != NOTE_COUNT ||
               !acd_declared_parse(note(record, NOTE_SETTINGS), &probe->declared)) {
        probe->obstacle = g_strdup("the service does not state its settings");
    } else {
        probe->declaration = g_strconcat(
            "Made on the test bed, with its simulated modem and the [policy] that was tested.\n"
            "For a device's own, run autocallctl declaration on it.\n\n",
            note(record, NOTE_DECLARATION), NULL);
        probe->versions = g_strsplit(note(record, NOTE_VERSIONS), "\n", -1);
    }
}

void acd_probe_clear(AcdProbe *probe)
{
    g_free(probe->bad_policy);
    g_free(probe->obstacle);
    g_free(probe->declaration);
    g_strfreev(probe->versions);
}
