/*
 * Preloaded into the service to hold and count its syncs, and to step its wall clock, which
 * libfaketime cannot do in a program that it speeds up. It is directed through the file that
 * TAP_FILE names: see tap.py.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define HOLD_POLL_MS 100
#define EXPORT __attribute__((visibility("default")))
/* The definition that this file's hides. Large-time builds rename some functions. */
#define NEXT(function, name) (__extension__(__typeof__(&(function))) dlsym(RTLD_NEXT, name))
#ifdef __USE_TIME_BITS64
#define GETTIMEOFDAY "__gettimeofday64"
#define CLOCK_GETTIME "__clock_gettime64"
#else
#define GETTIMEOFDAY "gettimeofday"
#define CLOCK_GETTIME "clock_gettime"
#endif

typedef struct {
    _Atomic int32_t wall_offset_s;
    _Atomic int32_t hold_syncs;
    _Atomic int32_t sync_is_held;
    _Atomic int32_t syncs;
} Tap;

static Tap before_start;
static Tap *tap = &before_start;

__attribute__((constructor)) static void open_tap(void)
{
    const char *path = getenv("TAP_FILE");
    const int fd = path != NULL ? open(path, O_RDWR | O_CLOEXEC) : -1;

    if (fd < 0)
        abort();

    void *page = mmap(NULL, sizeof *tap, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

    if (page == MAP_FAILED)
        abort();
    tap = page;
    close(fd);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
EXPORT int gettimeofday(struct timeval *restrict now, void *restrict zone)
{
    const int result = NEXT(gettimeofday, GETTIMEOFDAY)(now, zone);

    now->tv_sec += tap->wall_offset_s;
    return result;
}

EXPORT int clock_gettime(clockid_t clock, struct timespec *now)
{
    static _Atomic(__typeof__(&clock_gettime)) next;

    if (next == NULL)
        next = NEXT(clock_gettime, CLOCK_GETTIME);

    const int result = next(clock, now);

    if (result == 0 && clock == CLOCK_REALTIME)
        now->tv_sec += tap->wall_offset_s;
    return result;
}

static void begin_sync(void)
{
    tap->syncs++;
    while (tap->hold_syncs) {
        tap->sync_is_held = 1;
        (void)poll(NULL, 0, HOLD_POLL_MS);
    }
}

EXPORT int fsync(int fd)
{
    begin_sync();
    return NEXT(fsync, "fsync")(fd);
}

EXPORT int fdatasync(int fd)
{
    begin_sync();
    return NEXT(fdatasync, "fdatasync")(fd);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
