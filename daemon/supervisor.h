/* What the service manager is told. Without one, or in a build without systemd, it does nothing. */
#pragma once

#include <glib.h>

typedef struct AcdSupervisor AcdSupervisor;

/*
 * Call it before there are other threads: it takes the manager's variables out of the environment,
 * so that no child gets them. The default main context feeds the watchdog, if there is one.
 */
AcdSupervisor *acd_supervisor_new(void);
void acd_supervisor_free(AcdSupervisor *supervisor);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSupervisor, acd_supervisor_free)

/* After the start, and after each reload. */
void acd_supervisor_ready(AcdSupervisor *supervisor);
void acd_supervisor_reloading(AcdSupervisor *supervisor);
/* Nothing is told after this, but the watchdog is still fed. */
void acd_supervisor_stopping(AcdSupervisor *supervisor);

/* One line, which every user can read. */
void acd_supervisor_set_status(AcdSupervisor *supervisor, const char *status);
