/* Calls to the service. Errors come back as ACD_ERROR or ACD_CLI_ERROR, worded for the user. */
#pragma once

#include <gio/gio.h>

#include "dbus/names.h"

typedef struct {
    const char *path;      /* The root object if NULL. */
    const char *interface; /* The manager if NULL. */
    const char *method;
    GVariant *arguments; /* Floating, or NULL. */
    const char *reply_type;
    gboolean never_prompt; /* For a password. */
    gboolean unattended;   /* Never prompts, never starts the service, and gives up in time. */
} AcdRequest;

/* The process's one connection, which the caller does not own. */
GDBusConnection *acd_client_bus(GError **error);

/* Returns the reply's first value, or "()". There is no timeout: a person may be typing. */
GVariant *acd_client_call(const AcdRequest *request, GError **error);

/* The same, answered in order with the service's signals. Needs acd_client_bus() to have worked. */
void acd_client_begin(const AcdRequest *request, GAsyncReadyCallback callback, gpointer data);
GVariant *acd_client_finish(GAsyncResult *result, GError **error);

AcdRequest acd_request_properties(const char *path, const char *interface);
AcdRequest acd_request_objects(void);
AcdRequest acd_request_hangup(const char *path);

/* The manager's properties, as a{sv}. */
GVariant *acd_client_manager(GError **error);

/* What Explain says of a number, as a{sv}. */
GVariant *acd_client_explain(const char *number, GError **error);

/* The aa{sv} from a method without arguments. */
GVariant *acd_client_list(const char *method, GError **error);

/* One page of rows, as aa{sv}. Ends the filter. */
GVariant *acd_client_history(GVariantDict *filter, GError **error);
