/* What the runner needs of the machine: programs, child processes and temporary folders. */
#pragma once

#include <gio/gio.h>

/* Beside this program, in its build tree, or on PATH. Otherwise NULL. */
char *acd_host_find_program(const char *name);
#define ACD_HOST_NOT_FOUND "is neither beside autocall-sim nor on PATH"
/* libfaketime, or NULL. */
char *acd_host_find_faketime(void);
/* Removes what libfaketime leaves behind a process that was killed. */
void acd_host_tidy_faketime(const char *pid);

/* Its children are out of reach of the terminal's signals, and get death_signal if we die. */
GSubprocessLauncher *acd_host_launcher_new(GSubprocessFlags flags, int death_signal);
/* "exited with 1", "was killed by signal 9". */
char *acd_host_describe_exit(GSubprocess *process);

/* With all that is in it. Follows no links. */
void acd_host_remove_folder(const char *path);
