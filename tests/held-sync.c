/*
 * Preloaded into the service by test_disk.py. A sync waits for as long as another process has the
 * file $HELD_SYNC locked.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The byte that it adds to the file shows that a sync has begun. */
static void wait_for_release(void)
{
    const char *path = getenv("HELD_SYNC");
    const int fd = path != NULL ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;

    if (fd < 0)
        abort();
    if (flock(fd, LOCK_SH | LOCK_NB) != 0 && (write(fd, ".", 1) != 1 || flock(fd, LOCK_SH) != 0))
        abort();
    close(fd);
}

int fsync(int fd)
{
    wait_for_release();
    return (int)syscall(SYS_fsync, fd);
}

int fdatasync(int fildes)
{
    wait_for_release();
    return (int)syscall(SYS_fdatasync, fildes);
}
