#include "sim/conformance/run.h"

#include "sim/conformance/host.h"
#include "sim/conformance/probe.h"
#include "sim/conformance/progress.h"

#include <glib-unix.h>
#include <signal.h>
#include <string.h>

/* Starting is the one part of a case that takes much CPU, and would starve those under way. */
#define MAX_STARTING 2

/* The case's name, policy, declared values, seed and speed. */
#define ORDER_FORMAT "(sssuu)"

typedef struct Run Run;

typedef struct {
    Run *run;
    const AcdCase *played;
    char *name;
    AcdSimRecord *record;
    GSubprocess *process;
    char *pid;
    GDataInputStream *output;
    char *folder;
    gboolean begun;
    gboolean starting;
} Job;

struct Run {
    const AcdStageSettings *settings;
    AcdProgress *progress;
    Job *jobs;
    guint count;
    guint starting;
    guint finished;
    gboolean interrupted;
};

gboolean acd_run_child(const char *order, GError **error)
{
    g_autoptr(GVariant) parsed =
        g_variant_parse(G_VARIANT_TYPE(ORDER_FORMAT), order, NULL, NULL, error);
    g_autoptr(GArray) plan = acd_plan_new();
    AcdStageSettings settings = {0};
    const char *wanted = NULL;
    const char *declared = NULL;

    if (!parsed)
        return FALSE;
    g_variant_get(parsed, "(&s&s&suu)", &wanted, &settings.policy, &declared, &settings.seed,
                  &settings.speed);
    g_array_append_val(plan, acd_probe_case);
    for (guint i = 0; i < plan->len; i++) {
        const AcdCase *played = &g_array_index(plan, AcdCase, i);
        g_autofree char *name = acd_case_name(played);

        if (g_str_equal(name, wanted) && acd_declared_parse(declared, &settings.declared)) {
            acd_stage_play(played, &settings);
            return TRUE;
        }
    }
    g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "%s cannot be played", wanted);
    return FALSE;
}

static char *write_order(const Job *job)
{
    const AcdStageSettings *settings = job->run->settings;
    g_autofree char *declared = acd_declared_print(&settings->declared);
    g_autoptr(GVariant) order = g_variant_ref_sink(g_variant_new(
        ORDER_FORMAT, job->name, settings->policy, declared, settings->seed, settings->speed));

    return g_variant_print(order, FALSE);
}

static void leave_start(Job *job)
{
    if (job->starting)
        job->run->starting--;
    job->starting = FALSE;
}

static void finish(Job *job)
{
    leave_start(job);
    job->run->finished++;
    if (job->run->progress)
        acd_progress_finish(job->run->progress, job->name, job->record);
}

static void on_exit_seen(GObject *source, GAsyncResult *result, gpointer data)
{
    Job *job = data;
    g_autoptr(GSubprocess) process = g_steal_pointer(&job->process);
    g_autofree char *how = acd_host_describe_exit(process);

    if (!g_subprocess_get_successful(process)) {
        if (job->run->interrupted)
            acd_sim_record_conclude(job->record, ACD_SIM_VERDICT_NOT_RUN, "interrupted");
        else
            acd_sim_record_conclude(job->record, ACD_SIM_VERDICT_FAILED, "the case %s", how);
        if (job->folder)
            acd_host_remove_folder(job->folder);
        if (job->pid && job->run->settings->speed > 1)
            acd_host_tidy_faketime(job->pid);
    }
    finish(job);
}

static const char *after(const char *line, const char *prefix)
{
    return g_str_has_prefix(line, prefix) ? line + strlen(prefix) : NULL;
}

static void take_line(Job *job, const char *line)
{
    const char *folder = after(line, ACD_LINE_FOLDER);
    const char *text = after(line, ACD_LINE_PROGRESS);
    const char *serialized = after(line, ACD_LINE_RECORD);
    AcdSimRecord *record = serialized ? acd_sim_record_parse(serialized, NULL) : NULL;

    if (folder && !job->folder)
        job->folder = g_strcompress(folder);
    if (after(line, ACD_LINE_STARTED)) {
        leave_start(job);
        text = "under way";
    }
    if (text && job->run->progress)
        acd_progress_update(job->run->progress, job->name, text);
    if (record) {
        acd_sim_record_free(job->record);
        job->record = record;
    }
}

static void on_line(GObject *source, GAsyncResult *result, gpointer data)
{
    Job *job = data;
    g_autofree char *line = g_data_input_stream_read_line_finish(job->output, result, NULL, NULL);

    if (!line) {
        g_subprocess_wait_async(job->process, NULL, on_exit_seen, job);
        return;
    }
    take_line(job, line);
    g_data_input_stream_read_line_async(job->output, G_PRIORITY_DEFAULT, NULL, on_line, job);
}

static void speed_up(GSubprocessLauncher *launcher, guint speed)
{
    g_autofree char *library = acd_host_find_faketime();
    g_autofree char *rate = g_strdup_printf("+0 x%u", speed);

    g_subprocess_launcher_setenv(launcher, "LD_PRELOAD", library ? library : "", TRUE);
    g_subprocess_launcher_setenv(launcher, "FAKETIME", rate, TRUE);
}

/* Returns why it could not, or NULL. */
static char *launch(Job *job)
{
    const AcdCase *played = job->played;
    g_autofree char *program = played->program ? acd_host_find_program(played->program) : NULL;

    if (job->run->interrupted)
        return g_strdup("interrupted");
    if (played->lacking)
        return g_strdup(played->lacking);
    if (played->program && !program)
        return g_strdup_printf("%s " ACD_HOST_NOT_FOUND, played->program);

    g_autoptr(GSubprocessLauncher) launcher =
        acd_host_launcher_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE, SIGTERM);
    g_autofree char *self = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *order = write_order(job);
    g_autoptr(GError) error = NULL;

    if (job->run->settings->speed > 1)
        speed_up(launcher, job->run->settings->speed);
    job->process =
        g_subprocess_launcher_spawn(launcher, &error, self ? self : "autocall-sim", "conformance",
                                    "--" ACD_RUN_CHILD_OPTION, order, NULL);
    if (!job->process)
        return g_strdup(error->message);
    job->pid = g_strdup(g_subprocess_get_identifier(job->process));
    job->output = g_data_input_stream_new(g_subprocess_get_stdout_pipe(job->process));
    g_data_input_stream_read_line_async(job->output, G_PRIORITY_DEFAULT, NULL, on_line, job);
    return NULL;
}

static void begin(Job *job)
{
    g_autofree char *obstacle = launch(job);

    job->begun = job->starting = TRUE;
    job->run->starting++;
    acd_sim_record_conclude(job->record, ACD_SIM_VERDICT_NOT_RUN, "%s",
                            obstacle ? obstacle : "the case gave no result");
    if (obstacle)
        finish(job);
}

/* 28.3 goes first, since it takes as long as the whole run. */
static Job *next_job(const Run *run)
{
    Job *next = NULL;

    for (Job *job = run->jobs; job < run->jobs + run->count; job++) {
        if (job->begun)
            continue;
        if (g_str_equal(job->played->test, acd_sim_test_names[ACD_SIM_TEST_28_3]))
            return job;
        if (!next)
            next = job;
    }
    return next;
}

static gboolean on_signal(gpointer data)
{
    Run *run = data;

    run->interrupted = TRUE;
    for (guint i = 0; i < run->count; i++) {
        if (run->jobs[i].process)
            g_subprocess_send_signal(run->jobs[i].process, SIGTERM);
    }
    return G_SOURCE_CONTINUE;
}

/* Under nohup, SIGHUP stays ignored. */
static guint watch_signal(int number, Run *run)
{
    struct sigaction action = {0};

    if (number == SIGHUP && sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN)
        return 0;
    return g_unix_signal_add(number, on_signal, run);
}

static void run_to_end(Run *run)
{
    guint watches[] = {watch_signal(SIGINT, run), watch_signal(SIGTERM, run),
                       watch_signal(SIGHUP, run)};

    while (run->finished < run->count) {
        Job *job = run->starting < MAX_STARTING ? next_job(run) : NULL;

        if (job)
            begin(job);
        else
            g_main_context_iteration(NULL, TRUE);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(watches); i++)
        g_clear_handle_id(&watches[i], g_source_remove);
}

GPtrArray *acd_run_cases(const GArray *cases, const AcdStageSettings *settings,
                         gboolean show_progress)
{
    g_autoptr(AcdProgress) progress = show_progress ? acd_progress_new(cases->len) : NULL;
    g_autofree Job *jobs = g_new0(Job, cases->len);
    Run run = {.settings = settings, .progress = progress, .jobs = jobs, .count = cases->len};
    GPtrArray *records = g_ptr_array_new_with_free_func((GDestroyNotify)acd_sim_record_free);

    for (guint i = 0; i < cases->len; i++) {
        const AcdCase *played = &g_array_index(cases, AcdCase, i);

        jobs[i] = (Job){.run = &run,
                        .played = played,
                        .name = acd_case_name(played),
                        .record = acd_case_new_record(played)};
    }
    run_to_end(&run);
    for (guint i = 0; i < cases->len; i++) {
        g_ptr_array_add(records, jobs[i].record);
        g_clear_object(&jobs[i].output);
        g_free(jobs[i].name);
        g_free(jobs[i].pid);
        g_free(jobs[i].folder);
    }
    return records;
}
