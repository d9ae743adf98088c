/* The basic option of TS 27.010. All channels lead to the one command interpreter. */
#include "sim/at/at.h"

#define FLAG 0xf9
#define EXTENSION 0x01 /* marks the last byte of a field */
#define COMMAND 0x02
#define POLL 0x10
#define SABM 0x2f
#define UA 0x63
#define DISC 0x43
#define UIH 0xef
#define CLOSE_DOWN 0xc3
#define MAX_SENT 31
#define MAX_RECEIVED 2048
#define SHORT_HEADER 3 /* address, control and length */

static guint8 checksum(const guint8 *bytes, gsize length)
{
    guint8 crc = 0xff;

    for (gsize i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (guint bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (crc & 1 ? 0xe0 : 0);
    }
    return (guint8)~crc;
}

static void send_frame(AcdSimAt *at, guint channel, guint8 control, const guint8 *bytes,
                       gsize length)
{
    guint8 frame[MAX_SENT + SHORT_HEADER + 3] = {
        FLAG, channel << 2 | (control == UIH ? 0 : COMMAND) | EXTENSION, control,
        length << 1 | EXTENSION};
    gsize size = 1 + SHORT_HEADER;

    for (gsize i = 0; i < length; i++)
        frame[size++] = bytes[i];
    frame[size++] = checksum(frame + 1, SHORT_HEADER);
    frame[size++] = FLAG;
    acd_sim_at_write_unframed(at, (const char *)frame, size);
}

void acd_sim_at_multiplexer_send(AcdSimAt *at, const guint8 *bytes, gsize length)
{
    for (gsize sent = 0; at->channel && sent < length; sent += MAX_SENT)
        send_frame(at, at->channel, UIH, bytes + sent, MIN(length - sent, MAX_SENT));
}

/* Every command on the control channel is acknowledged as it stands. */
static void take_control_message(AcdSimAt *at, guint8 *message, gsize length)
{
    if (length == 0 || length > MAX_SENT || !(message[0] & COMMAND))
        return;
    at->multiplexing = message[0] != CLOSE_DOWN;
    message[0] &= ~COMMAND;
    send_frame(at, 0, UIH, message, length);
}

static void take_frame(AcdSimAt *at, guint channel, guint control, guint8 *payload, gsize length)
{
    if (control == SABM || control == DISC) {
        send_frame(at, channel, UA | POLL, NULL, 0);
        at->multiplexing = control == SABM || channel != 0;
    } else if (control == UIH && channel == 0) {
        take_control_message(at, payload, length);
    } else if (control == UIH) {
        at->channel = channel;
        for (gsize used = 0; used < length;)
            used += acd_sim_at_take_input(at, payload + used, length - used);
    }
}

void acd_sim_at_multiplexer_receive(AcdSimAt *at, guint8 byte)
{
    GByteArray *frame = at->frame;

    if (frame->len == 0 && byte == FLAG)
        return;
    g_byte_array_append(frame, &byte, 1);
    if (frame->len <= SHORT_HEADER)
        return;

    guint8 *bytes = frame->data;
    gboolean is_short = bytes[2] & EXTENSION;
    gsize header = SHORT_HEADER + !is_short;
    gsize length = bytes[2] >> 1 | (is_short ? 0 : bytes[3] << 7);
    if (length <= MAX_RECEIVED && frame->len < header + length + 2)
        return;
    if (length <= MAX_RECEIVED && byte == FLAG && bytes[header + length] == checksum(bytes, header))
        take_frame(at, bytes[0] >> 2, bytes[1] & ~POLL, bytes + header, length);
    g_byte_array_set_size(frame, 0);
}

AcdSimAtResult acd_sim_at_cmux(AcdSimAt *at, const AcdSimAtRequest *request)
{
    if (at->multiplexing || !g_str_equal(request->args[0], "0"))
        return ACD_SIM_AT_ERROR;
    acd_sim_at_emit(at, ACD_SIM_EVENT_MULTIPLEXER, NULL);
    /* The result is the last thing to go without a frame. */
    acd_sim_at_finish(at, ACD_SIM_AT_OK);
    g_byte_array_set_size(at->frame, 0);
    at->channel = 0;
    at->multiplexing = TRUE;
    return ACD_SIM_AT_PENDING;
}
