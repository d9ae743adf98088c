/* Listens on a QMI port to the calls that another program makes. It never dials or hangs up. */
#pragma once

#include "build-config.h"
#include "daemon/modem/legs.h"

typedef struct AcdQmiWatch AcdQmiWatch;

typedef enum {
    ACD_WATCH_OFF,
    ACD_WATCH_OPENING,
    ACD_WATCH_LISTENING,
} AcdQmiWatchState;

typedef struct {
    /* The latest, but with the best reason so far. */
    AcdCallReport report;
    gboolean maybe_sent;
    gboolean answered;
    gint64 first_seen;
    /* Set by the owner once it has used the call, which is then not found again. */
    gboolean claimed;
} AcdWatchedCall;

/* Its state or a call has changed. Never from inside a function. */
typedef void (*AcdQmiWatchChanged)(gpointer data);

#if ACD_HAVE_QMI

AcdQmiWatch *acd_qmi_watch_new(AcdQmiWatchChanged changed, gpointer data);

/* Runs the main loop briefly. */
void acd_qmi_watch_free(AcdQmiWatch *watch);

/* NULL for none. */
void acd_qmi_watch_set_device(AcdQmiWatch *watch, const char *path, gboolean use_proxy);

AcdQmiWatchState acd_qmi_watch_state(const AcdQmiWatch *watch);

/* The oldest such call that was first seen at or after a monotonic time, or NULL. */
AcdWatchedCall *acd_qmi_watch_find(const AcdQmiWatch *watch, gboolean incoming, const char *number,
                                   gint64 since);

#else

static inline AcdQmiWatch *acd_qmi_watch_new(AcdQmiWatchChanged changed, gpointer data)
{
    return NULL;
}

static inline void acd_qmi_watch_free(AcdQmiWatch *watch)
{
}

static inline void acd_qmi_watch_set_device(AcdQmiWatch *watch, const char *path,
                                            gboolean use_proxy)
{
}

static inline AcdQmiWatchState acd_qmi_watch_state(const AcdQmiWatch *watch)
{
    return ACD_WATCH_OFF;
}

static inline AcdWatchedCall *acd_qmi_watch_find(const AcdQmiWatch *watch, gboolean incoming,
                                                 const char *number, gint64 since)
{
    return NULL;
}

#endif
