/* Reads requests, hands them to the services, and keeps the client ids (CTL). */
#include "sim/qmi/qmi.h"

#define BROADCAST_CLIENT 0xFF
#define STALE_FRAME_MS 1000

static const AcdSimQmiHandler ctl[5];

static const struct {
    const AcdSimQmiHandler *handlers;
    guint16 major;
    guint16 minor;
} services[ACD_SIM_QMI_SERVICE_LIMIT] = {
    [ACD_SIM_QMI_CTL] = {ctl, 1, 5},
    [ACD_SIM_QMI_DMS] = {acd_sim_qmi_dms, 1, 14},
    [ACD_SIM_QMI_NAS] = {acd_sim_qmi_nas, 1, 25},
    [ACD_SIM_QMI_VOICE] = {acd_sim_qmi_voice, 2, 1},
    [ACD_SIM_QMI_PBM] = {acd_sim_qmi_pbm, 1, 4},
};

static gboolean has_service(const AcdSimQmi *qmi, guint service)
{
    if (service == ACD_SIM_QMI_PBM)
        return acd_sim_network_emergency_list(qmi->front.network) != NULL;
    return service < ACD_SIM_QMI_SERVICE_LIMIT && services[service].handlers;
}

static AcdSimQmiResult get_versions(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                    AcdSimTlvs *reply)
{
    guint count = 0;

    for (guint service = 0; service < ACD_SIM_QMI_SERVICE_LIMIT; service++)
        count += has_service(qmi, service) ? 1 : 0;
    acd_sim_tlvs_begin(reply, 0x01);
    acd_sim_tlvs_put_u8(reply, count);
    for (guint service = 0; service < ACD_SIM_QMI_SERVICE_LIMIT; service++) {
        if (!has_service(qmi, service))
            continue;
        acd_sim_tlvs_put_u8(reply, service);
        acd_sim_tlvs_put_u16(reply, services[service].major);
        acd_sim_tlvs_put_u16(reply, services[service].minor);
    }
    return ACD_SIM_QMI_OK;
}

static AcdSimQmiResult set_client(AcdSimQmi *qmi, guint8 service, guint8 client, gboolean allocated,
                                  AcdSimTlvs *reply)
{
    AcdSimEvent event = {
        .kind = allocated ? ACD_SIM_EVENT_CLIENT_ALLOCATE : ACD_SIM_EVENT_CLIENT_RELEASE,
        .service = service,
        .client = client,
    };

    qmi->clients[service][client] = (AcdSimQmiClient){.allocated = allocated};
    acd_sim_network_emit(qmi->front.network, event);
    acd_sim_tlvs_begin(reply, 0x01);
    acd_sim_tlvs_put_u8(reply, service);
    acd_sim_tlvs_put_u8(reply, client);
    return ACD_SIM_QMI_OK;
}

static AcdSimQmiResult allocate_client(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                       AcdSimTlvs *reply)
{
    int service = acd_sim_qmi_find_u8(request, 0x01);

    if (service < 0)
        return ACD_SIM_QMI_MISSING_ARGUMENT;
    if (service == ACD_SIM_QMI_CTL || !has_service(qmi, (guint)service))
        return ACD_SIM_QMI_INVALID_SERVICE_TYPE;
    for (guint8 client = 1; client < BROADCAST_CLIENT; client++) {
        if (!qmi->clients[service][client].allocated)
            return set_client(qmi, (guint8)service, client, TRUE, reply);
    }
    return ACD_SIM_QMI_CLIENT_IDS_EXHAUSTED;
}

static AcdSimQmiResult release_client(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                      AcdSimTlvs *reply)
{
    AcdSimBytes which = acd_sim_qmi_find(request, 0x01);

    if (which.length < 2)
        return ACD_SIM_QMI_MISSING_ARGUMENT;
    if (!has_service(qmi, which.data[0]))
        return ACD_SIM_QMI_INVALID_SERVICE_TYPE;
    if (!qmi->clients[which.data[0]][which.data[1]].allocated)
        return ACD_SIM_QMI_INVALID_CLIENT_ID;
    return set_client(qmi, which.data[0], which.data[1], FALSE, reply);
}

static AcdSimQmiResult sync_clients(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                    AcdSimTlvs *reply)
{
    memset(qmi->clients, 0, sizeof qmi->clients);
    return ACD_SIM_QMI_OK;
}

static const AcdSimQmiHandler ctl[] = {
    {0x21, get_versions},
    {0x22, allocate_client},
    {0x23, release_client},
    {0x27, sync_clients},
    {0, NULL},
};

/* Call status in Voice and serving system in NAS happen to share their message and TLV. */
AcdSimQmiResult acd_sim_qmi_register(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                     AcdSimTlvs *reply)
{
    int wanted = acd_sim_qmi_find_u8(request, 0x13);

    if (wanted >= 0)
        qmi->clients[request->header.service][request->header.client].muted = wanted == 0;
    return ACD_SIM_QMI_OK;
}

void acd_sim_qmi_drop_indications(AcdSimQmi *qmi)
{
    g_ptr_array_set_size(qmi->held, 0);
}

void acd_sim_qmi_flush_indications(AcdSimQmi *qmi)
{
    for (guint i = 0; i < qmi->held->len; i++) {
        const GByteArray *frame = qmi->held->pdata[i];

        acd_sim_port_write(qmi->front.port, frame->data, frame->len);
    }
    acd_sim_qmi_drop_indications(qmi);
}

void acd_sim_qmi_indicate(AcdSimQmi *qmi, AcdSimQmiService service, guint16 message,
                          const AcdSimTlvs *tlvs)
{
    for (guint8 client = 1; client < BROADCAST_CLIENT; client++) {
        AcdSimQmiHeader header = {.service = service, .client = client, .message = message};

        if (qmi->clients[service][client].allocated && !qmi->clients[service][client].muted)
            g_ptr_array_add(qmi->held, acd_sim_qmi_frame(header, TRUE, tlvs));
    }
    if (!qmi->responding)
        acd_sim_qmi_flush_indications(qmi);
}

static AcdSimQmiResult dispatch(AcdSimQmi *qmi, const AcdSimQmiRequest *request, AcdSimTlvs *reply)
{
    const AcdSimQmiHeader *header = &request->header;

    if (!has_service(qmi, header->service))
        return ACD_SIM_QMI_INVALID_SERVICE_TYPE;
    if (header->service != ACD_SIM_QMI_CTL &&
        !qmi->clients[header->service][header->client].allocated)
        return ACD_SIM_QMI_INVALID_CLIENT_ID;
    if (!acd_sim_qmi_tlvs_valid(request))
        return ACD_SIM_QMI_MALFORMED_MESSAGE;
    for (const AcdSimQmiHandler *entry = services[header->service].handlers; entry->handle;
         entry++) {
        if (entry->message == header->message)
            return entry->handle(qmi, request, reply);
    }
    return ACD_SIM_QMI_INVALID_COMMAND;
}

static void respond(AcdSimQmi *qmi, const AcdSimQmiRequest *request)
{
    g_autoptr(AcdSimTlvs) reply = acd_sim_tlvs_new();

    qmi->responding = TRUE;
    qmi->garble_response = FALSE;
    AcdSimQmiResult result = dispatch(qmi, request, reply);
    qmi->responding = FALSE;

    acd_sim_tlvs_begin(reply, 0x02);
    acd_sim_tlvs_put_u16(reply, result == ACD_SIM_QMI_OK ? 0 : 1);
    acd_sim_tlvs_put_u16(reply, result);
    if (qmi->garble_response)
        acd_sim_tlvs_garble(reply);
    g_ptr_array_insert(qmi->held, 0, acd_sim_qmi_frame(request->header, FALSE, reply));
    acd_sim_qmi_flush_indications(qmi);
}

/* Once the input is stale, the rest of a partial frame is no longer expected. */
static void read_requests(AcdSimQmi *qmi, gboolean stale)
{
    guint used = 0;

    while (used < qmi->input->len) {
        AcdSimBytes rest = {qmi->input->data + used, qmi->input->len - used};
        AcdSimQmiRequest request;
        AcdSimQmiFrame frame = acd_sim_qmi_parse(rest, &request);

        if (frame == ACD_SIM_QMI_FRAME_COMPLETE) {
            respond(qmi, &request);
            used = (guint)(request.tlvs.data + request.tlvs.length - qmi->input->data);
        } else if (frame == ACD_SIM_QMI_FRAME_STRAY || stale) {
            used++;
        } else {
            break;
        }
    }
    g_byte_array_remove_range(qmi->input, 0, used);
}

static gboolean on_stale_input(gpointer data)
{
    AcdSimQmi *qmi = data;

    qmi->stale_timer = 0;
    read_requests(qmi, TRUE);
    return G_SOURCE_REMOVE;
}

static void qmi_receive(AcdSimFront *front, const guint8 *bytes, gsize length)
{
    AcdSimQmi *qmi = (AcdSimQmi *)front;

    g_clear_handle_id(&qmi->stale_timer, g_source_remove);
    g_byte_array_append(qmi->input, bytes, (guint)length);
    read_requests(qmi, FALSE);
    if (qmi->input->len > 0)
        qmi->stale_timer = g_timeout_add(STALE_FRAME_MS, on_stale_input, qmi);
}

static void qmi_call_changed(AcdSimFront *front, const AcdSimCall *call)
{
    acd_sim_qmi_call_changed((AcdSimQmi *)front, call);
}

static void qmi_coverage_changed(AcdSimFront *front)
{
    acd_sim_qmi_coverage_changed((AcdSimQmi *)front);
}

static void qmi_reset(AcdSimFront *front)
{
    AcdSimQmi *qmi = (AcdSimQmi *)front;

    g_clear_handle_id(&qmi->stale_timer, g_source_remove);
    g_byte_array_set_size(qmi->input, 0);
    memset(qmi->clients, 0, sizeof qmi->clients);
}

static AcdSimFront *qmi_create(void)
{
    AcdSimQmi *qmi = g_new0(AcdSimQmi, 1);

    qmi->input = g_byte_array_new();
    qmi->held = g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref);
    return &qmi->front;
}

static void qmi_free(AcdSimFront *front)
{
    AcdSimQmi *qmi = (AcdSimQmi *)front;

    qmi_reset(front);
    g_byte_array_unref(qmi->input);
    g_ptr_array_unref(qmi->held);
    g_free(qmi);
}

static const char *const quirks[] = {
    [ACD_SIM_QMI_QUIRK_END_BEFORE_RESPONSE] = "end-before-response",
    [ACD_SIM_QMI_QUIRK_REASON_TWICE] = "reason-twice",
    [ACD_SIM_QMI_QUIRK_REFUSE_IN_RESPONSE] = "refuse-in-response",
    [ACD_SIM_QMI_QUIRK_NO_END_INDICATION] = "no-end-indication",
    [ACD_SIM_QMI_QUIRK_IGNORE_HANGUP] = "ignore-hangup",
    [ACD_SIM_QMI_QUIRK_GARBLE_END] = "garble-end",
    [ACD_SIM_QMI_QUIRK_GARBLE_DIAL_RESPONSE] = "garble-dial-response",
    NULL,
};

const AcdSimFrontType acd_sim_qmi_front = {
    .quirks = quirks,
    .create = qmi_create,
    .free = qmi_free,
    .receive = qmi_receive,
    .call_changed = qmi_call_changed,
    .coverage_changed = qmi_coverage_changed,
    .reset = qmi_reset,
};
