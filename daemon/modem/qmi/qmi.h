/* The QMI back end. */
#pragma once

#include "daemon/modem/modem.h"

AcdModem *acd_qmi_modem_new(const AcdModemConfig *config);
