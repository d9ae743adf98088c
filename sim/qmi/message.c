#include "sim/qmi/message.h"

#define MARKER 0x01
#define FROM_MODEM 0x80
#define TLV_HEADER 3

static guint16 read_u16(const guint8 *bytes)
{
    return (guint16)(bytes[0] | bytes[1] << 8);
}

static void write_u16(guint8 *bytes, gsize value)
{
    bytes[0] = (guint8)value;
    bytes[1] = (guint8)(value >> 8);
}

/* CTL has a transaction of one byte, the other services of two. */
static gsize header_length(guint8 service)
{
    return service == ACD_SIM_QMI_CTL ? 12 : 13;
}

AcdSimQmiFrame acd_sim_qmi_parse(AcdSimBytes input, AcdSimQmiRequest *request)
{
    const guint8 *frame = input.data;

    if (input.length > 0 && frame[0] != MARKER)
        return ACD_SIM_QMI_FRAME_STRAY;
    if (input.length < 5 || input.length < header_length(frame[4]))
        return ACD_SIM_QMI_FRAME_PARTIAL;

    gsize start = header_length(frame[4]);
    gsize tlv_length = read_u16(frame + start - 2);
    if (frame[3] != 0 || frame[6] != 0 || read_u16(frame + 1) != start + tlv_length - 1)
        return ACD_SIM_QMI_FRAME_STRAY;
    if (input.length < start + tlv_length)
        return ACD_SIM_QMI_FRAME_PARTIAL;

    request->header = (AcdSimQmiHeader){
        .service = frame[4],
        .client = frame[5],
        .transaction = frame[4] == ACD_SIM_QMI_CTL ? frame[7] : read_u16(frame + 7),
        .message = read_u16(frame + start - 4),
    };
    request->tlvs = (AcdSimBytes){frame + start, tlv_length};
    return ACD_SIM_QMI_FRAME_COMPLETE;
}

static gboolean take_tlv(AcdSimBytes *rest, guint8 *type, AcdSimBytes *value)
{
    if (rest->length < TLV_HEADER || rest->length - TLV_HEADER < read_u16(rest->data + 1))
        return FALSE;
    *type = rest->data[0];
    *value = (AcdSimBytes){rest->data + TLV_HEADER, read_u16(rest->data + 1)};
    rest->data += TLV_HEADER + value->length;
    rest->length -= TLV_HEADER + value->length;
    return TRUE;
}

gboolean acd_sim_qmi_tlvs_valid(const AcdSimQmiRequest *request)
{
    AcdSimBytes rest = request->tlvs;
    AcdSimBytes value;
    guint8 type;

    while (rest.length > 0) {
        if (!take_tlv(&rest, &type, &value))
            return FALSE;
    }
    return TRUE;
}

AcdSimBytes acd_sim_qmi_find(const AcdSimQmiRequest *request, guint8 type)
{
    AcdSimBytes rest = request->tlvs;
    AcdSimBytes value;
    guint8 found;

    while (take_tlv(&rest, &found, &value)) {
        if (found == type)
            return value;
    }
    return (AcdSimBytes){NULL, 0};
}

int acd_sim_qmi_find_u8(const AcdSimQmiRequest *request, guint8 type)
{
    AcdSimBytes value = acd_sim_qmi_find(request, type);

    return value.length > 0 ? value.data[0] : -1;
}

AcdSimTlvs *acd_sim_tlvs_new(void)
{
    AcdSimTlvs *tlvs = g_new0(AcdSimTlvs, 1);

    tlvs->bytes = g_byte_array_new();
    return tlvs;
}

void acd_sim_tlvs_free(AcdSimTlvs *tlvs)
{
    g_byte_array_unref(tlvs->bytes);
    g_free(tlvs);
}

void acd_sim_tlvs_begin(AcdSimTlvs *tlvs, guint8 type)
{
    const guint8 header[TLV_HEADER] = {type};

    tlvs->last = tlvs->bytes->len;
    g_byte_array_append(tlvs->bytes, header, sizeof header);
}

void acd_sim_tlvs_put(AcdSimTlvs *tlvs, const void *data, gsize length)
{
    g_byte_array_append(tlvs->bytes, data, (guint)length);
    write_u16(tlvs->bytes->data + tlvs->last + 1, tlvs->bytes->len - tlvs->last - TLV_HEADER);
}

void acd_sim_tlvs_put_u8(AcdSimTlvs *tlvs, guint value)
{
    const guint8 byte = (guint8)value;

    acd_sim_tlvs_put(tlvs, &byte, 1);
}

void acd_sim_tlvs_put_u16(AcdSimTlvs *tlvs, guint value)
{
    acd_sim_tlvs_put_u8(tlvs, value);
    acd_sim_tlvs_put_u8(tlvs, value >> 8);
}

void acd_sim_tlvs_put_string(AcdSimTlvs *tlvs, const char *text)
{
    gsize length = strnlen(text, G_MAXUINT8);

    acd_sim_tlvs_put_u8(tlvs, (guint)length);
    acd_sim_tlvs_put(tlvs, text, length);
}

void acd_sim_tlvs_garble(AcdSimTlvs *tlvs)
{
    g_autoptr(GByteArray) whole = tlvs->bytes;
    AcdSimBytes rest = {whole->data, whole->len};
    AcdSimBytes value;
    guint8 type;

    tlvs->bytes = g_byte_array_new();
    while (take_tlv(&rest, &type, &value)) {
        acd_sim_tlvs_begin(tlvs, type);
        acd_sim_tlvs_put(tlvs, value.data, value.length / 2);
    }
}

GByteArray *acd_sim_qmi_frame(AcdSimQmiHeader header, gboolean indication, const AcdSimTlvs *tlvs)
{
    gsize length = header_length(header.service);
    guint8 start[13] = {MARKER, 0, 0, FROM_MODEM, header.service, header.client};
    guint8 response_type = header.service == ACD_SIM_QMI_CTL ? 1 : 2;
    GByteArray *frame = g_byte_array_new();

    write_u16(start + 1, length + tlvs->bytes->len - 1);
    start[6] = indication ? response_type * 2 : response_type;
    write_u16(start + 7, header.transaction); /* for CTL, the message overwrites the high byte */
    write_u16(start + length - 4, header.message);
    write_u16(start + length - 2, tlvs->bytes->len);
    g_byte_array_append(frame, start, (guint)length);
    return g_byte_array_append(frame, tlvs->bytes->data, tlvs->bytes->len);
}
