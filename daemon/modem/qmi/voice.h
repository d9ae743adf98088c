/* Calls over the QMI voice service. */
#pragma once

#include "daemon/modem/qmi/link.h"

#define ACD_QMI_VOICE_CALL_STATUS 0x2E

typedef struct {
    AcdLegs legs;
    AcdQmiLink *link;
    /* Called when started becomes TRUE. */
    void (*changed)(AcdModem *modem);

    /* The calls that were up before the link opened have been reported. */
    gboolean started;
    /* Dials whose call the modem has not named yet. */
    GQueue dials;
    /* Of AcdCallReport: outgoing calls that one of those dials may turn out to be. */
    GQueue held;
    /* By call id: its call has had a leg, so that a repeat of the end is no new call. */
    guint8 spent[G_MAXUINT8 + 1];
    /* Advances with each dial and its reply. A list asked for before then is out of date. */
    guint64 epoch;
    gboolean listing;
    gboolean list_again;
    guint check_timer;
} AcdQmiVoice;

void acd_qmi_voice_start(AcdQmiVoice *voice);

/* Leaves the legs for the caller to end or drop. */
void acd_qmi_voice_stop(AcdQmiVoice *voice);

void acd_qmi_voice_indication(AcdQmiVoice *voice, guint16 message, AcdQmiTlvs tlvs);

AcdLeg acd_qmi_voice_dial(AcdQmiVoice *voice, const AcdDial *request);
void acd_qmi_voice_hang_up(AcdQmiVoice *voice, AcdLeg leg);
void acd_qmi_voice_accept(AcdQmiVoice *voice, AcdLeg leg);

/* For watch.c. */
void acd_qmi_voice_ask_for_indications(AcdQmiLink *link);

/* For dials.c. */
void acd_qmi_voice_apply(AcdQmiVoice *voice, const AcdCallReport *report);
void acd_qmi_voice_ask_list(AcdQmiVoice *voice);
void acd_qmi_voice_send_end(AcdQmiVoice *voice, const AcdLegEntry *entry);
