#include <string.h>

#include "sim/sip/agent.h"
#include "sim/sip/media.h"
#include "sim/sip/udp.h"
#include "tests/unit/wait.h"

#define HEADERS "v: SIP/2.0/UDP a\r\nf: <sip:a>\r\nTO: <sip:b>\r\ni: 1\r\nCSeq: 7 INVITE\r\n"

static void keep(const guint8 *data, gsize size, guint16 source, gpointer datagrams)
{
    g_ptr_array_add(datagrams, g_memdup2(data, size + 1));
}

static void test_parsing(void)
{
    static const char *const bad[] = {
        "",
        "\r\n\r\n",
        "SIP/2.0 200 OK\r\n\r\n",
        "SIP/2.0 200 OK\r\n" HEADERS,
        "SIP/2.0 99 Early\r\n" HEADERS "\r\n",
        "SIP/2.0 200 \xff\r\n" HEADERS "\r\n",
        "SIP/2.0 200 OK\r\n" HEADERS "no colon\r\n\r\n",
        "BYE sip:b SIP/2.0\r\n" HEADERS "\r\n",
    };
    static const char *const routes[] = {"\"a, b\" <sip:1>", "<sip:2,3>", "<sip:4>", NULL};
    g_autoptr(AcdSimSipMessage) message =
        acd_sim_sip_message_parse("SIP/2.0 183 Session Progress\r\n" HEADERS
                                  "Record-Route: \"a, b\" <sip:1>,\r\n <sip:2,3>\r\n"
                                  "record-route: <sip:4>\r\nc: application/sdp\r\n\r\n"
                                  "v=0\r\nc=IN IP4 127.0.0.1\r\nm=audio 4000 RTP/AVP 8 0\r\n");
    g_auto(GStrv) listed = acd_sim_sip_message_list(message, "Record-Route");
    guint16 port = 0;
    guint format = 0;

    g_assert_cmpuint(message->status, ==, 183);
    g_assert_cmpuint(message->sequence, ==, 7);
    g_assert_cmpstr(message->method, ==, "INVITE");
    g_assert_cmpstrv(listed, routes);
    g_assert_true(acd_sim_sip_message_audio(message, &port, &format));
    g_assert_cmpuint(port, ==, 4000);
    g_assert_cmpuint(format, ==, 8);
    for (gsize i = 0; i < G_N_ELEMENTS(bad); i++)
        g_assert_null(acd_sim_sip_message_parse(bad[i]));
}

/* Otherwise a slow machine would turn one set-up into two. */
static void test_retransmission_is_no_new_call(void)
{
    static const char invite[] = "INVITE sip:b SIP/2.0\r\n" HEADERS "\r\n";
    g_autoptr(GPtrArray) datagrams = g_ptr_array_new_with_free_func(g_free);
    AcdSimUdp *proxy = acd_sim_udp_new(keep, datagrams, NULL);
    AcdSimSipAgent *agent = acd_sim_sip_agent_new(acd_sim_udp_port(proxy), NULL, NULL, NULL);
    const GPtrArray *received = acd_sim_sip_agent_received(agent);

    acd_sim_udp_send(proxy, acd_sim_sip_agent_port(agent), invite, strlen(invite));
    WAIT_UNTIL(received->len >= 1);
    acd_sim_sip_agent_respond(agent, received->pdata[0], 180, "Ringing", "", 0);
    acd_sim_udp_send(proxy, acd_sim_sip_agent_port(agent), invite, strlen(invite));
    WAIT_UNTIL(datagrams->len >= 2);
    g_assert_cmpstr(datagrams->pdata[1], ==, datagrams->pdata[0]);
    g_assert_cmpuint(received->len, ==, 1);
    acd_sim_sip_agent_free(agent);
    acd_sim_udp_free(proxy);
}

static void test_media_faults(void)
{
    enum {
        PACKETS = 50,
        SIZE = 172
    };
    static const struct {
        guint count;
        gsize spoilt_byte; /* of the last packet; 0 for none */
        gboolean other_port;
        const char *fault;
    } cases[] = {
        {PACKETS, 0, FALSE, NULL},
        {0, 0, FALSE, "no RTP came"},
        {PACKETS - 1, 0, FALSE, "the sound is not as long as the file"},
        {PACKETS, 0, TRUE, "the RTP is not from the port that the SDP names"},
        {PACKETS, 1, FALSE, "a packet is not 20 ms of PCMU over RTP"},
        {PACKETS, 3, FALSE, "the packets are not one unbroken stream"},
        {PACKETS, 7, FALSE, "the packets are not one unbroken stream"},
        {PACKETS, 11, FALSE, "the packets are not one unbroken stream"},
        {PACKETS, SIZE - 1, FALSE, "the sound is not that of the file"},
    };
    g_autoptr(GPtrArray) packets = g_ptr_array_new_with_free_func(g_free);
    AcdSimUdp *relay = acd_sim_udp_new(keep, packets, NULL);
    g_autoptr(AcdSimMedia) speaker = acd_sim_media_new(NULL);

    acd_sim_media_play(speaker, acd_sim_udp_port(relay));
    WAIT_UNTIL(packets->len >= PACKETS);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(AcdSimMedia) listener = acd_sim_media_new(NULL);
        const guint16 source =
            cases[i].other_port ? acd_sim_media_port(speaker) : acd_sim_udp_port(relay);

        for (guint n = 0; n < cases[i].count; n++) {
            g_autofree guint8 *packet = g_memdup2(packets->pdata[n], SIZE);

            if (n == PACKETS - 1 && cases[i].spoilt_byte != 0)
                packet[cases[i].spoilt_byte] ^= 1;
            acd_sim_udp_send(relay, acd_sim_media_port(listener), packet, SIZE);
        }
        while (acd_sim_media_packets(listener) < cases[i].count)
            g_thread_yield();
        g_assert_cmpstr(acd_sim_media_fault(listener, source), ==, cases[i].fault);
    }
    acd_sim_udp_free(relay);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sim-sip/parsing", test_parsing);
    g_test_add_func("/sim-sip/retransmission-is-no-new-call", test_retransmission_is_no_new_call);
    g_test_add_func("/sim-sip/media-faults", test_media_faults);
    return g_test_run();
}
