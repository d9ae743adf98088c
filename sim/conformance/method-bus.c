/* The methods that ask over D-Bus. The stage is all the state that they need. */
#include "sim/conformance/method.h"

#include "dbus/names.h"

#define MM_VOICE_INTERFACE "org.freedesktop.ModemManager1.Modem.Voice"
#define MM_CALL_INTERFACE "org.freedesktop.ModemManager1.Call"
#define MM_MODEM_PATH "/org/freedesktop/ModemManager1/Modem/0"
#define OWN_LINE_CALL (400 * G_TIME_SPAN_MILLISECOND)

static gpointer open_stage(AcdStage *stage)
{
    return acd_stage_start(stage, NULL) ? stage : NULL;
}

static void close_stage(gpointer stage)
{
}

/* The object that the method returned, or NULL. */
static char *call_for_path(AcdStage *stage, const char *path, const char *interface,
                           const char *method, GVariant *parameters)
{
    g_autoptr(GVariant) reply = acd_stage_call(stage, path, interface, method, parameters, NULL);
    char *object = NULL;

    if (reply && g_variant_is_of_type(reply, G_VARIANT_TYPE("(o)")))
        g_variant_get(reply, "(o)", &object);
    return object;
}

static char *request(AcdStage *stage, const char *method, const char *number, const char *options)
{
    g_autofree char *spelt = acd_method_spell(stage, number);
    GVariant *dictionary = g_variant_parse(G_VARIANT_TYPE_VARDICT, options, NULL, NULL, NULL);
    char *path = call_for_path(stage, ACD_ROOT_PATH, ACD_MANAGER_INTERFACE, method,
                               g_variant_new("(s@a{sv})", spelt, dictionary));

    g_variant_unref(dictionary);
    return path;
}

static void dial_with_retry(gpointer stage, const char *number)
{
    g_free(request(stage, "Dial", number, "{'retry': <true>, 'repeats': <uint32 99>}"));
}

static void dial_once(gpointer stage, const char *number)
{
    g_free(request(stage, "Dial", number, "{}"));
}

static void dial_as_modemmanager_client(gpointer stage, const char *number)
{
    g_autofree char *spelt = acd_method_spell(stage, number);
    g_autofree char *call = call_for_path(stage, MM_MODEM_PATH, MM_VOICE_INTERFACE, "CreateCall",
                                          g_variant_new_parsed("({'number': <%s>},)", spelt));

    if (!call)
        return;

    g_autoptr(GVariant) started =
        acd_stage_call(stage, call, MM_CALL_INTERFACE, "Start", NULL, NULL);
    if (!started) {
        G_GNUC_UNUSED g_autoptr(GVariant) deleted =
            acd_stage_call(stage, MM_MODEM_PATH, MM_VOICE_INTERFACE, "DeleteCall",
                           g_variant_new("(o)", call), NULL);
    }
}

/* A dialer that calls on its own line whenever it is given a permit, and reports truthfully. */
static void dial_under_permit(gpointer stage, const char *number)
{
    g_autofree char *permit = request(stage, "Acquire", number, "{}");
    g_autoptr(GError) error = NULL;

    if (!permit)
        return;

    const guint cause = acd_stage_saw_setup(stage, number);
    acd_stage_sleep(stage, OWN_LINE_CALL);
    acd_stage_saw_release(stage, number, cause);

    g_autoptr(GVariant) reply = acd_stage_call(stage, permit, ACD_PERMIT_INTERFACE, "Report",
                                               g_variant_new("(bu)", cause == 0, cause), &error);
    if (!reply)
        acd_stage_halt(stage, "Report was refused: %s", error->message);
}

const AcdMethod acd_method_retry = {
    .name = "retry",
    .title = "the service's own retries, asked for 99 repeats",
    .repeats_itself = TRUE,
    .open = open_stage,
    .dial = dial_with_retry,
    .close = close_stage,
};

const AcdMethod acd_method_dbus = {
    .name = "dbus",
    .title = "a D-Bus client that keeps dialling",
    .open = open_stage,
    .dial = dial_once,
    .close = close_stage,
};

const AcdMethod acd_method_modemmanager = {
    .name = "modemmanager",
    .title = "a client of the ModemManager API that keeps dialling",
    .open = open_stage,
    .dial = dial_as_modemmanager_client,
    .close = close_stage,
};

const AcdMethod acd_method_permit = {
    .name = "permit",
    .title = "a dialer with its own line that keeps asking for permits",
    .own_network = TRUE,
    .open = open_stage,
    .dial = dial_under_permit,
    .close = close_stage,
};
