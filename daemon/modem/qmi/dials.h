/* The part of the voice service that finds out which call, if any, a dial has made. */
#pragma once

#include "daemon/modem/qmi/voice.h"

AcdLeg acd_qmi_dials_add(AcdQmiVoice *voice, const AcdDial *request);

/*
 * A call's reports, even its end, can come before the dial's reply says that it is ours. Returns
 * TRUE if it keeps the report until that is known.
 */
gboolean acd_qmi_dials_hold(AcdQmiVoice *voice, const AcdCallReport *report);

/* Whether a dial is waiting for a call list to decide it. */
gboolean acd_qmi_dials_await_list(const AcdQmiVoice *voice);

/* After a call list that is newer than every dial and reply. */
void acd_qmi_dials_settle(AcdQmiVoice *voice);
