/* A request's way to its handler: who sent it, whether they may, and whether it must wait. */
#include "daemon/bus/tree-private.h"

#include "dbus/error.h"
#include "dbus/names.h"

typedef struct {
    AcdInvocation call;
    AcdTree *tree;
} Request;

/* Looked up at each step, since an object may go while its request waits. */
typedef struct {
    const AcdObject *object;
    const AcdInterface *interface;
    /* NULL for a read of properties or of the tree. */
    const AcdMethod *method;
} Target;

void acd_invocation_fail(const AcdInvocation *request, const GError *error)
{
    g_dbus_method_invocation_return_gerror(request->invocation, error);
}

static void request_free(Request *request)
{
    g_clear_pointer(&request->call.peer, acd_peer_unref);
    g_variant_unref(request->call.parameters);
    g_free(request);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Request, request_free)

static gboolean find_target(const Request *request, Target *target)
{
    GDBusMethodInvocation *invocation = request->call.invocation;
    const char *interface = g_dbus_method_invocation_get_interface_name(invocation);
    const char *member = g_dbus_method_invocation_get_method_name(invocation);
    const gboolean reads = g_str_equal(interface, ACD_PROPERTIES_INTERFACE);

    *target = (Target){0};
    if (g_str_equal(interface, ACD_OBJECT_MANAGER_INTERFACE))
        return TRUE;
    if (reads)
        g_variant_get_child(request->call.parameters, 0, "&s", &interface);

    target->object = g_hash_table_lookup(request->tree->objects,
                                         g_dbus_method_invocation_get_object_path(invocation));
    for (gsize i = 0; target->object != NULL && target->object->interfaces[i] != NULL; i++) {
        if (g_str_equal(target->object->interfaces[i]->info->name, interface))
            target->interface = target->object->interfaces[i];
    }
    if (target->interface == NULL) {
        g_dbus_method_invocation_return_error_literal(
            invocation, G_DBUS_ERROR, G_DBUS_ERROR_UNKNOWN_OBJECT, "the object has gone");
        return FALSE;
    }
    if (reads && !g_str_equal(member, "Set"))
        return TRUE;

    for (target->method = target->interface->methods; target->method->name != NULL;
         target->method++) {
        if (!reads && g_str_equal(target->method->name, member))
            return TRUE;
    }
    g_dbus_method_invocation_return_error(invocation, G_DBUS_ERROR, G_DBUS_ERROR_NOT_SUPPORTED,
                                          "autocalld does not offer %s.%s", interface, member);
    return FALSE;
}

static GVariant *read_target(const Request *request, const Target *target)
{
    const char *name = NULL;

    if (target->object == NULL)
        return g_variant_new("(@a{oa{sa{sv}}})", acd_tree_list(request->tree));

    g_autoptr(GVariant) all =
        g_variant_ref_sink(acd_object_properties(target->object, target->interface));

    if (g_variant_n_children(request->call.parameters) == 1)
        return g_variant_new("(@a{sv})", all);
    g_variant_get_child(request->call.parameters, 1, "&s", &name);

    g_autoptr(GVariant) value = g_variant_lookup_value(all, name, NULL);

    return value != NULL ? g_variant_new("(v)", value) : NULL;
}

static void serve(Request *taken)
{
    g_autoptr(Request) request = taken;
    Target target;

    if (!find_target(request, &target))
        return;
    if (target.method != NULL) {
        target.method->handle(target.object->data, &request->call);
        return;
    }

    GVariant *reply = read_target(request, &target);

    if (!request->tree->is_public)
        request->call.peer->follows = TRUE;
    if (reply != NULL)
        g_dbus_method_invocation_return_value(request->call.invocation, reply);
    else
        g_dbus_method_invocation_return_error_literal(request->call.invocation, G_DBUS_ERROR,
                                                      G_DBUS_ERROR_UNKNOWN_PROPERTY,
                                                      "autocalld does not offer that property");
}

void acd_tree_hold(AcdTree *tree, gboolean held)
{
    tree->held = held;
    while (!tree->held && !g_queue_is_empty(&tree->held_requests))
        serve(g_queue_pop_head(&tree->held_requests));
}

static gboolean is_for_emergency(AcdPermission permission)
{
    return permission == ACD_PERMISSION_DIAL_EMERGENCY ||
           permission == ACD_PERMISSION_PERMIT_EMERGENCY;
}

static gboolean must_wait(const Request *request)
{
    const AcdPermission permission = request->call.permission;

    return request->tree->held && (request->tree->is_public ? permission == ACD_PERMISSION_DIAL
                                                            : !is_for_emergency(permission));
}

static void on_authorized(const GError *refusal, gpointer data)
{
    Request *request = data;

    if (refusal != NULL) {
        acd_invocation_fail(&request->call, refusal);
        request_free(request);
    } else if (must_wait(request)) {
        g_queue_push_tail(&request->tree->held_requests, request);
    } else {
        serve(request);
    }
}

static AcdPermission permission_for(const Request *request, const Target *target)
{
    if (target->method != NULL && target->method->permission_for != NULL)
        return target->method->permission_for(target->object->data, &request->call);
    if (target->method != NULL)
        return target->method->permission;
    if (target->object != NULL && target->object->read_permission != NULL)
        return target->object->read_permission(target->object->data, &request->call);
    return request->tree->is_public ? ACD_PERMISSION_NONE : ACD_PERMISSION_STATUS;
}

static void on_peer_found(AcdPeer *peer, gpointer data)
{
    g_autoptr(Request) request = data;
    GDBusMethodInvocation *invocation = request->call.invocation;
    Target target;

    if (peer == NULL) {
        g_dbus_method_invocation_return_error_literal(
            invocation, ACD_ERROR, ACD_ERROR_NOT_AUTHORIZED,
            "the bus does not know the caller; stay connected until the reply comes");
        return;
    }
    request->call.peer = acd_peer_ref(peer);
    if (!find_target(request, &target))
        return;

    const AcdPermission permission = permission_for(request, &target);

    request->call.permission = permission;
    acd_authorize(g_dbus_method_invocation_get_connection(invocation), peer, permission,
                  (g_dbus_message_get_flags(g_dbus_method_invocation_get_message(invocation)) &
                   G_DBUS_MESSAGE_FLAGS_ALLOW_INTERACTIVE_AUTHORIZATION) != 0,
                  on_authorized, g_steal_pointer(&request));
}

static void on_method_call(GDBusConnection *connection, const char *sender, const char *path,
                           const char *interface, const char *method, GVariant *parameters,
                           GDBusMethodInvocation *invocation, gpointer data)
{
    Request *request = g_new0(Request, 1);

    request->tree = data;
    request->call.invocation = invocation;
    request->call.parameters = g_variant_ref(parameters);
    acd_peers_find(acd_link_peers(request->tree->link), sender, on_peer_found, request);
}

/* With no getter, GDBus hands reads of properties to on_method_call too. */
const GDBusInterfaceVTable acd_tree_vtable = {.method_call = on_method_call};
