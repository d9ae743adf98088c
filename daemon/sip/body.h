/* The SDP offer in a request. */
#pragma once

#include "daemon/sip/sofia.h"

/* Alone or as part of a multipart body; NULL if there is none. The request owns it. */
const sip_payload_t *acd_sip_sdp(msg_t *request);

/* "audio", "video"...: what it offers. */
GStrv acd_sip_media(msg_t *request);
