/* Reads something at once, and again on another thread whenever it changes. */
#pragma once

#include "daemon/rules/rule-watch.h"

typedef struct AcdReloader AcdReloader;

typedef struct {
    /*
     * Adds what it reads to the watch, and keeps the result for apply(). It returns FALSE if
     * something has gone that an editor may be about to put back, and then keeps the old in its
     * place. A little later it is called with gone_is_final, and must return TRUE.
     */
    gboolean (*load)(gpointer data, AcdRuleWatch *watch, gboolean gone_is_final);
    /* On the main loop, after each load() and never during one. It may free the reloader. */
    void (*apply)(gpointer data);
} AcdReloaderSteps;

/* Both steps have run once when it returns, on the calling thread. The name is for the log. */
AcdReloader *acd_reloader_new(const char *name, const AcdReloaderSteps *steps, gpointer data);
/* On the main loop: follows changes, those since the first load() included. */
void acd_reloader_start(AcdReloader *reloader);
/* Waits for a load() that is under way, and does not apply it. */
void acd_reloader_free(AcdReloader *reloader);

/* done comes once a load() that began after this call is applied, or else when it is freed. */
void acd_reloader_reload(AcdReloader *reloader, void (*done)(gpointer data), gpointer data);
