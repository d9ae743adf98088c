/* SDP offers (RFC 3264): what they hold, and the answer of one who only plays a sound. */
#pragma once

#include "daemon/sip/announcement-g711.h"

#include <gio/gio.h>

/*
 * The kinds of media on offer ("audio", "video"...), in lower case, each once. A stream with port 0
 * is not on offer. A fault elsewhere in the offer hides none. Never NULL; `sdp` may be.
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
