#include "daemon/clock.h"

#include <errno.h>
#include <glib-unix.h>
#include <sys/timerfd.h>
#include <time.h>

/* GLib's own timeouts stand still while the machine is suspended; a timerfd does not. */
struct AcdTimer {
    int fd;
    guint watch;
    gint64 deadline;
    AcdTimerFunc func;
    gpointer data;
};

gint64 acd_clock_now(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_BOOTTIME, &now);
    return (gint64)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

gint64 acd_clock_wall(void)
{
    return g_get_real_time();
}

const char *acd_clock_boot_id(void)
{
    static char *id;

    if (g_once_init_enter(&id)) {
        char *text = NULL;

        /* Without /proc a reboot shows only as time going backwards, which the store allows for. */
        if (!g_file_get_contents("/proc/sys/kernel/random/boot_id", &text, NULL, NULL))
            text = g_strdup("");
        g_once_init_leave(&id, g_strstrip(text));
    }
    return id;
}

static void arm(const AcdTimer *timer)
{
    struct itimerspec spec = {0};

    if (timer->deadline != ACD_NEVER) {
        const gint64 left = MAX(timer->deadline - acd_clock_now(), 0);

        spec.it_value.tv_sec = (time_t)(left / 1000);
        /* All zero would stop it. */
        spec.it_value.tv_nsec = (long)(left % 1000) * 1000000 + 1000;
    }
    timerfd_settime(timer->fd, 0, &spec, NULL);
}

static gboolean on_expired(int fd, GIOCondition condition, gpointer data)
{
    AcdTimer *timer = data;
    guint64 expirations = 0;

    if (read(fd, &expirations, sizeof expirations) < 0)
        return G_SOURCE_CONTINUE;
    if (acd_clock_now() < timer->deadline) {
        arm(timer);
        return G_SOURCE_CONTINUE;
    }
    timer->deadline = ACD_NEVER;
    timer->func(timer->data);
    return G_SOURCE_CONTINUE;
}

AcdTimer *acd_timer_new(AcdTimerFunc func, gpointer data)
{
    AcdTimer *timer = g_new(AcdTimer, 1);
    const int fd = timerfd_create(CLOCK_BOOTTIME, TFD_NONBLOCK | TFD_CLOEXEC);

    if (fd < 0)
        g_error("cannot create a timer: %s", g_strerror(errno));
    *timer = (AcdTimer){.fd = fd, .deadline = ACD_NEVER, .func = func, .data = data};
    timer->watch = g_unix_fd_add(fd, G_IO_IN, on_expired, timer);
    return timer;
}

void acd_timer_set(AcdTimer *timer, gint64 deadline)
{
    if (deadline == timer->deadline)
        return;
    timer->deadline = deadline;
    arm(timer);
}

void acd_timer_free(AcdTimer *timer)
{
    g_source_remove(timer->watch);
    close(timer->fd);
    g_free(timer);
}
