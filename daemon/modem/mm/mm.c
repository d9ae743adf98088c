#include "daemon/modem/mm/mm.h"

#include "daemon/modem/backend.h"
#include "daemon/modem/mm/calls.h"
#include "daemon/modem/mm/inspect.h"
#include "daemon/modem/mm/objects.h"
#include "daemon/modem/mm/presence.h"

/* How long the start waits for the SIM's emergency numbers and for the watch. */
#define START_PATIENCE_MS 2000
#define LOOKING "waiting for ModemManager to answer"

typedef struct {
    AcdModem modem;
    char *device;
    char *qmi_device;
    gboolean qmi_proxy;
    AcdMmPresence *presence;
    AcdMmCalls calls;

    /* These two only while ModemManager runs. */
    GDBusConnection *bus;
    GCancellable *cancellable;
    MMManager *manager;
    guint retry_timer;
    guint failures;

    char *sim_path;
    /* Only while the SIM is being read. */
    GCancellable *sim_cancellable;
    MMSim *sim;
    guint start_timer;
} Mm;

static void update(Mm *mm);

static void update_gives_causes(Mm *mm)
{
    AcdModem *modem = &mm->modem;
    const gboolean gives = acd_qmi_watch_state(mm->calls.watch) == ACD_WATCH_LISTENING;

    if (modem->status.gives_causes == gives)
        return;
    modem->status.gives_causes = gives;
    modem->events->status_changed(modem->listener);
}

static void forget_sim(Mm *mm)
{
    g_cancellable_cancel(mm->sim_cancellable);
    g_clear_object(&mm->sim_cancellable);
    if (mm->sim != NULL)
        g_signal_handlers_disconnect_by_data(mm->sim, mm);
    g_clear_object(&mm->sim);
    g_clear_pointer(&mm->sim_path, g_free);
}

static void on_sim(GObject *modem, GAsyncResult *result, gpointer data)
{
    g_autoptr(GError) error = NULL;
    MMSim *sim = mm_modem_get_sim_finish(MM_MODEM(modem), result, &error);
    Mm *mm = data;

    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;
    g_clear_object(&mm->sim_cancellable);
    mm->sim = sim;
    if (sim != NULL)
        g_signal_connect_swapped(sim, "notify::emergency-numbers", G_CALLBACK(update), mm);
    update(mm);
}

static void update_sim(Mm *mm, MMModem *modem)
{
    const char *path = mm_modem_get_sim_path(modem);

    if (g_strcmp0(path, mm->sim_path) != 0) {
        forget_sim(mm);
        mm->sim_path = g_strdup(path);
        mm->sim_cancellable = g_cancellable_new();
        mm_modem_get_sim(modem, mm->sim_cancellable, on_sim, mm);
    }

    g_auto(GStrv) numbers = mm->sim != NULL ? acd_mm_emergency_numbers(mm->sim) : NULL;

    acd_modem_set_emergency_numbers(&mm->modem, (const char *const *)numbers);
}

static void lose_modem(Mm *mm, AcdModemState state, const char *why)
{
    forget_sim(mm);
    g_clear_handle_id(&mm->start_timer, g_source_remove);
    acd_qmi_watch_set_device(mm->calls.watch, NULL, FALSE);
    /* Quietly, since the listener must not find the modem ready with its calls stopped. */
    mm->modem.status.gives_causes = FALSE;
    acd_mm_calls_stop(&mm->calls);
    acd_modem_set_state(&mm->modem, state, why);
    acd_legs_lose_all(&mm->calls.legs);
}

static gboolean on_start_overdue(gpointer data)
{
    Mm *mm = data;

    mm->start_timer = 0;
    update(mm);
    return G_SOURCE_REMOVE;
}

static void adopt_modem(Mm *mm, MMObject *object)
{
    MMModem *modem = mm_object_peek_modem(object);
    g_autofree char *port = acd_mm_primary_port(modem);
    g_autofree char *qmi_port = acd_mm_qmi_port(modem);

    lose_modem(mm, ACD_MODEM_STARTING, LOOKING);
    acd_modem_set_device(&mm->modem, port);
    acd_mm_calls_start(&mm->calls, mm_object_peek_modem_voice(object), qmi_port == NULL);
    /* A port that ModemManager has open can be shared only through the proxy. */
    acd_qmi_watch_set_device(mm->calls.watch, qmi_port != NULL ? qmi_port : mm->qmi_device,
                             qmi_port != NULL || mm->qmi_proxy);
    mm->start_timer = g_timeout_add(START_PATIENCE_MS, on_start_overdue, mm);
}

/* The modem in use is kept for as long as it can make calls. */
static MMObject *find_modem(const Mm *mm)
{
    if (mm->calls.voice != NULL) {
        g_autoptr(MMObject) object = (MMObject *)g_dbus_object_manager_get_object(
            G_DBUS_OBJECT_MANAGER(mm->manager), mm_modem_voice_get_path(mm->calls.voice));

        if (object != NULL && mm_object_peek_modem(object) != NULL &&
            mm_object_peek_modem_voice(object) != NULL)
            return g_steal_pointer(&object);
    }
    return acd_mm_choose_modem(mm->manager, mm->device);
}

static void update(Mm *mm)
{
    if (mm->manager == NULL)
        return;

    g_autoptr(MMObject) object = find_modem(mm);
    g_autofree char *detail = NULL;

    if (object == NULL) {
        detail = mm->device == NULL
                     ? g_strdup("ModemManager has no modem: connect one, and see mmcli -L")
                     : g_strdup_printf("ModemManager has no modem with %s: connect it, or correct "
                                       "device in [modem]",
                                       mm->device);
        lose_modem(mm, ACD_MODEM_ABSENT, detail);
        return;
    }

    const AcdModemState state = acd_mm_modem_state(object, &detail);

    if (state < ACD_MODEM_NO_SERVICE) {
        lose_modem(mm, state, detail);
        return;
    }
    if (mm_object_peek_modem_voice(object) != mm->calls.voice)
        adopt_modem(mm, object);
    update_sim(mm, mm_object_peek_modem(object));
    update_gives_causes(mm);
    acd_modem_set_roaming(&mm->modem, acd_mm_is_roaming(object));
    if (mm->sim_cancellable == NULL && acd_qmi_watch_state(mm->calls.watch) != ACD_WATCH_OPENING)
        g_clear_handle_id(&mm->start_timer, g_source_remove);
    if (mm->calls.started && mm->start_timer == 0)
        acd_modem_set_state(&mm->modem, state, detail);
}

static void on_calls_started(AcdModem *modem)
{
    update((Mm *)modem);
}

static void on_watch_changed(gpointer data)
{
    Mm *mm = data;

    update(mm);
    acd_mm_calls_review(&mm->calls);
}

static gboolean create_manager(gpointer data);

static void on_manager(GObject *source, GAsyncResult *result, gpointer data)
{
    static const char *const signals[] = {"object-added", "object-removed", "interface-added",
                                          "interface-removed",
                                          "interface-proxy-properties-changed"};
    g_autoptr(GError) error = NULL;
    MMManager *manager = acd_mm_objects_finish(result, &error);
    Mm *mm = data;

    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;
    if (manager == NULL) {
        g_dbus_error_strip_remote_error(error);

        g_autofree char *why = g_strdup_printf("cannot ask ModemManager: %s", error->message);

        mm->retry_timer = g_timeout_add(acd_modem_backoff_ms(mm->failures++), create_manager, mm);
        lose_modem(mm, ACD_MODEM_ABSENT, why);
        return;
    }
    mm->manager = manager;
    for (gsize i = 0; i < G_N_ELEMENTS(signals); i++)
        g_signal_connect_swapped(manager, signals[i], G_CALLBACK(update), mm);
    update(mm);
}

static gboolean create_manager(gpointer data)
{
    Mm *mm = data;

    mm->retry_timer = 0;
    acd_mm_objects_fetch(mm->bus, mm->cancellable, on_manager, mm);
    return G_SOURCE_REMOVE;
}

static void drop_manager(Mm *mm)
{
    g_cancellable_cancel(mm->cancellable);
    g_clear_object(&mm->cancellable);
    g_clear_handle_id(&mm->retry_timer, g_source_remove);
    if (mm->manager != NULL)
        g_signal_handlers_disconnect_by_data(mm->manager, mm);
    g_clear_object(&mm->manager);
    g_clear_object(&mm->bus);
    mm->failures = 0;
}

/* A new manager for each run: one that is kept would block the main loop to fetch the objects. */
static void on_presence(gpointer data, GDBusConnection *bus)
{
    Mm *mm = data;

    drop_manager(mm);
    if (bus == NULL) {
        lose_modem(mm, ACD_MODEM_ABSENT,
                   "ModemManager is not running: start it, or change type in [modem]");
        return;
    }
    mm->bus = g_object_ref(bus);
    mm->cancellable = g_cancellable_new();
    lose_modem(mm, ACD_MODEM_STARTING, LOOKING);
    create_manager(mm);
}

static AcdLeg dial(AcdModem *modem, const AcdDial *request)
{
    g_return_val_if_fail(modem->status.state >= ACD_MODEM_NO_SERVICE, 0);
    return acd_mm_calls_dial(&((Mm *)modem)->calls, request);
}

static void hang_up(AcdModem *modem, AcdLeg leg)
{
    acd_mm_calls_hang_up(&((Mm *)modem)->calls, leg);
}

static void accept_leg(AcdModem *modem, AcdLeg leg)
{
    acd_mm_calls_accept(&((Mm *)modem)->calls, leg);
}

static void send_tone(AcdModem *modem, AcdLeg leg, char tone)
{
    acd_mm_calls_send_tone(&((Mm *)modem)->calls, leg, tone);
}

static void free_modem(AcdModem *modem)
{
    Mm *mm = (Mm *)modem;

    g_clear_pointer(&mm->presence, acd_mm_presence_free);
    drop_manager(mm);
    forget_sim(mm);
    g_clear_handle_id(&mm->start_timer, g_source_remove);
    acd_mm_calls_close(&mm->calls);
    acd_legs_clear(&mm->calls.legs);
    acd_qmi_watch_free(mm->calls.watch);
    acd_modem_clear_status(modem);
    g_free(mm->device);
    g_free(mm->qmi_device);
    g_free(mm);
}

AcdModem *acd_mm_modem_new(const AcdModemConfig *config)
{
    static const AcdModemOps ops = {dial, hang_up, accept_leg, send_tone, .free = free_modem};
    Mm *mm = g_new0(Mm, 1);
    AcdModem *modem = &mm->modem;

    /* Registers the error domains, so that replies map to them. */
    (void)MM_CORE_ERROR;
    (void)MM_CONNECTION_ERROR;
    (void)MM_MOBILE_EQUIPMENT_ERROR;

    modem->ops = &ops;
    modem->status.type = ACD_MODEM_TYPE_MODEMMANAGER;
    mm->device = g_strdup(config->device);
    mm->qmi_device = g_strdup(config->watched_device);
    mm->qmi_proxy = config->qmi_proxy;
    mm->calls = (AcdMmCalls){.legs.modem = modem,
                             .watch = acd_qmi_watch_new(on_watch_changed, mm),
                             .changed = on_calls_started};
    mm->presence = acd_mm_presence_new(on_presence, mm);
    acd_modem_set_state(modem, ACD_MODEM_STARTING, LOOKING);
    return modem;
}
