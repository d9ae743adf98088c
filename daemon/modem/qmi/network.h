/* Registration (the NAS service) and the modem's emergency numbers (PBM). */
#pragma once

#include "daemon/modem/qmi/link.h"

typedef struct {
    AcdModem *modem;
    AcdQmiLink *link;
    /* Called when what follows may have changed. */
    void (*changed)(AcdModem *modem);

    gboolean known;
    /* NULL when it is registered. */
    const char *problem;
    /* The first emergency list has come, or is not worth waiting for. */
    gboolean listed;
    guint start_timer;
    guint retry_timer;
} AcdQmiNetwork;

void acd_qmi_network_start(AcdQmiNetwork *network);
void acd_qmi_network_stop(AcdQmiNetwork *network);
void acd_qmi_network_indication(AcdQmiNetwork *network, guint16 message, AcdQmiTlvs tlvs);

/* Whether it has learnt enough for the modem to leave STARTING. */
gboolean acd_qmi_network_is_started(const AcdQmiNetwork *network);
