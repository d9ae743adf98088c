/* The Voice service. */
#include "sim/qmi/qmi.h"

#define ALL_CALL_STATUS 0x2E

enum {
    TYPE_VOICE = 0,
    TYPE_EMERGENCY = 9
};
enum {
    DIRECTION_OUTGOING = 1,
    DIRECTION_INCOMING = 2
};
enum {
    CLIR_SUPPRESSION = 1,
    CLIR_INVOCATION = 2
};
enum {
    MODE_UMTS = 3
};

typedef enum {
    STATE_ORIGINATION = 1,
    STATE_INCOMING = 2,
    STATE_CONVERSATION = 3,
    STATE_ALERTING = 5,
    STATE_WAITING = 7,
    STATE_DISCONNECTING = 8,
    STATE_END = 9,
} State;

enum {
    REASON_ABSENT = -1,
    REASON_NO_SERVICE = 21,
    REASON_CLIENT_END = 29,
    REASON_NETWORK_END = 104,
    REASON_FIRST_CAUSE = 141,
    REASON_RADIO_LINK_LOST = 225,
};

static int reason_of_cause(guint cause)
{
    /* In the order of their end reasons; 68 does come before 65. */
    static const guint8 causes[] = {
        1,  3,  6,  8,  16, 17, 18, 19, 21, 22, 25, 27,  28,  29,  30,  31,
        34, 38, 41, 42, 43, 44, 47, 49, 50, 55, 57, 58,  63,  68,  65,  69,
        70, 79, 81, 87, 88, 91, 95, 96, 97, 98, 99, 100, 101, 102, 111, 127,
    };
    const guint8 *found = memchr(causes, (int)cause, sizeof causes);

    return found ? REASON_FIRST_CAUSE + (int)(found - causes) : REASON_NETWORK_END;
}

static int reason_of_end(AcdSimEnd end)
{
    switch (end.kind) {
    case ACD_SIM_END_CAUSE:
        return reason_of_cause(end.value);
    case ACD_SIM_END_REASON:
        return (int)end.value;
    case ACD_SIM_END_RADIO_LOST:
        return REASON_RADIO_LINK_LOST;
    case ACD_SIM_END_HANG_UP:
        return REASON_CLIENT_END;
    default:
        return REASON_ABSENT;
    }
}

static State state_of(const AcdSimCall *call, const GPtrArray *calls, State released)
{
    switch (call->state) {
    case ACD_SIM_CALL_DIALING:
        return STATE_ORIGINATION;
    case ACD_SIM_CALL_ALERTING:
        return STATE_ALERTING;
    case ACD_SIM_CALL_INCOMING:
        return call == calls->pdata[0] ? STATE_INCOMING : STATE_WAITING;
    case ACD_SIM_CALL_ACTIVE:
        return STATE_CONVERSATION;
    default:
        return released;
    }
}

static void put_calls(AcdSimTlvs *tlvs, guint8 type, const GPtrArray *calls, State released)
{
    acd_sim_tlvs_begin(tlvs, type);
    acd_sim_tlvs_put_u8(tlvs, calls->len);
    for (guint i = 0; i < calls->len; i++) {
        const AcdSimCall *call = calls->pdata[i];

        acd_sim_tlvs_put_u8(tlvs, call->id);
        acd_sim_tlvs_put_u8(tlvs, state_of(call, calls, released));
        acd_sim_tlvs_put_u8(tlvs, call->emergency ? TYPE_EMERGENCY : TYPE_VOICE);
        acd_sim_tlvs_put_u8(tlvs, call->incoming ? DIRECTION_INCOMING : DIRECTION_OUTGOING);
        acd_sim_tlvs_put_u8(tlvs, MODE_UMTS);
        acd_sim_tlvs_put_u16(tlvs, 0); /* not multiparty, first line */
    }
}

static void put_numbers(AcdSimTlvs *tlvs, guint8 type, const GPtrArray *calls)
{
    acd_sim_tlvs_begin(tlvs, type);
    acd_sim_tlvs_put_u8(tlvs, calls->len);
    for (guint i = 0; i < calls->len; i++) {
        const AcdSimCall *call = calls->pdata[i];

        acd_sim_tlvs_put_u8(tlvs, call->id);
        acd_sim_tlvs_put_u8(tlvs, call->presentation); /* QMI numbers them the same way */
        acd_sim_tlvs_put_string(tlvs, call->number);
    }
}

static void indicate_status(AcdSimQmi *qmi, const AcdSimCall *changed, State released, int reason)
{
    const GPtrArray *calls = acd_sim_network_calls(qmi->front.network);
    g_autoptr(AcdSimTlvs) tlvs = acd_sim_tlvs_new();

    put_calls(tlvs, 0x01, calls, released);
    put_numbers(tlvs, 0x10, calls);
    if (reason != REASON_ABSENT) {
        acd_sim_tlvs_begin(tlvs, 0x14);
        acd_sim_tlvs_put_u8(tlvs, 1);
        acd_sim_tlvs_put_u8(tlvs, changed->id);
        acd_sim_tlvs_put_u16(tlvs, (guint)reason);
    }
    if (changed->state == ACD_SIM_CALL_RELEASED &&
        acd_sim_front_has_quirk(&qmi->front, ACD_SIM_QMI_QUIRK_GARBLE_END))
        acd_sim_tlvs_garble(tlvs);
    acd_sim_qmi_indicate(qmi, ACD_SIM_QMI_VOICE, ALL_CALL_STATUS, tlvs);
}

void acd_sim_qmi_call_changed(AcdSimQmi *qmi, const AcdSimCall *call)
{
    if (call->state != ACD_SIM_CALL_RELEASED) {
        indicate_status(qmi, call, STATE_END, REASON_ABSENT);
    } else if (!acd_sim_front_has_quirk(&qmi->front, ACD_SIM_QMI_QUIRK_NO_END_INDICATION)) {
        gboolean twice = acd_sim_front_has_quirk(&qmi->front, ACD_SIM_QMI_QUIRK_REASON_TWICE);
        int reason = reason_of_end(call->end);

        indicate_status(qmi, call, STATE_DISCONNECTING, twice ? reason : REASON_ABSENT);
        indicate_status(qmi, call, STATE_END, reason);
    }
}

static void put_call_id(AcdSimTlvs *reply, const AcdSimCall *call)
{
    acd_sim_tlvs_begin(reply, 0x10);
    acd_sim_tlvs_put_u8(reply, call->id);
}

static void put_refusal(AcdSimTlvs *reply, int reason)
{
    if (reason == REASON_ABSENT)
        return;
    acd_sim_tlvs_begin(reply, 0x14);
    acd_sim_tlvs_put_u16(reply, (guint)reason);
}

/* Two quirks have a failing call over by the time the host hears that it was dialled. */
static AcdSimQmiResult report_dialled(AcdSimQmi *qmi, AcdSimCall *call, AcdSimTlvs *reply)
{
    AcdSimEnd end;
    gboolean fails = acd_sim_call_will_fail(call, &end);

    if (fails && acd_sim_front_has_quirk(&qmi->front, ACD_SIM_QMI_QUIRK_REFUSE_IN_RESPONSE)) {
        acd_sim_call_release(call, end);
        acd_sim_qmi_drop_indications(qmi);
        put_refusal(reply, reason_of_end(end));
        return ACD_SIM_QMI_CALL_FAILED;
    }
    put_call_id(reply, call);
    if (fails && acd_sim_front_has_quirk(&qmi->front, ACD_SIM_QMI_QUIRK_END_BEFORE_RESPONSE)) {
        acd_sim_call_release(call, end);
        acd_sim_qmi_flush_indications(qmi);
    }
    return ACD_SIM_QMI_OK;
}

static AcdSimClir requested_clir(const AcdSimQmiRequest *request)
{
    switch (acd_sim_qmi_find_u8(request, 0x11)) {
    case CLIR_SUPPRESSION:
        return ACD_SIM_CLIR_SHOW;
    case CLIR_INVOCATION:
        return ACD_SIM_CLIR_HIDE;
    default:
        return ACD_SIM_CLIR_DEFAULT;
    }
}

static AcdSimQmiResult dial(AcdSimQmi *qmi, const AcdSimQmiRequest *request, AcdSimTlvs *reply)
{
    AcdSimBytes digits = acd_sim_qmi_find(request, 0x01);
    AcdSimCall *call = NULL;

    qmi->garble_response =
        acd_sim_front_has_quirk(&qmi->front, ACD_SIM_QMI_QUIRK_GARBLE_DIAL_RESPONSE);
    if (digits.length == 0)
        return ACD_SIM_QMI_MISSING_ARGUMENT;
    if (digits.length > ACD_SIM_MAX_NUMBER)
        return ACD_SIM_QMI_ARGUMENT_TOO_LONG;
    if (memchr(digits.data, '\0', digits.length))
        return ACD_SIM_QMI_INVALID_ARGUMENT;

    g_autofree char *number = g_strndup((const char *)digits.data, digits.length);
    AcdSimDial details = {
        .number = number,
        .emergency_type = acd_sim_qmi_find_u8(request, 0x10) == TYPE_EMERGENCY,
        .clir = requested_clir(request),
    };
    switch (acd_sim_network_dial(qmi->front.network, &details, &call)) {
    case ACD_SIM_DIAL_SENT:
        return report_dialled(qmi, call, reply);
    case ACD_SIM_DIAL_NO_SERVICE:
        put_refusal(reply, REASON_NO_SERVICE);
        return ACD_SIM_QMI_NO_NETWORK_FOUND;
    default:
        return ACD_SIM_QMI_DEVICE_IN_USE;
    }
}

/* Requests about a call start with its id, and the response repeats it. */
static AcdSimCall *addressed_call(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                  AcdSimTlvs *reply)
{
    int id = acd_sim_qmi_find_u8(request, 0x01);
    AcdSimCall *call = id < 0 ? NULL : acd_sim_network_find_call(qmi->front.network, (guint)id);

    if (call)
        put_call_id(reply, call);
    return call;
}

static AcdSimQmiResult end_call(AcdSimQmi *qmi, const AcdSimQmiRequest *request, AcdSimTlvs *reply)
{
    AcdSimCall *call = addressed_call(qmi, request, reply);

    if (!call)
        return ACD_SIM_QMI_INVALID_ID;
    if (!acd_sim_front_has_quirk(&qmi->front, ACD_SIM_QMI_QUIRK_IGNORE_HANGUP))
        acd_sim_call_release(call, (AcdSimEnd){ACD_SIM_END_HANG_UP, 0});
    return ACD_SIM_QMI_OK;
}

static AcdSimQmiResult answer(AcdSimQmi *qmi, const AcdSimQmiRequest *request, AcdSimTlvs *reply)
{
    AcdSimCall *call = addressed_call(qmi, request, reply);

    if (!call || call->state != ACD_SIM_CALL_INCOMING)
        return ACD_SIM_QMI_INVALID_ID;
    acd_sim_call_answer(call);
    return ACD_SIM_QMI_OK;
}

static AcdSimQmiResult send_tones(AcdSimCall *call, const guint8 *tones, gsize count)
{
    if (!call)
        return ACD_SIM_QMI_INVALID_ID;
    if (call->state != ACD_SIM_CALL_ACTIVE)
        return ACD_SIM_QMI_OUT_OF_CALL;
    for (gsize i = 0; i < count; i++) {
        if (!tones[i] || !strchr(ACD_SIM_TONES, tones[i]))
            return ACD_SIM_QMI_INVALID_ARGUMENT;
    }
    for (gsize i = 0; i < count; i++)
        acd_sim_call_send_tone(call, (char)tones[i]);
    return ACD_SIM_QMI_OK;
}

static AcdSimQmiResult burst_dtmf(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                  AcdSimTlvs *reply)
{
    AcdSimBytes value = acd_sim_qmi_find(request, 0x01);

    if (value.length < 2 || value.data[1] != value.length - 2)
        return ACD_SIM_QMI_MALFORMED_MESSAGE;
    return send_tones(addressed_call(qmi, request, reply), value.data + 2, value.data[1]);
}

static AcdSimQmiResult start_dtmf(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                  AcdSimTlvs *reply)
{
    AcdSimBytes value = acd_sim_qmi_find(request, 0x01);

    if (value.length != 2)
        return ACD_SIM_QMI_MALFORMED_MESSAGE;
    return send_tones(addressed_call(qmi, request, reply), value.data + 1, 1);
}

static AcdSimQmiResult stop_dtmf(AcdSimQmi *qmi, const AcdSimQmiRequest *request, AcdSimTlvs *reply)
{
    return addressed_call(qmi, request, reply) ? ACD_SIM_QMI_OK : ACD_SIM_QMI_INVALID_ID;
}

static AcdSimQmiResult get_all_calls(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                     AcdSimTlvs *reply)
{
    const GPtrArray *calls = acd_sim_network_calls(qmi->front.network);

    if (calls->len > 0) {
        put_calls(reply, 0x10, calls, STATE_END);
        put_numbers(reply, 0x11, calls);
    }
    return ACD_SIM_QMI_OK;
}

static AcdSimQmiResult get_config(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                  AcdSimTlvs *reply)
{
    acd_sim_tlvs_begin(reply, 0x10);
    acd_sim_tlvs_put_u8(reply, 0); /* it does not answer by itself */
    return ACD_SIM_QMI_OK;
}

const AcdSimQmiHandler acd_sim_qmi_voice[] = {
    {0x03, acd_sim_qmi_register}, {0x20, dial},       {0x21, end_call},  {0x22, answer},
    {0x28, burst_dtmf},           {0x29, start_dtmf}, {0x2A, stop_dtmf}, {0x2F, get_all_calls},
    {0x41, get_config},           {0, NULL},
};
