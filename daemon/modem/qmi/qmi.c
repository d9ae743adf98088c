#include "daemon/modem/qmi/qmi.h"

#include "daemon/modem/backend.h"
#include "daemon/modem/path-watch.h"
#include "daemon/modem/qmi/device.h"
#include "daemon/modem/qmi/network.h"
#include "daemon/modem/qmi/tones.h"
#include "daemon/modem/qmi/voice.h"

typedef struct {
    AcdModem modem;
    AcdModemConfig config;
    AcdQmiLink *link;
    AcdQmiNetwork network;
    AcdQmiVoice voice;
    AcdQmiTones tones;
    /* These two only while the link is closed. */
    AcdPathWatch *watch;
    guint open_timer;
    guint failures;
    gint64 started_at;
} Qmi;

static void try_to_open(gpointer data);

static void watch_device(Qmi *qmi)
{
    const char *path = qmi->config.device != NULL ? qmi->config.device : ACD_QMI_DEVICE_GLOB;

    if (qmi->watch == NULL)
        qmi->watch = acd_path_watch_new(path, try_to_open, qmi);
}

static void stop_waiting(Qmi *qmi)
{
    g_clear_handle_id(&qmi->open_timer, g_source_remove);
    g_clear_pointer(&qmi->watch, acd_path_watch_free);
}

static char *find_problem(Qmi *qmi)
{
    g_autofree char *path =
        qmi->config.device != NULL ? g_strdup(qmi->config.device) : acd_qmi_device_find("/");

    qmi->modem.status.type = path != NULL ? ACD_MODEM_TYPE_QMI : qmi->config.type;
    acd_modem_set_device(&qmi->modem, path);
    if (path == NULL)
        return g_strdup("no QMI modem was found: connect one, or set device in [modem]");
    return acd_qmi_device_problem(path, &qmi->config);
}

static void try_to_open(gpointer data)
{
    Qmi *qmi = data;
    AcdModem *modem = &qmi->modem;
    g_autofree char *problem = NULL;

    g_clear_handle_id(&qmi->open_timer, g_source_remove);
    watch_device(qmi);
    problem = find_problem(qmi);
    if (problem != NULL) {
        qmi->failures = 0;
        acd_modem_set_state(modem, ACD_MODEM_ABSENT, problem);
        return;
    }
    stop_waiting(qmi);
    /* Why the last try failed stays on show during the next. */
    acd_modem_set_state(modem, ACD_MODEM_STARTING,
                        qmi->failures > 0
                            ? modem->status.detail
                            : "waiting for the modem to answer QMI; an AT port needs type=at");
    acd_qmi_link_open(qmi->link, modem->status.device, qmi->config.qmi_proxy);
}

static gboolean on_open_due(gpointer qmi)
{
    try_to_open(qmi);
    return G_SOURCE_REMOVE;
}

static void update_state(AcdModem *modem)
{
    Qmi *qmi = (Qmi *)modem;
    const char *problem = qmi->network.problem;

    if (!qmi->voice.started || !acd_qmi_network_is_started(&qmi->network))
        return;
    if (modem->status.state == ACD_MODEM_STARTING)
        qmi->started_at = g_get_monotonic_time();
    acd_modem_set_state(modem, problem == NULL ? ACD_MODEM_READY : ACD_MODEM_NO_SERVICE, problem);
}

static void on_opened(gpointer data)
{
    Qmi *qmi = data;

    acd_qmi_voice_start(&qmi->voice);
    acd_qmi_network_start(&qmi->network);
}

static void on_indication(gpointer data, QmiService service, guint16 message, AcdQmiTlvs tlvs)
{
    Qmi *qmi = data;

    if (service == QMI_SERVICE_VOICE)
        acd_qmi_voice_indication(&qmi->voice, message, tlvs);
    else if (service == QMI_SERVICE_NAS)
        acd_qmi_network_indication(&qmi->network, message, tlvs);
}

static void stop_services(Qmi *qmi)
{
    acd_qmi_network_stop(&qmi->network);
    acd_qmi_voice_stop(&qmi->voice);
    acd_qmi_tones_clear(&qmi->tones);
}

static void on_lost(gpointer data, const char *why)
{
    Qmi *qmi = data;

    if (acd_modem_was_stable(&qmi->modem, qmi->started_at))
        qmi->failures = 0;
    stop_services(qmi);
    acd_modem_set_state(&qmi->modem, ACD_MODEM_ABSENT, why);
    acd_legs_lose_all(&qmi->voice.legs);
    /* The listener may have added a tone to the closed link. */
    acd_qmi_tones_clear(&qmi->tones);

    watch_device(qmi);
    qmi->open_timer = g_timeout_add(acd_modem_backoff_ms(qmi->failures++), on_open_due, qmi);
}

static AcdLeg dial(AcdModem *modem, const AcdDial *request)
{
    g_return_val_if_fail(modem->status.state >= ACD_MODEM_NO_SERVICE, 0);
    return acd_qmi_voice_dial(&((Qmi *)modem)->voice, request);
}

static void hang_up(AcdModem *modem, AcdLeg leg)
{
    acd_qmi_voice_hang_up(&((Qmi *)modem)->voice, leg);
}

static void accept_leg(AcdModem *modem, AcdLeg leg)
{
    acd_qmi_voice_accept(&((Qmi *)modem)->voice, leg);
}

static void send_tone(AcdModem *modem, AcdLeg leg, char tone)
{
    acd_qmi_tones_add(&((Qmi *)modem)->tones, leg, tone);
}

static void free_modem(AcdModem *modem)
{
    Qmi *qmi = (Qmi *)modem;

    stop_waiting(qmi);
    stop_services(qmi);
    acd_legs_clear(&qmi->voice.legs);
    acd_qmi_link_free(qmi->link);
    acd_modem_clear_status(modem);
    g_free(qmi->config.device);
    g_free(qmi);
}

AcdModem *acd_qmi_modem_new(const AcdModemConfig *config)
{
    static const AcdModemOps ops = {dial, hang_up, accept_leg, send_tone, .free = free_modem};
    static const AcdQmiLinkEvents link_events = {on_opened, on_indication, on_lost};
    Qmi *qmi = g_new0(Qmi, 1);
    AcdModem *modem = &qmi->modem;

    modem->ops = &ops;
    modem->status.gives_causes = TRUE;
    qmi->config = *config;
    qmi->config.device = g_strdup(config->device);
    qmi->link = acd_qmi_link_new(&link_events, qmi);
    qmi->network = (AcdQmiNetwork){.modem = modem, .link = qmi->link, .changed = update_state};
    qmi->voice = (AcdQmiVoice){.legs.modem = modem, .link = qmi->link, .changed = update_state};
    qmi->tones = (AcdQmiTones){.link = qmi->link, .legs = &qmi->voice.legs};
    try_to_open(qmi);
    return modem;
}
