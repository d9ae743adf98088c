#include "daemon/bus/tree-private.h"

#include "dbus/interfaces.h"
#include "dbus/names.h"

typedef struct {
    GDBusConnection *connection;
    const char *path;
    const char *interface;
    const char *name;
    GVariant *parameters;
} Signal;

static void send_to_peer(AcdPeer *peer, gpointer data)
{
    const Signal *signal = data;

    g_dbus_connection_emit_signal(signal->connection, peer->name, signal->path, signal->interface,
                                  signal->name, signal->parameters, NULL);
}

static void tell(const AcdTree *tree, const char *path, const char *interface, const char *name,
                 GVariant *parameters)
{
    g_autoptr(GVariant) held = g_variant_ref_sink(parameters);
    Signal signal = {acd_link_connection(tree->link), path, interface, name, held};

    if (signal.connection != NULL)
        acd_peers_foreach_follower(acd_link_peers(tree->link), send_to_peer, &signal);
}

void acd_object_tell(const AcdObject *object, const char *interface, const char *signal,
                     GVariant *parameters)
{
    tell(object->tree, object->path, interface, signal, parameters);
}

static void broadcast(const AcdTree *tree, const char *path, const char *interface,
                      const char *name, GVariant *parameters)
{
    g_autoptr(GVariant) held = g_variant_ref_sink(parameters);
    GDBusConnection *connection = acd_link_connection(tree->link);

    if (connection != NULL)
        g_dbus_connection_emit_signal(connection, NULL, path, interface, name, held, NULL);
}

void acd_object_broadcast(const AcdObject *object, const char *interface, const char *signal,
                          GVariant *parameters)
{
    broadcast(object->tree, object->path, interface, signal, parameters);
}

static void announce(const AcdTree *tree, const char *name, GVariant *parameters)
{
    if (tree->is_public)
        broadcast(tree, tree->root, ACD_OBJECT_MANAGER_INTERFACE, name, parameters);
    else
        tell(tree, tree->root, ACD_OBJECT_MANAGER_INTERFACE, name, parameters);
}

GVariant *acd_object_properties(const AcdObject *object, const AcdInterface *interface)
{
    GVariantBuilder properties;

    g_variant_builder_init(&properties, G_VARIANT_TYPE_VARDICT);
    if (interface->add_properties != NULL)
        interface->add_properties(object->data, &properties);
    return g_variant_builder_end(&properties);
}

static GVariant *describe(const AcdObject *object, gboolean afresh)
{
    GVariantBuilder all;

    g_variant_builder_init(&all, G_VARIANT_TYPE("a{sa{sv}}"));
    for (gsize i = 0; object->interfaces[i] != NULL; i++)
        g_variant_builder_add(&all, "{s@a{sv}}", object->interfaces[i]->info->name,
                              afresh ? acd_object_properties(object, object->interfaces[i])
                                     : object->last_sent[i]);
    return g_variant_builder_end(&all);
}

static gboolean is_listed(const AcdObject *object)
{
    return object->read_permission == NULL && !g_str_equal(object->path, object->tree->root);
}

GVariant *acd_tree_list(const AcdTree *tree)
{
    GVariantBuilder all;
    GHashTableIter iter;
    gpointer value = NULL;

    g_variant_builder_init(&all, G_VARIANT_TYPE("a{oa{sa{sv}}}"));
    g_hash_table_iter_init(&iter, tree->objects);
    while (g_hash_table_iter_next(&iter, NULL, &value)) {
        const AcdObject *object = value;

        if (is_listed(object))
            g_variant_builder_add(&all, "{o@a{sa{sv}}}", object->path, describe(object, TRUE));
    }
    return g_variant_builder_end(&all);
}

static void send_changes(const AcdObject *object, const char *interface, GVariant *before,
                         GVariant *after)
{
    g_auto(GVariantBuilder) changed = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_VARDICT);
    gboolean any = FALSE;

    for (gsize i = 0; i < g_variant_n_children(after); i++) {
        g_autoptr(GVariant) was = g_variant_get_child_value(before, i);
        g_autoptr(GVariant) is = g_variant_get_child_value(after, i);

        if (!g_variant_equal(was, is)) {
            g_variant_builder_add_value(&changed, is);
            any = TRUE;
        }
    }
    if (any)
        acd_object_broadcast(object, ACD_PROPERTIES_INTERFACE, "PropertiesChanged",
                             g_variant_new("(sa{sv}as)", interface, &changed, NULL));
}

void acd_object_changed(AcdObject *object)
{
    for (gsize i = 0; object->interfaces[i] != NULL; i++) {
        g_autoptr(GVariant) before = object->last_sent[i];

        object->last_sent[i] =
            g_variant_ref_sink(acd_object_properties(object, object->interfaces[i]));
        send_changes(object, object->interfaces[i]->info->name, before, object->last_sent[i]);
    }
}

static guint register_interface(AcdTree *tree, const char *path, const GDBusInterfaceInfo *info)
{
    return g_dbus_connection_register_object(acd_link_connection(tree->link), path,
                                             (GDBusInterfaceInfo *)info, &acd_tree_vtable, tree,
                                             NULL, NULL);
}

static void register_object(gpointer path, gpointer value, gpointer unused)
{
    AcdObject *object = value;

    for (gsize i = 0; object->interfaces[i] != NULL; i++)
        object->registrations[i] =
            register_interface(object->tree, path, object->interfaces[i]->info);
}

static void unregister_object(gpointer path, gpointer value, gpointer connection)
{
    const AcdObject *object = value;

    for (gsize i = 0; object->interfaces[i] != NULL; i++)
        g_dbus_connection_unregister_object(connection, object->registrations[i]);
}

static AcdObject *add(AcdTree *tree, const char *path, const AcdInterface *const *interfaces,
                      AcdPermissionFunc read_permission, gpointer data)
{
    AcdObject *object = g_new(AcdObject, 1);

    *object = (AcdObject){.tree = tree,
                          .path = g_strdup(path),
                          .interfaces = interfaces,
                          .data = data,
                          .read_permission = read_permission};
    for (gsize i = 0; interfaces[i] != NULL; i++) {
        g_assert(i < MAX_INTERFACES);
        object->last_sent[i] = g_variant_ref_sink(acd_object_properties(object, interfaces[i]));
    }
    g_hash_table_insert(tree->objects, object->path, object);
    if (acd_link_connection(tree->link) != NULL)
        register_object(object->path, object, NULL);
    if (is_listed(object))
        announce(tree, "InterfacesAdded",
                 g_variant_new("(o@a{sa{sv}})", path, describe(object, FALSE)));
    return object;
}

AcdObject *acd_tree_add(AcdTree *tree, const char *path, const AcdInterface *const *interfaces,
                        gpointer data)
{
    return add(tree, path, interfaces, NULL, data);
}

AcdObject *acd_tree_add_unlisted(AcdTree *tree, const char *path,
                                 const AcdInterface *const *interfaces,
                                 AcdPermissionFunc read_permission, gpointer data)
{
    return add(tree, path, interfaces, read_permission, data);
}

void acd_object_remove(AcdObject *object)
{
    AcdTree *tree = object->tree;
    g_auto(GVariantBuilder) names = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_STRING_ARRAY);

    if (acd_link_connection(tree->link) != NULL)
        unregister_object(object->path, object, acd_link_connection(tree->link));
    for (gsize i = 0; object->interfaces[i] != NULL; i++) {
        g_variant_builder_add(&names, "s", object->interfaces[i]->info->name);
        g_variant_unref(object->last_sent[i]);
    }
    if (is_listed(object))
        announce(tree, "InterfacesRemoved", g_variant_new("(oas)", object->path, &names));
    g_hash_table_remove(tree->objects, object->path);
    g_free(object->path);
    g_free(object);
}

const char *acd_object_path(const AcdObject *object)
{
    return object->path;
}

static void on_connected(gpointer data)
{
    AcdTree *tree = data;

    tree->manager_registration =
        register_interface(tree, tree->root, &acd_org_freedesktop_dbus_object_manager_interface);
    g_hash_table_foreach(tree->objects, register_object, NULL);
}

static void on_disconnecting(gpointer data)
{
    const AcdTree *tree = data;
    GDBusConnection *connection = acd_link_connection(tree->link);

    g_dbus_connection_unregister_object(connection, tree->manager_registration);
    g_hash_table_foreach(tree->objects, unregister_object, connection);
}

AcdTree *acd_tree_new(AcdLink *link, const char *root)
{
    static const AcdLinkEvents events = {on_connected, on_disconnecting, NULL};
    AcdTree *tree = g_new0(AcdTree, 1);

    tree->link = link;
    tree->root = g_strdup(root);
    tree->objects = g_hash_table_new(g_str_hash, g_str_equal);
    acd_link_listen(link, &events, tree);
    return tree;
}

AcdTree *acd_tree_new_public(AcdLink *link, const char *root)
{
    AcdTree *tree = acd_tree_new(link, root);

    tree->is_public = TRUE;
    return tree;
}

void acd_tree_free(AcdTree *tree)
{
    acd_tree_hold(tree, FALSE);
    g_hash_table_unref(tree->objects);
    g_free(tree->root);
    g_free(tree);
}
