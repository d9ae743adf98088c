#include "sim/conformance/stage-private.h"

#include "common/await.h"
#include "sim/conformance/host.h"
#include "sim/conformance/policy.h"

#include <glib-unix.h>
#include <glib/gstdio.h>
#include <signal.h>
#include <stdio.h>

#define PATIENCE_S 30

static void tell_runner(const char *kind, const char *text)
{
    /* If the runner has gone, a signal is on its way. */
    (void)printf("%s%s\n", kind, text);
    (void)fflush(stdout);
}

const AcdCase *acd_stage_case(const AcdStage *stage)
{
    return stage->played;
}

AcdSimRecord *acd_stage_record(AcdStage *stage)
{
    return stage->record;
}

const AcdSimDeclared *acd_stage_declared(const AcdStage *stage)
{
    return &stage->declared;
}

const char *acd_stage_policy(const AcdStage *stage)
{
    return stage->policy;
}

static void override_policy(AcdStage *stage, const char *key, guint value)
{
    g_autofree char *before = stage->policy;

    stage->policy = acd_policy_with(before, key, value);
}

void acd_stage_set_blacklist_size(AcdStage *stage, guint size)
{
    stage->declared.blacklist_size = size;
    override_policy(stage, "blacklist-size", size);
}

GRand *acd_stage_random(AcdStage *stage)
{
    return stage->random;
}

const char *acd_stage_path(AcdStage *stage, const char *name)
{
    g_autofree char *path = g_build_filename(stage->folder, name, NULL);

    return g_string_chunk_insert_const(stage->paths, path);
}

const char *acd_stage_config_file(AcdStage *stage)
{
    return acd_stage_path(stage, "autocalld.conf");
}

gboolean acd_stage_write_file(AcdStage *stage, const char *path, const char *text)
{
    g_autoptr(GError) error = NULL;

    return g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, &error) ||
           acd_stage_halt(stage, "%s", error->message);
}

gboolean acd_stage_halt(AcdStage *stage, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!stage->halt_reason)
        stage->halt_reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return FALSE;
}

gboolean acd_stage_halted(const AcdStage *stage)
{
    return stage->halt_reason != NULL;
}

void acd_stage_progress(AcdStage *stage, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    tell_runner(ACD_LINE_PROGRESS, g_strdelimit(text, "\r\n", ' '));
}

gint64 acd_stage_patience(const AcdStage *stage)
{
    return ACD_SECONDS(PATIENCE_S) * stage->speed;
}

gboolean acd_stage_wait(AcdStage *stage, AcdStageCondition condition, gpointer user_data,
                        gint64 timeout)
{
    const gint64 milliseconds = CLAMP((timeout + 999) / 1000, 0, G_MAXINT);
    gboolean expired = FALSE;
    gboolean held = FALSE;
    const guint timer = g_timeout_add((guint)milliseconds, acd_set_flag, &expired);

    while (!acd_stage_halted(stage)) {
        held = condition && condition(user_data);
        if (held || expired)
            break;
        g_main_context_iteration(NULL, TRUE);
    }
    g_source_remove(timer);
    return held;
}

gboolean acd_stage_sleep(AcdStage *stage, gint64 duration)
{
    const gint64 until = acd_sim_now() + duration;

    do
        acd_stage_wait(stage, NULL, NULL, until - acd_sim_now());
    while (!acd_stage_halted(stage) && acd_sim_now() < until);
    return !acd_stage_halted(stage);
}

static gboolean write_config(AcdStage *stage, const char *more)
{
    const char *modem = stage->played->modem;
    g_autoptr(GString) config = g_string_new(NULL);

    g_string_printf(config, "[modem]\ntype=%s\n", modem ? modem : "none");
    if (modem)
        g_string_append_printf(config, "device=%s\n", acd_stage_path(stage, modem));
    if (g_strcmp0(modem, "qmi") == 0)
        g_string_append(config, "qmi-proxy=false\n");
    g_string_append_printf(config, "%s\n%s", more ? more : "", stage->policy);
    return acd_stage_write_file(stage, acd_stage_config_file(stage), config->str);
}

gboolean acd_stage_start(AcdStage *stage, const char *config)
{
    const char *state = acd_stage_path(stage, "state");
    const gboolean has_modem = stage->played->modem != NULL;

    (void)g_mkdir(state, 0700);
    stage->started = write_config(stage, config) && acd_stage_start_bus(stage) &&
                     (!has_modem || acd_stage_start_modem(stage)) &&
                     acd_stage_spawn(stage, "autocalld", "--config", acd_stage_config_file(stage),
                                     "--state-dir", state, NULL) &&
                     acd_stage_await_property(stage, "StorageState", "ok") &&
                     (!has_modem || acd_stage_await_property(stage, "ModemState", "ready"));
    if (stage->started)
        tell_runner(ACD_LINE_STARTED, "");
    return stage->started;
}

static gboolean on_signal(gpointer data)
{
    AcdStage *stage = data;

    stage->interrupted = TRUE;
    acd_stage_halt(stage, "interrupted");
    return G_SOURCE_CONTINUE;
}

static void play_in_folder(AcdStage *stage)
{
    g_autoptr(GError) error = NULL;

    stage->folder = g_dir_make_tmp("autocall-sim-XXXXXX", &error);
    if (!stage->folder) {
        acd_stage_halt(stage, "%s; set TMPDIR to a folder that can be written", error->message);
        return;
    }

    g_autofree char *escaped = g_strescape(stage->folder, NULL);

    tell_runner(ACD_LINE_FOLDER, escaped);
    stage->played->play(stage);
    g_clear_object(&stage->bus);
    acd_stage_stop_programs(stage);
    g_clear_pointer(&stage->modem, acd_sim_modem_free);
    acd_host_remove_folder(stage->folder);
}

void acd_stage_play(const AcdCase *played, const AcdStageSettings *settings)
{
    static const int stop_signals[] = {SIGTERM, SIGINT, SIGHUP};
    g_autofree char *name = acd_case_name(played);
    g_autoptr(AcdSimRecord) record = acd_case_new_record(played);
    g_autoptr(GRand) random =
        g_rand_new_with_seed_array((guint32[]){settings->seed, g_str_hash(name)}, 2);
    g_autoptr(GStringChunk) paths = g_string_chunk_new(256);
    g_autoptr(GPtrArray) programs = g_ptr_array_new();
    g_autoptr(GArray) causes = g_array_new(FALSE, FALSE, sizeof(guint));
    AcdStage stage = {.played = played,
                      .record = record,
                      .declared = settings->declared,
                      .policy = g_strdup(settings->policy),
                      .speed = settings->speed,
                      .random = random,
                      .paths = paths,
                      .programs = programs,
                      .causes = causes};

    (void)signal(SIGPIPE, SIG_IGN);
    /* Never removed, and never dispatched after this function: a late signal is ignored. */
    for (gsize i = 0; i < G_N_ELEMENTS(stop_signals); i++)
        g_unix_signal_add(stop_signals[i], on_signal, &stage);
    if (played->cause_27) {
        stage.declared.cause_27_category = played->cause_27;
        override_policy(&stage, "cause-27-category", played->cause_27);
    }
    play_in_folder(&stage);
    if (stage.halt_reason)
        acd_sim_record_conclude(record,
                                stage.started && !stage.interrupted ? ACD_SIM_VERDICT_FAILED
                                                                    : ACD_SIM_VERDICT_NOT_RUN,
                                "%s", stage.halt_reason);

    g_autofree char *line = acd_sim_record_serialize(record);

    tell_runner(ACD_LINE_RECORD, line);
    g_free(stage.policy);
    g_free(stage.folder);
    g_free(stage.halt_reason);
    g_free(stage.bus_address);
}
