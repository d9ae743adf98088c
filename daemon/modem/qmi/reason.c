#include "daemon/modem/qmi/reason.h"

#include <libqmi-glib.h>

#define REASON(name) QMI_VOICE_CALL_END_REASON_##name

/* QMI numbers the TS 24.008 call-control causes without their gaps. */
static const guint8 causes[] = {
    [REASON(UNASSIGNED_NUMBER)] = 1,
    [REASON(NO_ROUTE_TO_DESTINATION)] = 3,
    [REASON(CHANNEL_UNACCEPTABLE)] = 6,
    [REASON(OPERATOR_DETERMINED_BARRING)] = 8,
    [REASON(NORMAL_CALL_CLEARING)] = 16,
    [REASON(USER_BUSY)] = 17,
    [REASON(NO_USER_RESPONDING)] = 18,
    [REASON(USER_ALERTING_NO_ANSWER)] = 19,
    [REASON(CALL_REJECTED)] = 21,
    [REASON(NUMBER_CHANGED)] = 22,
    [REASON(PREEMPTION)] = 25,
    [REASON(DESTINATION_OUT_OF_ORDER)] = 27,
    [REASON(INVALID_NUMBER_FORMAT)] = 28,
    [REASON(FACILITY_REJECTED)] = 29,
    [REASON(RESPONSE_TO_STATUS_ENQUIRY)] = 30,
    [REASON(NORMAL_UNSPECIFIED)] = 31,
    [REASON(NO_CIRCUIT_OR_CHANNEL_AVAILABLE)] = 34,
    [REASON(NETWORK_OUT_OF_ORDER)] = 38,
    [REASON(TEMPORARY_FAILURE)] = 41,
    [REASON(SWITCHING_EQUIPMENT_CONGESTION)] = 42,
    [REASON(ACCESS_INFORMATION_DISCARDED)] = 43,
    [REASON(REQUESTED_CIRCUIT_OR_CHANNEL_NOT_AVAILABLE)] = 44,
    [REASON(RESOURCES_UNAVAILABLE_OR_UNSPECIFIED)] = 47,
    [REASON(QOS_UNAVAILABLE)] = 49,
    [REASON(REQUESTED_FACILITY_NOT_SUBSCRIBED)] = 50,
    [REASON(INCOMING_CALLS_BARRED_WITHIN_CUG)] = 55,
    [REASON(BEARER_CAPABILITY_NOT_AUTH)] = 57,
    [REASON(BEARER_CAPABILITY_UNAVAILABLE)] = 58,
    [REASON(SERVICE_OPTION_NOT_AVAILABLE)] = 63,
    [REASON(ACM_LIMIT_EXCEEDED)] = 68,
    [REASON(BEARER_SERVICE_NOT_IMPLEMENTED)] = 65,
    [REASON(REQUESTED_FACILITY_NOT_IMPLEMENTED)] = 69,
    [REASON(ONLY_DIGITAL_INFORMATION_BEARER_AVAILABLE)] = 70,
    [REASON(SERVICE_OR_OPTION_NOT_IMPLEMENTED)] = 79,
    [REASON(INVALID_TRANSACTION_IDENTIFIER)] = 81,
    [REASON(USER_NOT_MEMBER_OF_CUG)] = 87,
    [REASON(INCOMPATIBLE_DESTINATION)] = 88,
    [REASON(INVALID_TRANSIT_NETWORK_SELECTION)] = 91,
    [REASON(SEMANTICALLY_INCORRECT_MESSAGE)] = 95,
    [REASON(INVALID_MANDATORY_INFORMATION)] = 96,
    [REASON(MESSAGE_TYPE_NOT_IMPLEMENTED)] = 97,
    [REASON(MESSAGE_TYPE_NOT_COMPATIBLE_WITH_PROTOCOL_STATE)] = 98,
    [REASON(INFORMATION_ELEMENT_NON_EXISTENT)] = 99,
    [REASON(CONDITIONAL_IE_ERROR)] = 100,
    [REASON(MESSAGE_NOT_COMPATIBLE_WITH_PROTOCOL_STATE)] = 101,
    [REASON(RECOVERY_ON_TIMER_EXPIRED)] = 102,
    [REASON(PROTOCOL_ERROR_UNSPECIFIED)] = 111,
    [REASON(INTERWORKING_UNSPECIFIED)] = 127,
};

/* Whether the reason arises before a set-up can have been sent. In doubt, it does not. */
static gboolean is_local(guint16 reason)
{
    switch (reason) {
    case REASON(OFFLINE):
    case REASON(NO_SERVICE):
    case REASON(NO_GW_SERVICE):
    case REASON(NO_CDMA_SERVICE):
    case REASON(NO_FULL_SERVICE):
    case REASON(NO_CELL_AVAILABLE):
    case REASON(UIM_NOT_PRESENT):
    case REASON(INVALID_SIM):
    case REASON(ACCESS_BLOCK):
    case REASON(ACCESS_BLOCK_ALL):
    case REASON(ACCESS_CLASS_BLOCKED):
    case REASON(SSAC_REJECT):
        return TRUE;
    default:
        /* The mobility-management rejects. */
        return reason >= REASON(IMSI_UNKNOWN_IN_HLR) &&
               reason <= REASON(MANDATORY_INFORMATION_INVALID);
    }
}

/* libqmi's names are like "no-service", and NULL for a value that it does not know. */
static void describe(AcdEndReason *end, const char *prefix, const char *name, guint value)
{
    if (name != NULL)
        g_snprintf(end->detail, sizeof end->detail, "%s%s", prefix, name);
    else
        g_snprintf(end->detail, sizeof end->detail, "%sQMI code %u", prefix, value);
    g_strdelimit(end->detail, "-", ' ');
}

static const char *reason_name(guint16 reason)
{
    switch (reason) {
    case REASON(OFFLINE):
        return "radio off";
    case REASON(CLIENT_END):
        return "hung up";
    default:
        return qmi_voice_call_end_reason_get_string(reason);
    }
}

AcdEndReason acd_qmi_end_reason(guint16 reason)
{
    AcdEndReason end = {.kind = is_local(reason) ? ACD_END_LOCAL : ACD_END_OTHER};

    if (reason < G_N_ELEMENTS(causes) && causes[reason] != 0)
        end.cause = causes[reason];
    else
        describe(&end, "", reason_name(reason), reason);
    return end;
}

AcdEndReason acd_qmi_refusal_reason(guint16 error)
{
    /* "Call failed" does not say how far the call got. */
    AcdEndReason end = {.kind = error == QMI_PROTOCOL_ERROR_CALL_FAILED ? ACD_END_OTHER
                                                                        : ACD_END_LOCAL};

    describe(&end, "the modem refused: ", qmi_protocol_error_get_string(error), error);
    return end;
}
