/* One call object: shared by calls.c, which follows it, and commands.c, which acts on it. */
#pragma once

#include "daemon/modem/mm/calls.h"

typedef struct {
    AcdMmCalls *calls;
    /* Its report's id is ours, and never used again. */
    AcdCallReport report;
    /* NULL until ModemManager has made the object. */
    char *path;
    /* NULL until a foreign call has been reported. */
    AcdLegEntry *entry;
    /* The watch cannot have seen this call before then. */
    gint64 since;

    /* The number and direction are known. */
    gboolean described;
    /* It was there at the start, which waits for it. */
    gboolean listed;
    /* What its states have shown so far. */
    gboolean begun;
    gboolean rang;
    gboolean answered;
    gboolean over;

    /* We placed it or took it, so nobody else will delete the object. */
    gboolean ours;
    /* CreateCall or Start is under way. */
    gboolean dialling;
    /* Urgent, and sent while the line was still being cleared for it. */
    gboolean early;
    guint restarts;
    /* Why Start failed. */
    const char *detail;
    /* The first is being played. */
    GString *tones;

    /* A short wait for the caller's number or for the cause, and whether it has run out. */
    guint grace_timer;
    gboolean grace_spent;
    guint stall_timer;
    guint hang_up_timer;
} AcdMmCall;

/* call may be over by now. error is NULL on success. */
typedef void (*AcdMmReplied)(AcdMmCall *call, GVariant *reply, const GError *error);

typedef struct {
    const char *path;
    const char *interface;
    const char *method;
    GVariant *arguments;
    const char *reply_type;
    /* May be NULL. Not called once the call has been forgotten. */
    AcdMmReplied replied;
} AcdMmRequest;

AcdMmCall *acd_mm_call_new(AcdMmCalls *calls);
void acd_mm_call_forget(AcdMmCall *call);
AcdMmCall *acd_mm_call_find_path(const AcdMmCalls *calls, const char *path);
AcdMmCall *acd_mm_call_find_id(const AcdMmCalls *calls, guint id);

void acd_mm_call_request(AcdMmCall *call, const AcdMmRequest *request);

/* Has ModemManager delete the object, if there is one. */
void acd_mm_call_delete_object(AcdMmCall *call);

/* Sends events for whatever is new, and forgets the call if it has ended. */
void acd_mm_call_review(AcdMmCall *call);
