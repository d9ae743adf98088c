/* Permits from autocalld, over a bus connection that is made whenever one is needed. */
#pragma once

#include "daemon/policy/cause.h"
#include "dbus/error.h"

typedef struct AcdPermitDesk AcdPermitDesk;
typedef struct AcdPermit AcdPermit;

typedef struct {
    /* ACD_ERROR_NONE if autocalld could not be asked. */
    AcdError code;
    const char *message;
    /* Until it lapses; 0 if that is not known. */
    guint64 wait_ms;
} AcdPermitRefusal;

/* From the main loop. refusal is NULL if the attempt may go. */
typedef void (*AcdPermitFunc)(const AcdPermitRefusal *refusal, gpointer data);

typedef enum {
    ACD_PERMIT_NOT_SENT,
    ACD_PERMIT_ANSWERED,
    ACD_PERMIT_FAILED,
} AcdPermitOutcome;

AcdPermitDesk *acd_permit_desk_new(void);
/* Every permit must be closed first. It waits briefly for the reports to leave. */
void acd_permit_desk_free(AcdPermitDesk *desk);

/*
 * NULL if too many requests are unanswered. An emergency call passes no callback, since it does not
 * wait, and has room kept for it.
 */
AcdPermit *acd_permit_acquire(AcdPermitDesk *desk, const char *number, gboolean video,
                              AcdPermitFunc decided, gpointer data);

/* Ends every permit, whether granted, refused or undecided. There is no callback after it. */
void acd_permit_close(AcdPermit *permit, AcdPermitOutcome outcome, AcdCause cause);
