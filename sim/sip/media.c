#include "sim/sip/media.h"

#include "sim/sip/udp.h"

#define RATE 8000
#define PACKET_SAMPLES 160
/* Few enough for a socket's buffer, however late they are read. */
#define SOUND_PACKETS 50
#define SOUND_SAMPLES (SOUND_PACKETS * PACKET_SAMPLES)
#define RTP_HEADER 12
#define RTP_VERSION_2 0x80
#define RTP_MARKER 0x80
#define PCMU 0

struct AcdSimMedia {
    AcdSimUdp *udp;
    guint packets;
    guint16 source;
    guint32 first_sequence;
    guint32 first_timestamp;
    guint32 ssrc;
    const char *fault;
};

/* A PCMU code. The pattern's period is prime, so no two packets are alike, and it leaves out the
 * two codes for silence, which an encoder may swap. */
static guint8 sound_code(guint sample)
{
    return (guint8)(sample % 113 + (sample / 8 % 2) * 0x80);
}

/* G.711, table 2a. */
static int expand(guint8 code)
{
    const guint bits = code ^ 0xffU;
    const int magnitude = (int)((((bits & 0x0f) << 3) + 0x84) << ((bits >> 4) & 7)) - 0x84;

    return bits & 0x80 ? -magnitude : magnitude;
}

static void append_little_endian(GString *bytes, guint32 value, guint size)
{
    for (guint i = 0; i < size; i++)
        g_string_append_c(bytes, (char)(value >> (8 * i)));
}

static void append_big_endian(GString *bytes, guint32 value, guint size)
{
    while (size-- > 0)
        g_string_append_c(bytes, (char)(value >> (8 * size)));
}

static guint32 read_big_endian(const guint8 *bytes, guint size)
{
    guint32 value = 0;

    for (guint i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

gboolean acd_sim_media_write_sound(const char *wav_path, GError **error)
{
    g_autoptr(GString) wav = g_string_new("RIFF");

    append_little_endian(wav, 36 + 2 * SOUND_SAMPLES, 4);
    g_string_append(wav, "WAVEfmt ");
    append_little_endian(wav, 16, 4);
    append_little_endian(wav, 1, 2); /* PCM */
    append_little_endian(wav, 1, 2); /* channels */
    append_little_endian(wav, RATE, 4);
    append_little_endian(wav, 2 * RATE, 4);
    append_little_endian(wav, 2, 2); /* bytes a frame */
    append_little_endian(wav, 16, 2);
    g_string_append(wav, "data");
    append_little_endian(wav, 2 * SOUND_SAMPLES, 4);
    for (guint i = 0; i < SOUND_SAMPLES; i++)
        append_little_endian(wav, (guint32)expand(sound_code(i)), 2);
    return g_file_set_contents_full(wav_path, wav->str, (gssize)wav->len, G_FILE_SET_CONTENTS_NONE,
                                    0600, error);
}

static const char *check_packet(AcdSimMedia *media, const guint8 *data, gsize size, guint16 source)
{
    const guint offset = media->packets * PACKET_SAMPLES;

    if (size != RTP_HEADER + PACKET_SAMPLES || data[0] != RTP_VERSION_2 ||
        (data[1] & ~RTP_MARKER) != PCMU)
        return "a packet is not 20 ms of PCMU over RTP";

    const guint32 sequence = read_big_endian(data + 2, 2);
    const guint32 timestamp = read_big_endian(data + 4, 4);
    const guint32 ssrc = read_big_endian(data + 8, 4);

    if (media->packets == 0) {
        media->source = source;
        media->first_sequence = sequence;
        media->first_timestamp = timestamp;
        media->ssrc = ssrc;
    }
    if (source != media->source || ssrc != media->ssrc ||
        sequence != (guint16)(media->first_sequence + media->packets) ||
        timestamp != media->first_timestamp + offset)
        return "the packets are not one unbroken stream";
    for (guint i = 0; i < PACKET_SAMPLES; i++)
        if (data[RTP_HEADER + i] != sound_code(offset + i))
            return "the sound is not that of the file";
    return NULL;
}

static void on_packet(const guint8 *data, gsize size, guint16 source, gpointer user_data)
{
    AcdSimMedia *media = user_data;

    if (media->fault == NULL)
        media->fault = check_packet(media, data, size, source);
    media->packets++;
}

AcdSimMedia *acd_sim_media_new(GError **error)
{
    g_autofree AcdSimMedia *media = g_new0(AcdSimMedia, 1);

    media->udp = acd_sim_udp_new(on_packet, media, error);
    return media->udp != NULL ? g_steal_pointer(&media) : NULL;
}

void acd_sim_media_free(AcdSimMedia *media)
{
    acd_sim_udp_free(media->udp);
    g_free(media);
}

guint16 acd_sim_media_port(const AcdSimMedia *media)
{
    return acd_sim_udp_port(media->udp);
}

void acd_sim_media_play(AcdSimMedia *media, guint16 port)
{
    for (guint i = 0; i < SOUND_PACKETS; i++) {
        g_autoptr(GString) packet = g_string_new(NULL);

        append_big_endian(packet, RTP_VERSION_2, 1);
        append_big_endian(packet, i == 0 ? RTP_MARKER | PCMU : PCMU, 1);
        append_big_endian(packet, i, 2);
        append_big_endian(packet, i * PACKET_SAMPLES, 4);
        append_big_endian(packet, acd_sim_media_port(media), 4);
        for (guint sample = 0; sample < PACKET_SAMPLES; sample++)
            append_big_endian(packet, sound_code(i * PACKET_SAMPLES + sample), 1);
        acd_sim_udp_send(media->udp, port, packet->str, packet->len);
    }
}

guint acd_sim_media_packets(AcdSimMedia *media)
{
    acd_sim_udp_drain(media->udp);
    return media->packets;
}

const char *acd_sim_media_fault(AcdSimMedia *media, guint16 source)
{
    if (acd_sim_media_packets(media) == 0)
        return "no RTP came";
    if (media->fault != NULL)
        return media->fault;
    if (media->source != source)
        return "the RTP is not from the port that the SDP names";
    return media->packets == SOUND_PACKETS ? NULL : "the sound is not as long as the file";
}
