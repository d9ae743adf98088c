/* A call object as it was at one moment. */
#pragma once

#include "cli/json.h"

typedef struct {
    char *path;
    GVariant *properties;
    gint64 due; /* The monotonic time of the next attempt; 0 if it is not known. */
} AcdCallView;

/* The call after these changes. `before` is NULL for a call not seen yet. */
AcdCallView *acd_call_view_new(const char *path, const AcdCallView *before, GVariant *changes);
AcdCallView *acd_call_view_copy(const AcdCallView *call);
void acd_call_view_free(AcdCallView *call);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdCallView, acd_call_view_free)

GPtrArray *acd_call_view_array_new(void);

/* The calls in a reply to GetManagedObjects, oldest first. */
GPtrArray *acd_call_views_from_objects(GVariant *objects);

/* Asks the service for the calls that have not ended. */
GPtrArray *acd_call_views_fetch_live(GError **error);

guint64 acd_call_view_id(const AcdCallView *call);
gint64 acd_call_view_attempts(const AcdCallView *call);
const char *acd_call_view_text(const AcdCallView *call, const char *property);
gboolean acd_call_view_is(const AcdCallView *call, const char *property, const char *value);

/* TRUE too if `before` is NULL. */
gboolean acd_call_view_differs(const AcdCallView *call, const AcdCallView *before,
                               const char *property);

/* "failed: user busy (17)": the result of the last attempt. */
char *acd_call_view_outcome(const AcdCallView *call);

/* "ringing", "user busy (17), trying again in 42 s (repeat 3 of 10)". */
char *acd_call_view_describe(const AcdCallView *call);

/* "call/3 +441632960001, ringing". */
char *acd_call_view_summary(const AcdCallView *call);

AcdDot acd_call_view_dot(const AcdCallView *call);

/* NULL gives the same members, empty. */
JsonObject *acd_call_view_to_json(const AcdCallView *call);
