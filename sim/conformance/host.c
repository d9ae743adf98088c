#include "sim/conformance/host.h"

#include <ftw.h>
#include <glob.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#define MAX_OPEN_FOLDERS 8

char *acd_host_find_program(const char *name)
{
    static const char *const places[] = {".", "../sbin", "../daemon", "../daemon/sip", "../cli"};
    g_autofree char *self = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *folder = self ? g_path_get_dirname(self) : NULL;

    for (gsize i = 0; folder && i < G_N_ELEMENTS(places); i++) {
        g_autofree char *path = g_build_filename(folder, places[i], name, NULL);

        if (g_file_test(path, G_FILE_TEST_IS_REGULAR) && access(path, X_OK) == 0)
            return g_canonicalize_filename(path, NULL);
    }
    return g_find_program_in_path(name);
}

char *acd_host_find_faketime(void)
{
    static const char pattern[] =
        "/usr/{local/lib,lib/*,lib64,lib}/{faketime,libfaketime,.}/libfaketimeMT.so.1";
    glob_t found = {0};
    char *path = glob(pattern, GLOB_BRACE, NULL, &found) == 0 ? g_strdup(found.gl_pathv[0]) : NULL;

    globfree(&found);
    return path;
}

void acd_host_tidy_faketime(const char *pid)
{
    g_autofree char *memory = g_strconcat("/faketime_shm_", pid, NULL);
    g_autofree char *semaphore = g_strconcat("/faketime_sem_", pid, NULL);

    (void)shm_unlink(memory);
    (void)sem_unlink(semaphore);
}

typedef struct {
    pid_t parent;
    int death_signal;
} Tether;

static void tether_child(gpointer data)
{
    const Tether *tether = data;

    (void)setsid();
    (void)prctl(PR_SET_PDEATHSIG, tether->death_signal);
    if (getppid() != tether->parent)
        _exit(1);
}

GSubprocessLauncher *acd_host_launcher_new(GSubprocessFlags flags, int death_signal)
{
    GSubprocessLauncher *launcher = g_subprocess_launcher_new(flags);
    Tether *tether = g_new(Tether, 1);

    *tether = (Tether){getpid(), death_signal};
    g_subprocess_launcher_set_child_setup(launcher, tether_child, tether, g_free);
    return launcher;
}

char *acd_host_describe_exit(GSubprocess *process)
{
    if (g_subprocess_get_if_signaled(process))
        return g_strdup_printf("was killed by signal %d", g_subprocess_get_term_sig(process));
    return g_strdup_printf("exited with %d", g_subprocess_get_exit_status(process));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)remove(path);
    return 0;
}

void acd_host_remove_folder(const char *path)
{
    (void)nftw(path, remove_entry, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
