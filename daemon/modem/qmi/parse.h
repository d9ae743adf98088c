/*
 * Readers for the TLVs of QMI messages: pure, and safe on any bytes. libqmi's typed readers leave
 * out end reasons, and before 1.38 the emergency list.
 */
#pragma once

#include "daemon/modem/legs.h"
#include "daemon/policy/emergency.h"

#define ACD_QMI_MAX_CALLS 16

/* All that follows a message's header. */
typedef struct {
    const guint8 *data;
    gsize length;
} AcdQmiTlvs;

typedef enum {
    ACD_QMI_OK,
    ACD_QMI_REFUSED,
    /* No reply, or none that can be read: the request may or may not have been carried out. */
    ACD_QMI_UNCLEAR,
} AcdQmiResult;

/* error is set for ACD_QMI_REFUSED. */
AcdQmiResult acd_qmi_parse_result(AcdQmiTlvs tlvs, guint16 *error);

gboolean acd_qmi_parse_client_id(AcdQmiTlvs tlvs, guint8 service, guint8 *client_id);

typedef struct {
    /* ACD_CALL_NO_ID if there is none. */
    guint id;
    AcdEndReason reason;
} AcdQmiDialReply;

/* FALSE if garbled. */
gboolean acd_qmi_parse_dial_reply(AcdQmiTlvs tlvs, AcdQmiDialReply *reply);

typedef struct {
    /* Without entries that are not calls, such as supplementary services. */
    AcdCallReport calls[ACD_QMI_MAX_CALLS];
    gsize count;
    /* The states were read, but the numbers or reasons were not. */
    gboolean flawed;
} AcdQmiCalls;

/* The All Call Status indication and the Get All Call Info reply. FALSE if garbled. */
gboolean acd_qmi_parse_call_status(AcdQmiTlvs tlvs, AcdQmiCalls *calls);
gboolean acd_qmi_parse_call_list(AcdQmiTlvs tlvs, AcdQmiCalls *calls);

typedef struct {
    /* A QmiNasRegistrationState. */
    guint8 registration;
    gboolean has_roaming;
    gboolean roaming;
} AcdQmiServing;

gboolean acd_qmi_parse_serving_system(AcdQmiTlvs tlvs, AcdQmiServing *serving);

/* Each credible number once. A garbled list gives NULL. */
GStrv acd_qmi_parse_emergency_list(AcdQmiTlvs tlvs);
