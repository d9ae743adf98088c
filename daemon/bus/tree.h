/*
 * A tree of D-Bus objects under an object manager, where every request is authorised first.
 * GDBus's skeletons and object manager cannot do that for properties, which hold phone numbers.
 */
#pragma once

#include "daemon/bus/authority.h"
#include "daemon/bus/link.h"

/* One method call. It is the handler's to answer, now or later. */
typedef struct {
    GDBusMethodInvocation *invocation;
    GVariant *parameters;
    AcdPeer *peer;
    /* What it was granted. */
    AcdPermission permission;
} AcdInvocation;

typedef AcdPermission (*AcdPermissionFunc)(gpointer object, const AcdInvocation *request);

typedef struct {
    const char *name;
    void (*handle)(gpointer object, const AcdInvocation *request);
    AcdPermission permission;
    /* If not NULL, it picks the permission instead. */
    AcdPermissionFunc permission_for;
} AcdMethod;

typedef struct {
    const GDBusInterfaceInfo *info;
    /* Ends with an empty row. */
    const AcdMethod *methods;
    /* Adds every property, always in the same order. */
    void (*add_properties)(gpointer object, GVariantBuilder *properties);
} AcdInterface;

typedef struct AcdTree AcdTree;
typedef struct AcdObject AcdObject;

AcdTree *acd_tree_new(AcdLink *link, const char *root);
/*
 * A tree that anyone may list and read, and whose changes are broadcast. So an object that
 * holds a number must be unlisted. A hold delays only the requests that need DIAL.
 */
AcdTree *acd_tree_new_public(AcdLink *link, const char *root);
/* After its objects are removed and the link is closed. */
void acd_tree_free(AcdTree *tree);

/* While held, requests wait, except those for an emergency call. */
void acd_tree_hold(AcdTree *tree, gboolean held);

/* interfaces ends with NULL. */
AcdObject *acd_tree_add(AcdTree *tree, const char *path, const AcdInterface *const *interfaces,
                        gpointer data);
/* The object manager says nothing of it, and read_permission guards its properties. */
AcdObject *acd_tree_add_unlisted(AcdTree *tree, const char *path,
                                 const AcdInterface *const *interfaces,
                                 AcdPermissionFunc read_permission, gpointer data);
void acd_object_remove(AcdObject *object);
const char *acd_object_path(const AcdObject *object);

/* Broadcasts the properties that differ from what was last sent. */
void acd_object_changed(AcdObject *object);

/* To the followers alone, so it may hold numbers. Sinks parameters. */
void acd_object_tell(const AcdObject *object, const char *interface, const char *signal,
                     GVariant *parameters);

/* To everyone, so it must hold no number. Sinks parameters. */
void acd_object_broadcast(const AcdObject *object, const char *interface, const char *signal,
                          GVariant *parameters);

void acd_invocation_fail(const AcdInvocation *request, const GError *error);
