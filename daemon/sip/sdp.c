#include "daemon/sip/sdp.h"

#include <sofia-sip/sdp.h>
#include <string.h>

#define G711_RATE 8000
#define MAX_OFFER_BYTES 16384
/* Real offers have a handful. Bounds the search for repeats. */
#define MAX_KINDS 32

struct AcdSdpOffer {
    sdp_parser_t *parser;
    const sdp_media_t *chosen;
    AcdSdpStream stream;
};

static GStrv split_lines(const char *sdp, size_t length)
{
    g_autofree char *text = g_strndup(sdp ? sdp : "", sdp ? length : 0);
    GStrv lines = g_strsplit_set(text, "\r\n", -1);

    for (GStrv line = lines; *line; line++)
        g_strstrip(*line);
    return lines;
}

/* Not by sofia-sip's parser, which gives up on the whole offer at its first fault. */
GStrv acd_sdp_media_kinds(const char *sdp, size_t length)
{
    g_auto(GStrv) lines = split_lines(sdp, length);
    GStrv kinds = g_new0(char *, MAX_KINDS + 1);
    size_t count = 0;

    for (GStrv line = lines; *line && count < MAX_KINDS; line++) {
        if (!g_str_has_prefix(*line, "m="))
            continue;

        const char *name = g_strchug(*line + 2);
        const size_t name_length = strcspn(name, " \t");
        g_autofree char *kind = g_ascii_strdown(name, (gssize)name_length);

        if (g_ascii_strtoull(name + name_length, NULL, 10) != 0 &&
            !g_strv_contains((const char *const *)kinds, kind))
            kinds[count++] = g_steal_pointer(&kind);
    }
    return kinds;
}

#define TOKEN "[-A-Za-z0-9!#$%&'*+.^_`{|}~]++"

/*
 * The lines that an answer depends on, or NULL if a media line is malformed. Before 1.13.7,
 * sofia-sip allocates without end when a media format is not a token.
 */
static char *essential_lines(const char *sdp, size_t length)
{
    static const char *const wanted[] = {"v=",         "o=",         "s=",        "c=",
                                         "t=",         "m=",         "a=rtpmap:", "a=sendrecv",
                                         "a=sendonly", "a=recvonly", "a=inactive"};
    g_autoptr(GRegex) media_line =
        g_regex_new("^m=" TOKEN " +[0-9]+(/[0-9]+)? +" TOKEN "(/" TOKEN ")*+( +" TOKEN ")*+$",
                    G_REGEX_RAW, 0, NULL);
    g_auto(GStrv) lines = split_lines(sdp, length);
    g_autoptr(GString) text = g_string_new(NULL);

    for (GStrv line = lines; *line; line++) {
        if (g_str_has_prefix(*line, "m=") && !g_regex_match(media_line, *line, 0, NULL))
            return NULL;
        for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++) {
            if (g_str_has_prefix(*line, wanted[i]))
                g_string_append_printf(text, "%s\r\n", *line);
        }
    }
    return g_string_free(g_steal_pointer(&text), FALSE);
}

static gboolean choose_codec(const sdp_media_t *media, AcdSdpStream *stream)
{
    for (const sdp_rtpmap_t *map = media->m_rtpmaps; map; map = map->rm_next) {
        if (!map->rm_encoding || map->rm_rate != G711_RATE ||
            (map->rm_params && !g_str_equal(map->rm_params, "1")))
            continue;
        if (g_ascii_strcasecmp(map->rm_encoding, "PCMU") == 0)
            stream->law = ACD_G711_PCMU;
        else if (g_ascii_strcasecmp(map->rm_encoding, "PCMA") == 0)
            stream->law = ACD_G711_PCMA;
        else
            continue;
        stream->payload_type = map->rm_pt;
        return TRUE;
    }
    return FALSE;
}

/* NULL for a host name, which is never looked up, and for what is no single host. */
static GInetAddress *unicast_address(const sdp_connection_t *connection)
{
    if (!connection || !connection->c_address)
        return NULL;

    g_autoptr(GInetAddress) address = g_inet_address_new_from_string(connection->c_address);

    if (!address || g_inet_address_get_is_any(address) || g_inet_address_get_is_multicast(address))
        return NULL;
    return g_steal_pointer(&address);
}

static gboolean choose_stream(const sdp_media_t *media, AcdSdpStream *stream)
{
    if (media->m_type != sdp_media_audio || !media->m_proto_name ||
        g_ascii_strcasecmp(media->m_proto_name, "RTP/AVP") != 0 || media->m_port == 0 ||
        media->m_port > G_MAXUINT16 || !(media->m_mode & sdp_recvonly) ||
        !choose_codec(media, stream))
        return FALSE;
    stream->port = (guint16)media->m_port;
    stream->address = unicast_address(sdp_media_connections(media));
    return stream->address != NULL;
}

static AcdSdpOffer *refuse(GError **error, const char *why)
{
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED, why);
    return NULL;
}

AcdSdpOffer *acd_sdp_offer_parse(const char *sdp, size_t length, GError **error)
{
    if (!sdp || length == 0)
        return refuse(error, "the request has no SDP offer");
    if (length > MAX_OFFER_BYTES)
        return refuse(error, "the SDP offer is larger than " G_STRINGIFY(MAX_OFFER_BYTES) " bytes");

    g_autofree char *text = essential_lines(sdp, length);
    g_autoptr(AcdSdpOffer) self = g_new0(AcdSdpOffer, 1);

    if (text && *text)
        self->parser = sdp_parse(NULL, text, (issize_t)strlen(text), 0);

    const sdp_session_t *session = self->parser ? sdp_session(self->parser) : NULL;

    if (!session)
        return refuse(error, "the SDP offer is malformed");
    for (self->chosen = session->sdp_media; self->chosen; self->chosen = self->chosen->m_next) {
        if (choose_stream(self->chosen, &self->stream))
            return g_steal_pointer(&self);
    }
    return refuse(error, "no stream of the SDP offer receives G.711 over plain RTP at an address");
}

void acd_sdp_offer_free(AcdSdpOffer *self)
{
    if (self->parser)
        sdp_parser_free(self->parser);
    g_clear_object(&self->stream.address);
    g_free(self);
}

const AcdSdpStream *acd_sdp_offer_stream(const AcdSdpOffer *self)
{
    return &self->stream;
}

static void decline(GString *answer, const sdp_media_t *media)
{
    g_string_append_printf(answer, "m=%s 0 %s ", media->m_type_name, media->m_proto_name);
    if (media->m_format)
        g_string_append_printf(answer, "%s\r\n", media->m_format->l_text);
    else
        g_string_append_printf(answer, "%d\r\n", media->m_rtpmaps ? media->m_rtpmaps->rm_pt : 0);
}

char *acd_sdp_offer_answer(const AcdSdpOffer *self, GInetSocketAddress *local)
{
    const sdp_session_t *session = sdp_session(self->parser);
    const sdp_time_t *time = session->sdp_time;
    const AcdSdpStream *stream = &self->stream;
    GInetAddress *address = g_inet_socket_address_get_address(local);
    g_autofree char *host = g_inet_address_to_string(address);
    const int family = g_inet_address_get_family(address) == G_SOCKET_FAMILY_IPV6 ? 6 : 4;
    GString *answer = g_string_new(NULL);

    g_string_printf(answer, "v=0\r\no=- %u 1 IN IP%d %s\r\ns=-\r\nc=IN IP%d %s\r\nt=%lu %lu\r\n",
                    g_random_int(), family, host, family, host, time ? time->t_start : 0,
                    time ? time->t_stop : 0);
    for (const sdp_media_t *media = session->sdp_media; media; media = media->m_next) {
        if (media != self->chosen) {
            decline(answer, media);
            continue;
        }
        g_string_append_printf(
            answer, "m=audio %d RTP/AVP %d\r\na=rtpmap:%d %s/%d\r\na=sendonly\r\n",
            g_inet_socket_address_get_port(local), stream->payload_type, stream->payload_type,
            stream->law == ACD_G711_PCMU ? "PCMU" : "PCMA", G711_RATE);
    }
    return g_string_free(answer, FALSE);
}
