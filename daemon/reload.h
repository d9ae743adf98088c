/*
 * Reads the configuration again, on SIGHUP or when asked: all of it takes effect, or none. Files
 * are read on another thread. What went wrong, or awaits a restart, ends up in the problems of the
 * configuration in force.
 */
#pragma once

#include "daemon/config/config.h"
#include "daemon/supervisor.h"

typedef struct AcdReload AcdReload;

typedef struct {
    AcdProgram program;
    /* On the other thread: reads the files that the new settings name. An error refuses them. */
    gboolean (*prepare)(gpointer data, const AcdConfig *fresh, GError **error);
    /* The settings are in force: puts what was prepared to use. Ends in acd_reload_finish(). */
    void (*apply)(gpointer data, AcdReload *reload);
    /* The problems may have changed. */
    void (*finished)(gpointer data);
} AcdReloadSteps;

typedef enum {
    ACD_RELOAD_APPLIED,
    ACD_RELOAD_REFUSED,
    ACD_RELOAD_STOPPED,
} AcdReloadResult;

typedef void (*AcdReloadFunc)(AcdReloadResult result, gpointer data);

/* path as for acd_config_load(). It borrows all, and changes config in place. */
AcdReload *acd_reload_new(const char *path, AcdConfig *config, AcdSupervisor *supervisor,
                          const AcdReloadSteps *steps, gpointer data);

/* No step runs after this, though acd_reload_finish() may still be called. */
void acd_reload_stop(AcdReload *reload);
void acd_reload_free(AcdReload *reload);

/* done comes after a reading that began after this call. It may be NULL. */
void acd_reload_request(AcdReload *reload, AcdReloadFunc done, gpointer data);

void acd_reload_finish(AcdReload *reload);
