/* A sound file, and an SDP offer. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "daemon/sip/sdp.h"
#include "daemon/sip/wav.h"

#define MAX_PAYLOAD_TYPE 127

void fuzz_wav(const guint8 *bytes, gsize length)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) samples = acd_wav_decode(bytes, length, &error);

    if (samples == NULL) {
        assert_printable(error->message);
        return;
    }
    g_assert_cmpuint(samples->len, >, 0);
    /* The lowest rate is half of ours. */
    g_assert_cmpuint(samples->len, <=, 2 * length);
}

/* It accepts audio alone, and holds nothing that could end a line early. */
static void check_answer(const AcdSdpOffer *offer)
{
    g_autoptr(GSocketAddress) local = g_inet_socket_address_new_from_string("127.0.0.1", 4000);
    g_autofree char *answer = acd_sdp_offer_answer(offer, G_INET_SOCKET_ADDRESS(local));
    g_auto(GStrv) kinds = acd_sdp_media_kinds(answer, strlen(answer));
    g_auto(GStrv) lines = g_strsplit(answer, "\r\n", -1);

    g_assert_cmpstrv(kinds, ((const char *const[]){"audio", NULL}));
    g_assert_true(g_str_has_suffix(answer, "\r\n"));
    for (char **line = lines; line[1] != NULL; line++)
        assert_printable(*line);
}

void fuzz_sdp(const guint8 *bytes, gsize length)
{
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) kinds = acd_sdp_media_kinds((const char *)bytes, length);
    g_autoptr(AcdSdpOffer) offer = acd_sdp_offer_parse((const char *)bytes, length, &error);

    for (char **kind = kinds; *kind != NULL; kind++)
        g_assert_false(g_strv_contains((const char *const *)kind + 1, *kind));
    if (offer == NULL) {
        assert_printable(error->message);
        return;
    }

    const AcdSdpStream *stream = acd_sdp_offer_stream(offer);

    /* The rules must have seen the stream that is played to. */
    g_assert_true(g_strv_contains((const char *const *)kinds, "audio"));
    g_assert_cmpuint(stream->port, !=, 0);
    g_assert_cmpuint(stream->payload_type, <=, MAX_PAYLOAD_TYPE);
    g_assert_false(g_inet_address_get_is_multicast(stream->address));
    g_assert_false(g_inet_address_get_is_any(stream->address));
    check_answer(offer);
}
