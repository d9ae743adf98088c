/* The bus and the programs that run on a stage. */
#include "sim/conformance/stage-private.h"

#include "sim/conformance/host.h"

#include <signal.h>
#include <string.h>

#define STOP_GRACE_S 20

/* Only this user can connect, and nothing is ever activated. */
#define BUS_CONFIG                                                                                 \
    "<busconfig><listen>%s</listen><auth>EXTERNAL</auth><policy context='default'>"                \
    "<allow own='*'/><allow send_destination='*'/><allow receive_sender='*'/>"                     \
    "</policy></busconfig>\n"

typedef struct {
    AcdStage *stage;
    const char *name;
    const char *log;
    GSubprocess *process;
    gboolean may_exit;
    gboolean exited;
} Program;

static char *read_log(const Program *program)
{
    char *text = NULL;

    return g_file_get_contents(program->log, &text, NULL, NULL) ? text : g_strdup("");
}

static void on_exit_seen(GObject *source, GAsyncResult *result, gpointer data)
{
    Program *program = data;

    program->exited = TRUE;
    if (program->may_exit && g_subprocess_get_successful(program->process))
        return;

    g_autofree char *how = acd_host_describe_exit(program->process);
    g_autofree char *log = g_strchomp(read_log(program));
    const char *last_line = strrchr(log, '\n');

    acd_stage_halt(program->stage, "%s %s%s%s", program->name, how, *log ? ": " : "",
                   last_line ? last_line + 1 : log);
}

static GSubprocessLauncher *new_launcher(const AcdStage *stage, const char *log, gboolean real_time)
{
    GSubprocessLauncher *launcher = acd_host_launcher_new(G_SUBPROCESS_FLAGS_STDERR_MERGE, SIGKILL);

    g_subprocess_launcher_set_stdout_file_path(launcher, log);
    g_subprocess_launcher_setenv(launcher, "DBUS_SYSTEM_BUS_ADDRESS",
                                 stage->bus_address ? stage->bus_address : "disabled:", TRUE);
    /* The runner may itself be a system service. */
    g_subprocess_launcher_unsetenv(launcher, "NOTIFY_SOCKET");
    if (real_time && stage->speed > 1)
        g_subprocess_launcher_unsetenv(launcher, "LD_PRELOAD");
    return launcher;
}

static Program *launch(AcdStage *stage, const char *name, GPtrArray *arguments, gboolean real_time)
{
    g_autofree char *path = acd_host_find_program(name);
    g_autofree char *log_name = g_strdup_printf("%u.log", stage->programs->len);
    const char *log = acd_stage_path(stage, log_name);
    g_autoptr(GSubprocessLauncher) launcher = new_launcher(stage, log, real_time);
    g_autoptr(GError) error = NULL;

    if (!path)
        acd_stage_halt(stage, "%s " ACD_HOST_NOT_FOUND, name);
    if (acd_stage_halted(stage))
        return NULL;
    g_ptr_array_insert(arguments, 0, path);
    g_ptr_array_add(arguments, NULL);

    GSubprocess *process =
        g_subprocess_launcher_spawnv(launcher, (const char *const *)arguments->pdata, &error);
    if (!process) {
        acd_stage_halt(stage, "%s", error->message);
        return NULL;
    }

    Program *program = g_new(Program, 1);
    *program = (Program){.stage = stage,
                         .name = g_string_chunk_insert(stage->paths, name),
                         .log = log,
                         .process = process};
    g_ptr_array_add(stage->programs, program);
    g_subprocess_wait_async(process, NULL, on_exit_seen, program);
    return program;
}

static Program *launch_list(AcdStage *stage, const char *name, va_list list)
{
    g_autoptr(GPtrArray) arguments = g_ptr_array_new();

    for (char *word = va_arg(list, char *); word; word = va_arg(list, char *))
        g_ptr_array_add(arguments, word);
    return launch(stage, name, arguments, FALSE);
}

gboolean acd_stage_spawn(AcdStage *stage, const char *program, ...)
{
    va_list list;

    va_start(list, program);
    const Program *launched = launch_list(stage, program, list);
    va_end(list);
    return launched != NULL;
}

static gboolean has_exited(gpointer program)
{
    return ((const Program *)program)->exited;
}

char *acd_stage_run(AcdStage *stage, const char *program, ...)
{
    va_list list;

    va_start(list, program);
    Program *launched = launch_list(stage, program, list);
    va_end(list);
    if (!launched)
        return NULL;
    launched->may_exit = TRUE;
    if (acd_stage_wait(stage, has_exited, launched, acd_stage_patience(stage)))
        return read_log(launched);
    acd_stage_halt(stage, "%s did not finish", program);
    return NULL;
}

gboolean acd_stage_start_bus(AcdStage *stage)
{
    g_autofree char *socket = g_dbus_address_escape_value(acd_stage_path(stage, "bus"));
    const char *config_file = acd_stage_path(stage, "bus.conf");
    g_autoptr(GPtrArray) arguments = g_ptr_array_new();

    stage->bus_address = g_strconcat("unix:path=", socket, NULL);

    g_autofree char *config = g_markup_printf_escaped(BUS_CONFIG, stage->bus_address);
    if (!acd_stage_write_file(stage, config_file, config))
        return FALSE;
    g_ptr_array_add(arguments, (gpointer) "--nofork");
    g_ptr_array_add(arguments, (gpointer) "--config-file");
    g_ptr_array_add(arguments, (gpointer)config_file);
    if (!launch(stage, "dbus-daemon", arguments, TRUE))
        return FALSE;

    const gint64 deadline = acd_sim_now() + acd_stage_patience(stage);
    while (!stage->bus && acd_sim_now() < deadline &&
           acd_stage_sleep(stage, 20 * G_TIME_SPAN_MILLISECOND * stage->speed))
        stage->bus = g_dbus_connection_new_for_address_sync(
            stage->bus_address,
            G_DBUS_CONNECTION_FLAGS_AUTHENTICATION_CLIENT |
                G_DBUS_CONNECTION_FLAGS_MESSAGE_BUS_CONNECTION,
            NULL, NULL, NULL);
    return stage->bus || acd_stage_halt(stage, "the private bus did not come up");
}

static gboolean on_grace_over(gpointer process)
{
    g_subprocess_force_exit(process);
    return G_SOURCE_CONTINUE;
}

void acd_stage_stop_programs(AcdStage *stage)
{
    while (stage->programs->len > 0) {
        g_autofree Program *program =
            g_ptr_array_steal_index(stage->programs, stage->programs->len - 1);
        const guint timer =
            g_timeout_add(STOP_GRACE_S * 1000 * stage->speed, on_grace_over, program->process);

        program->may_exit = TRUE;
        g_subprocess_send_signal(program->process, SIGTERM);
        while (!program->exited)
            g_main_context_iteration(NULL, TRUE);
        g_source_remove(timer);
        g_object_unref(program->process);
    }
}
