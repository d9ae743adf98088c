#include "daemon/modem/qmi/network.h"

#include "daemon/modem/backend.h"

#define NAS_REGISTER_INDICATIONS 0x03
#define NAS_SERVING_SYSTEM 0x24
#define TLV_SERVING_SYSTEM_EVENTS 0x13
#define PBM_GET_EMERGENCY_LIST 0x0E

#define START_WAIT_MS 2000
#define RETRY_S 10

static void stop_waiting_for_list(AcdQmiNetwork *network)
{
    network->listed = TRUE;
    network->changed(network->modem);
}

/* Emergency calls must not wait for an answer that may never come. */
static void assume_no_service(AcdQmiNetwork *network)
{
    if (network->known)
        return;
    network->known = TRUE;
    network->problem = "the modem does not say whether it is registered: check the SIM";
    network->changed(network->modem);
}

static gboolean on_start_overdue(gpointer data)
{
    AcdQmiNetwork *network = data;

    network->start_timer = 0;
    assume_no_service(network);
    stop_waiting_for_list(network);
    return G_SOURCE_REMOVE;
}

static void on_emergency_list(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiNetwork *network = data;
    g_auto(GStrv) numbers =
        reply->result == ACD_QMI_OK ? acd_qmi_parse_emergency_list(reply->tlvs) : NULL;

    if (numbers != NULL)
        acd_modem_set_emergency_numbers(network->modem, (const char *const *)numbers);
    stop_waiting_for_list(network);
}

static void ask_emergency_list(AcdQmiNetwork *network)
{
    acd_qmi_link_send(network->link,
                      &(AcdQmiRequest){QMI_SERVICE_PBM, PBM_GET_EMERGENCY_LIST,
                                       .replied = on_emergency_list, .data = network});
}

static void on_pbm_acquired(gpointer network, const AcdQmiReply *reply)
{
    if (reply->result == ACD_QMI_OK)
        ask_emergency_list(network);
    else
        stop_waiting_for_list(network);
}

static const char *registration_problem(guint8 registration)
{
    switch (registration) {
    case QMI_NAS_REGISTRATION_STATE_REGISTERED:
        return NULL;
    case QMI_NAS_REGISTRATION_STATE_NOT_REGISTERED_SEARCHING:
        return "searching for a network: check the antenna and the coverage";
    case QMI_NAS_REGISTRATION_STATE_REGISTRATION_DENIED:
        return "the network denied registration: check the subscription";
    default:
        return "not registered: check the SIM, its PIN, and that the radio is on";
    }
}

static gboolean take_serving_system(AcdQmiNetwork *network, AcdQmiTlvs tlvs)
{
    const AcdModemStatus *status = &network->modem->status;
    gboolean was_roaming = status->roaming;
    AcdQmiServing serving;

    if (!acd_qmi_parse_serving_system(tlvs, &serving))
        return FALSE;
    g_clear_handle_id(&network->retry_timer, g_source_remove);
    network->problem = registration_problem(serving.registration);
    if (serving.has_roaming && network->problem == NULL)
        acd_modem_set_roaming(network->modem, serving.roaming);
    /* A network sends its own emergency numbers when the modem registers. */
    if (network->known && network->problem == NULL &&
        (status->state != ACD_MODEM_READY || status->roaming != was_roaming))
        ask_emergency_list(network);
    network->known = TRUE;
    network->changed(network->modem);
    return TRUE;
}

static gboolean ask_serving_system(gpointer data);

static void on_serving_system(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiNetwork *network = data;

    if (reply->result == ACD_QMI_OK && take_serving_system(network, reply->tlvs))
        return;
    if (network->retry_timer == 0)
        network->retry_timer = g_timeout_add_seconds(RETRY_S, ask_serving_system, network);
    assume_no_service(network);
}

static gboolean ask_serving_system(gpointer data)
{
    AcdQmiNetwork *network = data;

    g_clear_handle_id(&network->retry_timer, g_source_remove);
    acd_qmi_link_send(network->link,
                      &(AcdQmiRequest){QMI_SERVICE_NAS, NAS_SERVING_SYSTEM,
                                       .replied = on_serving_system, .data = network});
    return G_SOURCE_REMOVE;
}

static void on_nas_acquired(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiNetwork *network = data;
    const guint8 on = 1;

    if (reply->result != ACD_QMI_OK) {
        acd_qmi_link_fail(network->link, "the modem gives no access to its network service: "
                                         "restart it");
        return;
    }
    /* A modem that refuses this sends the indications anyway. */
    acd_qmi_link_send(network->link,
                      &(AcdQmiRequest){QMI_SERVICE_NAS, NAS_REGISTER_INDICATIONS,
                                       .tlvs = {{TLV_SERVING_SYSTEM_EVENTS, sizeof on, &on}}});
    ask_serving_system(network);
}

void acd_qmi_network_start(AcdQmiNetwork *network)
{
    network->start_timer = g_timeout_add(START_WAIT_MS, on_start_overdue, network);
    acd_qmi_link_acquire(network->link, QMI_SERVICE_NAS, on_nas_acquired, network);
    acd_qmi_link_acquire(network->link, QMI_SERVICE_PBM, on_pbm_acquired, network);
}

void acd_qmi_network_stop(AcdQmiNetwork *network)
{
    g_clear_handle_id(&network->start_timer, g_source_remove);
    g_clear_handle_id(&network->retry_timer, g_source_remove);
    network->known = network->listed = FALSE;
}

void acd_qmi_network_indication(AcdQmiNetwork *network, guint16 message, AcdQmiTlvs tlvs)
{
    if (message == NAS_SERVING_SYSTEM && !take_serving_system(network, tlvs))
        ask_serving_system(network);
}

gboolean acd_qmi_network_is_started(const AcdQmiNetwork *network)
{
    return network->known && network->listed;
}
