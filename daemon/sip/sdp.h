/* SDP offers (RFC 3264): what they hold, and the answer of one who only plays a sound. */
#pragma once

#include <gio/gio.h>

/* The values are the static RTP payload types. */
typedef enum {
    ACD_G711_PCMU = 0,
    ACD_G711_PCMA = 8,
} AcdG711Law;

/*
 * The kinds of media on offer ("audio", "video"...), in lower case, each once. A stream with port 0
 * is not on offer. Empty, never NULL, if `sdp` is NULL or not SDP.
 */
GStrv acd_sdp_media_kinds(const char *sdp, size_t length);

/* An offer with a stream that can receive G.711 over plain RTP. */
typedef struct AcdSdpOffer AcdSdpOffer;

typedef struct {
    GInetAddress *address;
    guint16 port;
    AcdG711Law law;
    guint8 payload_type;
} AcdSdpStream;

/* Chooses the first such stream. The error says why there is none. */
AcdSdpOffer *acd_sdp_offer_parse(const char *sdp, size_t length, GError **error);
void acd_sdp_offer_free(AcdSdpOffer *self);
const AcdSdpStream *acd_sdp_offer_stream(const AcdSdpOffer *self);

/* Accepts the chosen stream, to be sent from `local`, and declines the others. */
char *acd_sdp_offer_answer(const AcdSdpOffer *self, GInetSocketAddress *local);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSdpOffer, acd_sdp_offer_free)
