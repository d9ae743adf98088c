/* The services that only report: DMS (identity), NAS (registration), PBM (emergency numbers). */
#include "build-config.h"
#include "sim/qmi/qmi.h"

#define SERVING_SYSTEM 0x24

static AcdSimQmiResult reply_text(AcdSimTlvs *reply, guint8 type, const char *text)
{
    acd_sim_tlvs_begin(reply, type);
    acd_sim_tlvs_put(reply, text, strlen(text));
    return ACD_SIM_QMI_OK;
}

static AcdSimQmiResult get_manufacturer(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                        AcdSimTlvs *reply)
{
    return reply_text(reply, 0x01, "autocalld");
}

static AcdSimQmiResult get_model(AcdSimQmi *qmi, const AcdSimQmiRequest *request, AcdSimTlvs *reply)
{
    return reply_text(reply, 0x01, "autocall-sim");
}

static AcdSimQmiResult get_revision(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                    AcdSimTlvs *reply)
{
    return reply_text(reply, 0x01, ACD_VERSION);
}

static AcdSimQmiResult get_ids(AcdSimQmi *qmi, const AcdSimQmiRequest *request, AcdSimTlvs *reply)
{
    return reply_text(reply, 0x11, ACD_SIM_TEST_IMEI);
}

static AcdSimQmiResult get_operating_mode(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                          AcdSimTlvs *reply)
{
    acd_sim_tlvs_begin(reply, 0x01);
    acd_sim_tlvs_put_u8(reply, 0); /* online */
    return ACD_SIM_QMI_OK;
}

const AcdSimQmiHandler acd_sim_qmi_dms[] = {
    {0x21, get_manufacturer}, {0x22, get_model},          {0x23, get_revision},
    {0x25, get_ids},          {0x2D, get_operating_mode}, {0, NULL},
};

static void put_serving_system(const AcdSimNetwork *network, AcdSimTlvs *tlvs)
{
    enum {
        REGISTERED = 1,
        SEARCHING = 2,
        DENIED = 3
    };
    enum {
        ATTACHED = 1,
        DETACHED = 2
    };
    enum {
        NO_NETWORK = 0,
        NETWORK_3GPP = 2
    };
    enum {
        NO_RADIO = 0,
        UMTS = 5
    };
    /* Registration, CS and PS attachment, network, and a list of one radio. */
    static const guint8 systems[][6] = {
        [ACD_SIM_COVERAGE_ON] = {REGISTERED, ATTACHED, ATTACHED, NETWORK_3GPP, 1, UMTS},
        [ACD_SIM_COVERAGE_OFF] = {SEARCHING, DETACHED, DETACHED, NO_NETWORK, 1, NO_RADIO},
        [ACD_SIM_COVERAGE_LIMITED] = {DENIED, DETACHED, DETACHED, NETWORK_3GPP, 1, UMTS},
        [ACD_SIM_COVERAGE_ROAMING] = {REGISTERED, ATTACHED, ATTACHED, NETWORK_3GPP, 1, UMTS},
    };
    AcdSimCoverage coverage = acd_sim_network_coverage(network);
    gboolean roaming = coverage == ACD_SIM_COVERAGE_ROAMING;

    acd_sim_tlvs_begin(tlvs, 0x01);
    acd_sim_tlvs_put(tlvs, systems[coverage], sizeof systems[coverage]);
    if (!acd_sim_network_registered(network))
        return;
    acd_sim_tlvs_begin(tlvs, 0x10);
    acd_sim_tlvs_put_u8(tlvs, roaming ? 0 : 1); /* 0 means that the indicator is on */
    acd_sim_tlvs_begin(tlvs, 0x12);
    acd_sim_tlvs_put_u16(tlvs, 1); /* the MCC of test networks */
    acd_sim_tlvs_put_u16(tlvs, roaming ? 2 : 1);
    acd_sim_tlvs_put_string(tlvs, roaming ? "Visited" : "Simulated");
}

static AcdSimQmiResult get_serving_system(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                          AcdSimTlvs *reply)
{
    put_serving_system(qmi->front.network, reply);
    return ACD_SIM_QMI_OK;
}

void acd_sim_qmi_coverage_changed(AcdSimQmi *qmi)
{
    g_autoptr(AcdSimTlvs) tlvs = acd_sim_tlvs_new();

    put_serving_system(qmi->front.network, tlvs);
    acd_sim_qmi_indicate(qmi, ACD_SIM_QMI_NAS, SERVING_SYSTEM, tlvs);
}

const AcdSimQmiHandler acd_sim_qmi_nas[] = {
    {0x03, acd_sim_qmi_register},
    {SERVING_SYSTEM, get_serving_system},
    {0, NULL},
};

static AcdSimQmiResult get_emergency_list(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                          AcdSimTlvs *reply)
{
    char *const *numbers = acd_sim_network_emergency_list(qmi->front.network);

    acd_sim_tlvs_begin(reply, 0x10);
    acd_sim_tlvs_put_u8(reply, g_strv_length((char **)numbers));
    for (; *numbers; numbers++)
        acd_sim_tlvs_put_string(reply, *numbers);
    return ACD_SIM_QMI_OK;
}

const AcdSimQmiHandler acd_sim_qmi_pbm[] = {
    {0x0E, get_emergency_list},
    {0, NULL},
};
