#include "daemon/sip/body.h"

#include "daemon/sip/sdp.h"

#include <string.h>

#define SDP_TYPE "application/sdp"
#define END_OF_HEADERS "\r\n\r\n"
/* No line of SDP starts like a boundary. */
#define BOUNDARY "\r\n--"

static const char *find(const char *from, const char *end, const char *text)
{
    const gsize length = strlen(text);

    for (; (gsize)(end - from) >= length; from++) {
        if (g_ascii_strncasecmp(from, text, length) == 0)
            return from;
    }
    return NULL;
}

/* Not with sofia-sip's parser, which aborts on some malformed bodies. */
static const sip_payload_t *find_sdp_part(su_home_t *home, const sip_payload_t *body)
{
    const char *end = body->pl_data + body->pl_len;
    const char *type = find(body->pl_data, end, SDP_TYPE);
    const char *start = type != NULL ? find(type, end, END_OF_HEADERS) : NULL;

    if (start == NULL)
        return NULL;
    start += strlen(END_OF_HEADERS);

    const char *boundary = find(start, end, BOUNDARY);

    return sip_payload_create(home, start, (isize_t)((boundary != NULL ? boundary : end) - start));
}

const sip_payload_t *acd_sip_sdp(msg_t *request)
{
    const sip_t *sip = sip_object(request);
    const sip_content_type_t *type = sip->sip_content_type;

    if (type == NULL || sip->sip_payload == NULL || su_casematch(type->c_type, SDP_TYPE))
        return sip->sip_payload;
    return su_casenmatch(type->c_type, "multipart/", strlen("multipart/"))
               ? find_sdp_part(msg_home(request), sip->sip_payload)
               : NULL;
}

GStrv acd_sip_media(msg_t *request)
{
    const sip_payload_t *sdp = acd_sip_sdp(request);

    return acd_sdp_media_kinds(sdp != NULL ? sdp->pl_data : NULL, sdp != NULL ? sdp->pl_len : 0);
}
