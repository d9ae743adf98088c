/* What the services of the QMI front share. */
#pragma once

#include "sim/front.h"
#include "sim/qmi/message.h"

typedef enum {
    ACD_SIM_QMI_OK = 0,
    ACD_SIM_QMI_MALFORMED_MESSAGE = 1,
    ACD_SIM_QMI_CLIENT_IDS_EXHAUSTED = 5,
    ACD_SIM_QMI_INVALID_CLIENT_ID = 7,
    ACD_SIM_QMI_NO_NETWORK_FOUND = 13,
    ACD_SIM_QMI_CALL_FAILED = 14,
    ACD_SIM_QMI_OUT_OF_CALL = 15,
    ACD_SIM_QMI_MISSING_ARGUMENT = 17,
    ACD_SIM_QMI_ARGUMENT_TOO_LONG = 19,
    ACD_SIM_QMI_DEVICE_IN_USE = 23,
    ACD_SIM_QMI_INVALID_SERVICE_TYPE = 31,
    ACD_SIM_QMI_INVALID_ID = 41,
    ACD_SIM_QMI_INVALID_ARGUMENT = 48,
    ACD_SIM_QMI_INVALID_COMMAND = 71,
} AcdSimQmiResult;

typedef enum {
    ACD_SIM_QMI_QUIRK_END_BEFORE_RESPONSE,
    ACD_SIM_QMI_QUIRK_REASON_TWICE,
    ACD_SIM_QMI_QUIRK_REFUSE_IN_RESPONSE,
    ACD_SIM_QMI_QUIRK_NO_END_INDICATION,
    ACD_SIM_QMI_QUIRK_IGNORE_HANGUP,
    ACD_SIM_QMI_QUIRK_GARBLE_END,
    ACD_SIM_QMI_QUIRK_GARBLE_DIAL_RESPONSE,
} AcdSimQmiQuirk;

typedef struct {
    gboolean allocated;
    gboolean muted; /* it has turned its service's indications off */
} AcdSimQmiClient;

typedef struct {
    AcdSimFront front;
    GByteArray *input;
    guint stale_timer;
    AcdSimQmiClient clients[ACD_SIM_QMI_SERVICE_LIMIT][G_MAXUINT8 + 1];
    GPtrArray *held; /* frames that wait for the response being made */
    gboolean responding;
    gboolean garble_response;
} AcdSimQmi;

/* The response is the result and whatever was put in reply. Indications sent meanwhile follow. */
typedef AcdSimQmiResult (*AcdSimQmiHandle)(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                           AcdSimTlvs *reply);

/* Tables end with a NULL handle. */
typedef struct {
    guint16 message;
    AcdSimQmiHandle handle;
} AcdSimQmiHandler;

extern const AcdSimQmiHandler acd_sim_qmi_dms[];
extern const AcdSimQmiHandler acd_sim_qmi_nas[];
extern const AcdSimQmiHandler acd_sim_qmi_pbm[];
extern const AcdSimQmiHandler acd_sim_qmi_voice[];

/* To each client of the service that wants indications. */
void acd_sim_qmi_indicate(AcdSimQmi *qmi, AcdSimQmiService service, guint16 message,
                          const AcdSimTlvs *tlvs);
/* Lets the indications so far overtake the response. */
void acd_sim_qmi_flush_indications(AcdSimQmi *qmi);
void acd_sim_qmi_drop_indications(AcdSimQmi *qmi);
AcdSimQmiResult acd_sim_qmi_register(AcdSimQmi *qmi, const AcdSimQmiRequest *request,
                                     AcdSimTlvs *reply);

void acd_sim_qmi_call_changed(AcdSimQmi *qmi, const AcdSimCall *call);
void acd_sim_qmi_coverage_changed(AcdSimQmi *qmi);
