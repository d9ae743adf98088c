#include "daemon/modem/qmi/parse.h"

#include <libqmi-glib.h>
#include <string.h>

#include "daemon/modem/qmi/reason.h"

#define TLV_MANDATORY 0x01
#define TLV_RESULT 0x02
#define TLV_DIAL_CALL_ID 0x10
#define TLV_DIAL_END_REASON 0x14
#define TLV_ROAMING 0x10
#define TLV_BUILT_IN_NUMBERS 0x10
#define TLV_CARD_NUMBERS 0x12
#define TLV_NETWORK_NUMBERS 0x13

/* Past its end a reader gives zeros and stays failed, so one check at the end is enough. */
typedef struct {
    const guint8 *data;
    gsize left;
    gboolean failed;
} Reader;

static Reader take(Reader *reader, gsize length)
{
    Reader part = {reader->data, length, FALSE};

    if (reader->failed || length > reader->left) {
        *reader = (Reader){.failed = TRUE};
        return *reader;
    }
    if (length > 0)
        reader->data += length;
    reader->left -= length;
    return part;
}

static guint8 take_u8(Reader *reader)
{
    Reader part = take(reader, 1);

    return part.failed ? 0 : part.data[0];
}

static guint16 take_u16(Reader *reader)
{
    guint8 low = take_u8(reader);

    return (guint16)(low | take_u8(reader) << 8);
}

/* Text with a count before it. Gives "" for one that is too long or holds a NUL. */
static void take_text(Reader *reader, char *text, gsize size)
{
    Reader part = take(reader, take_u8(reader));

    text[0] = '\0';
    if (part.left == 0 || part.left >= size || memchr(part.data, '\0', part.left) != NULL)
        return;
    memcpy(text, part.data, part.left);
    text[part.left] = '\0';
}

static gboolean is_used_up(const Reader *reader)
{
    return !reader->failed && reader->left == 0;
}

/* A TLV that may lie behind a broken one counts as present, with a failed reader. */
static gboolean find_tlv(AcdQmiTlvs tlvs, guint8 wanted, Reader *value)
{
    Reader reader = {tlvs.data, tlvs.length, FALSE};

    while (reader.left > 0) {
        guint8 type = take_u8(&reader);

        *value = take(&reader, take_u16(&reader));
        if (type == wanted || reader.failed)
            return TRUE;
    }
    *value = (Reader){.failed = TRUE};
    return FALSE;
}

AcdQmiResult acd_qmi_parse_result(AcdQmiTlvs tlvs, guint16 *error)
{
    Reader value;
    guint16 status;

    find_tlv(tlvs, TLV_RESULT, &value);
    status = take_u16(&value);
    *error = take_u16(&value);
    if (!is_used_up(&value))
        return ACD_QMI_UNCLEAR;
    if (status == 0)
        return ACD_QMI_OK;
    return status == 1 && *error != 0 ? ACD_QMI_REFUSED : ACD_QMI_UNCLEAR;
}

gboolean acd_qmi_parse_client_id(AcdQmiTlvs tlvs, guint8 service, guint8 *client_id)
{
    Reader value;
    guint8 granted_service;
    guint8 id;

    find_tlv(tlvs, TLV_MANDATORY, &value);
    granted_service = take_u8(&value);
    id = take_u8(&value);
    if (!is_used_up(&value) || granted_service != service || id == QMI_CID_NONE ||
        id == QMI_CID_BROADCAST)
        return FALSE;
    *client_id = id;
    return TRUE;
}

gboolean acd_qmi_parse_dial_reply(AcdQmiTlvs tlvs, AcdQmiDialReply *reply)
{
    Reader value;

    *reply = (AcdQmiDialReply){.id = ACD_CALL_NO_ID};
    if (find_tlv(tlvs, TLV_DIAL_CALL_ID, &value)) {
        guint8 id = take_u8(&value);

        if (!is_used_up(&value))
            return FALSE;
        reply->id = id;
    }
    if (find_tlv(tlvs, TLV_DIAL_END_REASON, &value)) {
        guint16 reason = take_u16(&value);

        if (!is_used_up(&value))
            return FALSE;
        reply->reason = acd_qmi_end_reason(reason);
    }
    return TRUE;
}

static gboolean phase_of(guint8 state, AcdCallPhase *phase)
{
    static const AcdCallPhase phases[] = {
        [QMI_VOICE_CALL_STATE_ORIGINATION] = ACD_PHASE_STARTING,
        [QMI_VOICE_CALL_STATE_INCOMING] = ACD_PHASE_PROCEEDING,
        [QMI_VOICE_CALL_STATE_CONVERSATION] = ACD_PHASE_ACTIVE,
        /* The SIM is still vetting the number, so nothing has been sent. */
        [QMI_VOICE_CALL_STATE_CC_IN_PROGRESS] = ACD_PHASE_STARTING,
        [QMI_VOICE_CALL_STATE_ALERTING] = ACD_PHASE_RINGING,
        [QMI_VOICE_CALL_STATE_HOLD] = ACD_PHASE_ACTIVE,
        [QMI_VOICE_CALL_STATE_WAITING] = ACD_PHASE_PROCEEDING,
        [QMI_VOICE_CALL_STATE_DISCONNECTING] = ACD_PHASE_ENDING,
        [QMI_VOICE_CALL_STATE_END] = ACD_PHASE_ENDED,
        [QMI_VOICE_CALL_STATE_SETUP] = ACD_PHASE_STARTING,
    };

    if (state == QMI_VOICE_CALL_STATE_UNKNOWN || state >= G_N_ELEMENTS(phases))
        return FALSE;
    *phase = phases[state];
    return TRUE;
}

/* Supplementary services and provisioning sessions share the list. An unknown type is a call. */
static gboolean is_call(guint8 type)
{
    return type != QMI_VOICE_CALL_TYPE_SUPS &&
           (type < QMI_VOICE_CALL_TYPE_OTAPA || type > QMI_VOICE_CALL_TYPE_NON_STD_OTASP);
}

static AcdCallReport *find_call(AcdQmiCalls *calls, guint id)
{
    for (gsize i = 0; i < calls->count; i++) {
        if (calls->calls[i].id == id)
            return &calls->calls[i];
    }
    return NULL;
}

static gboolean read_states(Reader value, AcdQmiCalls *calls)
{
    for (guint left = take_u8(&value); left > 0 && !value.failed; left--) {
        AcdCallReport call = {.id = take_u8(&value)};
        guint8 state = take_u8(&value);
        guint8 type = take_u8(&value);

        call.incoming = take_u8(&value) == QMI_VOICE_CALL_DIRECTION_MT;
        take(&value, 3); /* mode, multiparty, line */
        if (!is_call(type))
            continue;
        if (!phase_of(state, &call.phase) || find_call(calls, call.id) != NULL ||
            calls->count == ACD_QMI_MAX_CALLS)
            return FALSE;
        calls->calls[calls->count++] = call;
    }
    return is_used_up(&value);
}

static gboolean read_numbers(Reader value, AcdQmiCalls *calls)
{
    for (guint left = take_u8(&value); left > 0 && !value.failed; left--) {
        AcdCallReport unlisted = {0};
        AcdCallReport *call = find_call(calls, take_u8(&value));

        if (call == NULL)
            call = &unlisted;
        call->withheld = take_u8(&value) == QMI_VOICE_PRESENTATION_RESTRICTED && call->incoming;
        take_text(&value, call->number, sizeof call->number);
    }
    return is_used_up(&value);
}

static gboolean read_reasons(Reader value, AcdQmiCalls *calls)
{
    for (guint left = take_u8(&value); left > 0 && !value.failed; left--) {
        AcdCallReport *call = find_call(calls, take_u8(&value));
        guint16 reason = take_u16(&value);

        if (call != NULL)
            call->reason = acd_qmi_end_reason(reason);
    }
    return is_used_up(&value);
}

/* Takes all of an optional TLV or none of it. */
static void read_extra(AcdQmiTlvs tlvs, guint8 type, gboolean (*read)(Reader, AcdQmiCalls *),
                       AcdQmiCalls *calls)
{
    AcdQmiCalls amended = *calls;
    Reader value;

    if (!find_tlv(tlvs, type, &value))
        return;
    if (read(value, &amended))
        *calls = amended;
    else
        calls->flawed = TRUE;
}

typedef struct {
    guint8 states;
    guint8 numbers;
    guint8 reasons;
} CallTlvs;

static gboolean read_calls(AcdQmiTlvs tlvs, CallTlvs types, AcdQmiCalls *calls)
{
    Reader value;

    *calls = (AcdQmiCalls){0};
    if (!find_tlv(tlvs, types.states, &value))
        return types.states != TLV_MANDATORY;
    if (!read_states(value, calls))
        return FALSE;
    read_extra(tlvs, types.numbers, read_numbers, calls);
    read_extra(tlvs, types.reasons, read_reasons, calls);
    return TRUE;
}

gboolean acd_qmi_parse_call_status(AcdQmiTlvs tlvs, AcdQmiCalls *calls)
{
    return read_calls(tlvs, (CallTlvs){TLV_MANDATORY, .numbers = 0x10, .reasons = 0x14}, calls);
}

gboolean acd_qmi_parse_call_list(AcdQmiTlvs tlvs, AcdQmiCalls *calls)
{
    return read_calls(tlvs, (CallTlvs){.states = 0x10, .numbers = 0x11, .reasons = 0x18}, calls);
}

gboolean acd_qmi_parse_serving_system(AcdQmiTlvs tlvs, AcdQmiServing *serving)
{
    Reader value;

    find_tlv(tlvs, TLV_MANDATORY, &value);
    serving->registration = take_u8(&value);
    take(&value, 3); /* the attach states and the kind of network */
    take(&value, take_u8(&value));
    if (value.failed || serving->registration > QMI_NAS_REGISTRATION_STATE_UNKNOWN)
        return FALSE;

    find_tlv(tlvs, TLV_ROAMING, &value);
    serving->roaming = take_u8(&value) == QMI_NAS_ROAMING_INDICATOR_STATUS_ON;
    serving->has_roaming = is_used_up(&value);
    return TRUE;
}

static void read_emergency_numbers(Reader *value, gboolean with_flags, GPtrArray *numbers)
{
    for (guint left = take_u8(value); left > 0 && !value->failed; left--) {
        char number[ACD_EMERGENCY_MAX_DIGITS + 1];

        if (with_flags)
            take_u8(value);
        take_text(value, number, sizeof number);
        if (acd_emergency_is_credible(number) && numbers->len < ACD_EMERGENCY_MAX_FROM_MODEM &&
            !g_ptr_array_find_with_equal_func(numbers, number, g_str_equal, NULL))
            g_ptr_array_add(numbers, g_strdup(number));
    }
}

GStrv acd_qmi_parse_emergency_list(AcdQmiTlvs tlvs)
{
    g_autoptr(GPtrArray) numbers = g_ptr_array_new_with_free_func(g_free);

    for (guint8 type = TLV_BUILT_IN_NUMBERS; type <= TLV_NETWORK_NUMBERS; type++) {
        gboolean by_session = type >= TLV_CARD_NUMBERS;
        Reader value;

        if (!find_tlv(tlvs, type, &value))
            continue;
        for (guint left = by_session ? take_u8(&value) : 1; left > 0; left--) {
            if (by_session)
                take_u8(&value);
            read_emergency_numbers(&value, by_session, numbers);
        }
        if (!is_used_up(&value))
            return NULL;
    }
    g_ptr_array_add(numbers, NULL);
    return (GStrv)g_ptr_array_free(g_steal_pointer(&numbers), FALSE);
}
