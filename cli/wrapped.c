#include "cli/wrapped.h"

#include <glib-unix.h>
#include <glib/gstdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "cli/failure.h"
#include "cli/term.h"
#include "common/await.h"
#include "common/text.h"

#define MAX_REPORT 32
#define SIGNALLED 128

static const int passed_signals[] = {SIGINT, SIGTERM, SIGHUP};

typedef struct {
    GSubprocess *process;
    int number;
    guint source;
} Relay;

struct AcdWrapped {
    GSubprocess *process;
    /* NULL if no temporary file could be made. */
    char *cause_file;
    Relay relays[G_N_ELEMENTS(passed_signals)];
};

/* The permit closes when this process dies, so the dialer must not go on without it. */
static void end_with_parent(gpointer unused)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

static gboolean pass_on(gpointer data)
{
    const Relay *relay = data;

    g_subprocess_send_signal(relay->process, relay->number);
    return G_SOURCE_CONTINUE;
}

static char *make_cause_file(void)
{
    g_autoptr(GError) error = NULL;
    char *path = NULL;
    const int fd = g_file_open_tmp("autocall-cause-XXXXXX", &path, &error);

    if (fd >= 0)
        close(fd);
    else
        acd_term_complain("The command cannot report a cause: %s. Set TMPDIR.", error->message);
    return path;
}

static void wrapped_free(AcdWrapped *wrapped)
{
    if (wrapped->cause_file != NULL)
        g_unlink(wrapped->cause_file);
    g_free(wrapped->cause_file);
    g_clear_object(&wrapped->process);
    g_free(wrapped);
}

AcdWrapped *acd_wrapped_start(char **command, const char *number, gboolean quiet, GError **error)
{
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(
        G_SUBPROCESS_FLAGS_STDIN_INHERIT | G_SUBPROCESS_FLAGS_INHERIT_FDS);
    AcdWrapped *wrapped = g_new0(AcdWrapped, 1);

    wrapped->cause_file = make_cause_file();
    g_subprocess_launcher_setenv(launcher, "AUTOCALL_NUMBER", number, TRUE);
    g_subprocess_launcher_setenv(launcher, "AUTOCALL_CAUSE_FILE",
                                 wrapped->cause_file != NULL ? wrapped->cause_file : "/dev/null",
                                 TRUE);
    g_subprocess_launcher_set_child_setup(launcher, end_with_parent, NULL, NULL);
    if (quiet)
        g_subprocess_launcher_take_stdout_fd(launcher, fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0));

    wrapped->process = g_subprocess_launcher_spawnv(launcher, (const char *const *)command, error);
    if (wrapped->process == NULL) {
        wrapped_free(wrapped);
        return NULL;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(passed_signals); i++) {
        Relay *relay = &wrapped->relays[i];

        *relay = (Relay){wrapped->process, passed_signals[i],
                         g_unix_signal_add(passed_signals[i], pass_on, relay)};
    }
    return wrapped;
}

void acd_wrapped_terminate(AcdWrapped *wrapped)
{
    g_subprocess_send_signal(wrapped->process, SIGTERM);
}

static void read_report(const char *path, AcdOutcome *outcome)
{
    char text[MAX_REPORT + 1] = "";
    const int fd = path != NULL ? open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC) : -1;
    guint64 cause = 0;

    if (fd < 0)
        return;

    const gssize length = read(fd, text, MAX_REPORT);

    close(fd);
    if (length <= 0 || *g_strstrip(text) == '\0')
        return;
    if (g_ascii_strcasecmp(text, "not-sent") == 0) {
        outcome->kind = ACD_OUTCOME_NOT_SENT;
    } else if (g_ascii_string_to_unsigned(text, 10, 0, ACD_CAUSE_MAX, &cause, NULL)) {
        outcome->cause = (AcdCause)cause;
    } else {
        g_autofree char *shown = acd_text_printable(text, MAX_REPORT);

        acd_term_complain("The command reported '%s', which is neither a cause from 1 to %d nor "
                          "not-sent. The attempt counts as failed, with no cause.",
                          shown, ACD_CAUSE_MAX);
    }
}

static gboolean has_report(const char *path)
{
    GStatBuf status;

    return path != NULL && g_stat(path, &status) == 0 && status.st_size > 0;
}

AcdOutcome acd_wrapped_finish(AcdWrapped *wrapped)
{
    AcdOutcome outcome = {.kind = ACD_OUTCOME_ANSWERED};
    g_autoptr(GAsyncResult) exited = NULL;

    g_subprocess_wait_async(wrapped->process, NULL, acd_keep_result, &exited);
    while (exited == NULL)
        g_main_context_iteration(NULL, TRUE);
    for (gsize i = 0; i < G_N_ELEMENTS(passed_signals); i++)
        g_source_remove(wrapped->relays[i].source);

    const int status = g_subprocess_get_status(wrapped->process);

    outcome.exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : SIGNALLED + WTERMSIG(status);
    if (outcome.exit_status != 0) {
        outcome.kind = ACD_OUTCOME_FAILED;
        read_report(wrapped->cause_file, &outcome);
    } else if (has_report(wrapped->cause_file)) {
        acd_term_complain("The command reported a cause but exited with 0, which means answered. "
                          "After a failure it must exit with another code.");
    }
    wrapped_free(wrapped);
    return outcome;
}
