/* Shared by the objects of a tree and the dispatch of requests to them. */
#pragma once

#include "daemon/bus/tree.h"

#define MAX_INTERFACES 4

struct AcdTree {
    AcdLink *link;
    char *root;
    guint manager_registration;
    /* Path to AcdObject. */
    GHashTable *objects;
    gboolean is_public;
    gboolean held;
    GQueue held_requests;
};

struct AcdObject {
    AcdTree *tree;
    char *path;
    const AcdInterface *const *interfaces;
    gpointer data;
    /* NULL unless it is unlisted. */
    AcdPermissionFunc read_permission;
    guint registrations[MAX_INTERFACES];
    GVariant *last_sent[MAX_INTERFACES];
};

/* With the tree as its data. */
extern const GDBusInterfaceVTable acd_tree_vtable;

/* Floating: a{sv}, and a{oa{sa{sv}}}. */
GVariant *acd_object_properties(const AcdObject *object, const AcdInterface *interface);
GVariant *acd_tree_list(const AcdTree *tree);
