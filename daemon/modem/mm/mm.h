/* The ModemManager back end. */
#pragma once

#include "daemon/modem/modem.h"

AcdModem *acd_mm_modem_new(const AcdModemConfig *config);
