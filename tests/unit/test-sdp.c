/* SDP offers and answers, and which offers get an announcement. */
#include "daemon/sip/announcement.h"
#include "daemon/sip/sdp.h"

#include <string.h>

#define SESSION "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"
#define AUDIO "m=audio 4000 RTP/AVP 0\r\n"

static void test_media_kinds(void)
{
    static const char *const cases[][2] = {
        {"", ""},
        {"hello", ""},
        {SESSION AUDIO AUDIO, "audio"},
        {SESSION AUDIO "m=VIDEO 4002/2 RTP/AVP 31\nm=text 9 RTP/AVP 98", "audio video text"},
        {SESSION AUDIO "m=video 0 RTP/AVP 31\r\n", "audio"},
        {SESSION "broken\r\nm=video 4002 RTP/AVP 96\r\n", "video"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(GStrv) kinds = acd_sdp_media_kinds(cases[i][0], strlen(cases[i][0]));
        g_autofree char *joined = g_strjoinv(" ", kinds);

        g_assert_cmpstr(joined, ==, cases[i][1]);
    }

    g_auto(GStrv) none = acd_sdp_media_kinds(NULL, 0);

    g_assert_null(none[0]);
}

static void test_choice(void)
{
    static const char *const cases[][2] = {
        {SESSION AUDIO, "127.0.0.1 4000 law 0 type 0"},
        {SESSION "m=audio 4000 RTP/AVP 9 8 0\n", "127.0.0.1 4000 law 8 type 8"},
        {SESSION "m=audio 4000 RTP/AVP 97\na=rtpmap:97 pcma/8000/1", "4000 law 8 type 97"},
        {SESSION AUDIO "c=IN IP6 ::1\r\na=recvonly\r\n", "::1 4000"},
        {SESSION "m=audio 2 RTP/SAVP 0\r\n" AUDIO, " 4000 "},
        {SESSION "m=audio 4000 RTP/AVP 97\na=rtpmap:97 PCMU/16000", "no stream"},
        {SESSION "m=audio 4000 RTP/AVP 9 18 99\r\n", "no stream"},
        {SESSION "m=audio 0 RTP/AVP 0\r\n", "no stream"},
        {SESSION "m=audio 65536 RTP/AVP 0\r\n", "no stream"},
        {SESSION AUDIO "a=sendonly\r\n", "no stream"},
        {SESSION "a=inactive\r\n" AUDIO, "no stream"},
        {SESSION AUDIO "c=IN IP4 0.0.0.0\r\n", "no stream"},
        {SESSION AUDIO "c=IN IP4 233.252.0.1/1\r\n", "no stream"},
        {SESSION AUDIO "c=IN IP4 example.org\r\n", "no stream"},
        {SESSION, "no stream"},
        {SESSION AUDIO "m=image 9 udptl \xc3\xa9\r\n", "malformed"},
        {SESSION AUDIO "m=image 9 udptl a/b\r\n", "malformed"},
        {"hello", "malformed"},
        {"", "no SDP offer"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(AcdSdpOffer) offer =
            acd_sdp_offer_parse(cases[i][0], strlen(cases[i][0]), &error);
        const AcdSdpStream *stream = offer ? acd_sdp_offer_stream(offer) : NULL;
        g_autofree char *host = stream ? g_inet_address_to_string(stream->address) : NULL;
        g_autofree char *result = stream
                                      ? g_strdup_printf("%s %d law %d type %d", host, stream->port,
                                                        (int)stream->law, stream->payload_type)
                                      : g_strdup(error->message);

        g_test_message("case %zu: %s", i, result);
        g_assert_nonnull(strstr(result, cases[i][1]));
    }
}

static const char mixed_offer[] = SESSION "m=video 4002 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\n"
                                          "m=audio 4000 RTP/AVP 8 0\r\nm=image 9 udptl t38\r\n";

static void test_answer(void)
{
    g_autoptr(AcdSdpOffer) offer = acd_sdp_offer_parse(mixed_offer, strlen(mixed_offer), NULL);
    g_autoptr(GSocketAddress) local = g_inet_socket_address_new_from_string("127.0.0.2", 5000);
    g_autofree char *answer = acd_sdp_offer_answer(offer, G_INET_SOCKET_ADDRESS(local));

    g_assert_true(g_str_has_prefix(answer, "v=0\r\no=- "));
    g_assert_cmpstr(strstr(answer, "s=-"), ==,
                    "s=-\r\nc=IN IP4 127.0.0.2\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\n"
                    "m=audio 5000 RTP/AVP 8\r\na=rtpmap:8 PCMA/8000\r\na=sendonly\r\n"
                    "m=image 0 udptl t38\r\n");
}

static void test_damaged_offers(void)
{
    g_autoptr(GSocketAddress) local = g_inet_socket_address_new_from_string("127.0.0.1", 5000);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const size_t length = strlen(mixed_offer);

    for (int round = 0; round < 10000; round++) {
        g_autofree char *copy = g_memdup2(mixed_offer, length);
        g_autoptr(GError) error = NULL;

        for (int i = 0; i <= round % 3; i++)
            copy[g_rand_int_range(random, 0, (int)length)] = (char)g_rand_int(random);
        g_strfreev(acd_sdp_media_kinds(copy, length));

        g_autoptr(AcdSdpOffer) offer = acd_sdp_offer_parse(copy, length, &error);
        g_autofree char *answer =
            offer ? acd_sdp_offer_answer(offer, G_INET_SOCKET_ADDRESS(local)) : NULL;

        g_assert_true(answer ? strstr(answer, "m=audio 5000 ") != NULL : error != NULL);
    }
}

static gboolean is_that_address(GInetAddress *address, gpointer data)
{
    return g_inet_address_equal(address, data);
}

/* The main loop never runs here, so nothing is sent. */
static void test_who_gets_an_announcement(void)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(AcdAnnouncer) announcer = acd_announcer_new(
        g_test_get_filename(G_TEST_BUILT, "..", "data", "barred.wav", NULL), &error);
    g_autoptr(GInetAddress) offered = g_inet_address_new_from_string("127.0.0.1");
    g_autoptr(GInetAddress) other = g_inet_address_new_from_string("127.0.0.2");
    g_autoptr(GSocket) receiver =
        g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, NULL);
    g_autoptr(GSocketAddress) any_port = g_inet_socket_address_new(offered, 0);

    g_assert_no_error(error);
    g_assert_true(g_socket_bind(receiver, any_port, FALSE, NULL));

    g_autoptr(GSocketAddress) bound = g_socket_get_local_address(receiver, NULL);
    g_autofree char *sdp =
        g_strdup_printf(SESSION "m=audio %d RTP/AVP 0\r\n",
                        g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound)));
    AcdMediaOffer offer = {sdp, strlen(sdp), other, is_that_address, other};

    g_assert_null(acd_announcer_play(announcer, &offer, NULL, NULL, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED);
    g_clear_error(&error);

    offer.trust_data = offered;
    AcdAnnouncement *first = acd_announcer_play(announcer, &offer, NULL, NULL, &error);
    g_assert_no_error(error);

    offer = (AcdMediaOffer){.sdp = sdp, .sdp_length = strlen(sdp), .source = offered};
    for (int i = 1; i < ACD_ANNOUNCEMENTS_MAX; i++)
        g_assert_nonnull(acd_announcer_play(announcer, &offer, NULL, NULL, NULL));
    g_assert_null(acd_announcer_play(announcer, &offer, NULL, NULL, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_BUSY);
    acd_announcement_stop(first);
    g_assert_nonnull(acd_announcer_play(announcer, &offer, NULL, NULL, NULL));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sdp/media-kinds", test_media_kinds);
    g_test_add_func("/sdp/choice", test_choice);
    g_test_add_func("/sdp/answer", test_answer);
    g_test_add_func("/sdp/damaged-offers", test_damaged_offers);
    g_test_add_func("/sdp/who-gets-an-announcement", test_who_gets_an_announcement);
    return g_test_run();
}
