/* type=auto: ModemManager while it runs, else another back end. It never changes with a call up. */
#pragma once

#include "daemon/modem/modem.h"

typedef AcdModem *(*AcdModemNew)(const AcdModemConfig *config);

/* config must outlast the modem. */
AcdModem *acd_auto_modem_new(const AcdModemConfig *config, AcdModemNew new_fallback);
