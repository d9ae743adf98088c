#include <libqmi-glib.h>

#include "daemon/modem/qmi/parse.h"
#include "daemon/modem/qmi/reason.h"

#define BYTES(...) ((const guint8[]){__VA_ARGS__})
#define TLVS(...) ((AcdQmiTlvs){BYTES(__VA_ARGS__), sizeof BYTES(__VA_ARGS__)})
#define ONE_CALL(tlv, state, type, direction) tlv, 8, 0, 1, 3, state, type, direction, 3, 0, 0

static const guint8 busy[] = {
    ONE_CALL(0x01, 9, 0, 1), 0x10, 7, 0, 1, 3, 0, 3, '1', '2', '3', 0x14, 4, 0, 1, 3, 146, 0,
};

static void test_causes(void)
{
    static const guint8 known[][2] = {
        {141, 1},  {142, 3},  {145, 16}, {146, 17}, {147, 18}, {148, 19},  {149, 21},
        {150, 22}, {152, 27}, {153, 28}, {156, 31}, {157, 34}, {158, 38},  {159, 41},
        {160, 42}, {162, 44}, {163, 47}, {170, 68}, {171, 65}, {188, 127},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(known); i++)
        g_assert_cmpuint(acd_qmi_end_reason(known[i][0]).cause, ==, known[i][1]);
}

static void test_every_reason(void)
{
    for (guint reason = 0; reason <= G_MAXUINT16; reason++) {
        AcdEndReason end = acd_qmi_end_reason(reason);
        gboolean call_control = reason >= 141 && reason <= 188;

        g_assert_cmpint(end.cause != ACD_CAUSE_NONE, ==, call_control);
        g_assert_cmpint(end.detail[0] == '\0', ==, call_control);
        if (call_control || reason > 313)
            g_assert_cmpint(end.kind, ==, ACD_END_OTHER);
    }
    g_assert_cmpstr(acd_qmi_end_reason(21).detail, ==, "no service");
    g_assert_cmpstr(acd_qmi_end_reason(9999).detail, ==, "QMI code 9999");
}

static void test_not_sent(void)
{
    static const guint16 local[] = {0, 21, 42, 49, 197, 215, 219, 313};
    static const guint16 other[] = {22, 29, 104, 196, 216, 225, 300};

    for (gsize i = 0; i < G_N_ELEMENTS(local); i++)
        g_assert_cmpint(acd_qmi_end_reason(local[i]).kind, ==, ACD_END_LOCAL);
    for (gsize i = 0; i < G_N_ELEMENTS(other); i++)
        g_assert_cmpint(acd_qmi_end_reason(other[i]).kind, ==, ACD_END_OTHER);
    g_assert_cmpint(acd_qmi_refusal_reason(QMI_PROTOCOL_ERROR_NO_RADIO).kind, ==, ACD_END_LOCAL);
    g_assert_cmpint(acd_qmi_refusal_reason(QMI_PROTOCOL_ERROR_CALL_FAILED).kind, ==, ACD_END_OTHER);
}

static void test_result(void)
{
    guint16 error;

    g_assert_cmpint(acd_qmi_parse_result(TLVS(2, 4, 0, 0, 0, 0, 0), &error), ==, ACD_QMI_OK);
    g_assert_cmpint(acd_qmi_parse_result(TLVS(2, 4, 0, 1, 0, 14, 0), &error), ==, ACD_QMI_REFUSED);
    g_assert_cmpuint(error, ==, 14);
    g_assert_cmpint(acd_qmi_parse_result(TLVS(2, 2, 0, 1, 0), &error), ==, ACD_QMI_UNCLEAR);
    g_assert_cmpint(acd_qmi_parse_result(TLVS(2, 4, 0, 7, 7, 7, 7), &error), ==, ACD_QMI_UNCLEAR);
    g_assert_cmpint(acd_qmi_parse_result((AcdQmiTlvs){0}, &error), ==, ACD_QMI_UNCLEAR);
}

static void test_dial_reply(void)
{
    AcdQmiDialReply reply;

    g_assert_true(acd_qmi_parse_dial_reply(TLVS(0x10, 1, 0, 5), &reply));
    g_assert_cmpuint(reply.id, ==, 5);
    g_assert_cmpint(reply.reason.kind, ==, ACD_END_UNSTATED);
    g_assert_true(acd_qmi_parse_dial_reply(TLVS(0x14, 2, 0, 141, 0), &reply));
    g_assert_cmpuint(reply.id, ==, ACD_CALL_NO_ID);
    g_assert_cmpuint(reply.reason.cause, ==, 1);
    g_assert_false(acd_qmi_parse_dial_reply(TLVS(0x14, 1, 0, 21), &reply));
}

static void test_call_status(void)
{
    AcdQmiCalls calls;

    g_assert_true(acd_qmi_parse_call_status((AcdQmiTlvs){busy, sizeof busy}, &calls));
    g_assert_cmpuint(calls.count, ==, 1);
    g_assert_false(calls.flawed);
    g_assert_cmpuint(calls.calls[0].id, ==, 3);
    g_assert_cmpint(calls.calls[0].phase, ==, ACD_PHASE_ENDED);
    g_assert_cmpstr(calls.calls[0].number, ==, "123");
    g_assert_cmpuint(calls.calls[0].reason.cause, ==, 17);

    g_assert_true(
        acd_qmi_parse_call_status(TLVS(ONE_CALL(1, 2, 0, 2), 0x10, 4, 0, 1, 3, 1, 0), &calls));
    g_assert_true(calls.calls[0].incoming && calls.calls[0].withheld);

    g_assert_true(acd_qmi_parse_call_status(TLVS(ONE_CALL(1, 3, 0x0A, 1)), &calls));
    g_assert_cmpuint(calls.count, ==, 0);
    g_assert_false(acd_qmi_parse_call_status(TLVS(ONE_CALL(1, 99, 0, 1)), &calls));
}

static void test_call_list(void)
{
    AcdQmiCalls calls;

    g_assert_true(acd_qmi_parse_call_list(TLVS(2, 4, 0, 0, 0, 0, 0), &calls));
    g_assert_cmpuint(calls.count, ==, 0);
    g_assert_true(
        acd_qmi_parse_call_list(TLVS(ONE_CALL(0x10, 9, 0, 1), 0x18, 4, 0, 1, 3, 141, 0), &calls));
    g_assert_cmpuint(calls.calls[0].reason.cause, ==, 1);
    g_assert_false(acd_qmi_parse_call_list(TLVS(2, 9, 0, 0), &calls));
}

/* A short reason must not be read as 0, which means that the radio is off. */
static void test_cut_reason(void)
{
    AcdQmiCalls calls;

    g_assert_true(acd_qmi_parse_call_status(TLVS(ONE_CALL(1, 9, 0, 1), 0x14, 2, 0, 1, 3), &calls));
    g_assert_true(calls.flawed);
    g_assert_cmpint(calls.calls[0].reason.kind, ==, ACD_END_UNSTATED);

    for (gsize length = 0; length < sizeof busy; length++) {
        if (acd_qmi_parse_call_status((AcdQmiTlvs){busy, length}, &calls))
            g_assert_cmpint(calls.calls[0].reason.kind, ==, ACD_END_UNSTATED);
    }
}

static void test_serving_system(void)
{
    AcdQmiServing serving;

    g_assert_true(
        acd_qmi_parse_serving_system(TLVS(1, 6, 0, 1, 1, 1, 2, 1, 5, 0x10, 1, 0, 0), &serving));
    g_assert_cmpuint(serving.registration, ==, QMI_NAS_REGISTRATION_STATE_REGISTERED);
    g_assert_true(serving.has_roaming && serving.roaming);
    g_assert_true(acd_qmi_parse_serving_system(TLVS(1, 5, 0, 2, 2, 2, 0, 0), &serving));
    g_assert_false(serving.has_roaming);
    g_assert_false(acd_qmi_parse_serving_system(TLVS(1, 1, 0, 1), &serving));
}

static void test_emergency_list(void)
{
    static const char *const expected[] = {"112", "15", NULL};
    g_auto(GStrv) numbers = acd_qmi_parse_emergency_list(
        TLVS(0x10, 9, 0, 3, 3, '1', '1', '2', 0, 2, '*', '1', 0x13, 21, 0, 1, 0, 3, 0, 2, '1', '5',
             0, 3, '1', '1', '2', 0, 7, '1', '2', '3', '4', '5', '6', '7'));

    g_assert_cmpstrv(numbers, expected);
    g_assert_null(acd_qmi_parse_emergency_list(TLVS(0x10, 4, 0, 2, 2, '1', '5')));
}

static void test_mutations(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(207);

    for (guint round = 0; round < 20000; round++) {
        gint32 length = g_rand_int_range(random, 1, sizeof busy + 1);
        g_autofree guint8 *bytes = g_memdup2(busy, length);
        const AcdQmiTlvs tlvs = {bytes, length};
        AcdQmiServing serving;
        AcdQmiDialReply reply;
        AcdQmiCalls calls;

        for (guint i = 0; i <= round % 4; i++)
            bytes[g_rand_int_range(random, 0, length)] = g_rand_int(random) >> (round % 2 ? 0 : 27);
        if (acd_qmi_parse_call_status(tlvs, &calls) && calls.count > 0)
            g_assert_cmpuint(calls.calls[0].reason.cause, <=, ACD_CAUSE_MAX);
        acd_qmi_parse_call_list(tlvs, &calls);
        g_assert_cmpuint(calls.count, <=, ACD_QMI_MAX_CALLS);
        acd_qmi_parse_serving_system(tlvs, &serving);
        acd_qmi_parse_dial_reply(tlvs, &reply);
        g_strfreev(acd_qmi_parse_emergency_list(tlvs));
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/qmi/reason/causes", test_causes);
    g_test_add_func("/qmi/reason/every", test_every_reason);
    g_test_add_func("/qmi/reason/not-sent", test_not_sent);
    g_test_add_func("/qmi/parse/result", test_result);
    g_test_add_func("/qmi/parse/dial-reply", test_dial_reply);
    g_test_add_func("/qmi/parse/call-status", test_call_status);
    g_test_add_func("/qmi/parse/call-list", test_call_list);
    g_test_add_func("/qmi/parse/cut-reason", test_cut_reason);
    g_test_add_func("/qmi/parse/serving-system", test_serving_system);
    g_test_add_func("/qmi/parse/emergency-list", test_emergency_list);
    g_test_add_func("/qmi/parse/mutations", test_mutations);
    return g_test_run();
}
