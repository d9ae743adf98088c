/* One simulation: a network, a port and the front between them. Many can run side by side. */
#pragma once

#include "sim/front.h"

typedef struct {
    AcdSimNetwork *network;
    AcdSimPty *pty;
    AcdSimFront *front;
    gboolean started;
    gboolean vanished;
} AcdSimModem;

/* type names a front, such as "qmi". The observer hears of each event before the host does. */
AcdSimModem *acd_sim_modem_new(const char *type, const char *link, AcdSimObserver observer,
                               gpointer user_data, GError **error);
void acd_sim_modem_free(AcdSimModem *modem);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSimModem, acd_sim_modem_free)

/* Opens the port, unless the modem has been told to vanish. Give it its first rules before. */
gboolean acd_sim_modem_start(AcdSimModem *modem, GError **error);

void acd_sim_modem_vanish(AcdSimModem *modem, gboolean keep_calls);
gboolean acd_sim_modem_appear(AcdSimModem *modem, GError **error);
