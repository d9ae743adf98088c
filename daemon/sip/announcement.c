#include "daemon/sip/announcement.h"

#include "daemon/sip/sdp.h"
#include "daemon/sip/wav.h"

#include <sys/socket.h>

#define PACKET_MS 20
#define PACKET_SAMPLES (ACD_WAV_RATE / 1000 * PACKET_MS)
/* The caller needs a moment to act on the answer, and to empty its jitter buffer at the end. */
#define LEAD_MS 100
#define TAIL_MS 100

#define RTP_VERSION_2 0x80U
#define RTP_MARKER 0x80U
#define EVEN_PORT_TRIES 16

typedef struct {
    guint8 version;
    guint8 marker_and_type;
    guint16 sequence;
    guint32 timestamp;
    guint32 ssrc;
    guint8 payload[PACKET_SAMPLES];
} RtpPacket;
G_STATIC_ASSERT(sizeof(RtpPacket) == 12 + PACKET_SAMPLES);

struct AcdAnnouncer {
    GArray *sound;
    GQueue playing;
};

struct AcdAnnouncement {
    AcdAnnouncer *announcer;
    GArray *sound;
    GSocket *socket;
    char *answer;
    AcdG711Law law;
    guint8 payload_type;
    guint16 sequence;
    guint32 first_timestamp;
    guint32 ssrc;
    guint position; /* in the sound */
    gint64 due_ms;  /* of the next packet, on the monotonic clock */
    guint timer;
    AcdAnnouncementDone done;
    gpointer data;
};

static GArray *load_sound(const char *path, GError **error)
{
    /* Opening a FIFO would wait for a writer. */
    if (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_NOT_REGULAR_FILE,
                    "%s: it is not a regular file; name a WAV file", path);
        return NULL;
    }

    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, error);

    if (!file)
        return NULL;

    GArray *sound = acd_wav_decode((const guint8 *)g_mapped_file_get_contents(file),
                                   g_mapped_file_get_length(file), error);

    if (!sound)
        g_prefix_error(error, "%s: ", path);
    return sound;
}

AcdAnnouncer *acd_announcer_new(const char *path, GError **error)
{
    GArray *sound = load_sound(path, error);

    if (!sound)
        return NULL;

    AcdAnnouncer *self = g_new0(AcdAnnouncer, 1);

    self->sound = sound;
    return self;
}

void acd_announcer_free(AcdAnnouncer *self)
{
    if (!self)
        return;
    while (!g_queue_is_empty(&self->playing))
        acd_announcement_stop(g_queue_peek_head(&self->playing));
    g_array_unref(self->sound);
    g_free(self);
}

void acd_announcer_take_over(AcdAnnouncer *self, AcdAnnouncer *old)
{
    while (!g_queue_is_empty(&old->playing)) {
        AcdAnnouncement *announcement = g_queue_pop_head(&old->playing);

        announcement->announcer = self;
        g_queue_push_tail(&self->playing, announcement);
    }
    acd_announcer_free(old);
}

/* It is connected, so that the kernel picks our address and takes packets from nobody else. */
static GSocket *connect_socket(GSocketAddress *peer, GError **error)
{
    g_autoptr(GSocket) socket = g_socket_new(g_socket_address_get_family(peer),
                                             G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, error);

    if (!socket)
        return NULL;
    g_socket_set_blocking(socket, FALSE);
    /* Nothing is read, so let little pile up. */
    g_socket_set_option(socket, SOL_SOCKET, SO_RCVBUF, 1, NULL);
    return g_socket_connect(socket, peer, NULL, error) ? g_steal_pointer(&socket) : NULL;
}

/* RTP should use an even port, but the kernel gives any. */
static GSocket *open_socket(const AcdSdpStream *stream, GSocketAddress **local, GError **error)
{
    g_autoptr(GSocketAddress) peer = g_inet_socket_address_new(stream->address, stream->port);

    for (int tries = 1;; tries++) {
        g_autoptr(GSocket) socket = connect_socket(peer, error);
        g_autoptr(GSocketAddress) ours = socket ? g_socket_get_local_address(socket, error) : NULL;

        if (!ours)
            return NULL;
        if (g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(ours)) % 2 == 0 ||
            tries == EVEN_PORT_TRIES) {
            *local = g_steal_pointer(&ours);
            return g_steal_pointer(&socket);
        }
    }
}

static void send_packet(AcdAnnouncement *self)
{
    const GArray *sound = self->sound;
    RtpPacket packet = {
        .version = RTP_VERSION_2,
        .marker_and_type = (self->position == 0 ? RTP_MARKER : 0) | self->payload_type,
        .sequence = g_htons(self->sequence),
        .timestamp = g_htonl(self->first_timestamp + self->position),
        .ssrc = self->ssrc,
    };

    for (int i = 0; i < PACKET_SAMPLES; i++, self->position++) {
        gint16 sample = 0;

        if (self->position < sound->len)
            sample = g_array_index(sound, gint16, self->position);
        packet.payload[i] = acd_g711_encode(self->law, sample);
    }
    self->sequence++;
    /* A failure is a lost packet. The caller may not have opened its port yet. */
    g_socket_send(self->socket, (const char *)&packet, sizeof packet, NULL, NULL);
}

static gboolean on_finished(gpointer data)
{
    AcdAnnouncement *self = data;
    const AcdAnnouncementDone done = self->done;
    gpointer done_data = self->data;

    self->timer = 0;
    acd_announcement_stop(self);
    done(done_data);
    return G_SOURCE_REMOVE;
}

static gint64 now_ms(void)
{
    return g_get_monotonic_time() / G_TIME_SPAN_MILLISECOND;
}

/* Each packet's time counts from the start, so that lateness does not add up. */
static gboolean on_packet_due(gpointer data)
{
    AcdAnnouncement *self = data;

    send_packet(self);
    self->due_ms += PACKET_MS;

    const gint64 wait = self->due_ms - now_ms();

    if (self->position < self->sound->len)
        self->timer = g_timeout_add((guint)MAX(wait, 0), on_packet_due, self);
    else
        self->timer = g_timeout_add(PACKET_MS + TAIL_MS, on_finished, self);
    return G_SOURCE_REMOVE;
}

static gboolean may_send_to(const AcdMediaOffer *offer, GInetAddress *address, GError **error)
{
    if (g_inet_address_equal(address, offer->source) ||
        (offer->is_trusted && offer->is_trusted(address, offer->trust_data)))
        return TRUE;

    g_autofree char *text = g_inet_address_to_string(address);

    g_set_error(error, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED,
                "the SDP offer asks for media at %s, which is not in [sip] trusted", text);
    return FALSE;
}

AcdAnnouncement *acd_announcer_play(AcdAnnouncer *self, const AcdMediaOffer *offer,
                                    AcdAnnouncementDone done, gpointer data, GError **error)
{
    if (self->playing.length >= ACD_ANNOUNCEMENTS_MAX) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_BUSY, "%d announcements are playing already",
                    ACD_ANNOUNCEMENTS_MAX);
        return NULL;
    }

    g_autoptr(AcdSdpOffer) sdp = acd_sdp_offer_parse(offer->sdp, offer->sdp_length, error);
    const AcdSdpStream *stream = sdp ? acd_sdp_offer_stream(sdp) : NULL;

    if (!stream || !may_send_to(offer, stream->address, error))
        return NULL;

    g_autoptr(GSocketAddress) local = NULL;
    GSocket *socket = open_socket(stream, &local, error);

    if (!socket)
        return NULL;

    AcdAnnouncement *announcement = g_new(AcdAnnouncement, 1);

    *announcement = (AcdAnnouncement){
        .announcer = self,
        .sound = g_array_ref(self->sound),
        .socket = socket,
        .answer = acd_sdp_offer_answer(sdp, G_INET_SOCKET_ADDRESS(local)),
        .law = stream->law,
        .payload_type = stream->payload_type,
        .sequence = (guint16)g_random_int(),
        .first_timestamp = g_random_int(),
        .ssrc = g_random_int(),
        .due_ms = now_ms() + LEAD_MS,
        .timer = g_timeout_add(LEAD_MS, on_packet_due, announcement),
        .done = done,
        .data = data,
    };
    g_queue_push_tail(&self->playing, announcement);
    return announcement;
}

const char *acd_announcement_answer(const AcdAnnouncement *self)
{
    return self->answer;
}

void acd_announcement_stop(AcdAnnouncement *self)
{
    g_queue_remove(&self->announcer->playing, self);
    g_clear_handle_id(&self->timer, g_source_remove);
    g_object_unref(self->socket);
    g_array_unref(self->sound);
    g_free(self->answer);
    g_free(self);
}
