#include "daemon/bus/calls.h"

#include "daemon/bus/marshal.h"
#include "daemon/bus/permits.h"
#include "daemon/clock.h"
#include "dbus/interfaces.h"
#include "dbus/names.h"

/* So that a client that is slow to look still finds the result. */
#define LINGER_MS 30000
#define MAX_LINGERING 64

struct AcdCallObjects {
    AcdTree *tree;
    AcdGate *gate;
    /* AcdCall to AcdCallObject. */
    GHashTable *by_call;
    /* Those that have ended, oldest first. */
    GQueue lingering;
    AcdTimer *timer;
};

char *acd_call_object_path(const AcdCall *call)
{
    return g_strdup_printf(ACD_ROOT_PATH "/call/%" G_GUINT64_FORMAT, call->id);
}

void acd_call_answer_request(AcdCall *call, const GError *refusal, gpointer invocation)
{
    if (call == NULL) {
        acd_invocation_finish(invocation, refusal);
        return;
    }

    g_autofree char *path = acd_call_object_path(call);

    g_dbus_method_invocation_return_value(invocation, g_variant_new("(o)", path));
}

static void add_properties(gpointer object, GVariantBuilder *dict)
{
    const AcdCall *call = ((const AcdCallObject *)object)->call;
    const gboolean timed = call->next_attempt != ACD_NEVER;
    const gint64 wait_ms = timed ? MAX(call->next_attempt - acd_clock_now(), 0) : 0;

    acd_dict_add_text(dict, "Number", call->number.id);
    acd_dict_add_text(dict, "Caller", call->caller);
    acd_dict_add_text(dict, "Kind", acd_kind_word(call->kind));
    acd_dict_add(dict, "Retry", g_variant_new_boolean(call->retry));
    acd_dict_add(dict, "OwnLine", g_variant_new_boolean(call->own_line));
    acd_dict_add_text(dict, "State", acd_call_state_word(call->state));
    acd_dict_add_text(dict, "Reason",
                      call->reason != ACD_ERROR_NONE ? acd_error_word(call->reason) : "");
    acd_dict_add_text(dict, "Message", call->message);
    acd_dict_add(dict, "WaitMs", g_variant_new_uint64((guint64)wait_ms));
    acd_dict_add(dict, "NextAttempt",
                 g_variant_new_int64(timed ? acd_clock_wall() + wait_ms * 1000 : 0));
    acd_dict_add(dict, "Attempts", g_variant_new_uint32(call->attempts));
    acd_dict_add(dict, "Repeat", g_variant_new_uint32(call->repeat));
    acd_dict_add(dict, "RepeatLimit", g_variant_new_uint32(call->repeat_limit));
    acd_dict_add_text(dict, "Result", acd_result_word(call->row.result));
    acd_dict_add(dict, "Cause", g_variant_new_uint32(call->row.cause));
    acd_dict_add_text(dict, "CauseName", acd_cause_name(call->row.cause));
    acd_dict_add(dict, "Category", g_variant_new_uint32(call->row.category));
    acd_dict_add_text(dict, "Detail", call->row.detail);
}

AcdPermission acd_call_control_permission(const AcdCall *call, const AcdPeer *peer)
{
    if (call->owner == peer->uid)
        return ACD_PERMISSION_NONE;
    return call->kind == ACD_KIND_INCOMING && call->owner == ACD_NO_OWNER ? ACD_PERMISSION_DIAL
                                                                          : ACD_PERMISSION_RESET;
}

AcdPermission acd_call_object_permission(gpointer object, const AcdInvocation *request)
{
    return acd_call_control_permission(((const AcdCallObject *)object)->call, request->peer);
}

static void handle_hangup(gpointer object, const AcdInvocation *request)
{
    const AcdCallObject *self = object;

    acd_gate_hang_up(self->gate, self->call);
    acd_invocation_finish(request->invocation, NULL);
}

static void handle_accept(gpointer object, const AcdInvocation *request)
{
    const AcdCallObject *self = object;
    g_autoptr(GError) error = NULL;

    acd_gate_accept(self->gate, self->call, request->peer->uid, &error);
    acd_invocation_finish(request->invocation, error);
}

static void handle_send_tones(gpointer object, const AcdInvocation *request)
{
    const AcdCallObject *self = object;
    g_autoptr(GError) error = NULL;

    acd_gate_send_tones(self->gate, self->call, acd_first_text(request), &error);
    acd_invocation_finish(request->invocation, error);
}

static const AcdMethod methods[] = {
    {"Hangup", handle_hangup, .permission_for = acd_call_object_permission},
    {"Accept", handle_accept, .permission = ACD_PERMISSION_DIAL},
    {"SendTones", handle_send_tones, .permission_for = acd_call_object_permission},
    {0},
};
static const AcdInterface interface = {&acd_call_interface, methods, add_properties};
static const AcdInterface *const of_call[] = {&interface, NULL};
static const AcdInterface *const of_permit[] = {&interface, &acd_permit_methods, NULL};

static void call_object_free(gpointer data)
{
    AcdCallObject *self = data;

    acd_object_remove(self->object);
    acd_call_unref(self->call);
    g_free(self);
}

static void drop_expired(gpointer data)
{
    AcdCallObjects *objects = data;
    const gint64 now = acd_clock_now();
    const AcdCallObject *oldest = NULL;

    while ((oldest = g_queue_peek_head(&objects->lingering)) != NULL &&
           (oldest->expires <= now || objects->lingering.length > MAX_LINGERING)) {
        g_queue_pop_head(&objects->lingering);
        g_hash_table_remove(objects->by_call, oldest->call);
    }
    acd_timer_set(objects->timer, oldest != NULL ? oldest->expires : ACD_NEVER);
}

static void linger_if_ended(AcdCallObjects *objects, AcdCallObject *self)
{
    if (self->call->state != ACD_CALL_ENDED || self->expires != ACD_NEVER)
        return;
    self->expires = acd_clock_now() + LINGER_MS;
    g_queue_push_tail(&objects->lingering, self);
    drop_expired(objects);
}

static void on_call_added(AcdCall *call, gpointer listener)
{
    AcdCallObjects *objects = listener;
    g_autofree char *path = acd_call_object_path(call);
    AcdCallObject *self = g_new(AcdCallObject, 1);

    *self =
        (AcdCallObject){.gate = objects->gate, .call = acd_call_ref(call), .expires = ACD_NEVER};
    self->object = acd_tree_add(objects->tree, path, call->own_line ? of_permit : of_call, self);
    g_hash_table_insert(objects->by_call, call, self);
    linger_if_ended(objects, self);
}

static void on_call_changed(AcdCall *call, gpointer listener)
{
    AcdCallObjects *objects = listener;
    AcdCallObject *self = g_hash_table_lookup(objects->by_call, call);

    if (self == NULL)
        return;
    acd_object_changed(self->object);
    linger_if_ended(objects, self);
}

AcdCallObjects *acd_call_objects_new(AcdTree *tree, AcdGate *gate)
{
    static const AcdGateEvents events = {.call_added = on_call_added,
                                         .call_changed = on_call_changed};
    AcdCallObjects *objects = g_new0(AcdCallObjects, 1);

    objects->tree = tree;
    objects->gate = gate;
    objects->by_call = g_hash_table_new_full(NULL, NULL, NULL, call_object_free);
    objects->timer = acd_timer_new(drop_expired, objects);
    acd_gate_listen(gate, &events, objects);
    return objects;
}

void acd_call_objects_free(AcdCallObjects *objects)
{
    acd_gate_unlisten(objects->gate, objects);
    acd_timer_free(objects->timer);
    g_queue_clear(&objects->lingering);
    g_hash_table_unref(objects->by_call);
    g_free(objects);
}
