/*
 * Follows calls by their signals, on one subscription. A proxy for each would be made too late for
 * a call that fails at once.
 */
#include <string.h>

#include "common/await.h"
#include "daemon/modem/mm/call.h"

#define PROPERTIES "org.freedesktop.DBus.Properties"
#define CLOSE_PATIENCE_S 2
/* How long the watch may know of another program's call before ModemManager tells of it. */
#define WATCH_LEAD_US G_USEC_PER_SEC

static void note_state(AcdMmCall *call, MMCallState state)
{
    call->begun |= state != MM_CALL_STATE_UNKNOWN && state != MM_CALL_STATE_TERMINATED;
    call->rang |= state == MM_CALL_STATE_RINGING_OUT;
    call->answered |= state == MM_CALL_STATE_ACTIVE || state == MM_CALL_STATE_HELD;
    call->over |= state == MM_CALL_STATE_TERMINATED;
}

static void note_number(AcdMmCall *call, GVariant *properties)
{
    const char *number;

    if (call->entry == NULL && g_variant_lookup(properties, "Number", "&s", &number))
        g_strlcpy(call->report.number, number, sizeof call->report.number);
}

static void check_started(AcdMmCalls *calls)
{
    if (calls->started)
        return;
    for (const GList *item = calls->calls.head; item != NULL; item = item->next) {
        if (!((const AcdMmCall *)item->data)->described)
            return;
    }
    calls->started = TRUE;
    calls->changed(calls->legs.modem);
}

static void on_described(AcdMmCall *call, GVariant *reply, const GError *error)
{
    AcdMmCalls *calls = call->calls;

    call->described = TRUE;
    if (reply == NULL) {
        call->over = TRUE;
    } else {
        g_autoptr(GVariant) properties = g_variant_get_child_value(reply, 0);
        gint32 state = MM_CALL_STATE_UNKNOWN;
        gint32 direction = MM_CALL_DIRECTION_UNKNOWN;

        g_variant_lookup(properties, "State", "i", &state);
        g_variant_lookup(properties, "Direction", "i", &direction);
        call->report.incoming = direction == MM_CALL_DIRECTION_INCOMING;
        call->begun |= call->report.incoming && !call->listed;
        note_number(call, properties);
        note_state(call, (MMCallState)state);
    }
    acd_mm_call_review(call);
    check_started(calls);
}

static void add_object(AcdMmCalls *calls, const char *path, gboolean listed)
{
    if (acd_mm_call_find_path(calls, path) != NULL)
        return;

    AcdMmCall *call = acd_mm_call_new(calls);

    call->path = g_strdup(path);
    call->listed = listed;
    call->since = g_get_monotonic_time() - WATCH_LEAD_US;
    acd_mm_call_request(call, &(AcdMmRequest){path, PROPERTIES, "GetAll",
                                              g_variant_new("(s)", MM_DBUS_INTERFACE_CALL),
                                              "(a{sv})", on_described});
}

static void on_voice_signal(AcdMmCalls *calls, const char *name, const char *path)
{
    AcdMmCall *call = acd_mm_call_find_path(calls, path);

    if (strcmp(name, "CallAdded") == 0) {
        add_object(calls, path, FALSE);
    } else if (strcmp(name, "CallDeleted") == 0 && call != NULL) {
        g_clear_pointer(&call->path, g_free);
        call->over = TRUE;
        acd_mm_call_review(call);
    }
}

static void on_signal(GDBusConnection *bus, const char *sender, const char *path,
                      const char *interface, const char *name, GVariant *arguments, gpointer data)
{
    AcdMmCalls *calls = data;
    AcdMmCall *call = acd_mm_call_find_path(calls, path);
    const char *types = g_variant_get_type_string(arguments);

    if (strcmp(path, mm_modem_voice_get_path(calls->voice)) == 0 && strcmp(types, "(o)") == 0) {
        const char *call_path;

        g_variant_get(arguments, "(&o)", &call_path);
        on_voice_signal(calls, name, call_path);
    } else if (call != NULL && strcmp(name, "StateChanged") == 0 && strcmp(types, "(iiu)") == 0) {
        gint32 state;

        g_variant_get_child(arguments, 1, "i", &state);
        note_state(call, (MMCallState)state);
        acd_mm_call_review(call);
    } else if (call != NULL && strcmp(interface, PROPERTIES) == 0 &&
               strcmp(types, "(sa{sv}as)") == 0) {
        g_autoptr(GVariant) properties = g_variant_get_child_value(arguments, 1);

        note_number(call, properties);
        acd_mm_call_review(call);
    }
}

static void on_listed(AcdMmCall *listing, GVariant *reply, const GError *error)
{
    AcdMmCalls *calls = listing->calls;

    acd_mm_call_forget(listing);
    if (reply != NULL) {
        g_autoptr(GVariant) value = NULL;
        g_autofree const char **paths = NULL;

        g_variant_get(reply, "(v)", &value);
        if (g_variant_is_of_type(value, G_VARIANT_TYPE_OBJECT_PATH_ARRAY))
            paths = g_variant_get_objv(value, NULL);
        for (gsize i = 0; paths != NULL && paths[i] != NULL; i++)
            add_object(calls, paths[i], TRUE);
    }
    check_started(calls);
}

void acd_mm_calls_start(AcdMmCalls *calls, MMModemVoice *voice, gboolean polled)
{
    GDBusProxy *proxy = G_DBUS_PROXY(voice);

    calls->voice = g_object_ref(voice);
    calls->polled = polled;
    calls->cancellable = g_cancellable_new();
    calls->subscription = g_dbus_connection_signal_subscribe(
        g_dbus_proxy_get_connection(proxy), g_dbus_proxy_get_name(proxy), NULL, NULL, NULL, NULL,
        G_DBUS_SIGNAL_FLAGS_NONE, on_signal, calls, NULL);
    /* Asked afresh, after subscribing. Until the reply an undescribed call stands for them all. */
    acd_mm_call_request(
        acd_mm_call_new(calls),
        &(AcdMmRequest){mm_modem_voice_get_path(voice), PROPERTIES, "Get",
                        g_variant_new("(ss)", MM_DBUS_INTERFACE_MODEM_VOICE, "Calls"), "(v)",
                        on_listed});
}

void acd_mm_calls_review(AcdMmCalls *calls)
{
    /* A copy, since a review may forget its call, and the listener may dial. */
    g_autoptr(GList) all = g_list_copy(calls->calls.head);

    for (const GList *item = all; item != NULL; item = item->next)
        acd_mm_call_review(item->data);
}

static void stop_following(AcdMmCalls *calls)
{
    if (calls->subscription != 0)
        g_dbus_connection_signal_unsubscribe(
            g_dbus_proxy_get_connection(G_DBUS_PROXY(calls->voice)), calls->subscription);
    calls->subscription = 0;
    while (!g_queue_is_empty(&calls->calls))
        acd_mm_call_forget(g_queue_peek_head(&calls->calls));
}

void acd_mm_calls_stop(AcdMmCalls *calls)
{
    stop_following(calls);
    g_cancellable_cancel(calls->cancellable);
    g_clear_object(&calls->cancellable);
    g_clear_object(&calls->voice);
    calls->started = FALSE;
    calls->deletions = 0;
}

void acd_mm_calls_close(AcdMmCalls *calls)
{
    gboolean late = FALSE;
    const guint timer = g_timeout_add_seconds(CLOSE_PATIENCE_S, acd_set_flag, &late);

    stop_following(calls);
    /* ModemManager asks polkit about us, which fails once we have left the bus. */
    while (calls->deletions > 0 && !late)
        g_main_context_iteration(NULL, TRUE);
    g_source_remove(timer);
    acd_mm_calls_stop(calls);
}
