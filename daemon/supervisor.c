#include "daemon/supervisor.h"

#include "build-config.h"
#include "common/text.h"

#if ACD_HAVE_SYSTEMD
#include <systemd/sd-daemon.h>
#include <unistd.h>
#endif

#define MAX_STATUS 500

struct AcdSupervisor {
    guint watchdog;
    gboolean stopping;
    char *status;
};

#if ACD_HAVE_SYSTEMD

/* As it was at the start; NULL without a manager. Never freed, since any thread may be in it. */
static char **first_environment;

static guint64 take_over_environment(void)
{
    uint64_t watchdog_us = 0;

    if (g_getenv("NOTIFY_SOCKET") == NULL)
        return 0;
    first_environment = g_get_environ();
    return sd_watchdog_enabled(FALSE, &watchdog_us) > 0 ? watchdog_us : 0;
}

/* sd_notify() finds its socket only in the environment, and setenv() is unsafe among threads. */
static void notify(const char *state)
{
    char **const usual = environ;

    if (first_environment == NULL)
        return;
    environ = first_environment;

    const int result = sd_notify(FALSE, state);

    environ = usual;
    if (result < 0)
        g_debug("cannot notify the service manager: %s", g_strerror(-result));
}

#else

static guint64 take_over_environment(void)
{
    return 0;
}

static void notify(const char *state)
{
}

#endif

static gboolean feed_watchdog(gpointer unused)
{
    notify("WATCHDOG=1");
    return G_SOURCE_CONTINUE;
}

AcdSupervisor *acd_supervisor_new(void)
{
    AcdSupervisor *supervisor = g_new0(AcdSupervisor, 1);
    const guint64 watchdog_us = take_over_environment();

    g_unsetenv("NOTIFY_SOCKET");
    g_unsetenv("WATCHDOG_USEC");
    g_unsetenv("WATCHDOG_PID");
    /* At a high priority: a busy loop is not a stuck one. */
    if (watchdog_us > 0)
        supervisor->watchdog =
            g_timeout_add_full(G_PRIORITY_HIGH, (guint)CLAMP(watchdog_us / 2000, 1, G_MAXINT),
                               feed_watchdog, NULL, NULL);
    return supervisor;
}

void acd_supervisor_free(AcdSupervisor *supervisor)
{
    g_clear_handle_id(&supervisor->watchdog, g_source_remove);
    g_free(supervisor->status);
    g_free(supervisor);
}

static void tell(const AcdSupervisor *supervisor, const char *state)
{
    if (!supervisor->stopping)
        notify(state);
}

void acd_supervisor_ready(AcdSupervisor *supervisor)
{
    tell(supervisor, "READY=1");
}

void acd_supervisor_reloading(AcdSupervisor *supervisor)
{
    g_autofree char *state =
        g_strdup_printf("RELOADING=1\nMONOTONIC_USEC=%" G_GINT64_FORMAT, g_get_monotonic_time());

    tell(supervisor, state);
}

void acd_supervisor_stopping(AcdSupervisor *supervisor)
{
    /* The manager goes on showing the last status of a service that has stopped. */
    tell(supervisor, "STOPPING=1\nSTATUS=");
    supervisor->stopping = TRUE;
}

void acd_supervisor_set_status(AcdSupervisor *supervisor, const char *status)
{
    g_autofree char *line = acd_text_printable(status, MAX_STATUS);
    g_autofree char *state = g_strconcat("STATUS=", line, NULL);

    if (g_strcmp0(state, supervisor->status) == 0)
        return;
    tell(supervisor, state);
    g_free(supervisor->status);
    supervisor->status = g_steal_pointer(&state);
}
