/* The TLVs of a QMI message, given to every reader. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "daemon/modem/qmi/parse.h"
#include "daemon/policy/emergency.h"

#define SERVICE_VOICE 9
#define MAX_CAUSE 127

static void check_reason(const AcdEndReason *reason)
{
    g_assert_cmpuint(reason->cause, <=, MAX_CAUSE);
    if (reason->detail[0] != '\0')
        assert_printable(reason->detail);
}

static void check_calls(const AcdQmiCalls *calls)
{
    g_assert_cmpuint(calls->count, <=, ACD_QMI_MAX_CALLS);
    for (gsize i = 0; i < calls->count; i++) {
        const AcdCallReport *call = &calls->calls[i];

        g_assert_cmpuint(strnlen(call->number, sizeof call->number), <, sizeof call->number);
        check_reason(&call->reason);
        for (gsize j = 0; j < i; j++)
            g_assert_cmpuint(call->id, !=, calls->calls[j].id);
    }
}

static void check_emergency_list(AcdQmiTlvs tlvs)
{
    g_auto(GStrv) numbers = acd_qmi_parse_emergency_list(tlvs);

    for (gsize i = 0; numbers != NULL && numbers[i] != NULL; i++) {
        g_assert_cmpuint(i, <, ACD_EMERGENCY_MAX_FROM_MODEM);
        g_assert_cmpuint(strlen(numbers[i]), >=, 2);
        g_assert_cmpuint(strlen(numbers[i]), <=, ACD_EMERGENCY_MAX_DIGITS);
        assert_only(numbers[i], G_CSET_DIGITS);
        g_assert_false(g_strv_contains((const char *const *)numbers + i + 1, numbers[i]));
    }
}

void fuzz_qmi(const guint8 *bytes, gsize length)
{
    const AcdQmiTlvs tlvs = {bytes, length};
    AcdQmiDialReply reply;
    AcdQmiServing serving;
    AcdQmiCalls calls;
    guint16 error;
    guint8 client;

    if (acd_qmi_parse_result(tlvs, &error) == ACD_QMI_REFUSED)
        g_assert_cmpuint(error, !=, 0);
    if (acd_qmi_parse_client_id(tlvs, SERVICE_VOICE, &client))
        g_assert_true(client != 0 && client != G_MAXUINT8);
    if (acd_qmi_parse_dial_reply(tlvs, &reply))
        check_reason(&reply.reason);
    if (acd_qmi_parse_call_status(tlvs, &calls))
        check_calls(&calls);
    if (acd_qmi_parse_call_list(tlvs, &calls))
        check_calls(&calls);
    if (acd_qmi_parse_serving_system(tlvs, &serving))
        g_assert_cmpuint(serving.registration, <=, 4);
    check_emergency_list(tlvs);
}
